//! One Chinese date: a dynasty, a named period or a reign year.

use super::eras::TABLE;
use super::span::{OtherEnd, Point, Span};
use super::{numerals, periods, reigns, rulers};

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
    // It is the first year of a reign that is not named, and not the Yuan.
    if text == "元年" {
        return None;
    }
    let text = text.strip_prefix("中国").unwrap_or(text);
    open_period(text.trim_end_matches("时期"))
        .or_else(|| periods::run_of_dynasties(text))
        .or_else(|| periods::period(text))
        // 汉文帝 alone is his whole reign, and with a year the first of his two counts.
        .or_else(|| rulers::reign_of_ruler(text))
        .or_else(|| reigns::reign(text))
        .or_else(|| periods::two_periods(text))
        .or_else(|| decade(text))
}

/// A period that has only one end.
fn open_period(name: &str) -> Option<Span> {
    let since = |year| Span::between(Some(Point::year(year)), None);
    let until = |year| Span::between(None, Some(Point::year(year)));
    Some(match name {
        "中华人民共和国"
        | "新中国"
        | "现代"
        | "当代"
        | "现当代"
        | "解放后"
        | "建国后"
        | "建国以后"
        | "建国以来" => since(PEOPLES_REPUBLIC_FOUNDED),
        "解放前" | "建国前" | "建国以前" => until(PEOPLES_REPUBLIC_FOUNDED),
        "近现代" => since(TABLE.regime_named("近代")?.first),
        "史前" | "史前时代" => Span {
            circa: true,
            ..until(TABLE.regime_named("夏")?.first)
        },
        _ => return None,
    })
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
