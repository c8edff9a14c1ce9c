//! Where a table's rows come from, whatever its format.

use encoding_rs::Encoding;
use shiqu_domain::Result;
use shiqu_domain::profile::Profile;

use super::delimited::dialect::Dialect;
use super::header::search::SEARCHED_ROWS;
use super::json::items::Shape;
use super::json::wrapper::shape_of;
use super::row::{Row, Visit};
use super::workbook::choice::choose;
use super::workbook::worksheet::Worksheet;
use super::{delimited, json};
use crate::decoded::UNDECODABLE;
use crate::input::{File, Options};
use crate::sink::Sink;
use crate::sniff::TableFormat;
use crate::unreadable::undecodable;

/// The rows of one file, which can be gone through any number of times.
pub(super) struct Sheet<'a> {
    pub file: &'a File,
    storage: Storage,
}

enum Storage {
    Delimited(&'static Encoding, Dialect),
    Json(&'static Encoding, Shape),
    Workbook(Worksheet),
}

impl<'a> Sheet<'a> {
    /// Chooses the separator, the list of a JSON file or the sheet of a workbook. It fails if the
    /// file cannot be read.
    pub fn open(
        file: &'a File,
        format: TableFormat,
        options: &Options,
        profile: &Profile,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let storage = match format {
            TableFormat::Delimited { encoding, sample } => {
                Storage::Delimited(encoding, Dialect::of(&sample, options, profile))
            }
            TableFormat::Json(encoding) => {
                Storage::Json(encoding, shape_of(file, encoding, options, profile, sink)?)
            }
            TableFormat::Workbook => Storage::Workbook(choose(file, options, profile, sink)?),
        };
        Ok(Self { file, storage })
    }

    /// Visits the rows that are not blank, tidied. One with undecodable bytes has a fault.
    pub fn each_row(&self, visit: Visit<'_>) -> Result<()> {
        let mut visit_tidied = |mut row: Row| {
            row.tidy();
            if let Storage::Delimited(encoding, _) | Storage::Json(encoding, _) = self.storage
                && row.cells.iter().any(|cell| cell.contains(UNDECODABLE))
            {
                row.fault = Some(undecodable(encoding));
            }
            if row.is_blank() { Ok(true) } else { visit(row) }
        };
        match &self.storage {
            Storage::Delimited(encoding, dialect) => {
                delimited::rows::each_row(self.file, encoding, *dialect, &mut visit_tidied)
            }
            Storage::Json(encoding, shape) => {
                json::rows::each_row(self.file, encoding, shape, &mut visit_tidied)
            }
            Storage::Workbook(worksheet) => worksheet.each_row(self.file, &mut visit_tidied),
        }
    }

    pub fn is_json(&self) -> bool {
        matches!(self.storage, Storage::Json(..))
    }

    /// The rows among which the header stands. In JSON it is always the first.
    pub fn first_rows(&self) -> Result<Vec<Row>> {
        let wanted = match self.storage {
            Storage::Json(..) => 1,
            _ => SEARCHED_ROWS,
        };
        let mut rows = Vec::new();
        self.each_row(&mut |row| {
            rows.push(row);
            Ok(rows.len() < wanted)
        })?;
        Ok(rows)
    }
}
