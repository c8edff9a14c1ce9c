//! Years of which some digits are left out: the end of `1798–9`, and the last of `197?`.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;

use super::span::Span;
use crate::pattern::pattern;

/// The dashes that stand between two dates, and never inside one.
const RANGE_DASHES: &str = "‒–—―─~〜";
/// `1899–01` ends in the next century. A longer step is more likely a month after a wrong dash.
const LONGEST_ROLLOVER_YEARS: i64 = 20;
/// The decades and centuries that libraries write with a digit left out.
const CATALOGUED_YEARS: RangeInclusive<i64> = 1000..=2099;

/// A text whose shortened range has been written out.
pub struct WrittenOut {
    pub text: String,
    /// The two readings, if what was shortened could be a month too. The range holds that month.
    pub readings: Vec<String>,
}

/// Writes out a year's short end, where the usual readers would take it for a month. `text` is
/// folded. A hyphen or a slash with one digit is a range only `in_making`.
pub fn written_out(text: &str, in_making: bool) -> Option<WrittenOut> {
    static SHORT_END: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"(?:^|[^0-9])(?<start>[0-9]{4}) ?(?<mark>[-/‒–—―─~〜]) ?",
            r"(?<end>[0-9]{1,2})(?<rest>|[^0-9].*)$",
        ))
    });
    let found = SHORT_END.captures(text)?;
    let rest = &found["rest"];
    let goes_on = |next: char| "-/.月".contains(next) || RANGE_DASHES.contains(next);
    let is_bce = text.contains('前') || rest.contains("bc") || rest.contains("b.c");
    if rest.starts_with(goes_on) || is_bce {
        return None;
    }
    let digits = found.name("end")?;
    let start: i64 = found["start"].parse().ok()?;
    let short: i64 = digits.as_str().parse().ok()?;
    let unit = 10_i64.pow(digits.len() as u32);
    let mut end = start - start % unit + short;

    let mut readings = Vec::new();
    if RANGE_DASHES.contains(&found["mark"]) {
        if end < start && end + unit - start <= LONGEST_ROLLOVER_YEARS {
            end += unit;
        }
    } else if in_making && digits.len() == 1 {
        readings = vec![format!("{start}-{short:02}"), format!("{start}/{end}")];
    } else {
        return None;
    }
    (start < end).then(|| WrittenOut {
        text: format!("{}{end}{rest}", &text[..digits.start()]),
        readings,
    })
}

/// `197?`, `197-`, `197u` or `19--`. The reader has by now made one dash of two.
pub fn with_unknown_digits(text: &str) -> Option<Span> {
    static UNKNOWN: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?:([0-9]{3})[-?xu_*×]|([0-9]{2})(?:-|[?xu_*×]{2}))\??年?$"));
    let found = UNKNOWN.captures(text)?;
    let known = found.get(1).or(found.get(2))?.as_str();
    let years = if known.len() == 3 { 10 } else { 100 };
    let first = known.parse::<i64>().ok()? * years;
    // `868?` is an uncertain year.
    CATALOGUED_YEARS
        .contains(&first)
        .then(|| Span::years(first, first + years - 1))
}

/// `1190/85 BC`, whose end has the century of its start.
///
/// After a dash, `332–30 BC` may end in 330 or in 30. The longer span holds the shorter, so it is
/// left to the usual reader, unless it would run a thousand years and end in an exact one.
pub fn short_range_bce(text: &str) -> Option<Span> {
    static SHORT_END: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([0-9]{3,4}) ?([-/]) ?([0-9]{1,2}) ?b\.? ?c\.?(?:e\.?)?$"));
    let (_, [start, mark, digits]) = SHORT_END.captures(text)?.extract();
    let start: i64 = start.parse().ok()?;
    let short: i64 = digits.parse().ok()?;
    let end = start - start % 10_i64.pow(digits.len() as u32) + short;
    let is_shortened = mark == "/" || (start >= 1000 && short % 10 != 0);
    (is_shortened && 0 < end && end < start).then(|| Span::years(-start, -end))
}

/// `前206-8年`. The 前 of a range reaches its end, unless that is a year in which books let the
/// Western Han or the Xin end.
pub fn to_the_end_of_han(text: &str) -> Option<Span> {
    static HAN: LazyLock<Regex> =
        LazyLock::new(|| pattern("^(?:公元)?前(20[26])年?[-至到](8|9|2[345])年?$"));
    let (_, [start, end]) = HAN.captures(text)?.extract();
    Some(Span::years(-start.parse::<i64>().ok()?, end.parse().ok()?))
}

/// Whether a text is as `1985.3-4`, which is more likely two months than a day.
pub fn is_run_of_months(text: &str) -> bool {
    static RUN: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^[0-9]{4}\.[0-9]{1,2}-(?:0?[1-9]|1[0-2])$"));
    RUN.is_match(text)
}
