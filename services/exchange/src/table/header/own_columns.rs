//! The headers that our own exports add, and that an import reads back.

pub(crate) use crate::stamp::EXPORTED;

/// What each of them starts with.
pub(crate) const OWN_PREFIX: &str = "shiqu:";
/// The column that names a row's profile. An empty cell leaves it to the import's options.
pub const PROFILE: &str = "shiqu:profile";
/// The column that holds, as a JSON list of fields, what a flat row cannot.
pub const TREE: &str = "shiqu:record";
/// The column that holds the number of the set of which a row's object is a part.
pub(crate) const SET: &str = "shiqu:set";
/// The column that holds the standing of an object that is not in the collection.
pub(crate) const STANDING: &str = "shiqu:standing";
/// The column that says why a row was refused. An import leaves it out.
pub const REFUSAL: &str = "shiqu:refusal";
/// A column that continues the text of the one before it, which was too long for one cell.
pub const CONTINUED: &str = "shiqu:continued";
/// A column that holds the unit of the one before it. Only a mapping names it so.
pub(crate) const UNIT: &str = "shiqu:unit";
/// As the term of a mapping, it leaves the column out.
pub const IGNORED: &str = "-";
