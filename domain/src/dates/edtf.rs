//! The Extended Date/Time Format at level 1 (ISO 8601-2), which [`Span::edtf`] writes.
//!
//! It counts years as astronomers do, so `-0220` is 221 BCE. Its years have four digits, or a `Y`
//! before them. `-221` is therefore no EDTF, and is left to the other readers.

use std::sync::LazyLock;

use regex::Regex;

use super::calendar;
use super::span::Span;
use crate::pattern::pattern;

/// One date, or an interval whose ends may be open. `None` unless the whole text is one.
pub fn read(text: &str) -> Option<Span> {
    let Some((start, end)) = text.split_once('/') else {
        return date(text);
    };
    let is_open = |end: &str| matches!(end, "" | "..");
    if is_open(start) {
        let earliest = None;
        return date(end).map(|span| Span { earliest, ..span });
    }
    if is_open(end) {
        let latest = None;
        return date(start).map(|span| Span { latest, ..span });
    }
    date(start)?.through(&date(end)?)
}

/// Uncertain (`?`), approximate (`~`) and both (`%`) are all circa to the register.
fn date(text: &str) -> Option<Span> {
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^(?:Y(?<long_year>-?[1-9][0-9]{4,11})|(?<year>-?[0-9]{2}(?:[0-9]{2}|[0-9]X|XX))",
            r"(?:-(?<month>[0-9]{2}|XX)(?:-(?<day>[0-9]{2}|XX))?)?)(?<qualifier>[?~%])?$",
        ))
    });
    let found = DATE.captures(text)?;
    let part = |name| found.name(name).map_or("", |part| part.as_str());
    let stated = |name| Some(part(name)).filter(|part| *part != "XX").unwrap_or("");
    let year = format!("{}{}", part("year"), part("long_year"));
    let lowest = historical(year.replace('X', "0").parse().ok()?);
    let highest = historical(year.replace('X', "9").parse().ok()?);

    let span = if lowest != highest || stated("month").is_empty() {
        Span::years(lowest.min(highest), lowest.max(highest))
    } else if stated("day").is_empty() && is_season(lowest, stated("month")) {
        Span::year(lowest)
    } else {
        Span::at(calendar::point(lowest, stated("month"), stated("day"))?)
    };
    let circa = !part("qualifier").is_empty();
    Some(Span { circa, ..span })
}

/// 21 to 24 are the seasons. But `1820-23` is also a range, and that holds the season.
fn is_season(year: i64, month: &str) -> bool {
    matches!(month.parse(), Ok(season @ 21..=24) if year % 100 >= season)
}

/// The year as historians count it: they have no year 0.
fn historical(year: i64) -> i64 {
    if year <= 0 { year - 1 } else { year }
}
