//! A table whose header has been found.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use shiqu_domain::Result;
use shiqu_domain::profile::Profile;

use super::day_order::{DayOrder, Evidence};
use super::doubts::has_decimal_comma;
use super::header::found::Header;
use super::row::Row;
use super::sheet::Sheet;
use super::skipping::Skip;
use crate::input::Options;
use crate::sink::Sink;

const SAMPLED_ROWS: usize = 50;

pub(super) struct Table<'a> {
    sheet: Sheet<'a>,
    pub header: Header,
    /// For each column that has been asked about. Finding one reads the whole file.
    day_orders: RefCell<HashMap<usize, Option<DayOrder>>>,
    /// Whether the table has decimal commas, once that has been asked.
    decimal_commas: Cell<Option<bool>>,
}

impl<'a> Table<'a> {
    /// Fails if the first rows cannot be read, or as [`Header::find`] does.
    pub fn open(sheet: Sheet<'a>, options: &Options, profile: &Profile) -> Result<Self> {
        let header = Header::find(&sheet.first_rows()?, options, profile)?;
        Ok(Self {
            sheet,
            header,
            day_orders: RefCell::default(),
            decimal_commas: Cell::default(),
        })
    }

    pub fn file_name(&self) -> &'a str {
        &self.sheet.file.name
    }

    pub fn is_json(&self) -> bool {
        self.sheet.is_json()
    }

    /// Visits the rows that are to be records, with or without a fault. `sink` is told of those
    /// that are skipped, and is lent to `visit`.
    pub fn each_record_row(
        &self,
        sink: &mut dyn Sink,
        visit: &mut dyn FnMut(Row, &mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        self.sheet.each_row(&mut |row| {
            match Skip::of(&row, &self.header) {
                None => visit(row, sink)?,
                Some(skip) => {
                    if let Some(warning) = skip.warning(&row) {
                        sink.warn(self.file_name(), row.number, warning);
                    }
                }
            }
            Ok(true)
        })
    }

    /// The first rows that are to be records.
    pub fn first_records(&self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        self.sheet.each_row(&mut |row| {
            if Skip::of(&row, &self.header).is_none() {
                rows.push(row);
            }
            Ok(rows.len() < SAMPLED_ROWS)
        })?;
        Ok(rows)
    }

    /// Whether some cell is a number with a decimal comma.
    pub fn has_decimal_commas(&self) -> Result<bool> {
        if let Some(known) = self.decimal_commas.get() {
            return Ok(known);
        }
        let mut is_found = false;
        self.sheet.each_row(&mut |row| {
            is_found = row.filled().any(has_decimal_comma);
            Ok(!is_found)
        })?;
        self.decimal_commas.set(Some(is_found));
        Ok(is_found)
    }

    /// Whether the day or the month comes first in a column, if its cells tell.
    pub fn day_order(&self, column: usize) -> Result<Option<DayOrder>> {
        if let Some(known) = self.day_orders.borrow().get(&column) {
            return Ok(*known);
        }
        let mut evidence = Evidence::default();
        self.sheet.each_row(&mut |row| {
            evidence.add(row.cell(column));
            Ok(true)
        })?;
        let order = evidence.order();
        self.day_orders.borrow_mut().insert(column, order);
        Ok(order)
    }
}
