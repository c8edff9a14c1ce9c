//! One cell's text, on its way in and on its way out. The two are inverses.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Excel's limit, with room for the marks.
const CELL_UTF16_UNITS: usize = 32_000;
/// Stands on both sides of a cut, so that trimming takes nothing from the pieces.
const CUT: char = '⋯';
/// Makes a spreadsheet take the rest of a cell as text.
const GUARD: char = '\'';
const FORMULA_STARTS: [char; 10] = ['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'];

/// The text for a CSV cell. An apostrophe keeps a spreadsheet from running it, and an import from
/// taking it for a blank; the import takes the apostrophe off again.
pub fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) {
        format!("{GUARD}{text}").into()
    } else {
        text.into()
    }
}

/// The text for a workbook's text cell. That is never run, so it has an apostrophe only where an
/// import would otherwise change it.
pub fn guarded_in_workbook(text: &str) -> Cow<'_, str> {
    if text.starts_with(GUARD) || is_null(text) || text_of_formula(text).is_some() {
        guarded(text)
    } else {
        text.into()
    }
}

/// The text in as many cells as a spreadsheet needs for it, and at least one. Both sides of each
/// cut are marked with `⋯`.
pub fn pieces(text: &str) -> Vec<String> {
    // No character has more UTF-16 units than UTF-8 bytes.
    if text.len() <= CELL_UTF16_UNITS {
        return vec![text.to_owned()];
    }
    let mut pieces = Vec::new();
    let mut piece = String::new();
    let mut units = 0;
    for character in text.chars() {
        if units + character.len_utf16() > CELL_UTF16_UNITS {
            piece.push(CUT);
            pieces.push(std::mem::replace(&mut piece, CUT.to_string()));
            units = 0;
        }
        piece.push(character);
        units += character.len_utf16();
    }
    pieces.push(piece);
    pieces
}

/// The inverse of [`pieces`]. Empty pieces are passed over.
pub(super) fn rejoin<'a>(first: &str, further: impl Iterator<Item = &'a str>) -> String {
    let mut text = first.to_owned();
    for piece in further.filter(|piece| !piece.is_empty()) {
        if text.ends_with(CUT) {
            text.pop();
        }
        text.push_str(piece.strip_prefix(CUT).unwrap_or(piece));
    }
    text
}

/// Takes from a cell what programs add to it: padding, a guard, a database's word for a blank, and
/// their own line ends.
pub(super) fn tidy(cell: &mut String) {
    let text = unguarded(cell.trim_matches(is_padding));
    // A Mac writes an accent apart from its letter, and such an accent starts with 0xCC or 0xCD.
    if text.bytes().any(|byte| matches!(byte, b'\r' | 0xCC | 0xCD)) {
        let with_line_feeds = text.replace("\r\n", "\n").replace('\r', "\n");
        *cell = with_line_feeds.nfc().collect();
    } else if text.len() != cell.len() {
        *cell = text.to_owned();
    }
}

/// White space, a byte-order mark, a zero-width space, a zero, or the mark that ends a DOS file.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}' | '\0' | '\x1A')
}

fn unguarded(text: &str) -> &str {
    match text.strip_prefix(GUARD) {
        Some(bare) if needs_guard(bare) => bare,
        _ if is_null(text) => "",
        _ => text_of_formula(text).unwrap_or(text),
    }
}

/// Whether a spreadsheet would run the text, or an import take it for a blank, once its apostrophes
/// are gone. Looking past them gives a text that starts with its own apostrophe one more to lose.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches(GUARD);
    bare.starts_with(FORMULA_STARTS) || is_null(bare)
}

fn is_null(text: &str) -> bool {
    matches!(text, "NULL" | "null" | "\\N")
}

/// `="00123"` is how some programs keep Excel from dropping zeros.
fn text_of_formula(text: &str) -> Option<&str> {
    let inner = text.strip_prefix("=\"")?.strip_suffix('"')?;
    (!inner.contains('"')).then_some(inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tidied(text: &str) -> String {
        let mut cell = text.to_owned();
        tidy(&mut cell);
        cell
    }

    #[test]
    fn what_programs_add_to_a_cell_is_taken_off() {
        assert_eq!(tidied("\u{FEFF} 图\u{200B}"), "图");
        assert_eq!(tidied("NULL"), "");
        assert_eq!(tidied("=\"00123\""), "00123");
        assert_eq!(tidied("Ce\u{301}zanne\r\nb\rc"), "Cézanne\nb\nc");
    }

    #[test]
    fn a_guarded_text_is_read_back_as_it_was() {
        for text in ["=1+1", "'=1", "＠a", "NULL", "'NULL", "=\"007\"", "'tis"] {
            assert_eq!(tidied(&guarded(text)), text);
            assert_eq!(tidied(&guarded_in_workbook(text)), text);
        }
    }

    #[test]
    fn only_a_csv_cell_is_guarded_against_being_run() {
        assert_eq!(guarded("-5"), "'-5");
        assert_eq!(guarded_in_workbook("-5"), "-5");
    }

    #[test]
    fn a_long_text_is_cut_by_utf16_units_and_joins_again() {
        let text = "𠀀".repeat(CELL_UTF16_UNITS + 1);

        let pieces = pieces(&text);

        let units: Vec<_> = pieces
            .iter()
            .map(|piece| piece.encode_utf16().count())
            .collect();
        assert_eq!(units, [32_001, 32_002, 3]);
        assert!(rejoin(&pieces[0], pieces[1..].iter().map(String::as_str)) == text);
    }
}
