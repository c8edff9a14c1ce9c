//! One cell's text, on its way in and on its way out. The two are inverses.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Excel's limit, in UTF-16 units, with room for the marks.
const CELL_UNITS: usize = 32_000;
/// Opens and ends a cell that is cut, so that trimming takes nothing from it.
const CUT: char = '⋯';

fn is_null(text: &str) -> bool {
    matches!(text, "NULL" | "null" | "\\N")
}

/// Whether a spreadsheet would run it, or a reader take it for a blank, once its apostrophes are gone.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠']) || is_null(bare)
}

/// The text for a CSV cell: an apostrophe keeps a spreadsheet from running it.
pub fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// The text for a workbook's text cell, which is never run, and so needs a guard only against our reader.
pub fn guarded_in_workbook(text: &str) -> Cow<'_, str> {
    if text.starts_with('\'') || is_null(text) || formula_text(text).is_some() {
        guarded(text)
    } else {
        text.into()
    }
}

/// `="00123"` is how some programs keep Excel from dropping zeros.
fn formula_text(text: &str) -> Option<&str> {
    text.strip_prefix("=\"")?
        .strip_suffix('"')
        .filter(|inner| !inner.contains('"'))
}

pub(crate) fn tidy(cell: &mut String) {
    let text = cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\0' | '\x1A')
    });
    let text = match text.strip_prefix('\'') {
        Some(bare) if needs_guard(bare) => bare,
        _ if is_null(text) => "",
        _ => formula_text(text).unwrap_or(text),
    };
    // A Mac writes an accent apart from its letter.
    if text.bytes().any(|byte| matches!(byte, b'\r' | 0xCC | 0xCD)) {
        *cell = text
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .nfc()
            .collect();
    } else if text.len() != cell.len() {
        *cell = text.to_owned();
    }
}

/// The text in as many cells as a spreadsheet needs for it.
pub fn pieces(text: &str) -> Vec<String> {
    let (mut pieces, mut start, mut units) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices().filter(|_| text.len() > CELL_UNITS) {
        units += c.len_utf16();
        if units > CELL_UNITS {
            pieces.push(format!(
                "{}{}{CUT}",
                if start > 0 {
                    CUT.to_string()
                } else {
                    String::new()
                },
                &text[start..at]
            ));
            (start, units) = (at, c.len_utf16());
        }
    }
    pieces.push(if start > 0 {
        format!("{CUT}{}", &text[start..])
    } else {
        text.to_owned()
    });
    pieces
}

pub(super) fn rejoin<'a>(first: &str, more: impl Iterator<Item = &'a str>) -> String {
    more.filter(|piece| !piece.is_empty())
        .fold(first.to_owned(), |text, piece| {
            text.strip_suffix(CUT).unwrap_or(&text).to_owned()
                + piece.strip_prefix(CUT).unwrap_or(piece)
        })
}

/// The two small numbers and the year of a date such as 3/4/1998.
pub(super) fn day_and_month(text: &str) -> Option<(u32, u32, u32)> {
    let mut parts = Some(text)
        .filter(|text| (8..=10).contains(&text.len()))?
        .split(['/', '.', '-']);
    let mut number = |range: std::ops::RangeInclusive<u32>| {
        parts
            .next()?
            .parse()
            .ok()
            .filter(|number| range.contains(number))
    };
    Some((number(1..=31)?, number(1..=31)?, number(1000..=9999)?))
}
