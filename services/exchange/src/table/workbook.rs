//! XLSX, XLSB, XLS and ODS.

pub(super) mod cell_text;
pub(super) mod choice;
pub(super) mod gathering;
pub(super) mod layout;
pub(super) mod ods_layout;
pub(super) mod open;
pub(super) mod survey;
pub(super) mod worksheet;
pub(super) mod xls_formats;

use std::collections::{BTreeMap, HashMap};
use std::io::{BufReader, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use calamine::{
    Data, Dimensions, ExcelDateTime, ExcelDateTimeType, Ods, Reader, SheetVisible, Sheets, Xls,
    XlsError, XlsOptions, Xlsb, Xlsx,
};
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Day, Error, Problem, Result, error, fold, limits, refuse, t};

use super::layout::Layout;
use super::{Row, Sheet, Visit, header};
use crate::read::{File, Options, Sink, unreadable};

const SAMPLED_ROWS: usize = 30;

type Workbook = Sheets<BufReader<std::fs::File>>;

/// The parser can panic on a damaged file.
fn careful<T, E: std::fmt::Display>(parse: impl FnOnce() -> Result<T, E>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(parse))
        .map_err(|_| unreadable("the workbook is damaged"))?
        .map_err(unreadable)
}

fn too_large() -> Error {
    let megabytes = limits::UNPACKED_WORKBOOK_BYTES >> 20;
    error!(
        LimitExceeded,
        "the workbook unpacks to more than {megabytes} MiB; save it as CSV",
        "工作簿解压后超过 {megabytes} MiB；请另存为 CSV"
    )
}

/// The parser makes a whole grid of every sheet at once, so a few far cells in a small file can fill memory.
fn open_xls(source: BufReader<std::fs::File>) -> Result<Workbook> {
    let mut options = XlsOptions::default();
    options.max_cells = (limits::UNPACKED_WORKBOOK_BYTES / super::layout::GRID_CELL_BYTES) as usize;
    let within_limit = careful(|| match Xls::new_with_options(source, options) {
        Err(XlsError::CellLimitExceeded { .. }) => Ok(None),
        opened => opened.map(Some),
    })?;
    within_limit.map(Sheets::Xls).ok_or_else(too_large)
}

fn open(file: &File) -> Result<Workbook> {
    let source = || {
        std::fs::File::open(&file.path)
            .map(BufReader::new)
            .map_err(unreadable)
    };
    let Ok(archive) = zip::ZipArchive::new(source()?) else {
        return open_xls(source()?);
    };
    let (has, source) = (|name| archive.index_for_name(name).is_some(), source()?);
    match () {
        () if has("content.xml") => careful(|| Ods::new(source)).map(Sheets::Ods),
        () if has("xl/workbook.bin") => careful(|| Xlsb::new(source)).map(Sheets::Xlsb),
        () => careful(|| Xlsx::new(source)).map(Sheets::Xlsx),
    }
}

/// Unpacks without keeping anything, since the sizes that an archive states may be false. The same pass over
/// an ODS file, whose cells can repeat, gives the layouts of its sheets.
fn survey(file: &File) -> Result<HashMap<String, Layout>> {
    let Ok(mut archive) = zip::ZipArchive::new(BufReader::new(
        std::fs::File::open(&file.path).map_err(unreadable)?,
    )) else {
        return Ok(HashMap::new());
    };
    let (most, mut total) = (limits::UNPACKED_WORKBOOK_BYTES, 0_u64);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        total = total.saturating_add(match part.size() {
            stated if stated > most => stated,
            _ => std::io::copy(&mut part.take(most - total + 1), &mut std::io::sink())
                .map_err(unreadable)?,
        });
        if total > most {
            return Err(too_large());
        }
    }
    let Ok(content) = archive.by_name("content.xml") else {
        return Ok(HashMap::new());
    };
    super::layout::ods::layouts(BufReader::new(content))?.ok_or_else(too_large)
}

fn laid_out(file: &File, name: &str, mut surveyed: HashMap<String, Layout>) -> Result<Sheet> {
    let mut layout = surveyed.remove(name).unwrap_or_default();
    match open(file)? {
        Sheets::Xlsx(mut workbook) => {
            layout.merges = careful(|| workbook.merge_cells_by_sheet_name(name))?
        }
        Sheets::Xlsb(mut workbook) => {
            layout.merges = careful(|| workbook.merge_cells_by_sheet_name(name))?
        }
        Sheets::Xls(workbook) => {
            layout.merges = careful(|| workbook.merge_cells_by_sheet_name(name))?;
            let place = workbook
                .sheets_metadata()
                .iter()
                .position(|sheet| sheet.name == name);
            let formats = catch_unwind(|| super::layout::xls::formats(&file.path, place?));
            layout.formats = formats.ok().flatten().unwrap_or_default();
        }
        Sheets::Ods(_) => {}
    }
    layout.merges.retain(|merge| merge.end.0 > merge.start.0);
    layout.merges.sort_by_key(|merge| merge.start);
    Ok(Sheet::Workbook(name.into(), layout.into()))
}

/// The sheet that was asked for or, failing that, the visible one with the most known headers.
pub(crate) fn choose(
    file: &File,
    options: &Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Sheet> {
    let surveyed = survey(file)?;
    let (sheets, wanted) = (open(file)?.sheets_metadata().to_vec(), options.sheet.trim());
    // A side table's workbook has sheets of its own, so the choice does not apply to it.
    if !wanted.is_empty() && options.joins.iter().all(|side| side.path != file.path) {
        let by_place = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let found = sheets
            .iter()
            .find(|sheet| fold::fold(&sheet.name) == fold::fold(wanted))
            .or_else(by_place);
        let names = sheets
            .iter()
            .map(|sheet| sheet.name.as_str())
            .collect::<Vec<_>>()
            .join(", ");
        let missing = || {
            error!(
                UnreadableFile,
                "there is no sheet “{wanted}”; it has {names}",
                "没有工作表“{wanted}”；现有：{names}"
            )
        };
        return laid_out(file, &found.ok_or_else(missing)?.name, surveyed);
    }
    let mut filled = Vec::new();
    for sheet in sheets.into_iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    }) {
        let mut scores = Vec::new();
        Sheet::Workbook(sheet.name.clone(), Arc::default()).each_row(file, &mut |row| {
            scores.push(header::score(
                row.cells.iter().map(String::as_str),
                options,
                profile,
            ));
            Ok(scores.len() < SAMPLED_ROWS)
        })?;
        filled.extend(scores.into_iter().max().map(|score| (score, sheet.name)));
    }
    let Some((_, chosen)) = filled.iter().rev().max_by_key(|(score, _)| *score) else {
        refuse!(UnreadableFile, "the workbook is empty", "工作簿是空的")
    };
    for (_, other) in filled.iter().filter(|(_, name)| name != chosen) {
        let message = t!(
            "the sheet “{chosen}” is read and “{other}” is not; choose with --sheet",
            "读取了工作表“{chosen}”，未读取“{other}”；可用 --sheet 选择"
        );
        sink.warn(&file.name, 0, Problem::new(Code::RowSkipped, message));
    }
    laid_out(file, chosen, surveyed)
}

/// A number as the sheet shows it: a format such as `00000` or `0.00` is how `00123` and `2006.10` are typed.
fn number_text(value: f64, format: &str) -> String {
    // A spreadsheet keeps 15 significant digits; the rest is noise from its arithmetic.
    let plain = format!("{value:.14e}")
        .parse::<f64>()
        .unwrap_or(value)
        .to_string();
    let Some((places, width)) = super::layout::padding(format) else {
        return plain;
    };
    let shown = format!("{value:0width$.places$}");
    if shown.parse::<f64>().ok() == plain.parse().ok() {
        shown
    } else {
        plain
    }
}

/// The cell's text, and whether the spreadsheet made it out of something else.
fn cell_text(data: Data, format: &str) -> (String, bool) {
    match data {
        Data::Empty => (String::new(), false),
        Data::String(text) => (text, false),
        Data::Int(value) => cell_text(Data::Float(value as f64), format),
        Data::Float(value) => (number_text(value, format), value.abs() >= 1e15),
        Data::Bool(value) => (if value { "TRUE" } else { "FALSE" }.into(), false),
        // Excel has no day before 1900, but other programs write one as a negative count.
        Data::DateTime(moment)
            if !moment.is_duration() && (-690_000.0..0.0).contains(&moment.as_f64()) =>
        {
            let from_1904 =
                moment == ExcelDateTime::new(moment.as_f64(), ExcelDateTimeType::DateTime, true);
            let zero = if from_1904 {
                Day::new(1904, 1, 1)
            } else {
                Day::new(1899, 12, 30)
            };
            (
                shiqu_domain::time::day_text(
                    zero.map(|zero| zero.plus_days(moment.as_f64().floor() as i32)),
                ),
                true,
            )
        }
        Data::DateTime(moment)
            if moment.is_duration() || !(1.0..3e6).contains(&moment.as_f64()) =>
        {
            (number_text(moment.as_f64(), ""), true)
        }
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let time = if (hour, minute, second) == (0, 0, 0) {
                String::new()
            } else {
                format!(" {hour:02}:{minute:02}:{second:02}")
            };
            (format!("{year:04}-{month:02}-{day:02}{time}"), true)
        }
        Data::DateTimeIso(text) | Data::DurationIso(text) => {
            (text.trim_end_matches("T00:00:00").into(), true)
        }
        Data::Error(error) => (error.to_string(), true),
    }
}

/// Gathers cells, which come in order, into rows.
struct Rows<'a> {
    row: Row,
    count: u32,
    visit: Visit<'a>,
    /// Those that have not begun yet.
    merges: &'a [Dimensions],
    /// By column: the last row that a merged cell reaches, its text, and whether that was retyped.
    merged: BTreeMap<usize, (u64, String, bool)>,
}

impl Rows<'_> {
    fn set(row: &mut Row, column: usize, text: String, retyped: bool) {
        row.cells
            .resize(row.cells.len().max(column + 1), String::new());
        row.cells[column] = text;
        row.retyped.extend(retyped.then_some(column));
    }

    /// Visits the row. A merged cell says the same of each row beside it that has anything of its own.
    fn finish(&mut self, next: Row) -> Result<bool> {
        let mut row = std::mem::replace(&mut self.row, next);
        self.merged.retain(|_, (last, ..)| *last >= row.number);
        if !row.cells.is_empty() {
            for (column, (_, text, retyped)) in &self.merged {
                if row.cells.get(*column).is_none_or(String::is_empty) {
                    Self::set(&mut row, *column, text.clone(), *retyped);
                }
            }
        }
        let (begun, later) = self.merges.split_at(
            self.merges
                .partition_point(|merge| u64::from(merge.start.0) < row.number),
        );
        self.merges = later;
        for merge in begun
            .iter()
            .filter(|merge| u64::from(merge.start.0) + 1 == row.number)
        {
            let column = merge.start.1 as usize;
            if let Some(text) = row.cells.get(column) {
                self.merged.insert(
                    column,
                    (
                        u64::from(merge.end.0) + 1,
                        text.clone(),
                        row.retyped.contains(&column),
                    ),
                );
            }
        }
        (self.visit)(row)
    }

    fn add(&mut self, (row, column): (u32, u32), (text, retyped): (String, bool)) -> Result<bool> {
        let (number, column, most) = (u64::from(row) + 1, column as usize, limits::TABLE_COLUMNS);
        if column >= most {
            refuse!(
                LimitExceeded,
                "row {number} has more than {most} columns",
                "第 {number} 行超过 {most} 列"
            );
        }
        if number != self.row.number {
            let next = Row {
                number,
                progress: (f64::from(row) / f64::from(self.count.max(1))).min(1.0),
                ..Row::default()
            };
            if !self.finish(next)? {
                return Ok(false);
            }
        }
        if !text.is_empty() {
            Self::set(&mut self.row, column, text, retyped);
        }
        Ok(true)
    }
}

pub(super) fn each_row(file: &File, name: &str, layout: &Layout, visit: Visit<'_>) -> Result<()> {
    let mut workbook = open(file)?;
    let mut rows = Rows {
        row: Row::default(),
        count: 0,
        visit,
        merges: &layout.merges,
        merged: BTreeMap::new(),
    };
    // Cell by cell where the parser can: one stray cell far down would make a whole grid of the sheet enormous.
    if let Sheets::Xlsx(workbook) = &mut workbook {
        let mut cells = careful(move || workbook.worksheet_cells_reader(name))?;
        rows.count = cells.dimensions().end.0;
        while let Some((cell, style)) = careful(|| cells.next_cell_with_style_id())? {
            let format = cells
                .styles()
                .get(style)
                .and_then(|style| style.number_format.as_ref())
                .map_or("", |format| &format.format_code);
            if !rows.add(
                cell.get_position(),
                cell_text(cell.get_value().clone().into(), format),
            )? {
                return Ok(());
            }
        }
    } else if let Sheets::Xlsb(workbook) = &mut workbook {
        let mut cells = careful(move || workbook.worksheet_cells_reader(name))?;
        rows.count = cells.dimensions().end.0;
        while let Some(cell) = careful(|| cells.next_cell())? {
            if !rows.add(
                cell.get_position(),
                cell_text(cell.get_value().clone().into(), ""),
            )? {
                return Ok(());
            }
        }
    } else {
        let range = careful(|| workbook.worksheet_range(name))?;
        let (top, left) = range.start().unwrap_or_default();
        rows.count = range.end().unwrap_or_default().0;
        for (row, column, data) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            if !rows.add(
                place,
                cell_text(
                    data.clone(),
                    layout.formats.get(&place).map_or("", |format| format),
                ),
            )? {
                return Ok(());
            }
        }
    }
    rows.finish(Row::default()).map(drop)
}

#[cfg(test)]
mod tests {
    use super::number_text;

    #[test]
    fn a_number_reads_as_the_sheet_shows_it_and_loses_no_digit() {
        for (value, format, text) in [
            (123.0, "00000", "00123"),
            (2006.1, "0.00", "2006.10"),
            (1.255, "0.0", "1.255"),
            (0.1 + 0.2, "General", "0.3"),
        ] {
            assert_eq!(number_text(value, format), text);
        }
    }
}
