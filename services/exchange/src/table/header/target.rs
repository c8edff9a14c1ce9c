//! What one column is for.

use shiqu_domain::Problem;

use super::affix::Affix;
use super::own_columns::{IGNORED, SET, STANDING, UNIT};

/// What the cells of a column become.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::table) enum Target {
    Term(Box<TermColumn>),
    /// The name of the row's profile.
    Profile,
    /// Fields as JSON, for what a flat row cannot hold.
    Tree,
    /// The rest of a text that was too long for one cell.
    Continuation,
    /// Where the row was exported from.
    Stamp,
    /// The number of its set.
    Set,
    /// Whether its object belongs to the collection.
    Standing,
    /// The unit of the value before it.
    Unit,
    Ignored,
}

/// A column whose cells are values of a term, or attributes of those.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::table) struct TermColumn {
    /// A stored term, or `TERM@ATTRIBUTE`.
    pub name: String,
    /// Its values are qualifiers whose owners are not known.
    pub is_unpaired: bool,
    /// Its header, such as 作者, has this meaning only by the column before it.
    pub is_bare: bool,
    /// A blank in it says whose the cells beside it are.
    pub keeps_place: bool,
    /// It is of an element whose columns an earlier release exported, in an order that says
    /// nothing.
    pub is_packed: bool,
    /// For a part of an exhibition, which of the row's exhibitions it is of, from 0.
    pub exhibition: usize,
    /// What its header adds to each cell.
    pub affix: Affix,
    /// Its header could be taken for the registration number, but another column has that.
    pub is_rival_number: bool,
    /// Its header is as Omeka writes them, and so are its lists.
    pub is_of_omeka: bool,
    /// Why its header may mean something else.
    pub doubt: Option<Problem>,
}

impl Target {
    /// What a report shows as the term of the column with this header.
    pub fn shown<'a>(&'a self, header: &'a str) -> &'a str {
        match self {
            Self::Term(column) => &column.name,
            Self::Ignored => IGNORED,
            Self::Unit => UNIT,
            Self::Set => SET,
            Self::Standing => STANDING,
            Self::Profile | Self::Tree | Self::Continuation | Self::Stamp => header,
        }
    }
}
