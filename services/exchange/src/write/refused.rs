//! Refused rows as a CSV file that can be mended and imported. The column after the table's own
//! gives the reason, and is left out on import.

use std::io::Write;

use shiqu_domain::Result;

use super::grid::csv_file::Csv;
use super::grid::interface::{Grid, as_cells};
use crate::table::header::own_columns::REFUSAL;

/// The refused rows of one import, from however many tables. Each method fails only as the output
/// does.
pub struct RefusedRows<W: Write> {
    csv: Csv<W>,
    /// The header row that was written last.
    headers: Option<Vec<String>>,
}

impl<W: Write> RefusedRows<W> {
    /// Starts the file. It has no header until a row is added.
    pub fn new(out: W) -> Result<Self> {
        Ok(Self {
            csv: Csv::new(out)?,
            headers: None,
        })
    }

    /// Adds the `cells` that stood in `row` of `file`. Rows of a table with other headers come
    /// under a header row of their own.
    pub fn add(
        &mut self,
        headers: &[String],
        cells: &[String],
        file: &str,
        row: u64,
        reason: &str,
    ) -> Result<()> {
        if self.headers.as_deref() != Some(headers) {
            let mut header_row = as_cells(headers);
            header_row.push(REFUSAL);
            self.csv.row(&header_row)?;
            self.headers = Some(headers.to_vec());
        }
        // The reason stands under its header even if the row is shorter or longer than the table.
        let reason = format!("{file}:{row}: {reason}");
        let mut cells = as_cells(cells);
        cells.resize(cells.len().max(headers.len()), "");
        cells.insert(headers.len(), &reason);
        self.csv.row(&cells)
    }

    /// Flushes the file. Without this call a failure to write its end goes unseen.
    pub fn finish(self) -> Result<()> {
        self.csv.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cells;

    #[test]
    fn the_reason_stands_under_its_header_and_other_headers_get_a_row() {
        let mut out = Vec::new();
        let mut refused = RefusedRows::new(&mut out).unwrap();

        for (headers, row) in [("a|b", "1"), ("a|b", "1|2|3"), ("c", "1")] {
            refused
                .add(&cells(headers), &cells(row), "f", 2, "why")
                .unwrap();
        }
        refused.finish().unwrap();

        let text = String::from_utf8(out).unwrap().replace('"', "");
        assert_eq!(
            Vec::from_iter(text.lines()),
            [
                "\u{FEFF}a,b,shiqu:refusal",
                "1,,f:2: why",
                "1,2,f:2: why,3",
                "c,shiqu:refusal",
                "1,f:2: why"
            ]
        );
    }
}
