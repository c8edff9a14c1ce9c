//! Rows into an XLSX workbook.

use std::io::{self, Write};
use std::path::Path;

use rust_xlsxwriter::utility::column_number_to_name;
use rust_xlsxwriter::{
    DataValidation, DataValidationErrorStyle, Format, FormatAlign, Formula, Workbook, Worksheet,
    XlsxError,
};
use shiqu_domain::{Error, Result, error, refuse};
use zip::result::ZipError;

use super::interface::Grid;
use crate::table::cell;

const SHEET_ROWS: u32 = 1_048_576;
const SHEET_COLUMNS: usize = 16_384;
const SHEET_NAME_CHARS: usize = 31;
const NOT_IN_SHEET_NAMES: [char; 8] = ['[', ']', ':', '*', '?', '/', '\\', '\''];
/// Just under Excel's 32,767, and above what [`cell::pieces`] makes.
const CELL_UTF16_UNITS: usize = 32_700;
/// Excel shows a longer text in a text-formatted cell as ####.
const TEXT_FORMAT_BYTES: usize = 255;
const COLUMN_WIDTH: f64 = 20.0;
const HEADER_COLOUR: u32 = 0xEFE9DD;
/// The hidden sheet that holds the values of the drop-down lists.
const LISTS_SHEET: &str = "lists";
const ROWS_WITH_LISTS: u32 = 5_000;
/// A sheet of more rows is packed as ZIP64, without which it could not pass 4 GiB.
const LARGE_SHEET_ROWS: u32 = 200_000;

/// A workbook whose rows go to disk as they come. The first row of each sheet is its header.
///
/// It takes rows only once [`Book::sheet`] has been called, and gives nothing until
/// [`Book::finish`].
pub struct Book {
    workbook: Workbook,
    sheets: usize,
    /// In the current sheet, from 0.
    next_row: u32,
    /// The first row below the header.
    first_record_row: u32,
    text_format: Format,
}

impl Default for Book {
    fn default() -> Self {
        Self {
            workbook: Workbook::new(),
            sheets: 0,
            next_row: 0,
            first_record_row: 1,
            text_format: Format::new().set_num_format("@"),
        }
    }
}

impl Book {
    /// A workbook whose rows wait in `folder`, and not in the system's temporary one. Fails if no
    /// file can be made there.
    pub fn spooling_in(folder: &Path) -> Result<Self> {
        let mut book = Self::default();
        book.workbook.set_tempdir(folder).map_err(not_written)?;
        Ok(book)
    }

    /// Starts a sheet, to which the next rows go. The name is cut and cleaned as Excel needs it.
    /// Fails if the name is empty, or no temporary file can be made.
    pub fn sheet(&mut self, name: &str) -> Result<()> {
        let name = name.replace(NOT_IN_SHEET_NAMES, " ");
        let name: String = name.chars().take(SHEET_NAME_CHARS).collect();
        self.workbook
            .add_worksheet_with_constant_memory()
            .and_then(|sheet| sheet.set_name(name))
            .and_then(|sheet| sheet.set_freeze_panes(1, 0))
            .map_err(not_written)?;
        self.sheets += 1;
        self.next_row = 0;
        self.first_record_row = 1;
        Ok(())
    }

    /// Opens the current sheet as a form does: a note, then a header of two rows. Each of
    /// `headings` has the names of its parts, which are empty for one that takes both rows.
    pub(crate) fn form_header(&mut self, note: &str, headings: &[(&str, &[&str])]) -> Result<()> {
        self.write_form_header(note, headings).map_err(not_written)
    }

    /// Gives columns of the current sheet, counted from 0, drop-down lists. A value outside a list
    /// is allowed, after a warning. Call it at most once, and start no sheet after it.
    pub fn offer(&mut self, lists: &[(usize, &[String])]) -> Result<()> {
        self.add_lists(lists).map_err(not_written)
    }

    /// Writes the whole workbook. Fails as `out` does, or if two sheets have one name.
    pub fn finish(mut self, out: &mut (dyn Write + Send)) -> Result<()> {
        self.workbook
            .use_zip_large_file(self.next_row > LARGE_SHEET_ROWS)
            .save_to_writer(out)
            .map_err(not_written)
    }

    fn write_form_header(
        &mut self,
        note: &str,
        headings: &[(&str, &[&str])],
    ) -> Result<(), XlsxError> {
        let sheet = self
            .workbook
            .worksheet_from_index(self.sheets.saturating_sub(1))?;
        let format = Format::new()
            .set_bold()
            .set_background_color(HEADER_COLOUR)
            .set_align(FormatAlign::Center)
            .set_align(FormatAlign::VerticalCenter);
        let parts: Vec<_> = headings.iter().flat_map(|(_, parts)| *parts).collect();
        sheet.merge_range(0, 0, 0, parts.len() as u16 - 1, note, &Format::new())?;
        let mut first = 0;
        for (name, parts) in headings {
            let last = first + parts.len() as u16 - 1;
            let last_row = if parts[0].is_empty() { 2 } else { 1 };
            sheet.merge_range(1, first, last_row, last, name, &format)?;
            first = last + 1;
        }
        for (column, part) in (0..).zip(parts) {
            sheet.set_column_format(column, &self.text_format)?;
            sheet.set_column_width(column, COLUMN_WIDTH)?;
            if !part.is_empty() {
                sheet.write_string_with_format(2, column, *part, &format)?;
            }
        }
        self.next_row = 3;
        self.first_record_row = self.next_row;
        sheet.set_freeze_panes(self.next_row, 0)?;
        Ok(())
    }

    fn add_lists(&mut self, lists: &[(usize, &[String])]) -> Result<(), XlsxError> {
        let current = self.sheets.saturating_sub(1);
        for (list_column, (column, values)) in (0..).zip(lists) {
            let column = *column as u16;
            let rule = list_rule(list_column, values.len());
            let sheet = self.workbook.worksheet_from_index(current)?;
            let last_row = ROWS_WITH_LISTS.max(self.next_row.saturating_sub(1));
            sheet.add_data_validation(self.first_record_row, column, last_row, column, &rule)?;
        }
        let hidden = self.workbook.add_worksheet();
        hidden.set_name(LISTS_SHEET)?.set_hidden(true);
        for (list_column, (_, values)) in (0..).zip(lists) {
            hidden.write_column(0, list_column, *values)?;
        }
        Ok(())
    }

    fn write_row(&mut self, cells: &[&str]) -> Result<(), XlsxError> {
        let current = self.sheets.saturating_sub(1);
        let sheet = self.workbook.worksheet_from_index(current)?;
        for (column, text) in (0..).zip(cells).filter(|(_, text)| !text.is_empty()) {
            let text = fitted(text);
            if self.next_row == 0 {
                write_header(sheet, column, text, &self.text_format)?;
            } else if text.len() > TEXT_FORMAT_BYTES {
                let general = Format::new().set_align(FormatAlign::Left);
                sheet.write_string_with_format(self.next_row, column, text, &general)?;
            } else {
                sheet.write_string_with_format(self.next_row, column, text, &self.text_format)?;
            }
        }
        Ok(())
    }
}

impl Grid for Book {
    fn row(&mut self, cells: &[&str]) -> Result<()> {
        if self.next_row == SHEET_ROWS || cells.len() > SHEET_COLUMNS {
            refuse!(
                LimitExceeded,
                "a sheet holds {SHEET_ROWS} rows of {SHEET_COLUMNS} columns; use CSV or a filter",
                "一张工作表最多 {SHEET_ROWS} 行、{SHEET_COLUMNS} 列；请改用 CSV 或加以筛选"
            );
        }
        self.write_row(cells).map_err(not_written)?;
        self.next_row += 1;
        Ok(())
    }
}

/// The text as one cell can hold it. A table of records has already cut its long texts into several
/// cells; a report's are cut short here.
fn fitted(text: &str) -> String {
    let text = cell::guarded_in_workbook(text);
    if text.encode_utf16().count() > CELL_UTF16_UNITS {
        cell::pieces(&text).swap_remove(0)
    } else {
        text.into_owned()
    }
}

/// The whole column is formatted as text, so that `00123` typed into it stays as it is.
fn write_header(
    sheet: &mut Worksheet,
    column: u16,
    text: String,
    text_format: &Format,
) -> Result<(), XlsxError> {
    let header_format = text_format
        .clone()
        .set_bold()
        .set_background_color(HEADER_COLOUR);
    sheet.set_column_format(column, text_format)?;
    sheet.set_column_width(column, COLUMN_WIDTH)?;
    sheet.write_string_with_format(0, column, text, &header_format)?;
    Ok(())
}

/// Offers the first `length` cells of a column of the hidden sheet.
fn list_rule(list_column: u16, length: usize) -> DataValidation {
    let letter = column_number_to_name(list_column);
    let range = Formula::new(format!("={LISTS_SHEET}!${letter}$1:${letter}${length}"));
    DataValidation::new()
        .allow_list_formula(range)
        .set_error_style(DataValidationErrorStyle::Warning)
}

fn not_written(cause: XlsxError) -> Error {
    match cause {
        XlsxError::IoError(cause) | XlsxError::ZipError(ZipError::Io(cause)) => cause.into(),
        XlsxError::TempFileError(folder, cause) => no_temporary_file(&folder, cause),
        XlsxError::SheetnameReused(name) => error!(
            StorageFailed,
            "the workbook cannot be written: two sheets are named “{name}”",
            "无法生成工作簿：有两张工作表都名为“{name}”"
        ),
        XlsxError::SheetnameCannotBeBlank(_) => error!(
            StorageFailed,
            "the workbook cannot be written: a sheet has no name", "无法生成工作簿：工作表没有名称"
        ),
        _ => error!(
            StorageFailed,
            "the workbook cannot be written: {cause}",
            "无法生成工作簿：内容不符合 XLSX 格式的要求（{cause}）"
        ),
    }
}

fn no_temporary_file(folder: &Path, cause: io::Error) -> Error {
    let error = Error::from(cause);
    let place = folder.display().to_string();
    Error::new(error.code(), error.problems()[0].message.at(&place))
}

#[cfg(test)]
mod tests {
    use calamine::{Reader, Xlsx};
    use shiqu_domain::{Code, Lang};

    use super::*;

    fn reopened(book: Book) -> Xlsx<io::Cursor<Vec<u8>>> {
        let mut bytes = Vec::new();
        book.finish(&mut bytes).unwrap();
        Xlsx::new(io::Cursor::new(bytes)).unwrap()
    }

    #[test]
    fn a_sheets_name_is_cleaned_and_cut() {
        let mut book = Book::default();

        book.sheet(&format!("a/b{}", "画".repeat(40))).unwrap();

        let expected = format!("a b{}", "画".repeat(28));
        assert_eq!(reopened(book).sheet_names(), [expected]);
    }

    #[test]
    fn cells_are_text_and_one_that_is_too_long_is_cut_short() {
        let mut book = Book::default();
        book.sheet("s").unwrap();

        book.row(&["=1+1", "007", &"画".repeat(40_000)]).unwrap();

        let cells = reopened(book).worksheet_range("s").unwrap();
        assert_eq!(cells[(0, 0)], "=1+1");
        assert_eq!(cells[(0, 1)], "007");
        assert!(cells[(0, 2)].to_string().ends_with("画⋯"));
    }

    #[test]
    fn a_row_wider_than_a_sheet_is_refused() {
        let mut book = Book::default();
        book.sheet("s").unwrap();

        let error = book.row(&vec![""; SHEET_COLUMNS + 1]).unwrap_err();

        assert_eq!(error.code(), Code::LimitExceeded);
    }

    #[test]
    fn two_sheets_of_one_name_are_refused_in_chinese() {
        let mut book = Book::default();
        book.sheet(LISTS_SHEET).unwrap();
        book.offer(&[]).unwrap();

        let error = book.finish(&mut Vec::new()).unwrap_err();

        assert!(error.message(Lang::Zh).contains("两张工作表"));
    }
}
