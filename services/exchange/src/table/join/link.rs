//! The columns on which two tables join.

use shiqu_domain::{fold, number};

/// What the header of a key ends with, as [`fold::key`] gives it.
const KEY_ENDINGS: [&str; 6] = ["id", "no", "number", "key", "code", "号"];

/// The values of a row in the joining columns, folded as registration numbers are.
pub(super) type Key = Vec<String>;

/// The joining columns of a side table and of its parent, in the same order. Never empty.
#[derive(Debug, PartialEq)]
pub(super) struct Link {
    pub parent_columns: Vec<usize>,
    pub side_columns: Vec<usize>,
}

impl Link {
    /// The columns whose headers the tables share. Where some look like keys only those count,
    /// since two tables may each have a "Title" of their own.
    pub fn between(parent: &[String], side: &[String]) -> Option<Self> {
        Self::on_shared(parent, side, looks_like_a_key)
            .or_else(|| Self::on_shared(parent, side, |header| !header.is_empty()))
    }

    fn on_shared(parent: &[String], side: &[String], counts: fn(&str) -> bool) -> Option<Self> {
        let side_keys: Vec<_> = side.iter().map(|header| fold::key(header)).collect();
        let mut link = Self {
            parent_columns: Vec::new(),
            side_columns: Vec::new(),
        };
        for (parent_column, header) in parent.iter().enumerate() {
            let key = fold::key(header);
            if counts(header)
                && let Some(side_column) = side_keys.iter().position(|other| *other == key)
            {
                link.parent_columns.push(parent_column);
                link.side_columns.push(side_column);
            }
        }
        (!link.parent_columns.is_empty()).then_some(link)
    }
}

fn looks_like_a_key(header: &str) -> bool {
    let key = fold::key(header);
    KEY_ENDINGS.iter().any(|ending| key.ends_with(ending))
}

/// `None` if one of the columns is empty: such a row links to nothing.
pub(super) fn key_of(cells: &[String], columns: &[usize]) -> Option<Key> {
    let value = |column: &usize| {
        let cell = cells.get(*column)?;
        (!cell.is_empty()).then(|| number::key(cell))
    };
    columns.iter().map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cells;

    fn side_columns(parent: &str, side: &str) -> Option<Vec<usize>> {
        Link::between(&cells(parent), &cells(side)).map(|link| link.side_columns)
    }

    #[test]
    fn shared_keys_join_before_any_other_shared_header() {
        assert_eq!(
            side_columns("ObjectID|Title", "Title|object_id"),
            Some(vec![1])
        );
        assert_eq!(side_columns("ObjectID|Title", "Title|Note"), Some(vec![0]));
        assert_eq!(side_columns("Title|", "Note|"), None);
    }

    #[test]
    fn a_row_with_an_empty_joining_cell_has_no_key() {
        assert!(key_of(&cells("A|"), &[0]).is_some());
        assert_eq!(key_of(&cells("A|"), &[0, 1]), None);
    }
}
