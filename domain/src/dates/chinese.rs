//! One Chinese date: a dynasty, a named period or a reign year.

use super::span::{OtherEnd, Span};
use super::{numerals, periods, reigns};

const PEOPLES_REPUBLIC_FOUNDED: i64 = 1949;

/// Reads one date. The end of a range may leave out what its start has said.
pub fn read(text: &str, other_end: Option<OtherEnd<'_>>) -> Option<Span> {
    let text = text.replace([' ', '·', '•', '・'], "");
    // Bare digits are a reign year only as an end of a range.
    if text.is_empty() || (text.is_ascii() && other_end.is_none()) {
        return None;
    }
    let Some(OtherEnd::Before(start)) = other_end else {
        return alone(&text);
    };
    alone(&text)
        .filter(Span::is_known)
        .or_else(|| with_names_of(start, &text))
}

fn alone(text: &str) -> Option<Span> {
    let text = text.strip_prefix("中国").unwrap_or(text);
    if ["中华人民共和国", "新中国"].contains(&text.trim_end_matches("时期")) {
        return Some(Span {
            latest: None,
            ..Span::year(PEOPLES_REPUBLIC_FOUNDED)
        });
    }
    periods::run_of_dynasties(text)
        .or_else(|| periods::period(text))
        .or_else(|| reigns::reign(text))
        .or_else(|| periods::two_periods(text))
        .or_else(|| decade(text))
}

/// The 五年 of 清光绪三至五年. It may lack the dynasty or the era too, so each opening of `start`
/// is tried before it.
fn with_names_of(start: &str, end: &str) -> Option<Span> {
    start
        .char_indices()
        .skip(1)
        .map(|(offset, _)| &start[..offset])
        .filter(|names| !names.ends_with(numerals::is_numeral))
        .filter_map(|names| reigns::reign(&format!("{names}{end}").replace(' ', "")))
        .find(Span::is_known)
}

/// 民国三十年代.
fn decade(text: &str) -> Option<Span> {
    let first_year = text.strip_suffix('代')?;
    if !first_year.ends_with("十年") && !first_year.ends_with("0年") {
        return None;
    }
    let first = reigns::reign(first_year)?.earliest_year()?;
    Some(Span::years(first, first + 9))
}
