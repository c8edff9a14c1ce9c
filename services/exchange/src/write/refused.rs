//! Refused rows as a CSV file that can be mended and imported. Its last column gives the reason, and is
//! left out on import.

use std::io::Write;

use shiqu_domain::Result;

use super::grid::{Csv, Grid};
use crate::table::header::REFUSAL;

pub struct RefusedRows<W: Write> {
    csv: Csv<W>,
    headers: Option<Vec<String>>,
}

impl<W: Write> RefusedRows<W> {
    pub fn new(out: W) -> Result<Self> {
        Ok(Self {
            csv: Csv::new(out)?,
            headers: None,
        })
    }

    /// Rows of a table with other headers come under a header row of their own.
    pub fn add(
        &mut self,
        headers: &[String],
        cells: &[String],
        file: &str,
        row: u64,
        reason: &str,
    ) -> Result<()> {
        if self.headers.as_deref() != Some(headers) {
            self.csv.row(
                &headers
                    .iter()
                    .map(String::as_str)
                    .chain([REFUSAL])
                    .collect::<Vec<_>>(),
            )?;
            self.headers = Some(headers.to_vec());
        }
        let (reason, mut line) = (
            format!("{file}:{row}: {reason}"),
            cells.iter().map(String::as_str).collect::<Vec<_>>(),
        );
        line.resize(line.len().max(headers.len()), "");
        line.insert(headers.len(), &reason);
        self.csv.row(&line)
    }

    pub fn finish(self) -> Result<()> {
        self.csv.finish()
    }
}
