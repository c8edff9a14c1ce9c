//! Gathers a sheet's cells, which come in order, into rows.

use std::collections::BTreeMap;

use shiqu_domain::{Result, limits, refuse};

use super::cell_text::CellText;
use super::layout::{Address, Merge};
use crate::table::row::{Row, Visit};

/// A merged cell that reaches into the rows to come.
struct OpenMerge {
    last_row_number: u64,
    cell: CellText,
}

pub(super) struct Gatherer<'a> {
    visit: Visit<'a>,
    /// The row that is being gathered.
    row: Row,
    /// The sheet's last row, from 0, by which progress is told.
    last_row: u32,
    merges_ahead: &'a [Merge],
    /// By column.
    open_merges: BTreeMap<usize, OpenMerge>,
}

impl<'a> Gatherer<'a> {
    /// `visit` gets rows that are not tidied, and may be blank.
    pub fn new(merges: &'a [Merge], last_row: u32, visit: Visit<'a>) -> Self {
        Self {
            visit,
            row: Row::default(),
            last_row,
            merges_ahead: merges,
            open_merges: BTreeMap::new(),
        }
    }

    /// Takes the next cell, and answers whether more are wanted. Fails as the visit does, or if
    /// the cell stands beyond the last column that a table may have.
    pub fn add(&mut self, address: Address, cell: CellText) -> Result<bool> {
        let number = number_of(address.row);
        let column = address.column as usize;
        let most = limits::TABLE_COLUMNS;
        if column >= most {
            refuse!(
                LimitExceeded,
                "row {number} has more than {most} columns",
                "第 {number} 行超过 {most} 列"
            );
        }
        if number != self.row.number {
            if !self.end_row()? {
                return Ok(false);
            }
            self.row.number = number;
            let progress = f64::from(address.row) / f64::from(self.last_row.max(1));
            self.row.progress = progress.min(1.0);
        }
        if !cell.text.is_empty() || cell.is_uncomputed || cell.link.is_some() {
            set_cell(&mut self.row, column, cell);
        }
        Ok(true)
    }

    /// Visits the last row.
    pub fn finish(mut self) -> Result<()> {
        self.end_row().map(drop)
    }

    fn end_row(&mut self) -> Result<bool> {
        let mut row = std::mem::take(&mut self.row);
        self.fill_from_merges(&mut row);
        self.open_merges_of(&row);
        (self.visit)(row)
    }

    /// A merged cell says the same of each row beside it that has anything of its own.
    fn fill_from_merges(&mut self, row: &mut Row) {
        self.open_merges
            .retain(|_, merge| merge.last_row_number >= row.number);
        if row.cells.is_empty() {
            return;
        }
        for (column, merge) in &self.open_merges {
            if row.cell(*column).is_empty() {
                set_cell(row, *column, merge.cell.clone());
            }
        }
    }

    /// Opens the merges that start in this row, and passes those that started in an empty one.
    fn open_merges_of(&mut self, row: &Row) {
        while let Some((merge, later)) = self.merges_ahead.split_first()
            && number_of(merge.first.row) <= row.number
        {
            self.merges_ahead = later;
            let column = merge.first.column as usize;
            if number_of(merge.first.row) == row.number
                && let Some(text) = row.cells.get(column)
            {
                let cell = CellText {
                    text: text.clone(),
                    is_retyped: row.retyped.contains(&column),
                    ..CellText::default()
                };
                let last_row_number = number_of(merge.last_row);
                let open = OpenMerge {
                    last_row_number,
                    cell,
                };
                self.open_merges.insert(column, open);
            }
        }
    }
}

/// The number that a spreadsheet shows for a row that is counted from 0.
fn number_of(row: u32) -> u64 {
    u64::from(row) + 1
}

fn set_cell(row: &mut Row, column: usize, cell: CellText) {
    if row.cells.len() <= column {
        row.cells.resize(column + 1, String::new());
    }
    row.cells[column] = cell.text;
    if cell.is_retyped {
        row.retyped.push(column);
    }
    if cell.is_uncomputed {
        row.uncomputed.push(column);
    }
    row.unformatted
        .extend(cell.unformatted.map(|text| (column, text)));
    row.links
        .extend(cell.link.map(|link| (column, link.to_string())));
}

#[cfg(test)]
mod tests {
    use calamine::Data;
    use shiqu_domain::Code;

    use super::*;

    /// The rows that are not blank. Each cell is given by its row, its column and its text.
    fn gathered(merges: &[Merge], cells: &[(u32, u32, &str)]) -> Result<Vec<String>> {
        let mut rows = Vec::new();
        let mut visit = |row: Row| {
            if !row.is_blank() {
                rows.push(format!("{} {}", row.number, row.cells.join("|")));
            }
            Ok(true)
        };
        let mut gatherer = Gatherer::new(merges, 0, &mut visit);
        for &(row, column, text) in cells {
            let cell = CellText::of(Data::String(text.into()), "");
            gatherer.add(Address { row, column }, cell)?;
        }
        gatherer.finish()?;
        Ok(rows)
    }

    #[test]
    fn a_merged_cell_fills_the_rows_beside_it_that_have_something_of_their_own() {
        let first = Address { row: 0, column: 0 };
        let merges = [Merge { first, last_row: 2 }];
        let cells = [(0, 0, "一库"), (1, 1, ""), (2, 1, "a"), (3, 1, "b")];

        let rows = gathered(&merges, &cells).unwrap();

        assert_eq!(rows, ["1 一库", "3 一库|a", "4 |b"]);
    }

    #[test]
    fn a_cell_beyond_the_last_column_is_refused() {
        let error = gathered(&[], &[(0, limits::TABLE_COLUMNS as u32, "a")]).unwrap_err();

        assert_eq!(error.code(), Code::LimitExceeded);
    }
}
