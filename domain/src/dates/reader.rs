//! Takes a text apart into its scheme, brackets, lists and ranges, and has each date read.

use std::sync::LazyLock;

use regex::Regex;

use super::span::{End, Point, Span};
use super::{chinese, romanised, western};
use crate::fold::fold;
use crate::pattern::pattern;

/// Longer text is prose, not a date.
const LONGEST_BYTES: usize = 300;
const RANGE_MARKS: [&str; 7] = ["-", "至", "到", " to ", " until ", " through ", "/"];
const LIST_MARKS: [&str; 7] = ["、", ";", " or ", " and ", "或", "及", ","];
const MINORITY_SCHEME: &str = "中国少数民族纪年";

/// Reads a creation date, or any date in which `868` is a year.
pub fn read(text: &str) -> Span {
    static SCHEME: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(\p{Han}{0,8}(?:纪年|年代|时期|[藏傣彝回佛]历))\s*:\s*(.*)$"));
    static SECOND_SCHEME: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.+?)\s*公历纪年\s*:\s*(.+)$"));
    if text.len() > LONGEST_BYTES {
        return Span::default();
    }
    if let Some(point) = western::iso(text.trim()) {
        return Span::at(point);
    }
    let text = normalise(text);
    let (scheme, rest) = match SCHEME.captures(&text) {
        Some(found) => (Some(found[1].to_owned()), found[2].to_owned()),
        None => (None, text),
    };
    let other_calendar = scheme
        .as_deref()
        .is_some_and(|name| name.contains("少数民族") || name.ends_with('历'));
    let span = match SECOND_SCHEME.captures(&rest) {
        Some(found) => whole(&found[2]),
        None if other_calendar => None,
        None => whole(&rest),
    };
    let named_calendar = ["藏历", "傣历", "彝历", "回历", "佛历"]
        .iter()
        .any(|name| rest.starts_with(name));
    Span {
        scheme: scheme.or(named_calendar.then(|| MINORITY_SCHEME.to_owned())),
        ..span.unwrap_or_default()
    }
}

/// Reads a 入藏日期 or 入馆日期, in which `19` is a century and `195` a decade.
pub fn read_accession(text: &str) -> Span {
    let digits = fold(text.trim());
    match (digits.len(), digits.parse::<u16>().map(i64::from)) {
        (2, Ok(century @ 10..)) => Span::years(century * 100, century * 100 + 99),
        (3, Ok(decade @ 100..)) => Span::years(decade * 10, decade * 10 + 9),
        _ => read(text),
    }
}

/// Whether the text says, in so many words, that the date is not known.
pub fn says_unknown(text: &str) -> bool {
    let words = [
        "不详",
        "未知",
        "不明",
        "年代不详",
        "待考",
        "unknown",
        "undated",
        "nodate",
        "nd",
        "nda",
    ];
    words.contains(&crate::fold::key(text).as_str())
}

fn normalise(text: &str) -> String {
    let plain = |c| match c {
        '‐'..='―' | '−' | '~' | '〜' | '─' => '-',
        '[' | '【' | '〔' => '(',
        ']' | '】' | '〕' => ')',
        '○' => '〇',
        other => other,
    };
    let text: String = fold(text).chars().map(plain).collect();
    text.split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace("--", "-")
        .trim_end_matches('。')
        .to_owned()
}

/// A date with whatever stands in brackets. Western years stated there win over a dynasty or a reign.
fn whole(text: &str) -> Option<Span> {
    static BRACKETS: LazyLock<Regex> = LazyLock::new(|| pattern(r"\(([^()]*)\)"));
    let outside = BRACKETS.replace_all(text, "");
    let outside = outside.trim();
    let inside: Vec<_> = BRACKETS
        .captures_iter(text)
        .map(|found| found[1].trim().to_owned())
        .collect();
    let stated = || {
        outer_bounds(
            inside
                .iter()
                .map(|text| range(text, western::read).filter(Span::is_known)),
        )
    };
    if outside.is_empty() {
        return inside.first().and_then(|text| list(text));
    }
    if let Some(span) = range(outside, western::read) {
        return Some(span);
    }
    let named = list(outside);
    let is_reign = named.is_some()
        || ["历", "dynasty", "period"]
            .iter()
            .any(|word| outside.contains(word));
    // Each end of 光绪十九年(1893)至二十一年 may or may not have its year stated.
    let covers = inside.len() > 1
        || text.ends_with(')')
        || named
            .as_ref()
            .is_none_or(|span| span.earliest == span.latest);
    let stated = stated().filter(|span| {
        is_reign && covers && span.earliest_year().is_some_and(|year| year.abs() > 20)
    });
    let stated = stated.and_then(|stated| match (&named, stated.latest_year()) {
        // In 清(1644-1911)乾隆十年 the brackets belong to the dynasty.
        (Some(named), _)
            if named.is_known()
                && named.earliest == named.latest
                && stated.earliest != stated.latest
                && !text.ends_with(')') =>
        {
            None
        }
        // In 西汉(前206-25) the 前 does not reach the end.
        (Some(named), Some(last @ ..0))
            if named
                .latest_year()
                .is_some_and(|end| end > 0 && (end + last).abs() < 20)
                && text.matches('前').count() == 1 =>
        {
            Some(Span {
                latest: Some(Point::year(-last)),
                ..stated
            })
        }
        _ => Some(stated),
    });
    stated
        .or(named)
        .or_else(|| range(western::before_remark(outside)?, western::read))
}

fn outer_bounds(mut spans: impl Iterator<Item = Option<Span>>) -> Option<Span> {
    let first = spans.next()??;
    spans.try_fold(first, |all, next| {
        let next = next?;
        let (earliest, latest) = (
            all.earliest?.min(next.earliest?),
            all.latest?.max(next.latest?),
        );
        Some(Span {
            earliest: Some(earliest),
            latest: Some(latest),
            circa: all.circa || next.circa,
            ..Span::default()
        })
    })
}

/// One date or range, or several, whose outer bounds are the span.
fn list(text: &str) -> Option<Span> {
    let any = |text: &str| {
        range(text, western::read)
            .or_else(|| range(text, chinese::read))
            .or_else(|| range(text, either))
    };
    any(text).or_else(|| {
        let mark = LIST_MARKS.iter().find(|mark| text.contains(**mark))?;
        // In "1,200" or "May 5, 1850" a short number is no year of its own.
        let part =
            |part: &str| any(part.trim()).filter(|_| part.trim().len() > 3 || !part.is_ascii());
        let (first, others) = text.split_once(mark)?;
        let (head, before) = (part(first)?, Some(End::Before(first.trim())));
        // In 光绪十一、十二年 and "1958、59年" the later years lean on the first.
        let later = |text: &str| {
            let is_short = |span: &Span| {
                span.earliest_year()
                    .is_some_and(|year| (1..100).contains(&year))
            };
            let own = part(text).filter(|own| !is_short(own) || head.earliest <= own.earliest);
            let leaning =
                || western::read(text.trim(), before).filter(|span| head.earliest < span.earliest);
            chinese::read(text, before).or(own).or_else(leaning)
        };
        outer_bounds(
            [Some(head.clone())]
                .into_iter()
                .chain(others.split(mark).map(later)),
        )
    })
}

fn either(text: &str, other_end: Option<End<'_>>) -> Option<Span> {
    western::read(text, None)
        .or_else(|| chinese::read(text, other_end))
        .or_else(|| chinese::read(&romanised::in_chinese(text)?, None))
}

/// One date, or two around a range mark. Every mark is tried, since `-` also joins a date's own parts
/// and 至 begins several era names.
fn range(text: &str, read: impl Fn(&str, Option<End<'_>>) -> Option<Span>) -> Option<Span> {
    static CIRCA: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(?:circa|ca\.?|c\.?|about|around|approx\.?|approximately|probably|大约|约)\s*|\s*(?:\?|左右|前后)$",
        )
    });
    let one = |text: &str, other: Option<End<'_>>| {
        let bare = CIRCA.replace_all(text.trim(), "");
        let span = read(&bare, other)?;
        Some(Span {
            circa: span.is_known() && (span.circa || bare.len() != text.trim().len()),
            ..span
        })
    };
    let split = || {
        let mut splits = RANGE_MARKS.iter().flat_map(|mark| text.match_indices(mark));
        splits.find_map(|(at, mark)| {
            let (left, right) = (text[..at].trim(), text[at + mark.len()..].trim());
            let bare_left = CIRCA.replace_all(left, "");
            one(left, Some(End::After(right)))?.through(&one(right, Some(End::Before(&bare_left)))?)
        })
    };
    match one(text, None) {
        // Nobody guesses at a month: "c. 1910-12" is three years.
        Some(span) if span.circa && span.earliest.is_some_and(|point| point.month > 0) => {
            split().or(Some(span))
        }
        // "1905/06" may be a month or two years, and the two years hold the month.
        Some(span)
            if span.earliest.is_some_and(|point| {
                text == format!("{}/{:02}", point.year, (point.year + 1) % 100)
            }) =>
        {
            split().or(Some(span))
        }
        span => span.or_else(split),
    }
}
