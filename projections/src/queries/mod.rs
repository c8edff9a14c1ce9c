//! Every question that can be asked of the projections, and the right that each needs.
//!
//! To add one, declare its parameters with `form!` and its rows with [`view!`](crate::view!), and
//! implement [`Query`]. One that viewers may ask reads objects through
//! [`PublicObject`](crate::public::PublicObject).

pub mod audit;
pub mod conservation;
pub mod custody;
pub mod describe;
pub mod exhibitions;
pub mod loans;
pub mod objects;
mod page;
pub mod record;
pub mod settings;
pub mod slips;
pub mod valuations;

use jiff::tz::TimeZone;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::{Day, Lang, Result, refuse};

pub use self::page::Page;
#[allow(deprecated)]
pub use crate::released::{ALL, Spec, catalogue, named, sections};
use crate::search::Search;
use crate::{Log, State, Store};

/// What every query carries beside its own parameters.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scope {
    /// A position, time or date; empty is now.
    pub as_of: String,
    /// How many rows a page should have; 0 is the default. A number over the limit gives the limit.
    pub page_size: u64,
    /// The [`Page::next_page_token`] of the page before this one; empty for the first.
    pub page_token: String,
}

/// What a query is answered from.
pub struct Context<'a> {
    /// The register as of the moment that was asked for.
    pub state: &'a State<'a>,
    /// The events, which may go on past the state's position.
    pub log: &'a dyn Log,
    /// The index and the store that it follows. It knows only the present, so a question about
    /// the past has none.
    pub search: Option<(&'a Search, &'a Store)>,
    /// The page that is wanted.
    pub scope: &'a Scope,
    /// The day that it is for the question: for one about the past, the day that it was then.
    pub today: Day,
    /// The collection's time zone.
    pub zone: &'a TimeZone,
    /// The language of the labels and messages in the answer.
    pub lang: Lang,
    /// False for a viewer, who sees only what is [public](crate::public).
    pub privileged: bool,
    /// Whether the caller may see users and their tokens.
    pub sees_users: bool,
}

impl<'a> Context<'a> {
    /// The search index, brought up to date. A question about the past is refused.
    pub fn index(&self) -> Result<&'a Search> {
        let Some((search, store)) = self.search else {
            refuse!(
                InvalidInput,
                "search and filters know only the present; leave out as_of",
                "检索和筛选只针对当前数据，请去掉 as_of"
            );
        };
        search.catch_up(store, false)?;
        Ok(search)
    }
}

/// A question that changes nothing. Its parameters are declared with `form!`.
pub trait Query: Request + DeserializeOwned {
    /// The right that it needs. A query that states none is for administrators alone.
    const OPERATION: Operation = Operation::Administer;

    /// One row, or a [`Page`] of them.
    type Answer: Answer;

    /// Answers from `context`. The caller has checked [`Query::OPERATION`], and has validated the
    /// request.
    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer>;

    /// The number of the one object that it reads, whose past is quick to replay. If it is absent
    /// or blank, the query may read any.
    fn object(&self) -> Option<&str> {
        None
    }
}

/// A row that [`view!`](crate::view!) declares, or a [`Page`] of them.
pub trait Answer: Serialize {
    /// The columns of its rows, as they are read from JSON.
    #[deprecated(note = "use `Row::columns`")]
    #[allow(deprecated)]
    const COLUMNS: &'static [crate::released::Column];
    /// Whether it is a [`Page`].
    const PAGED: bool;
}

/// A parameter's text without the spaces around it, unless it was left blank.
fn given(text: &str) -> Option<&str> {
    match text.trim() {
        "" => None,
        text => Some(text),
    }
}
