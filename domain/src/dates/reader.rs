//! Takes a date's text apart: the scheme that opens it, and the date.

use std::sync::LazyLock;

use regex::Regex;

use super::brackets::with_brackets;
use super::span::Span;
use super::{calendar, calendars, edtf, shorthand, western};
use crate::fold;
use crate::pattern::pattern;

/// Longer text is prose, not a date.
const LONGEST_BYTES: usize = 300;
const MINORITY_SCHEME: &str = "中国少数民族纪年";
const MINORITY_CALENDARS: [&str; 5] = ["藏历", "傣历", "彝历", "回历", "佛历"];

/// Reads a date of making, in which `868` is a year and `1834-6` may be three years.
///
/// It never fails: text that cannot be read gives a span that is not known.
pub fn read(text: &str) -> Span {
    read_as(text, true)
}

/// Reads the date of something that happened to an object, such as an exhibition. It is as
/// [`read`], but `2014-6` is a month.
pub fn read_occasion(text: &str) -> Span {
    read_as(text, false)
}

fn read_as(text: &str, in_making: bool) -> Span {
    if text.len() > LONGEST_BYTES {
        return Span::default();
    }
    let text = text.trim();
    if let Some(span) = calendar::iso(text)
        .map(Span::at)
        .or_else(|| edtf::read(text))
    {
        return span;
    }
    let folded = fold::fold(text);
    if let Some(shorthand::WrittenOut { text, readings }) =
        shorthand::written_out(&folded, in_making)
    {
        let mut span = with_scheme(&normalise(&text));
        if span.is_known() {
            span.candidates.extend(readings);
            return span;
        }
    }
    with_scheme(&normalise(&folded))
}

/// `text` is normalised.
fn with_scheme(text: &str) -> Span {
    static SCHEME: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(\p{Han}{0,8}(?:纪年|年代|时期|[藏傣彝回佛]历))\s*:\s*(.*)$"));
    static GREGORIAN_AFTERWARDS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.+?)\s*公历纪年\s*:\s*(.+)$"));

    let mut scheme = None;
    let mut date = text;
    if let Some(found) = SCHEME.captures(text) {
        let (_, [name, rest]) = found.extract();
        scheme = Some(name);
        date = rest;
    }

    let is_other_calendar =
        scheme.is_some_and(|name| name.contains("少数民族") || name.ends_with('历'));
    let span = match GREGORIAN_AFTERWARDS.captures(date) {
        Some(found) => with_brackets(&found[2]),
        None if is_other_calendar => None,
        None => with_brackets(calendars::beside_hijri(date).unwrap_or(western::without_verb(date))),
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
        _ => read_occasion(text),
    }
}

/// Whether the text says, in so many words, that the date is not known.
pub fn says_unknown(text: &str) -> bool {
    const CHINESE: [&str; 5] = ["不详", "未知", "不明", "年代不详", "待考"];
    const ENGLISH: [&str; 5] = ["unknown", "undated", "nodate", "nd", "nda"];
    let key = fold::key(text);
    CHINESE.contains(&key.as_str()) || ENGLISH.contains(&key.as_str())
}

/// A folded text with one kind of dash, of bracket and of space.
fn normalise(text: &str) -> String {
    let plain = |character| match character {
        '‐'..='―' | '−' | '~' | '〜' | '─' => '-',
        '[' | '【' | '〔' => '(',
        ']' | '】' | '〕' => ')',
        '○' => '〇',
        other => other,
    };
    let text: String = text.chars().map(plain).collect();
    let words: Vec<_> = text.split_whitespace().collect();
    let text = words.join(" ").replace("--", "-");
    text.trim_end_matches('。').to_owned()
}
