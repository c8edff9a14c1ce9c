//! A row of any table, as text.

use shiqu_domain::{Problem, Result};

use super::cell;

#[derive(Default)]
pub(super) struct Row {
    /// As a spreadsheet shows it. The keys of a JSON file are row 0.
    pub number: u64,
    pub cells: Vec<String>,
    /// The columns that the spreadsheet holds as dates, errors or rounded numbers, and not as the
    /// text that was typed.
    pub retyped: Vec<usize>,
    /// The columns that have a formula and not its result.
    pub uncomputed: Vec<usize>,
    /// Each column whose format adds to its value, with the bare value.
    pub unformatted: Vec<(usize, String)>,
    /// Each column that has a hyperlink, with its address or, if that is not known, its formula.
    pub links: Vec<(usize, String)>,
    /// Why the row cannot be used.
    pub fault: Option<Problem>,
    /// Why the row, though it is used, may not be what its author meant.
    pub doubt: Option<Problem>,
    /// The part of the file that has been read, from 0 to 1.
    pub progress: f64,
}

/// Takes a row, and answers whether it wants another.
pub(super) type Visit<'a> = &'a mut dyn FnMut(Row) -> Result<bool>;

impl Row {
    /// Makes each cell what its author meant it to say. A blank one becomes empty.
    pub fn tidy(&mut self) {
        self.cells.iter_mut().for_each(cell::tidy);
    }

    /// Whether a tidied row has nothing to import and nothing to report.
    pub fn is_blank(&self) -> bool {
        self.fault.is_none()
            && self.uncomputed.is_empty()
            && self.cells.iter().all(String::is_empty)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        let cells = self.cells.iter().map(String::as_str);
        cells.filter(|cell| !cell.is_empty())
    }

    /// Empty for a column beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// Fails with the row's fault, if it has one.
    pub fn check(&self) -> Result<()> {
        match &self.fault {
            Some(fault) => Err(fault.clone().into()),
            None => Ok(()),
        }
    }
}

/// Rows numbered from 1, each written with `|` between its cells.
#[cfg(test)]
pub(super) fn rows(written: &[&str]) -> Vec<Row> {
    let row = |(number, written): (u64, &&str)| Row {
        number,
        cells: crate::testing::cells(written),
        ..Row::default()
    };
    (1..).zip(written).map(row).collect()
}
