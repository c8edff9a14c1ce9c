//! Takes a date's text apart: the scheme that opens it, the date, and what stands in brackets.

use std::sync::LazyLock;

use regex::Regex;

use super::ranges::{list, range};
use super::span::{Point, Span};
use super::{calendar, western};
use crate::fold;
use crate::pattern::pattern;

/// Longer text is prose, not a date.
const LONGEST_BYTES: usize = 300;
const MINORITY_SCHEME: &str = "中国少数民族纪年";
const MINORITY_CALENDARS: [&str; 5] = ["藏历", "傣历", "彝历", "回历", "佛历"];
/// A smaller number in brackets is not taken for a year.
const LARGEST_STRAY_NUMBER: i64 = 20;
/// How far a cataloguer's end of a dynasty may be from the table's, and still be that end.
const END_TOLERANCE_YEARS: i64 = 20;

/// Reads a creation date, or any date in which `868` is a year.
///
/// It never fails: text that cannot be read gives a span that is not known.
pub fn read(text: &str) -> Span {
    static SCHEME: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(\p{Han}{0,8}(?:纪年|年代|时期|[藏傣彝回佛]历))\s*:\s*(.*)$"));
    static GREGORIAN_AFTERWARDS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.+?)\s*公历纪年\s*:\s*(.+)$"));

    if text.len() > LONGEST_BYTES {
        return Span::default();
    }
    if let Some(point) = calendar::iso(text.trim()) {
        return Span::at(point);
    }

    let text = normalise(text);
    let mut scheme = None;
    let mut date = text.as_str();
    if let Some(found) = SCHEME.captures(&text) {
        let (_, [name, rest]) = found.extract();
        scheme = Some(name);
        date = rest;
    }

    let is_other_calendar =
        scheme.is_some_and(|name| name.contains("少数民族") || name.ends_with('历'));
    let span = match GREGORIAN_AFTERWARDS.captures(date) {
        Some(found) => with_brackets(&found[2]),
        None if is_other_calendar => None,
        None => with_brackets(date),
    };
    if scheme.is_none() && MINORITY_CALENDARS.iter().any(|name| date.starts_with(name)) {
        scheme = Some(MINORITY_SCHEME);
    }
    Span {
        scheme: scheme.map(str::to_owned),
        ..span.unwrap_or_default()
    }
}

/// Reads a 入藏日期 or 入馆日期, in which `19` is a century and `195` a decade.
pub fn read_accession(text: &str) -> Span {
    let digits = fold::fold(text.trim());
    match (digits.len(), digits.parse::<u16>().map(i64::from)) {
        (2, Ok(century @ 10..)) => Span::years(century * 100, century * 100 + 99),
        (3, Ok(decade @ 100..)) => Span::years(decade * 10, decade * 10 + 9),
        _ => read(text),
    }
}

/// Whether the text says, in so many words, that the date is not known.
pub fn says_unknown(text: &str) -> bool {
    const CHINESE: [&str; 5] = ["不详", "未知", "不明", "年代不详", "待考"];
    const ENGLISH: [&str; 5] = ["unknown", "undated", "nodate", "nd", "nda"];
    let key = fold::key(text);
    CHINESE.contains(&key.as_str()) || ENGLISH.contains(&key.as_str())
}

/// Folded, with one kind of dash, of bracket and of space.
fn normalise(text: &str) -> String {
    let plain = |character| match character {
        '‐'..='―' | '−' | '~' | '〜' | '─' => '-',
        '[' | '【' | '〔' => '(',
        ']' | '】' | '〕' => ')',
        '○' => '〇',
        other => other,
    };
    let text: String = fold::fold(text).chars().map(plain).collect();
    let words: Vec<_> = text.split_whitespace().collect();
    let text = words.join(" ").replace("--", "-");
    text.trim_end_matches('。').to_owned()
}

/// A date with whatever stands in brackets. Western years there win over a dynasty or a reign.
fn with_brackets(text: &str) -> Option<Span> {
    static BRACKETS: LazyLock<Regex> = LazyLock::new(|| pattern(r"\(([^()]*)\)"));
    let outside = BRACKETS.replace_all(text, "");
    let outside = outside.trim();
    let inside: Vec<_> = BRACKETS
        .captures_iter(text)
        .map(|found| found[1].trim().to_owned())
        .collect();

    if outside.is_empty() {
        return list(inside.first()?);
    }
    if let Some(span) = range(outside, western::read) {
        return Some(span);
    }
    let named = list(outside);
    let names_a_period = named.is_some()
        || ["历", "dynasty", "period"]
            .iter()
            .any(|word| outside.contains(word));
    if names_a_period && let Some(stated) = stated_years(text, &inside, named.as_ref()) {
        return Some(stated);
    }
    named.or_else(|| range(western::before_remark(outside)?, western::read))
}

/// The Western years in brackets, if they are those of the whole date.
/// `named` is what the text outside the brackets says by itself.
fn stated_years(text: &str, inside: &[String], named: Option<&Span>) -> Option<Span> {
    let ends_with_brackets = text.ends_with(')');
    // Each end of 光绪十九年(1893)至二十一年 may or may not have its year stated.
    let covers_both_ends =
        inside.len() > 1 || ends_with_brackets || named.is_none_or(Span::is_one_point);
    if !covers_both_ends {
        return None;
    }
    let read_years = |text: &String| range(text, western::read).filter(Span::is_known);
    let stated = Span::outer_bounds(inside.iter().map(read_years))?;
    if stated.earliest_year()?.abs() <= LARGEST_STRAY_NUMBER {
        return None;
    }
    let Some(named) = named else {
        return Some(stated);
    };

    // In 清(1644-1911)乾隆十年 the brackets belong to the dynasty.
    if named.is_known() && named.is_one_point() && !stated.is_one_point() && !ends_with_brackets {
        return None;
    }
    // In 西汉(前206-25) the 前 does not reach the end.
    if let Some(stated_end @ ..0) = stated.latest_year()
        && let Some(named_end @ 1..) = named.latest_year()
        && (named_end + stated_end).abs() < END_TOLERANCE_YEARS
        && text.matches('前').count() == 1
    {
        return Some(Span {
            latest: Some(Point::year(-stated_end)),
            ..stated
        });
    }
    Some(stated)
}
