//! A date with a remark, a conversion or its own years in brackets.

use std::sync::LazyLock;

use regex::Regex;

use super::ranges::{list, range};
use super::span::{Point, Span};
use super::{calendars, chinese, numerals, shorthand, statements, western};
use crate::fold;
use crate::pattern::pattern;

/// A smaller number in brackets is not taken for a year.
const LARGEST_STRAY_NUMBER: i64 = 20;
/// No reign counts as far as this.
const FIRST_YEAR_PAST_SMALL_NUMBERS: i64 = 120;
/// How far a cataloguer's end of a dynasty may be from the table's, and still be that end.
const END_TOLERANCE_YEARS: i64 = 20;

/// A date with whatever stands in brackets. Western years there win over a dynasty, a reign or
/// another calendar's year. `text` is normalised.
pub fn with_brackets(text: &str) -> Option<Span> {
    static BRACKETS: LazyLock<Regex> = LazyLock::new(|| pattern(r"\(([^()]*)\)"));
    static COPY: LazyLock<Regex> = LazyLock::new(|| {
        pattern("^(.*?)(?:仿制?|复制|临?摹|翻刻|后刻|后拓|后铸|影印|赝|伪)[品本件作]?$")
    });
    // In 1985年影印明万历二十年(1592)刻本 the brackets date the original.
    static ORIGINAL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?:据|[影翻重覆][印刻刊]|[抄钞仿摹])[^(本]*(?:[唐宋元明清]|民国)[^(]*\(")
    });
    if let Some(span) = open_after_brackets(text) {
        return Some(span);
    }
    if let Some(found) = ORIGINAL.find(text) {
        let (own, of_original) = text.split_at(found.start());
        let without_years = BRACKETS.replace_all(of_original, "");
        // A bracket that is left open is not removed.
        if without_years.len() < of_original.len() {
            return with_brackets(&format!("{own}{without_years}"));
        }
    }
    let outside = BRACKETS.replace_all(text, "");
    let outside = outside.trim();
    let inside: Vec<_> = BRACKETS
        .captures_iter(text)
        .map(|found| found[1].trim().to_owned())
        .collect();

    if outside.is_empty() {
        return list(inside.first()?);
    }
    // What stands outside `明（清仿）` is the date of the original. `清（仿宋）` is of 清.
    if let Some(found) = inside.iter().find_map(|remark| COPY.captures(remark)) {
        return list(found[1].trim());
    }
    // A cataloguer's `1693 [i.e. 1639]` corrects the book.
    if let Some(corrected) = inside.iter().find_map(|remark| remark.strip_prefix("i.e.")) {
        return range(corrected.trim_start_matches([' ', ',']), western::read);
    }
    if matches!(&inside[..], [only] if calendars::is_named_by(only))
        || shorthand::is_run_of_months(outside)
    {
        return None;
    }
    if let Some(span) = shorthand::to_the_end_of_han(outside) {
        return Some(span);
    }
    if let Some(span) = range(outside, western::read) {
        return Some(gregorian_of(span, outside, &inside));
    }
    let named = list(outside);
    if let Some(stated) = year_of_the_reign(outside, &inside, named.as_ref()) {
        return Some(doubted(stated, named.as_ref()));
    }
    if (named.is_some() || may_name_a_time(outside))
        && let Some(stated) = stated_years(text, &inside, named.as_ref())
    {
        return Some(doubted(stated, named.as_ref()));
    }
    named
        .map(|named| beside_another_period(named, &inside))
        .or_else(|| range(western::before_remark(outside)?, western::read))
        .or_else(|| statements::read(outside))
}

/// The year in brackets of `光绪丙午(三十二年)` or `光绪(三十二年)`, which counts in that reign.
fn year_of_the_reign(outside: &str, inside: &[String], named: Option<&Span>) -> Option<Span> {
    let [year] = inside else { return None };
    // Of an earlier time, a small number may well be the Western year.
    if named?.earliest_year()? < FIRST_YEAR_PAST_SMALL_NUMBERS || !year.ends_with('年') {
        return None;
    }
    let reign = outside.trim_end_matches(|one| numerals::is_of_the_cycle(one) || one == '年');
    let is_small = western::read(year, None)?.earliest_year()? < FIRST_YEAR_PAST_SMALL_NUMBERS;
    let stated = chinese::read(&format!("{reign}{year}"), None)?;
    (is_small && stated.is_known() && stated.is_one_point()).then_some(stated)
}

/// With both readings if a period in brackets is neither a part of it nor holds it: `明（南明）`.
fn beside_another_period(mut named: Span, inside: &[String]) -> Span {
    let [inside] = inside else { return named };
    let Some(other) = chinese::read(inside, None).filter(Span::is_known) else {
        return named;
    };
    if named.is_known() && !named.holds(&other) && !other.holds(&named) {
        named.candidates = Vec::from_iter([&named, &other].into_iter().filter_map(Span::edtf));
    }
    named
}

/// `乾隆六十年(1795)以后`.
fn open_after_brackets(text: &str) -> Option<Span> {
    let (date, word) = text.split_at(text.rfind(')')? + 1);
    match word.trim().trim_start_matches(['以', '之']) {
        "后" => Some(Span::between(with_brackets(date)?.earliest, None)),
        "前" => Some(Span::between(None, with_brackets(date)?.latest)),
        _ => None,
    }
}

/// Whether a text that cannot be read may be a period, or a year of some other calendar.
fn may_name_a_time(text: &str) -> bool {
    let is_remark = western::before_remark(text).is_some();
    let is_telling = |character: char| fold::is_han(character) || character.is_ascii_digit();
    !is_remark && (text.contains(is_telling) || text.contains("dynasty") || text.contains("period"))
}

/// Of two Western-looking dates, the one in brackets if it converts the other: `1020 (1611)`.
/// Otherwise it is a remark, as the year of a later print is.
fn gregorian_of(span: Span, outside: &str, inside: &[String]) -> Span {
    let [inside] = inside else { return span };
    let Some(stated) = range(inside, western::read) else {
        return span;
    };
    let (Some(year), Some(gregorian)) = (span.earliest_year(), stated.earliest_year()) else {
        return span;
    };
    let is_conversion = western::says_common_era(inside)
        || calendars::may_be_the_same_year(year, gregorian)
        || (outside.ends_with('年') && (1..100).contains(&year));
    if is_conversion && !western::says_common_era(outside) {
        stated
    } else {
        span
    }
}

/// The years in brackets, with both readings if the reign or the dynasty before them says
/// otherwise.
fn doubted(mut stated: Span, named: Option<&Span>) -> Span {
    let Some(named) = named.filter(|named| named.is_known()) else {
        return stated;
    };
    // A lunar year ends in the next Western one, and books differ on when a dynasty began.
    let slack = if named.is_one_point() {
        1
    } else {
        END_TOLERANCE_YEARS
    };
    let widened = Span::between(
        named.earliest_year().map(|year| Point::year(year - slack)),
        named.latest_year().map(|year| Point::year(year + slack)),
    );
    if !stated.overlaps(&widened) {
        let years = |span: &Span| span.edtf().unwrap_or_default();
        stated.candidates = vec![years(named), years(&stated)];
    }
    stated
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
