//! One sheet of a workbook, and its rows.

use std::io::{Read, Seek};
use std::panic::catch_unwind;
use std::sync::Arc;

use calamine::{Cell, Data, DataRef, Dimensions, Reader, Sheets, Xlsb, Xlsx};
use shiqu_domain::{Error, Result, Text, t};

use super::cell_text::CellText;
use super::gathering::Gatherer;
use super::layout::{Address, Layout, Merge};
use super::open::{Workbook, as_archive, open, without_panic};
use super::survey::{Marks, Survey};
use super::{shown, xls_formats, xlsx_disowned};
use crate::cause::Cause;
use crate::input::File;
use crate::table::row::{Row, Visit};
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

    /// A sheet with its layout. That of an ODS sheet is in the survey; the others are read here.
    pub(super) fn laid_out(file: &File, name: &str, mut survey: Survey) -> Result<Self> {
        let mut sheet = Self::plain(name);
        let mut workbook = open(file)?;
        let mut layout = survey.layouts.remove(name).unwrap_or_default();
        match &mut workbook {
            Sheets::Xlsx(workbook) => sheet.note_marked(workbook, &survey.marks, &mut layout)?,
            Sheets::Xls(_) => layout = layout_of_xls(file, &mut workbook, name),
            Sheets::Xlsb(_) | Sheets::Ods(_) => {}
        }
        if survey.marks.has_disowned
            && let Sheets::Xlsx(_) = workbook
            && let Some(mut archive) = as_archive(file)?
        {
            layout.disowned = xlsx_disowned::read(&mut archive, name).unwrap_or_default();
        }
        let merged = sheet.parse(|| merged_areas(&mut workbook, name))?;
        layout.merges.extend(merged.iter().filter_map(over_rows));
        layout.merges.sort_by_key(|merge| merge.first);
        sheet.layout = layout;
        Ok(sheet)
    }

    /// Adds the hyperlinks and the formulas of an XLSX sheet to `layout`.
    fn note_marked(
        &self,
        workbook: &mut Xlsx<impl Read + Seek>,
        marks: &Marks,
        layout: &mut Layout,
    ) -> Result<()> {
        if marks.has_links {
            for link in self.parse(|| workbook.hyperlinks_by_sheet_name(&self.name))? {
                // One without a target leads to another cell of the workbook.
                let address = match (link.target, link.location) {
                    (Some(target), Some(part)) => format!("{target}#{part}"),
                    (Some(target), None) => target,
                    (None, _) => continue,
                };
                layout.note_link(link.range.start.into(), link.range.end.into(), &address);
            }
        }
        if marks.has_formulas {
            let mut cells = self.parse(move || workbook.worksheet_cells_reader(&self.name))?;
            while let Some(cell) = self.parse(|| cells.next_cell_with_formula())? {
                let is_stand_in = marks.is_computed_on_load && cell.value == DataRef::Float(0.0);
                let has_result = cell.value != DataRef::Empty && !is_stand_in;
                if let Some(formula) = cell.formula {
                    layout.note_formula(cell.pos.into(), &formula, has_result);
                }
            }
        }
        Ok(())
    }

    /// Visits each row, untidied and possibly blank. Fails if the workbook is damaged.
    ///
    /// It goes cell by cell where the parser can, since one stray cell far down would make a whole
    /// grid of the sheet enormous.
    pub fn each_row(&self, file: &File, visit: Visit<'_>) -> Result<()> {
        let visit = &mut |mut row: Row| {
            row.doubt = self.layout.disowned.doubt(&row);
            visit(row)
        };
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
            let format = format.map_or("", code_of);
            if !self.add(&mut rows, &cell, format)? {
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
            if !self.add(&mut rows, &cell, "")? {
                return Ok(());
            }
        }
        rows.finish()
    }

    fn each_row_of_grid(&self, workbook: &mut Workbook, visit: Visit<'_>) -> Result<()> {
        let grid = self.parse(|| workbook.worksheet_range(&self.name))?;
        let corner = Address::from(grid.start().unwrap_or_default());
        let mut rows = self.gatherer(grid.end().unwrap_or_default().into(), visit);
        // The grid passes over a formula without a result, as over any empty cell.
        let mut uncomputed = self.layout.uncomputed.keys().copied().peekable();
        for (down, across, data) in grid.used_cells() {
            let address = Address {
                row: corner.row + down as u32,
                column: corner.column + across as u32,
            };
            while let Some(passed) = uncomputed.next_if(|next| *next <= address) {
                if passed < address && !rows.add(passed, self.text_at(passed, Data::Empty, ""))? {
                    return Ok(());
                }
            }
            let format = self.layout.formats.get(&address).map_or("", Arc::as_ref);
            if !rows.add(address, self.text_at(address, data.clone(), format))? {
                return Ok(());
            }
        }
        for address in uncomputed {
            if !rows.add(address, self.text_at(address, Data::Empty, ""))? {
                return Ok(());
            }
        }
        rows.finish()
    }

    /// As [`Gatherer::add`].
    fn add(&self, rows: &mut Gatherer<'_>, cell: &Cell<DataRef<'_>>, format: &str) -> Result<bool> {
        let address = cell.get_position().into();
        rows.add(
            address,
            self.text_at(address, cell.get_value().clone().into(), format),
        )
    }

    fn text_at(&self, address: Address, data: Data, format: &str) -> CellText {
        let mut cell = match self.layout.uncomputed.get(&address) {
            None => CellText::of(data, format),
            Some(text) => CellText {
                text: text.clone().unwrap_or_default(),
                is_uncomputed: text.is_none(),
                ..CellText::default()
            },
        };
        cell.link = self.layout.links.get(&address).cloned();
        cell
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

/// The parser calls a built-in format that it does not know `General`.
fn code_of(format: &calamine::NumberFormat) -> &str {
    let id = format.format_id.filter(|_| format.format_code == "General");
    id.and_then(shown::built_in_format)
        .unwrap_or(&format.format_code)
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

/// A sheet whose formats, links or formulas cannot be read is read without them.
fn layout_of_xls(file: &File, workbook: &mut Workbook, name: &str) -> Layout {
    let mut sheets = workbook.sheets_metadata().iter();
    let index = sheets.position(|sheet| sheet.name == name);
    let read = |index| catch_unwind(|| xls_formats::layout(&file.path, index)).ok()?;
    let mut layout = index.and_then(read).unwrap_or_default();
    if let Ok(formulas) = without_panic(|| workbook.worksheet_formula(name)) {
        let corner = Address::from(formulas.start().unwrap_or_default());
        for (down, across, formula) in formulas.used_cells() {
            let address = Address {
                row: corner.row + down as u32,
                column: corner.column + across as u32,
            };
            layout.note_formula(address, formula, true);
        }
    }
    layout
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::Format;
    use shiqu_domain::Lang;

    use super::*;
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
        let sheet = Worksheet::laid_out(&given.file, "Sheet1", Survey::default()).unwrap();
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

    #[test]
    fn a_hidden_row_and_text_that_is_struck_wholly_or_in_part_are_doubted() {
        let plain = Format::new();
        let struck = Format::new().set_font_strikethrough();
        let mut workbook = rust_xlsxwriter::Workbook::new();
        workbook.add_worksheet().set_row_hidden(0).unwrap();
        let sheet = workbook.add_worksheet();
        sheet.write_column(0, 0, ["1", "2", "3", "4", "5"]).unwrap();
        sheet.set_row_hidden(1).unwrap();
        sheet.write_with_format(2, 1, "宋", &struck).unwrap();
        let runs = [(&struck, "明"), (&plain, "清")];
        sheet.write_rich_string(3, 27, &runs).unwrap();
        sheet.write_blank(4, 1, &struck).unwrap();
        let given = given(workbook.save_to_buffer().unwrap());

        let survey = super::super::survey::survey(&given.file).unwrap();
        let sheet = Worksheet::laid_out(&given.file, "Sheet2", survey).unwrap();
        let mut doubted = Vec::new();
        let mut keep = |row: Row| {
            doubted.extend(row.doubt.map(|_| row.number));
            Ok(true)
        };
        sheet.each_row(&given.file, &mut keep).unwrap();

        assert_eq!(doubted, [2, 3, 4]);
    }
}
