//! Rows into a CSV file.

use std::io::Write;

use shiqu_domain::{Error, Result};

use super::interface::Grid;
use crate::table::cell;

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// UTF-8 with a byte-order mark and CRLF, which is what Excel opens rightly. Each method fails only
/// as the output does.
pub struct Csv<W: Write>(csv::Writer<W>);

impl<W: Write> Csv<W> {
    /// Starts the file with its mark. Rows are buffered, so `out` need not be.
    pub fn new(mut out: W) -> Result<Self> {
        out.write_all(BYTE_ORDER_MARK.as_bytes())?;
        // Every cell is quoted. Where Excel's separator is `;`, it would split an unquoted cell
        // there, and run what follows.
        let writer = csv::WriterBuilder::new()
            .flexible(true)
            .quote_style(csv::QuoteStyle::Always)
            .terminator(csv::Terminator::CRLF)
            .from_writer(out);
        Ok(Self(writer))
    }

    /// Flushes the file. Without this call a failure to write its end goes unseen.
    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

impl<W: Write> Grid for Csv<W> {
    fn row(&mut self, cells: &[&str]) -> Result<()> {
        let guarded = cells.iter().map(|text| cell::guarded(text).into_owned());
        self.0.write_record(guarded).map_err(not_written)
    }
}

fn not_written(cause: csv::Error) -> Error {
    match cause.into_kind() {
        csv::ErrorKind::Io(cause) => cause.into(),
        // The other kinds come from reading, from serde, or from a writer that is not flexible.
        other => Error::internal(format_args!("{other:?}")),
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use shiqu_domain::{Code, Lang};

    use super::*;

    #[test]
    fn every_cell_is_quoted_and_none_is_a_formula() {
        let mut out = Vec::new();
        let mut csv = Csv::new(&mut out).unwrap();

        csv.row(&["a;=1", "=1"]).unwrap();
        csv.finish().unwrap();

        assert_eq!(out, "\u{FEFF}\"a;=1\",\"'=1\"\r\n".as_bytes());
    }

    #[test]
    fn the_systems_cause_keeps_its_code_and_is_given_in_chinese() {
        let failure = |kind| not_written(io::Error::from(kind).into());

        assert_eq!(failure(io::ErrorKind::StorageFull).code(), Code::DiskFull);
        let message = failure(io::ErrorKind::BrokenPipe).message(Lang::Zh);
        assert!(!message.contains("pipe"), "{message}");
    }
}
