//! A Gregorian year with its month, and perhaps its day.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::span::Point;
use crate::pattern::pattern;
use crate::time::Day;

const MONTHS: &str =
    "january february march april may june july august september october november december";
/// Words that stand where a month does, and leave only the year certain.
const PARTS_OF_A_YEAR: [&str; 8] = [
    "spring", "summer", "autumn", "fall", "winter", "early", "mid", "late",
];
/// "ju" is two months.
const SHORTEST_MONTH_BYTES: usize = 3;

/// The usual case, `YYYY-MM-DD`, without the cost of the patterns.
pub fn iso(text: &str) -> Option<Point> {
    let fits = |(index, byte): (usize, u8)| match index {
        4 | 7 => byte == b'-',
        _ => byte.is_ascii_digit(),
    };
    if text.len() != "YYYY-MM-DD".len() || !text.bytes().enumerate().all(fits) {
        return None;
    }
    point(text[..4].parse().ok()?, &text[5..7], &text[8..])
}

/// Reads any of the usual orders, in digits or with the month's name. A time of day is ignored.
pub fn read(text: &str) -> Option<Point> {
    static YEAR_FIRST: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^(?<year>-?[0-9]{3,4}) ?(?<mark>[-/.年]) ?(?<month>[0-9]{1,2})",
            r"(?: ?[-/.月] ?(?<day>[0-9]{1,2}) ?[日号]?| ?月)?",
            r"(?:[ t][0-9]{1,2}:[0-9:.z+-]+(?: [ap]m)?)?$",
        ))
    });
    static COMPACT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?<year>[0-9]{4})(?<month>[0-9]{2})(?<day>[0-9]{2})$"));
    static YEAR_LAST: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^(?:(?<first>[0-9]{1,2})[-/.])?(?<second>[0-9]{1,2})[-/.](?<year>[0-9]{4})",
            r"(?: [0-9]{1,2}:[0-9:]+(?: [ap]m)?)?$",
        ))
    });
    static SEASON: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?<year>[0-9]{3,4})年[春夏秋冬初末底间]$"));
    static IN_WORDS: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^(?:(?<day_before>[0-9]{1,2})(?:st|nd|rd|th)?[ -](?:of )?)?",
            r"(?<word>[a-z]+)\.?,?[ -]",
            r"(?:(?<day_after>[0-9]{1,2})(?:st|nd|rd|th)?,? )?",
            r"(?<year>[0-9]{4})$",
        ))
    });

    if let Some(found) = YEAR_FIRST.captures(text) {
        return year_first(&found);
    }
    if let Some(found) = COMPACT.captures(text) {
        return point(found["year"].parse().ok()?, &found["month"], &found["day"]);
    }
    if let Some(found) = YEAR_LAST.captures(text) {
        return year_last(&found);
    }
    if let Some(found) = SEASON.captures(text) {
        return positive_year(&found).map(Point::year);
    }
    in_words(&IN_WORDS.captures(text)?)
}

fn year_first(found: &Captures<'_>) -> Option<Point> {
    let year = &found["year"];
    let day = optional(found, "day");
    // "868-12" is more likely a range than December 868.
    let is_clear =
        year.trim_start_matches('-').len() == 4 || &found["mark"] == "年" || !day.is_empty();
    if !is_clear {
        return None;
    }
    point(year.parse().ok()?, &found["month"], day)
}

fn year_last(found: &Captures<'_>) -> Option<Point> {
    let year = found["year"].parse().ok()?;
    let first = optional(found, "first");
    let second = &found["second"];
    let day_first = point(year, second, first);
    if first.is_empty() {
        return day_first;
    }
    let month_first = point(year, first, second);
    // 3/4/1998 is certain only in its year.
    if day_first.is_some() && month_first.is_some() && day_first != month_first {
        return Some(Point::year(year));
    }
    day_first.or(month_first)
}

fn in_words(found: &Captures<'_>) -> Option<Point> {
    let year = positive_year(found)?;
    let word = &found["word"];
    if PARTS_OF_A_YEAR.contains(&word) {
        return Some(Point::year(year));
    }
    if word.len() < SHORTEST_MONTH_BYTES {
        return None;
    }
    let month = 1 + MONTHS.split(' ').position(|name| name.starts_with(word))?;
    let day = found.name("day_before").or(found.name("day_after"));
    point(year, &month.to_string(), day.map_or("", |day| day.as_str()))
}

fn optional<'a>(found: &Captures<'a>, name: &str) -> &'a str {
    found.name(name).map_or("", |part| part.as_str())
}

fn positive_year(found: &Captures<'_>) -> Option<i64> {
    let year = found["year"].parse().ok()?;
    (year > 0).then_some(year)
}

/// `None` unless the calendar has it. An empty month or day is one that is not stated.
pub fn point(year: i64, month: &str, day: &str) -> Option<Point> {
    /// Any leap year serves to check the month and day of a year BCE.
    const LEAP_YEAR: i64 = 2000;
    // Databases write 1985-00-00 for a year. But 1899-00 is a range.
    let is_padded = day == "00";
    let number = |text: &str| match text {
        "" => Some(0),
        _ => text
            .parse::<u32>()
            .ok()
            .filter(|number| *number > 0 || is_padded),
    };
    let month = number(month)?;
    let day = number(day)?;
    Day::new(if year < 0 { LEAP_YEAR } else { year }, month, day)?;
    Some(Point { year, month, day })
}
