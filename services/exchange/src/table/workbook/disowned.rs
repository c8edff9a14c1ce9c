//! What a sheet's author may have meant to take back: hidden rows, and text that is struck through.

use std::collections::BTreeMap;
use std::ops::Range;

use shiqu_domain::{Code, Problem, t};

use crate::table::row::Row;

/// Rows count from 0. A range stands for rows that one tag repeats, and no two overlap.
#[derive(Default)]
pub(super) struct Disowned {
    /// The end of each run of hidden rows, by its start.
    hidden: BTreeMap<u32, u32>,
    /// By the first row of each run.
    struck: BTreeMap<u32, Struck>,
}

struct Struck {
    end: u32,
    columns: Vec<u32>,
}

impl Disowned {
    pub fn note_hidden(&mut self, rows: Range<u32>) {
        self.hidden.insert(rows.start, rows.end);
    }

    /// Notes a cell whose text is struck through, wholly or in part.
    pub fn note_struck(&mut self, rows: Range<u32>, column: u32) {
        let unmarked = Struck {
            end: rows.end,
            columns: Vec::new(),
        };
        let run = self.struck.entry(rows.start).or_insert(unmarked);
        run.columns.push(column);
    }

    /// The warning for a row, which is read all the same.
    pub fn doubt(&self, row: &Row) -> Option<Problem> {
        let index = u32::try_from(row.number.checked_sub(1)?).ok()?;
        let run = self.struck.range(..=index).next_back();
        let run = run.filter(|(_, run)| index < run.end);
        let columns = run.iter().flat_map(|(_, run)| &run.columns);
        let texts = columns.map(|column| row.cell(*column as usize));
        let struck = Vec::from_iter(texts.filter(|text| !text.is_empty())).join("”, “");
        let hidden = self.hidden.range(..=index).next_back();
        let message = if !struck.is_empty() {
            t!(
                "all or part of “{struck}” is struck through in the sheet, but is read as if it \
                 were not; if it no longer holds, delete it",
                "“{struck}”在表格中全部或部分带有删除线，但仍照常读取；如已作废，请将其删除"
            )
        } else if hidden.is_some_and(|(_, end)| index < *end) {
            t!(
                "the row is hidden or filtered out in the sheet, but is read; if it is not \
                 wanted, delete it",
                "此行在表格中已隐藏或被筛选掉，但仍照常读取；如不需要，请将其删除"
            )
        } else {
            return None;
        };
        Some(Problem::new(Code::RowDisowned, message))
    }
}

/// The row with this index alone.
pub(super) fn one_row(index: u32) -> Range<u32> {
    index..index.saturating_add(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::row::rows;

    #[test]
    fn only_hidden_rows_and_those_with_struck_text_are_doubted() {
        let mut disowned = Disowned::default();
        disowned.note_hidden(1..3);
        disowned.note_struck(3..5, 1);

        let table = rows(&["a|b", "a|b", "a|b", "a|b", "a|", "a|b"]);
        let doubted = table.iter().filter(|row| disowned.doubt(row).is_some());

        assert_eq!(Vec::from_iter(doubted.map(|row| row.number)), [2, 3, 4]);
    }
}
