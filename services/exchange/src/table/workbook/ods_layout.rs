//! The merged cells, formats, links, formulas, hidden rows and struck text of an ODS file, and what
//! its repeated cells come to.

use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::ops::Range;
use std::sync::Arc;

use calamine::OdsError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use shiqu_domain::{Error, Result, limits, t};

use super::layout::{Address, Layout, Merge, Padding};
use super::open::{GRID_CELL_BYTES, too_large};
use super::shown::says_all_of;
use crate::unreadable::unreadable;

/// Each sheet's layout by its name. Fails if `content` is not XML, or its cells would take the
/// parser more memory than the limit.
pub(super) fn layouts(content: impl BufRead) -> Result<HashMap<String, Layout>> {
    let mut reader = Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut cell_buffer = Vec::new();
    let mut walk = Walk::default();
    loop {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(walk.sheets.into_iter().collect()),
            _ => continue,
        };
        match tag.name().0 {
            "style:style" => walk.style = attribute(&tag, "style:name").unwrap_or_default(),
            "style:text-properties" => walk.note_text_properties(&tag),
            "table:table" => walk.start_sheet(&tag),
            "table:table-row" => walk.start_row(&tag),
            "table:table-cell" | "table:covered-table-cell" => {
                let content = read_cell(&mut reader, &mut cell_buffer)?;
                walk.add_cell(&tag, &content)?;
            }
            _ => {}
        }
    }
}

fn damaged(cause: quick_xml::Error) -> Error {
    unreadable(OdsError::Xml(cause))
}

/// What stands between a cell's tags.
#[derive(Default)]
struct CellContent {
    /// The text of its own paragraphs.
    shown: String,
    /// The address of the first link in them.
    link: Option<String>,
    /// The styles of the runs in them.
    styles: Vec<String>,
    bytes: usize,
}

/// Reads up to the end of the cell whose start tag was read last.
fn read_cell(reader: &mut Reader<impl BufRead>, buffer: &mut Vec<u8>) -> Result<CellContent> {
    let mut content = CellContent::default();
    let mut depth = 1;
    let mut is_in_paragraph = false;
    while depth > 0 {
        buffer.clear();
        let event = reader.read_event_into(buffer).map_err(damaged)?;
        content.bytes += event.len();
        match event {
            Event::Start(child) => {
                // A comment's paragraphs lie deeper than the cell's own.
                if depth == 1 {
                    is_in_paragraph = child.name().0 == "text:p";
                }
                if is_in_paragraph && child.name().0 == "text:a" && content.link.is_none() {
                    content.link = attribute(&child, "xlink:href");
                }
                if is_in_paragraph {
                    content.styles.extend(attribute(&child, "text:style-name"));
                }
                depth += 1;
            }
            Event::End(_) => depth -= 1,
            Event::Text(text) if is_in_paragraph => content.shown.push_str(text.trim()),
            Event::Eof => {
                return Err(unreadable(t!(
                    "the workbook ends inside a cell",
                    "工作簿不完整，在单元格中途结束"
                )));
            }
            _ => {}
        }
    }
    Ok(content)
}

/// Follows the sheets, rows and cells. One tag may stand for many rows or columns.
#[derive(Default)]
struct Walk {
    sheets: Vec<(String, Layout)>,
    /// The name of the last style that was declared.
    style: String,
    struck_styles: HashSet<String>,
    /// What the last row's tag stands for.
    rows: Range<u32>,
    /// What the last cell's tag stands for.
    columns: Range<u32>,
    /// Of the current sheet, up to its rightmost filled cell.
    width: u32,
    /// What the grid of the current sheet takes so far.
    grid_bytes: u64,
    /// What all filled cells take, and the grids of the earlier sheets.
    other_bytes: u64,
}

impl Walk {
    fn note_text_properties(&mut self, tag: &BytesStart<'_>) {
        if attribute(tag, "style:text-line-through-style").is_some_and(|line| line != "none") {
            self.struck_styles.insert(self.style.clone());
        }
    }

    fn start_sheet(&mut self, tag: &BytesStart<'_>) {
        let name = attribute(tag, "table:name").unwrap_or_default();
        self.sheets.push((name, Layout::default()));
        self.rows = 0..0;
        self.width = 0;
        self.other_bytes += std::mem::take(&mut self.grid_bytes);
    }

    fn start_row(&mut self, tag: &BytesStart<'_>) {
        self.rows = following(&self.rows, count(tag, "table:number-rows-repeated"));
        self.columns = 0..0;
        if attribute(tag, "table:visibility").is_some_and(|state| state != "visible")
            && let Some((_, layout)) = self.sheets.last_mut()
        {
            layout.disowned.note_hidden(self.rows.clone());
        }
    }

    fn add_cell(&mut self, tag: &BytesStart<'_>, content: &CellContent) -> Result<()> {
        self.columns = following(&self.columns, count(tag, "table:number-columns-repeated"));
        if self.sheets.is_empty() || !is_filled(tag) {
            return Ok(());
        }
        // The limit comes first, since it also bounds the formats that are noted.
        self.spend(tag.len() + content.bytes)?;
        self.note_layout(tag, content);
        Ok(())
    }

    /// Counts a filled cell of this size at each of its places.
    fn spend(&mut self, cell_bytes: usize) -> Result<()> {
        self.width = self.width.max(self.columns.end);
        let grid_cells = u64::from(self.rows.end) * u64::from(self.width);
        self.grid_bytes = grid_cells.saturating_mul(GRID_CELL_BYTES);
        let copies = self.rows.len() as u64 * self.columns.len() as u64;
        let copies_bytes = copies.saturating_mul(cell_bytes as u64);
        self.other_bytes = self.other_bytes.saturating_add(copies_bytes);
        if self.other_bytes.saturating_add(self.grid_bytes) > limits::UNPACKED_WORKBOOK_BYTES {
            return Err(too_large());
        }
        Ok(())
    }

    fn note_layout(&mut self, tag: &BytesStart<'_>, content: &CellContent) {
        let Some((_, layout)) = self.sheets.last_mut() else {
            return;
        };
        let first = Address {
            row: self.rows.start,
            column: self.columns.start,
        };
        let own_style = attribute(tag, "table:style-name");
        let mut styles = own_style.iter().chain(&content.styles);
        if styles.any(|style| self.struck_styles.contains(style)) {
            layout.disowned.note_struck(self.rows.clone(), first.column);
        }
        let further_rows = count(tag, "table:number-rows-spanned").saturating_sub(1);
        let last_row = first.row.saturating_add(further_rows);
        if last_row > first.row {
            layout.merges.push(Merge { first, last_row });
        }
        let shown = &content.shown;
        let format = match attribute(tag, "office:value") {
            Some(stored) => number_format(&stored, shown),
            None => attribute(tag, "office:date-value").and_then(|_| date_format(shown)),
        };
        let link = content
            .link
            .as_deref()
            .filter(|link| !link.starts_with('#'));
        let formula = attribute(tag, "table:formula");
        if format.is_none() && link.is_none() && formula.is_none() {
            return;
        }
        // LibreOffice writes an empty paragraph for a result that is an empty text.
        let has_result = has_value(tag) || content.bytes > "table:table-cell".len();
        for row in self.rows.clone() {
            for column in self.columns.clone() {
                let address = Address { row, column };
                if let Some(format) = &format {
                    layout.formats.insert(address, format.clone());
                }
                if let Some(link) = link {
                    layout.note_link(address, address, link);
                }
                if let Some(formula) = &formula {
                    layout.note_formula(address, formula, has_result);
                }
            }
        }
    }
}

fn following(before: &Range<u32>, count: u32) -> Range<u32> {
    before.end..before.end.saturating_add(count)
}

pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let attribute = tag.try_get_attribute(name).ok()??;
    let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(value.into_owned())
}

/// A number of repeats or of spanned rows, which is 1 unless it is stated.
fn count(tag: &BytesStart<'_>, name: &str) -> u32 {
    let stated = attribute(tag, name).and_then(|count| count.parse().ok());
    stated.unwrap_or(1)
}

/// Programs pad a sheet with empty cells that repeat to its very edge. Those cost nothing.
fn is_filled(tag: &BytesStart<'_>) -> bool {
    has_value(tag) || attribute(tag, "table:formula").is_some()
}

fn has_value(tag: &BytesStart<'_>) -> bool {
    let mut attributes = tag.attributes();
    attributes.any(|found| found.is_ok_and(|found| found.key.0.contains("value")))
}

/// A format that shows a stored number as `shown`, since the file has that text and we have no
/// reader for its styles. A rounded number keeps the words around it, and gets its digits back.
fn number_format(stored: &str, shown: &str) -> Option<Arc<str>> {
    let is_of_number = |character: char| character.is_ascii_digit() || ".,".contains(character);
    let has_words = shown
        .trim_start_matches('-')
        .contains(|one| !is_of_number(one));
    if !has_words || shown.contains('"') || shown.contains("E+") {
        return padding_format(stored, shown);
    }
    if says_all_of(shown, stored) && !stored.starts_with('-') {
        return Some(format!("\"{shown}\"").into());
    }
    let (before, rest) = shown.split_at(shown.find(is_of_number)?);
    let after = rest.trim_start_matches(is_of_number);
    let is_one_number = !after.contains(|one: char| one.is_ascii_digit() || one == '%');
    let before = before.trim_start_matches('-');
    is_one_number.then(|| format!("\"{before}\"0\"{after}\"").into())
}

/// A format with the precision and the script of a shown date.
fn date_format(shown: &str) -> Option<Arc<str>> {
    let numbers = shown.split(|one: char| !one.is_ascii_digit());
    let lengths: Vec<_> = numbers.map(str::len).filter(|length| *length > 0).collect();
    let has_month_name = shown.contains(|one: char| one.is_ascii_alphabetic());
    let format = match (shown.contains('年'), &lengths[..]) {
        (true, [_]) => "yyyy年",
        (true, [_, _]) => "yyyy年m月",
        (true, [_, _, _]) => "yyyy年m月d日",
        (false, [4]) if has_month_name => "yyyy-mm",
        (false, [4]) => "yyyy",
        (false, [4, _] | [_, 4]) if !has_month_name => "yyyy-mm",
        _ => return None,
    };
    Some(format.into())
}

/// The format that shows a stored number as `shown`, if it only pads. A program that applies no
/// format writes both alike.
fn padding_format(stored: &str, shown: &str) -> Option<Arc<str>> {
    if stored == shown || stored.parse::<f64>().ok()? != shown.parse::<f64>().ok()? {
        return None;
    }
    let digits = shown.strip_prefix('-').unwrap_or(shown);
    let format = digits.replace(|digit: char| digit.is_ascii_digit(), "0");
    Padding::of(&format).is_some().then(|| format.into())
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    /// The layout of a sheet with these cells in a row that stands twice.
    fn layout_of(cells: &str) -> Result<Layout> {
        let content = format!(
            "<table:table table:name='s'><table:table-row table:number-rows-repeated='2'>\
             {cells}</table:table-row></table:table>"
        );
        Ok(layouts(content.as_bytes())?.remove("s").unwrap())
    }

    #[test]
    fn a_number_that_is_shown_padded_has_its_format_at_each_of_its_places() {
        let layout = layout_of(
            "<table:table-cell table:number-columns-repeated='3'/>\
             <table:table-cell office:value='7'>\
             <office:annotation><text:p>9</text:p></office:annotation><text:p>007</text:p>\
             </table:table-cell>",
        );

        let formats = layout.unwrap().formats;
        assert_eq!(formats.len(), 2);
        assert_eq!(&*formats[&Address { row: 1, column: 3 }], "000");
    }

    #[test]
    fn a_number_that_is_shown_rounded_or_as_stored_has_no_format() {
        assert_eq!(padding_format("1.25", "1.3"), None);
        assert_eq!(padding_format("1.25", "1.25"), None);
    }

    #[test]
    fn a_cell_that_spans_rows_is_a_merge() {
        let layout =
            layout_of("<table:table-cell office:value='1' table:number-rows-spanned='3'/>");

        let first = Address { row: 0, column: 0 };
        assert_eq!(layout.unwrap().merges, [Merge { first, last_row: 2 }]);
    }

    #[test]
    fn repeats_count_against_the_limit_only_for_filled_cells() {
        let repeated = |value| {
            layout_of(&format!(
                "<table:table-cell table:number-columns-repeated='100000000' {value}/>"
            ))
        };
        assert!(repeated("").is_ok());
        let error = repeated("office:value='1'").err().unwrap();
        assert_eq!(error.code(), Code::LimitExceeded);
    }

    #[test]
    fn a_number_or_a_date_gets_a_format_that_shows_it_as_the_sheet_does() {
        let format = |stored, shown| number_format(stored, shown).unwrap().to_string();

        assert_eq!(format("12", "铜0012"), "\"铜0012\"");
        assert_eq!(format("12.54", "约12.5万元"), "\"约\"0\"万元\"");
        assert_eq!(date_format("1962年3月").as_deref(), Some("yyyy年m月"));
        assert_eq!(date_format("1 March 1962"), None);
    }

    #[test]
    fn a_link_and_a_formula_without_a_result_are_noted() {
        let layout = layout_of(
            "<table:table-cell office:value-type='string'>\
             <text:p><text:a xlink:href='http://a/1'>查看</text:a></text:p></table:table-cell>\
             <table:table-cell table:formula='of:=1+1'/>\
             <table:table-cell table:formula='of:=T(1)'><text:p/></table:table-cell>",
        )
        .unwrap();

        assert_eq!(&*layout.links[&Address { row: 0, column: 0 }], "http://a/1");
        assert_eq!(
            Vec::from_iter(layout.uncomputed.keys().map(|cell| cell.column)),
            [1, 1]
        );
    }

    #[test]
    fn a_filtered_row_and_a_struck_run_are_noted() {
        let content = "<style:style style:name='T1'>\
            <style:text-properties style:text-line-through-style='solid'/></style:style>\
            <table:table table:name='s'><table:table-row/>\
            <table:table-row table:visibility='filter'/>\
            <table:table-row><table:table-cell office:value-type='string'>\
            <text:p><text:span text:style-name='T1'>明</text:span>清</text:p>\
            </table:table-cell></table:table-row></table:table>";

        let layout = layouts(content.as_bytes()).unwrap().remove("s").unwrap();

        let rows = crate::table::row::rows(&["1", "2", "明清"]);
        let doubted = rows.iter().map(|row| layout.disowned.doubt(row).is_some());
        assert_eq!(Vec::from_iter(doubted), [false, true, true]);
    }
}
