//! One sheet of a workbook, and its rows.

use std::io::{Read, Seek};
use std::panic::catch_unwind;
use std::sync::Arc;

use calamine::{Cell, DataRef, Dimensions, Reader, Sheets, Xlsb, Xlsx};
use shiqu_domain::{Error, Result, Text, t};

use super::cell_text::CellText;
use super::gathering::Gatherer;
use super::layout::{Address, Formats, Layout, Merge};
use super::open::{Workbook, open, without_panic};
use super::xls_formats;
use crate::cause::Cause;
use crate::input::File;
use crate::table::row::Visit;
use crate::unreadable::unreadable;

pub(in crate::table) struct Worksheet {
    name: String,
    layout: Layout,
}

impl Worksheet {
    /// A sheet read without its merges and formats, which is enough to look for headers.
    pub(super) fn plain(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            layout: Layout::default(),
        }
    }

    /// A sheet with its layout. That of an ODS sheet is `surveyed`; the others are read here.
    pub(super) fn laid_out(file: &File, name: &str, surveyed: Layout) -> Result<Self> {
        let mut sheet = Self::plain(name);
        let mut workbook = open(file)?;
        let mut layout = surveyed;
        let merged = sheet.parse(|| merged_areas(&mut workbook, name))?;
        layout.merges.extend(merged.iter().filter_map(over_rows));
        layout.merges.sort_by_key(|merge| merge.first);
        if matches!(workbook, Sheets::Xls(_)) {
            layout.formats = formats_of_xls(file, &workbook, name).unwrap_or_default();
        }
        sheet.layout = layout;
        Ok(sheet)
    }

    /// Visits each row, untidied and possibly blank. Fails if the workbook is damaged.
    ///
    /// It goes cell by cell where the parser can, since one stray cell far down would make a whole
    /// grid of the sheet enormous.
    pub fn each_row(&self, file: &File, visit: Visit<'_>) -> Result<()> {
        match &mut open(file)? {
            Sheets::Xlsx(workbook) => self.each_row_of_xlsx(workbook, visit),
            Sheets::Xlsb(workbook) => self.each_row_of_xlsb(workbook, visit),
            workbook => self.each_row_of_grid(workbook, visit),
        }
    }

    fn each_row_of_xlsx(
        &self,
        workbook: &mut Xlsx<impl Read + Seek>,
        visit: Visit<'_>,
    ) -> Result<()> {
        let mut cells = self.parse(move || workbook.worksheet_cells_reader(&self.name))?;
        let mut rows = self.gatherer(cells.dimensions().end.into(), visit);
        while let Some((cell, style)) = self.parse(|| cells.next_cell_with_style_id())? {
            let style = cells.styles().get(style);
            let format = style.and_then(|style| style.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            if !rows.add(cell.get_position().into(), text_of(&cell, format))? {
                return Ok(());
            }
        }
        rows.finish()
    }

    fn each_row_of_xlsb(
        &self,
        workbook: &mut Xlsb<impl Read + Seek>,
        visit: Visit<'_>,
    ) -> Result<()> {
        let mut cells = self.parse(move || workbook.worksheet_cells_reader(&self.name))?;
        let mut rows = self.gatherer(cells.dimensions().end.into(), visit);
        while let Some(cell) = self.parse(|| cells.next_cell())? {
            if !rows.add(cell.get_position().into(), text_of(&cell, ""))? {
                return Ok(());
            }
        }
        rows.finish()
    }

    fn each_row_of_grid(&self, workbook: &mut Workbook, visit: Visit<'_>) -> Result<()> {
        let grid = self.parse(|| workbook.worksheet_range(&self.name))?;
        let corner = Address::from(grid.start().unwrap_or_default());
        let mut rows = self.gatherer(grid.end().unwrap_or_default().into(), visit);
        for (down, across, data) in grid.used_cells() {
            let address = Address {
                row: corner.row + down as u32,
                column: corner.column + across as u32,
            };
            let format = self.layout.formats.get(&address).map_or("", Arc::as_ref);
            if !rows.add(address, CellText::of(data.clone(), format))? {
                return Ok(());
            }
        }
        rows.finish()
    }

    fn gatherer<'a>(&'a self, last_cell: Address, visit: Visit<'a>) -> Gatherer<'a> {
        Gatherer::new(&self.layout.merges, last_cell.row, visit)
    }

    /// Calls the parser, and names this sheet if that fails.
    fn parse<T, E: Cause>(&self, parse: impl FnOnce() -> Result<T, E>) -> Result<T> {
        without_panic(parse).map_err(|cause| self.unreadable(cause))
    }

    fn unreadable(&self, cause: Text) -> Error {
        let name = &self.name;
        let Text { en, zh } = cause;
        unreadable(t!("sheet “{name}”: {en}", "工作表“{name}”：{zh}"))
    }
}

fn text_of(cell: &Cell<DataRef<'_>>, format: &str) -> CellText {
    CellText::of(cell.get_value().clone().into(), format)
}

fn merged_areas(workbook: &mut Workbook, name: &str) -> Result<Vec<Dimensions>, calamine::Error> {
    Ok(match workbook {
        Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Ods(_) => Vec::new(),
    })
}

/// `None` for an area within one row, whose text stands once.
fn over_rows(area: &Dimensions) -> Option<Merge> {
    let first = Address::from(area.start);
    let last_row = Address::from(area.end).row;
    (last_row > first.row).then_some(Merge { first, last_row })
}

/// A sheet whose formats cannot be read is read without them.
fn formats_of_xls(file: &File, workbook: &Workbook, name: &str) -> Option<Formats> {
    let sheets = workbook.sheets_metadata();
    let index = sheets.iter().position(|sheet| sheet.name == name)?;
    catch_unwind(|| xls_formats::formats(&file.path, index)).ok()?
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::Format;
    use shiqu_domain::Lang;

    use super::*;
    use crate::table::row::Row;
    use crate::testing::{Given, given};

    /// `Sheet1` has a cell merged over two rows, a padded number and a date.
    fn given_workbook() -> Given {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook.add_worksheet();
        let format = |code| Format::new().set_num_format(code);
        sheet
            .merge_range(0, 0, 1, 0, "一库", &Format::new())
            .unwrap();
        sheet.write_with_format(0, 1, 7, &format("000")).unwrap();
        sheet
            .write_with_format(1, 1, 45_000, &format("yyyy/m/d"))
            .unwrap();
        given(workbook.save_to_buffer().unwrap())
    }

    #[test]
    fn a_sheet_is_read_with_its_merges_and_formats() {
        let given = given_workbook();
        let sheet = Worksheet::laid_out(&given.file, "Sheet1", Layout::default()).unwrap();
        let mut rows = Vec::new();

        let mut keep = |row: Row| {
            if !row.is_blank() {
                rows.push(format!("{} {:?}", row.cells.join("|"), row.retyped));
            }
            Ok(true)
        };
        sheet.each_row(&given.file, &mut keep).unwrap();

        assert_eq!(rows, ["一库|007 []", "一库|2023-03-15 [1]"]);
    }

    #[test]
    fn a_failure_names_its_sheet() {
        let given = given_workbook();

        let read = Worksheet::plain("丙").each_row(&given.file, &mut |_| Ok(true));

        let message = read.unwrap_err().message(Lang::Zh);
        assert!(
            message.starts_with("无法读取文件：工作表“丙”："),
            "{message}"
        );
    }
}
