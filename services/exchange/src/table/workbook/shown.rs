//! What a number format makes of a cell's value (ECMA-376, section 18.8.31).

use std::panic::catch_unwind;

use shiqu_domain::fold::is_han;
use ssfmt::{FormatOptions, NumberFormat};

/// No spreadsheet takes a longer number format.
const LONGEST_FORMAT_CHARS: usize = 255;

/// The code of a format that a workbook names only by its id. Those from 27 on depend on the
/// language, and are as a Chinese Excel shows them.
pub(super) fn built_in_format(id: u32) -> Option<&'static str> {
    match id {
        27 | 36 | 50 | 52 | 57 => Some("yyyy年m月"),
        28 | 29 | 51 | 53 | 54 | 58 => Some("m月d日"),
        31 => Some("yyyy年m月d日"),
        _ => ssfmt::format_code_from_id(id),
    }
}

/// Whether the format shows a value as it is.
pub(super) fn is_plain(format: &str) -> bool {
    matches!(format, "" | "@")
        || format.eq_ignore_ascii_case("general")
        || format.chars().count() > LONGEST_FORMAT_CHARS
}

/// `None` if the library cannot apply the format. It is the workbook's, so a panic is caught.
pub(super) fn formatted(value: f64, format: &str) -> Option<String> {
    let shown = catch_unwind(|| ssfmt::format_default(value, format)).ok()?;
    Some(shown.ok()?.trim().to_owned())
}

/// A text with the words that a format such as `"铜"@` puts around it.
pub(super) fn text(text: String, format: &str) -> String {
    if text.is_empty() || is_plain(format) || !format.contains('@') {
        return text;
    }
    let shown = catch_unwind(|| {
        // The library looks for the section for text only in fourth place.
        let section = format.rsplit(';').find(|section| section.contains('@'))?;
        let format = NumberFormat::parse(&format!("0;0;0;{section}")).ok()?;
        Some(format.format_text(&text, &FormatOptions::default()))
    });
    let shown = shown.ok().flatten();
    shown.filter(|shown| shown.contains(&text)).unwrap_or(text)
}

/// A number as the format shows it, with more places if that would round it. `plain` is the number
/// in full. `None` if the format hides its sign or its digits all the same, as a fraction does.
pub(super) fn number(value: f64, plain: &str, format: &str) -> Option<String> {
    let code = Code::of(format);
    if is_plain(format) || code.has('e') && !code.has('g') || code.has('/') {
        return None;
    }
    let whole = |format: &str| formatted(value, format).filter(|shown| says_all_of(shown, plain));
    let shows_digits = !code.symbols.is_empty();
    whole(format)
        .or_else(|| whole(&code.with_places_for(plain)?))
        .filter(|_| shows_digits)
}

/// Whether a shown number has the sign and every significant digit of the plain one.
pub(super) fn says_all_of(shown: &str, plain: &str) -> bool {
    let digits = |text: &str| {
        text.matches(|one: char| one.is_ascii_digit())
            .collect::<String>()
    };
    let shown_digits = digits(shown);
    !shown_digits.is_empty()
        && shown_digits.contains(digits(plain).trim_matches('0'))
        && (shown.contains('-') || !plain.starts_with('-'))
}

/// A day as the format shows it: to the year, the month or the day, and with 年月日 if it has them.
///
/// `None` for any other format with a day, since 3/4/98 would lose its order and its century, and
/// for one without a year.
pub(super) fn day(year: u16, month: u8, day: u8, format: &str) -> Option<String> {
    let code = Code::of(format);
    if !code.has('y') || code.has('h') {
        return None;
    }
    let padded = |number: u8, letter: char| match code.count(letter) {
        2 => format!("{number:02}"),
        _ => number.to_string(),
    };
    let month_text = padded(month, 'm');
    let day_text = padded(day, 'd');
    Some(
        match (format.contains(is_han), code.has('m'), code.has('d')) {
            (true, true, true) => format!("{year}年{month_text}月{day_text}日"),
            (true, true, false) => format!("{year}年{month_text}月"),
            (true, false, false) => format!("{year}年"),
            (false, true, false) => format!("{year:04}-{month:02}"),
            (false, false, false) => format!("{year:04}"),
            _ => return None,
        },
    )
}

/// The first section of a format, which is that for positive numbers and for dates.
struct Code<'a> {
    format: &'a str,
    /// The characters that stand for a part of the value, in lower case, each with its offset.
    symbols: Vec<(usize, char)>,
}

impl<'a> Code<'a> {
    fn of(format: &'a str) -> Self {
        let mut symbols = Vec::new();
        let mut characters = format.char_indices();
        while let Some((offset, character)) = characters.next() {
            match character {
                ';' => break,
                '"' => drop(characters.find(|(_, next)| *next == '"')),
                '[' => drop(characters.find(|(_, next)| *next == ']')),
                '\\' | '_' | '*' => drop(characters.next()),
                _ => symbols.push((offset, character.to_ascii_lowercase())),
            }
        }
        Self { format, symbols }
    }

    fn count(&self, symbol: char) -> usize {
        self.symbols
            .iter()
            .filter(|(_, one)| *one == symbol)
            .count()
    }

    fn has(&self, symbol: char) -> bool {
        self.count(symbol) > 0
    }

    /// The format with room for each place of the number. `None` if it has no digit.
    fn with_places_for(&self, plain: &str) -> Option<String> {
        let (last, _) = self.symbols.iter().rfind(|(_, one)| "0#?".contains(*one))?;
        let (before, after) = self.format.split_at(last + 1);
        let places = plain.split_once('.').map_or(0, |(_, places)| places.len());
        let point = if self.has('.') { "" } else { "." };
        Some(format!("{before}{point}{}{after}", "#".repeat(places)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(value: f64, format: &str) -> Option<String> {
        number(value, &value.to_string(), format)
    }

    #[test]
    fn a_number_has_the_words_and_zeros_of_its_format() {
        for (value, format, text) in [
            (12.0, "\"铜\"0000", "铜0012"),
            (305.0, "0\"克\"", "305克"),
            (305.5, "General\"克\"", "305.5克"),
            (12.5, "0.0\"万元\"", "12.5万元"),
            (12.0, "\"2019-\"000", "2019-012"),
            (201_912.0, "0000\\-00", "2019-12"),
            (
                12_000.0,
                "\"¥\"#,##0.00_);[Red]\\(\"¥\"#,##0.00\\)",
                "¥12,000.00",
            ),
            (0.25, "0%", "25%"),
        ] {
            assert_eq!(shown(value, format).as_deref(), Some(text), "{format}");
        }
    }

    #[test]
    fn a_format_that_rounds_keeps_its_words_and_loses_no_digit() {
        assert_eq!(shown(305.25, "0\"克\"").unwrap(), "305.25克");
        assert_eq!(shown(12.54, "0.0\"万元\"").unwrap(), "12.54万元");
        assert_eq!(shown(123_456.0, "0.00E+00"), None);
        assert_eq!(shown(-5.0, "0;[Red]0"), None);
        assert_eq!(shown(5.0, ";;;"), None);
    }

    #[test]
    fn a_text_has_the_words_of_its_format() {
        assert_eq!(text("12a".into(), "\"铜\"@"), "铜12a");
        assert_eq!(text("12a".into(), "0.00"), "12a");
    }

    #[test]
    fn a_day_is_as_precise_as_its_format() {
        let day = |format| day(1962, 3, 1, format);

        assert_eq!(day("yyyy\"年\"m\"月\"").unwrap(), "1962年3月");
        assert_eq!(day("[$-804]yyyy年mm月dd日;@").unwrap(), "1962年03月01日");
        assert_eq!(day("mmm-yy").unwrap(), "1962-03");
        assert_eq!(day("yyyy").unwrap(), "1962");
        assert_eq!(day("m/d/yy"), None);
        assert_eq!(day("m月d日"), None);
    }
}
