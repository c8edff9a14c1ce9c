//! Which sheet of a workbook is read.

use std::cmp::Reverse;

use calamine::{Reader, Sheet, SheetType, SheetVisible, Sheets};
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Problem, Result, fold, refuse, t};

use super::open::open;
use super::survey::survey;
use super::worksheet::Worksheet;
use crate::input::{File, Options};
use crate::sink::{Sink, WHOLE_FILE};
use crate::table::header::known::count_known;
use crate::table::header::search::SEARCHED_ROWS;

/// The sheet that was asked for or, if none was, the likeliest. Fails if the workbook is too large
/// or damaged, or has no such sheet.
pub(in crate::table) fn choose(
    file: &File,
    options: &Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Worksheet> {
    let survey = survey(file)?;
    let workbook = open(file)?;
    let sheets = workbook.sheets_metadata().to_vec();
    if matches!(workbook, Sheets::Xlsb(_)) {
        sink.warn(&file.name, WHOLE_FILE, read_without_formats());
    }
    if survey.marks.has_comments {
        sink.warn(&file.name, WHOLE_FILE, comments_not_read());
    }
    drop(workbook);
    let wanted = options.sheet.trim();
    // A side table's workbook has sheets of its own, so the choice does not apply to it.
    let is_side_table = options.joins.iter().any(|side| side.path == file.path);
    let name = if wanted.is_empty() || is_side_table {
        likeliest(file, &sheets, options, profile, sink)?
    } else {
        asked_for(&sheets, wanted)?
    };
    Worksheet::laid_out(file, name, survey)
}

fn comments_not_read() -> Problem {
    let message = t!(
        "the workbook has comments on cells, which are not imported; to keep one, put its text in \
         a column",
        "工作簿含有单元格批注，批注不会导入；如需保留，请将其内容填入某一列"
    );
    Problem::new(Code::PartNotRead, message)
}

/// By its name in any case or script, or else by its place from 1.
fn asked_for<'a>(sheets: &'a [Sheet], wanted: &str) -> Result<&'a str> {
    let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    let by_name = names
        .iter()
        .find(|name| fold::fold(name) == fold::fold(wanted));
    let by_place = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    if let Some(name) = by_name.or_else(by_place) {
        return Ok(name);
    }
    let names = names.join(", ");
    refuse!(
        UnreadableFile,
        "there is no sheet “{wanted}”; it has {names}",
        "没有工作表“{wanted}”；现有：{names}"
    )
}

/// A visible sheet that is not empty.
struct Candidate<'a> {
    name: &'a str,
    known_headers: usize,
}

/// The first candidate with the most known headers. Each of the others gets a warning.
fn likeliest<'a>(
    file: &File,
    sheets: &'a [Sheet],
    options: &Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<&'a str> {
    let mut candidates = Vec::new();
    for Sheet { name, typ, visible } in sheets {
        if *visible == SheetVisible::Visible
            && *typ == SheetType::WorkSheet
            && let Some(known_headers) = most_known_headers(file, name, options, profile)?
        {
            candidates.push(Candidate {
                name,
                known_headers,
            });
        }
    }
    let best = candidates
        .iter()
        .min_by_key(|sheet| Reverse(sheet.known_headers));
    let Some(&Candidate { name: chosen, .. }) = best else {
        refuse!(UnreadableFile, "the workbook is empty", "工作簿是空的")
    };
    for other in candidates.iter().filter(|other| other.name != chosen) {
        sink.warn(&file.name, WHOLE_FILE, not_read(chosen, other.name));
    }
    Ok(chosen)
}

/// The most that any of the sheet's first rows has. `None` if the sheet is empty.
fn most_known_headers(
    file: &File,
    name: &str,
    options: &Options,
    profile: &Profile,
) -> Result<Option<usize>> {
    let mut counts = Vec::new();
    Worksheet::plain(name).each_row(file, &mut |mut row| {
        row.tidy();
        if !row.is_blank() {
            let cells = row.cells.iter().map(String::as_str);
            counts.push(count_known(cells, options, profile));
        }
        Ok(counts.len() < SEARCHED_ROWS)
    })?;
    Ok(counts.into_iter().max())
}

fn read_without_formats() -> Problem {
    let message = t!(
        "the number formats and hyperlinks of an XLSB file are not read, so 00123 may arrive as \
         123; save it as XLSX if it has any",
        "XLSB 文件的数字格式和超链接无法读取，00123 可能被读成 123；如有这类内容，请另存为 XLSX"
    );
    Problem::new(Code::CellRetyped, message)
}

fn not_read(chosen: &str, other: &str) -> Problem {
    let message = t!(
        "the sheet “{chosen}” is read and “{other}” is not; choose with --sheet",
        "读取了工作表“{chosen}”，未读取“{other}”；可用 --sheet 选择"
    );
    Problem::new(Code::RowSkipped, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Findings, given, relic};

    /// Chooses in a workbook of a cover, a table, a hidden table and an empty sheet, and gives the
    /// chosen sheet's first cell.
    fn chosen(wanted: &str, findings: &mut Findings) -> Result<String> {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        workbook.add_worksheet().write(0, 0, "封面").unwrap();
        workbook.add_worksheet().write(0, 0, "编号").unwrap();
        let hidden = workbook.add_worksheet().set_hidden(true);
        hidden.write_row(0, 0, ["名称", "作者"]).unwrap();
        workbook.add_worksheet();
        let given = given(workbook.save_to_buffer().unwrap());
        let options = Options {
            sheet: wanted.into(),
            ..Options::default()
        };
        let mut cells = Vec::new();
        choose(&given.file, &options, &relic(), findings)?.each_row(&given.file, &mut |row| {
            cells.extend(row.cells);
            Ok(true)
        })?;
        Ok(cells.remove(0))
    }

    #[test]
    fn the_visible_sheet_with_the_most_known_headers_is_read_and_other_filled_ones_are_named() {
        let mut findings = Findings::default();

        assert_eq!(chosen("", &mut findings).unwrap(), "编号");
        assert_eq!(findings.warnings, [(0, Code::RowSkipped)]);
    }

    #[test]
    fn any_sheet_can_be_asked_for_by_its_name_or_its_place() {
        let mut findings = Findings::default();

        assert_eq!(chosen("sheet3", &mut findings).unwrap(), "名称");
        assert_eq!(chosen("1", &mut findings).unwrap(), "封面");
        assert_eq!(
            chosen("0", &mut findings).unwrap_err().code(),
            Code::UnreadableFile
        );
        assert_eq!(findings.warnings, []);
    }
}
