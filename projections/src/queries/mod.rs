//! Every question that can be asked of the projections, and the right that each needs.

pub mod audit;
pub mod catalogue;
pub mod conservation;
pub mod custody;
pub mod describe;
pub mod exhibitions;
pub mod loans;
pub mod record;
pub mod sections;
pub mod settings;

use jiff::tz::TimeZone;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use shiqu_domain::access::Operation;
use shiqu_domain::form::{Form, Request};
use shiqu_domain::{Day, Error, Lang, Result, error, limits, refuse};

use crate::search::Search;
use crate::table::Key;
use crate::view::{Column, View};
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

pub trait Query: Request + DeserializeOwned {
    type Answer: Answer;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer>;

    /// The number of the one object that it reads, if so. Its past is then quick to replay.
    fn object(&self) -> Option<&str> {
        None
    }
}

/// One row, or a [`Page`] of them.
pub trait Answer: Serialize {
    const COLUMNS: &'static [Column];
    const PAGED: bool;
}

impl<T: View> Answer for T {
    const COLUMNS: &'static [Column] = T::COLUMNS;
    const PAGED: bool = false;
}

impl<T: View> Answer for Page<T> {
    const COLUMNS: &'static [Column] = T::COLUMNS;
    const PAGED: bool = true;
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

/// A query with its type erased, for the doors that serve them all alike.
pub struct Spec {
    pub form: Form,
    pub operation: Operation,
    pub columns: &'static [Column],
    pub paged: bool,
    pub object: fn(&Value) -> Option<String>,
    pub answer: fn(Value, &Context<'_>) -> Result<Value>,
}

const fn spec<Q: Query>(operation: Operation) -> Spec {
    Spec {
        form: Q::FORM,
        operation,
        columns: Q::Answer::COLUMNS,
        paged: Q::Answer::PAGED,
        object: |parameters| {
            Q::deserialize(parameters)
                .ok()?
                .object()
                .filter(|number| !number.trim().is_empty())
                .map(Into::into)
        },
        answer: |parameters, context| {
            let name = Q::FORM.name;
            let query: Q = serde_json::from_value(parameters)
                .map_err(|cause| error!(InvalidInput, "{name}: {cause}", "{name}：{cause}"))?;
            query.validate()?;
            serde_json::to_value(query.answer(context)?).map_err(Error::storage)
        },
    }
}

macro_rules! queries {
    ($($operation:ident: $($query:ty),+;)+) => {
        pub static ALL: &[Spec] = &[$($(spec::<$query>(Operation::$operation),)+)+];
    };
}

queries! {
    ReadCatalogue: record::GetObject, catalogue::ListObjects, catalogue::CountFacets, exhibitions::ListShowings,
        exhibitions::ListExhibitions, exhibitions::GetExhibition, settings::ListProfiles, settings::ListTerms;
    ReadRegister: catalogue::CheckRecords, record::ListProvenance, record::ListTimeline, exhibitions::ListExposure,
        conservation::ListWork, conservation::ListAssessments, conservation::ListTreatments, conservation::ListBacklog,
        loans::ListLoans, loans::GetLoan, loans::CheckLoan, custody::ListPlaces, custody::ListContents,
        custody::LocateObject, custody::ListStocktakes, custody::GetStocktake, custody::ListDeaccessions,
        settings::ListPolicy, audit::ListImports, audit::ListHistory, audit::ListDifferences;
    Audit: settings::ListUsers;
}

pub fn named(name: &str) -> Result<&'static Spec> {
    ALL.iter()
        .find(|spec| spec.form.name == name)
        .ok_or_else(|| error!(NotFound, "there is no query {name}", "没有查询 {name}"))
}
