//! Rows of text into a CSV file or a workbook. No cell is ever a formula.

use std::io::Write;

use rust_xlsxwriter::{DataValidation, DataValidationErrorStyle, Format, Formula, Workbook};
use shiqu_domain::{Error, Result, refuse};

use crate::table::cell;

const SHEET_ROWS: u32 = 1_048_576;
const SHEET_COLUMNS: usize = 16_384;
const COLUMN_WIDTH: f64 = 20.0;
const LISTS: &str = "lists";
const ROWS_WITH_LISTS: u32 = 5_000;

pub trait Grid {
    fn row(&mut self, cells: &[&str]) -> Result<()>;
}

/// UTF-8 with a byte-order mark and CRLF, which is what Excel opens rightly.
pub struct Csv<W: Write>(csv::Writer<W>);

impl<W: Write> Csv<W> {
    pub fn new(mut out: W) -> Result<Self> {
        out.write_all("\u{FEFF}".as_bytes())?;
        // Where Excel's separator is `;`, it would split an unquoted cell there, and run what follows.
        Ok(Self(
            csv::WriterBuilder::new()
                .flexible(true)
                .quote_style(csv::QuoteStyle::Always)
                .terminator(csv::Terminator::CRLF)
                .from_writer(out),
        ))
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

impl<W: Write> Grid for Csv<W> {
    fn row(&mut self, cells: &[&str]) -> Result<()> {
        self.0
            .write_record(cells.iter().map(|text| cell::guarded(text).into_owned()))
            .map_err(Error::storage)
    }
}

/// A workbook whose rows go to disk as they come. The first row of each sheet is its header.
pub struct Book {
    workbook: Workbook,
    sheets: usize,
    row: u32,
    text: Format,
}

impl Default for Book {
    fn default() -> Self {
        Self {
            workbook: Workbook::new(),
            sheets: 0,
            row: 0,
            text: Format::new().set_num_format("@"),
        }
    }
}

impl Book {
    /// Starts a sheet, to which the next rows go.
    pub fn sheet(&mut self, name: &str) -> Result<()> {
        let name: String = name
            .chars()
            .map(|c| if "[]:*?/\\'".contains(c) { ' ' } else { c })
            .take(31)
            .collect();
        self.workbook
            .add_worksheet_with_constant_memory()
            .and_then(|sheet| sheet.set_name(name))
            .and_then(|sheet| sheet.set_freeze_panes(1, 0))
            .map_err(Error::storage)?;
        (self.sheets, self.row) = (self.sheets + 1, 0);
        Ok(())
    }

    /// Gives columns of the current sheet drop-down lists. A value outside a list is allowed, after a warning.
    pub fn offer(&mut self, lists: &[(usize, &[String])]) -> Result<()> {
        let mut add = || {
            for (index, (column, values)) in lists.iter().enumerate() {
                let letter = rust_xlsxwriter::utility::column_number_to_name(index as u16);
                let range =
                    Formula::new(format!("={LISTS}!${letter}$1:${letter}${}", values.len()));
                let rule = DataValidation::new()
                    .allow_list_formula(range)
                    .set_error_style(DataValidationErrorStyle::Warning);
                self.workbook
                    .worksheet_from_index(self.sheets - 1)?
                    .add_data_validation(
                        1,
                        *column as u16,
                        ROWS_WITH_LISTS,
                        *column as u16,
                        &rule,
                    )?;
            }
            let sheet = self
                .workbook
                .add_worksheet()
                .set_name(LISTS)?
                .set_hidden(true);
            lists
                .iter()
                .enumerate()
                .try_for_each(|(index, (_, values))| {
                    sheet.write_column(0, index as u16, *values).map(drop)
                })
        };
        add().map_err(Error::storage)
    }

    pub fn finish(mut self, out: &mut (dyn Write + Send)) -> Result<()> {
        self.workbook
            .use_zip_large_file(self.row > 200_000)
            .save_to_writer(out)
            .map_err(Error::storage)
    }
}

impl Grid for Book {
    fn row(&mut self, cells: &[&str]) -> Result<()> {
        if self.row == SHEET_ROWS || cells.len() > SHEET_COLUMNS {
            refuse!(
                LimitExceeded,
                "a sheet holds {SHEET_ROWS} rows of {SHEET_COLUMNS} columns; use CSV or a filter",
                "一张工作表最多 {SHEET_ROWS} 行、{SHEET_COLUMNS} 列；请改用 CSV 或加以筛选"
            );
        }
        let mut write = || {
            let sheet = self.workbook.worksheet_from_index(self.sheets - 1)?;
            for (column, text) in (0..).zip(cells).filter(|(_, text)| !text.is_empty()) {
                // A table of records has cut its long texts into several cells; a report's are cut short here.
                let text = cell::guarded_in_workbook(text);
                let text = if text.encode_utf16().count() > 32_700 {
                    cell::pieces(&text).swap_remove(0)
                } else {
                    text.into_owned()
                };
                if self.row == 0 {
                    // Columns are text, so that `00123` typed into one stays as it is.
                    sheet
                        .set_column_format(column, &self.text)?
                        .set_column_width(column, COLUMN_WIDTH)?;
                    sheet.write_string_with_format(
                        0,
                        column,
                        text,
                        &self.text.clone().set_bold().set_background_color(0xEFE9DD),
                    )?;
                } else {
                    // Excel shows a long text in a text-formatted cell as ####.
                    let format = if text.len() > 255 {
                        &Format::new().set_align(rust_xlsxwriter::FormatAlign::Left)
                    } else {
                        &self.text
                    };
                    sheet.write_string_with_format(self.row, column, text, format)?;
                }
            }
            Ok(())
        };
        write().map_err(|cause: rust_xlsxwriter::XlsxError| Error::storage(cause))?;
        self.row += 1;
        Ok(())
    }
}
