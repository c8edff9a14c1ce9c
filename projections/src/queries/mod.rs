//! Every question that can be asked of the projections, and the right that each needs.

pub mod audit;
pub mod catalogue;
pub mod conservation;
pub mod custody;
pub mod describe;
pub mod exhibitions;
pub mod loans;
pub mod record;
pub mod settings;

use jiff::tz::TimeZone;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::{Day, Lang, Result, limits, refuse};

#[allow(deprecated)]
pub use crate::released::{ALL, Spec, named, sections};
use crate::search::Search;
use crate::table::Key;
use crate::{Log, State, Store};

const DEFAULT_PAGE_ROWS: usize = 200;
/// A page ends early rather than grow past what a gRPC client accepts by default.
const PAGE_BYTES: usize = 2 << 20;

/// What every query carries beside its own parameters.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scope {
    /// A position, time or date; empty is now.
    pub as_of: String,
    pub page_size: u64,
    /// Where the page before this one ended.
    pub page_token: String,
}

/// What a query is answered from.
pub struct Context<'a> {
    pub state: &'a State<'a>,
    pub log: &'a dyn Log,
    /// The index knows only the present, so a question about the past has none.
    pub search: Option<(&'a Search, &'a Store)>,
    pub scope: &'a Scope,
    pub today: Day,
    pub zone: &'a TimeZone,
    pub lang: Lang,
    /// False for a viewer, who sees no valuations, storage locations or donors.
    pub privileged: bool,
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

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page<T> {
    pub rows: Vec<T>,
    /// Empty on the last page.
    pub next_page_token: String,
    #[serde(skip)]
    room: (usize, usize),
}

impl<T: Serialize> Page<T> {
    /// Adds the rows found at `cursor` and says true, unless the page is full: then the next starts there.
    fn offer(&mut self, cursor: &[u8], rows: impl IntoIterator<Item = T>) -> bool {
        for (index, row) in rows.into_iter().enumerate() {
            if index == 0 && (self.rows.len() >= self.room.0 || self.room.1 == 0) {
                self.next_page_token = hex::encode(cursor);
                return false;
            }
            self.room.1 = self
                .room
                .1
                .saturating_sub(postcard::experimental::serialized_size(&row).unwrap_or(0));
            self.rows.push(row);
        }
        true
    }
}

impl Context<'_> {
    /// An empty page, and the cursor from which to fill it.
    fn page<T>(&self) -> Result<(Page<T>, Vec<u8>)> {
        let Ok(from) = hex::decode(&self.scope.page_token) else {
            refuse!(
                InvalidInput,
                "page_token: it did not come from this list",
                "page_token：不是此列表给出的翻页标记"
            );
        };
        let rows = match self.scope.page_size {
            0 => DEFAULT_PAGE_ROWS,
            asked => asked.min(limits::PAGE_ROWS as u64) as usize,
        };
        Ok((
            Page {
                rows: Vec::new(),
                next_page_token: String::new(),
                room: (rows, PAGE_BYTES),
            },
            from,
        ))
    }

    /// A page of the rows that `rows` makes of each key and value of a table.
    fn scan<V: DeserializeOwned, T: Serialize, R: IntoIterator<Item = T>>(
        &self,
        table: Key<V>,
        mut rows: impl FnMut(&[u8], V) -> Result<R>,
    ) -> Result<Page<T>> {
        let (mut page, from) = self.page()?;
        self.state.scan(table, &from, |key, value| {
            Ok(page.offer(key, rows(key, value)?))
        })?;
        Ok(page)
    }

    /// A page of a list that is short enough to be made whole.
    fn list<T: Serialize>(&self, rows: impl IntoIterator<Item = T>) -> Result<Page<T>> {
        let (mut page, from) = self.page()?;
        let mut rest = (0_u64..)
            .zip(rows)
            .skip(crate::table::last_id(&from) as usize);
        rest.all(|(index, row)| page.offer(&index.to_be_bytes(), [row]));
        Ok(page)
    }
}

/// A parameter's text without the spaces around it, unless it was left blank.
fn given(text: &str) -> Option<&str> {
    match text.trim() {
        "" => None,
        text => Some(text),
    }
}
