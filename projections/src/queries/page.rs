//! Cuts a long answer into pages.
//!
//! A *cursor* is the bytes by which a list finds its place again, such as the key of the next row.
//! A page token is a cursor in hexadecimal.

use serde::Serialize;
use serde::de::DeserializeOwned;
use shiqu_domain::{Result, error, limits};

use super::Context;
use crate::table::{Key, last_id};

const DEFAULT_PAGE_ROWS: usize = 200;
/// A page ends early rather than grow past what a gRPC client accepts by default.
const PAGE_BYTES: usize = 2 << 20;

/// Some rows of a list, and the way to the rest.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page<T> {
    /// They can be fewer than were asked for if they are large, and more if some belong together.
    pub rows: Vec<T>,
    /// What to give as the next [`Scope::page_token`](super::Scope). Empty on the last page.
    pub next_page_token: String,
    #[serde(skip)]
    wanted_rows: usize,
    #[serde(skip)]
    bytes_left: usize,
}

impl<T: Serialize> Page<T> {
    /// A finished page of a list that does not come from the projections.
    pub fn new(rows: Vec<T>, next_page_token: String) -> Self {
        Self {
            rows,
            next_page_token,
            wanted_rows: 0,
            bytes_left: 0,
        }
    }

    /// Adds all the rows found at `cursor` and says true. If there are some and the page is full,
    /// it says false, and the next page starts there.
    pub(super) fn offer(&mut self, cursor: &[u8], rows: impl IntoIterator<Item = T>) -> bool {
        let mut rows = rows.into_iter().peekable();
        if rows.peek().is_some() && self.is_full() {
            self.next_page_token = hex::encode(cursor);
            return false;
        }
        for row in rows {
            let bytes = postcard::experimental::serialized_size(&row).unwrap_or(0);
            self.bytes_left = self.bytes_left.saturating_sub(bytes);
            self.rows.push(row);
        }
        true
    }

    fn is_full(&self) -> bool {
        self.rows.len() >= self.wanted_rows || self.bytes_left == 0
    }
}

impl Context<'_> {
    /// Where the wanted page starts. It is empty for the first.
    pub(super) fn cursor(&self) -> Result<Vec<u8>> {
        hex::decode(&self.scope.page_token).map_err(|_| {
            error!(
                InvalidInput,
                "page_token: it did not come from this list",
                "page_token：不是此列表给出的翻页标记"
            )
        })
    }

    /// How many rows fill a page.
    pub(super) fn page_rows(&self) -> usize {
        match self.scope.page_size {
            0 => DEFAULT_PAGE_ROWS,
            asked => asked.min(limits::PAGE_ROWS as u64) as usize,
        }
    }

    pub(super) fn empty_page<T>(&self) -> Page<T> {
        Page {
            rows: Vec::new(),
            next_page_token: String::new(),
            wanted_rows: self.page_rows(),
            bytes_left: PAGE_BYTES,
        }
    }

    /// A page of the rows that `rows` makes of each key that starts with `prefix`, given the rest
    /// of the key and its value.
    pub(super) fn scan<V: DeserializeOwned, T: Serialize, R: IntoIterator<Item = T>>(
        &self,
        prefix: Key<V>,
        mut rows: impl FnMut(&[u8], V) -> Result<R>,
    ) -> Result<Page<T>> {
        let mut page = self.empty_page();
        self.state.scan(prefix, &self.cursor()?, |key, value| {
            Ok(page.offer(key, rows(key, value)?))
        })?;
        Ok(page)
    }

    /// A page of a list that is short enough to be made whole. Its cursor is the index of a row.
    pub(super) fn list<T: Serialize>(&self, rows: impl IntoIterator<Item = T>) -> Result<Page<T>> {
        let first = last_id(&self.cursor()?) as usize;
        let mut page = self.empty_page();
        for (index, row) in (0_u64..).zip(rows).skip(first) {
            if !page.offer(&index.to_be_bytes(), [row]) {
                break;
            }
        }
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::queries::Scope;
    use crate::queries::settings::ListPolicy;
    use crate::testing::Scene;

    #[test]
    fn a_page_ends_when_its_bytes_are_spent_but_keeps_rows_that_belong_together() {
        let mut page = Page {
            rows: Vec::new(),
            next_page_token: String::new(),
            wanted_rows: 10,
            bytes_left: 3,
        };
        assert!(page.offer(&[1], ["long", "longer"]));
        assert!(page.offer(&[2], []));
        assert!(!page.offer(&[3], ["next"]));
        assert_eq!(page.rows, ["long", "longer"]);
        assert_eq!(page.next_page_token, "03");
    }

    #[test]
    fn a_token_that_is_no_cursor_is_refused() {
        let scope = Scope {
            page_token: "next".into(),
            ..Scope::default()
        };
        let error = Scene::new().try_ask::<ListPolicy>("", &scope).unwrap_err();
        assert_eq!(error.code(), Code::InvalidInput);
    }
}
