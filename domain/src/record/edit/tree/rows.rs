//! Sorts the given parts of an element into rows, one for each element.

use crate::field::Field;
use crate::record::edit::given::by_key;
use crate::record::groups::pairing::{Cell, Order, Pairing, pair};

/// The fields for one element, in the order in which they were given.
pub(super) type Row = Vec<Field>;

/// A row for each field of the term `opener`, and one for what stands before the first.
pub(super) fn delimited(given: Vec<Field>, opener: &str) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for field in given {
        match rows.last_mut() {
            Some(row) if field.term != opener => row.push(field),
            _ => rows.push(vec![field]),
        }
    }
    rows
}

/// A row for each field of the term `head`, of which there must be one. What could belong to
/// several is added to `doubtful`.
pub(super) fn by_head(
    given: Vec<Field>,
    head: &str,
    order: Order,
    doubtful: &mut Vec<Field>,
) -> Vec<Row> {
    let cell = |place: usize| Cell::single(place, given[place].text.is_empty());
    let (heads, others): (Vec<_>, Vec<_>) = (0..given.len())
        .map(cell)
        .partition(|cell| given[cell.place].term == head);
    let by_term = by_key(others, |cell| given[cell.place].term.clone());
    let parts: Vec<_> = by_term.into_iter().map(|(_, cells)| cells).collect();

    let mut owners = vec![None; given.len()];
    for (index, head) in heads.iter().enumerate() {
        owners[head.place] = Some(index);
    }
    for (cells, pairing) in parts.iter().zip(pair(&heads, &parts, order)) {
        if let Pairing::ByField(heads) = pairing {
            for (cell, head) in cells.iter().zip(heads) {
                owners[cell.place] = Some(head);
            }
        }
    }
    let mut rows = vec![Row::new(); heads.len()];
    for (field, owner) in given.into_iter().zip(owners) {
        match owner {
            Some(owner) => rows[owner].push(field),
            None => doubtful.push(field),
        }
    }
    rows
}
