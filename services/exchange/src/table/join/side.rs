//! One side table, in memory.

use std::cell::Cell;
use std::collections::HashMap;

use shiqu_domain::profile::Profile;
use shiqu_domain::{Error, Field, Result, fold};

use super::link::{Key, Link, key_of};
use crate::input::Options;
use crate::sink::Sink;
use crate::table::fields::fields_of;
use crate::table::header::target::Target;
use crate::table::header::targets::{Role, targets};
use crate::table::opened::Table;
use crate::unreadable::at_row;

/// The headers of a column that orders the rows of one object, as [`fold::key`] gives them.
const ORDER_HEADERS: [&str; 5] = ["displayorder", "order", "sortorder", "sequence", "顺序"];

/// The table that a side table hangs from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parent {
    Main,
    /// By its place among those that were loaded before, so no table hangs from itself.
    Side(usize),
}

pub(super) struct SideRow {
    pub number: u64,
    /// By which the tables that hang from this one are joined.
    pub cells: Vec<String>,
    pub fields: Vec<Field>,
    /// Some record has linked to it.
    pub is_used: Cell<bool>,
}

pub(super) struct Side {
    pub file_name: String,
    pub headers: Vec<String>,
    pub parent: Parent,
    pub rows: Vec<SideRow>,
    parent_columns: Vec<usize>,
    /// Places in `rows`.
    by_key: HashMap<Key, Vec<usize>>,
}

impl Side {
    /// Reads the whole table, and tells `sink` its columns and its warnings. A row with a fault
    /// fails it all, since nobody can tell which objects would lack their rows.
    pub fn load(
        table: Table<'_>,
        parent: Parent,
        link: Link,
        options: &Options,
        profile: &Profile,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let mut targets = targets(&table.header.names, Role::Side, options, profile)?;
        let described = table.header.described(&targets).enumerate();
        let columns = described
            .filter(|(column, _)| !link.side_columns.contains(column))
            .map(|(_, described)| described);
        sink.columns(table.file_name(), columns.collect(), false);
        // The parent already has these values.
        for column in &link.side_columns {
            targets[*column] = Target::Ignored;
        }
        let mut rows = read_rows(&table, &targets, profile, sink)?;
        sort_as_stated(&mut rows, &table.header.names);
        Ok(Self {
            file_name: table.file_name().to_owned(),
            headers: table.header.names,
            parent,
            parent_columns: link.parent_columns,
            by_key: index(&rows, &link.side_columns),
            rows,
        })
    }

    /// The rows that belong to a row of the parent, in order.
    pub fn rows_for(&self, parent_cells: &[String]) -> impl ExactSizeIterator<Item = &SideRow> {
        let key = key_of(parent_cells, &self.parent_columns);
        let places = key.and_then(|key| self.by_key.get(&key));
        let places = places.map(Vec::as_slice).unwrap_or_default();
        places.iter().map(|place| &self.rows[*place])
    }
}

fn read_rows(
    table: &Table<'_>,
    targets: &[Target],
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Vec<SideRow>> {
    let mut rows = Vec::new();
    table.each_record_row(sink, &mut |row, sink| {
        let fields = row
            .check()
            .and_then(|()| fields_of(table, &row, targets, profile, sink))
            .map_err(|error| {
                let cause = &error.problems()[0].message;
                Error::new(error.code(), at_row(row.number, cause))
            })?;
        rows.push(SideRow {
            number: row.number,
            cells: row.cells,
            fields,
            is_used: Cell::new(false),
        });
        Ok(())
    })?;
    Ok(rows)
}

/// If a column states an order, rows follow it, and those without a number in it come last.
fn sort_as_stated(rows: &mut [SideRow], headers: &[String]) {
    let states_order = |header: &String| ORDER_HEADERS.contains(&fold::key(header).as_str());
    if let Some(column) = headers.iter().position(states_order) {
        let stated = |row: &SideRow| row.cells.get(column)?.parse::<i64>().ok();
        rows.sort_by_key(|row| stated(row).unwrap_or(i64::MAX));
    }
}

fn index(rows: &[SideRow], key_columns: &[usize]) -> HashMap<Key, Vec<usize>> {
    let mut by_key = HashMap::<Key, Vec<usize>>::new();
    for (place, row) in rows.iter().enumerate() {
        if let Some(key) = key_of(&row.cells, key_columns) {
            by_key.entry(key).or_default().push(place);
        }
    }
    by_key
}
