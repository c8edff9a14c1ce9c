//! Gregorian dates, in English or Chinese words: days, years, decades and centuries.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::numerals;
use super::span::{End, Point, Span};
use crate::pattern::pattern;
use crate::time::Day;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

static BCE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[公西]元前|前|b\.?c\.?(?:e\.?)?)\s*|\s*b\.?\s?c\.?(?:e\.?)?$"));
static CE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[公西]元|a\.?d\.?)\s*|\s*(?:c\.?e\.?|a\.?d\.?)$"));

/// The usual case, `YYYY-MM-DD`, without the cost of the patterns.
pub fn iso(text: &str) -> Option<Point> {
    let shaped = text.len() == 10
        && text.bytes().enumerate().all(|(at, byte)| {
            if at == 4 || at == 7 {
                byte == b'-'
            } else {
                byte.is_ascii_digit()
            }
        });
    shaped.then(|| point(text[..4].parse().ok()?, &text[5..7], &text[8..]))?
}

/// The date that opens "2002 cast after 2000 original", where what follows is a known kind of remark.
pub fn before_remark(text: &str) -> Option<&str> {
    static REMARK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(.*?\d\S*?)(?:;|,?\s+(?:cast|copy|restrike|(?:re)?print(?:ed)?|after|from|replica|edition)\b)",
        )
    });
    Some(REMARK.captures(text)?.get(1)?.as_str())
}

pub fn read(text: &str, other_end: Option<End<'_>>) -> Option<Span> {
    static BEFORE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?:before|by|pre-?|不晚于|早于)\s*(.+)$|^(.+?)[以之]?前$"));
    static AFTER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?:after|post-?|since|不早于|晚于)\s*(.+)$|^(.+?)[以之]?后$"));
    static ONGOING: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.+?)\s*(?:-|至|迄|to )\s*(?:至?今|present)$"));
    let inner = |found: Captures<'_>| closed(found.get(1).or(found.get(2))?.as_str(), None);
    if let Some(span) = BEFORE.captures(text).and_then(inner) {
        return Some(Span {
            latest: span.earliest,
            ..Span::default()
        });
    }
    if let Some(span) = AFTER.captures(text).and_then(inner) {
        return Some(Span {
            earliest: span.latest,
            ..Span::default()
        });
    }
    if let Some(span) = ONGOING.captures(text).and_then(inner) {
        return Some(Span {
            earliest: span.earliest,
            ..Span::default()
        });
    }
    closed(text, other_end)
}

fn closed(text: &str, other_end: Option<End<'_>>) -> Option<Span> {
    let (said_bce, said_ce) = (BCE.is_match(text), CE.is_match(text));
    let bare = if said_bce {
        BCE.replace(text, "")
    } else {
        CE.replace(text, "")
    };
    let bare = ordinals(arabic(bare.trim()));
    // One BC or 公元前 covers both ends of "1600-1046 BC" and "公元前475-221年".
    let bce = said_bce
        || !said_ce
            && match other_end {
                Some(End::After(right)) => BCE.is_match(right),
                Some(End::Before(left)) => BCE.is_match(left) && !left.ends_with(['c', 'e', '.']),
                None => false,
            };
    if let Some((base, from, to)) = century(&bare, other_end) {
        // A century BCE counts down: the 8th is 799 to 700, and its middle 765 to 735.
        let year = |offset: i64| {
            if bce {
                -(base + if offset == 99 { 0 } else { 100 - offset.max(1) }).max(1)
            } else {
                (base + offset).max(1)
            }
        };
        return Some(Span::years(year(from), year(to)));
    }
    if let Some((first, last)) = millennium(&bare) {
        return Some(if bce {
            Span::years(-last, -first)
        } else {
            Span::years(first, last)
        });
    }
    if let Some(first) = decade(&bare).or_else(|| short_decade(&bare, other_end?)) {
        return Some(if bce {
            Span::years(-first - 9, -first)
        } else {
            Span::years(first, first + 9)
        });
    }
    if let Some(year) = bare_year(&bare) {
        return match other_end {
            _ if bce => (year > 0).then(|| Span::years(-year, -year)),
            Some(End::Before(left)) if !said_ce && bare.trim_end_matches('年').len() <= 2 => {
                short_end(left, &bare)
            }
            // A stray small number is more often a day or a count than a year of the first century.
            _ if (0..100).contains(&year)
                && !said_ce
                && other_end.is_none()
                && !bare.ends_with('年') =>
            {
                None
            }
            _ if year > 9999 => calendar(&bare).map(Span::at),
            _ => (year != 0).then(|| Span::years(year, year)),
        };
    }
    if bce {
        None
    } else {
        calendar(&bare)
            .or_else(|| borrowed_year(&bare, other_end?))
            .map(Span::at)
    }
}

/// Rewrites Chinese numerals as digits.
fn arabic(text: &str) -> String {
    let chars: Vec<char> = text.chars().collect();
    let runs = chars.chunk_by(|a, b| numerals::is_numeral(*a) == numerals::is_numeral(*b));
    runs.map(|run| {
        let run: String = run.iter().collect();
        numerals::number(&run)
            .filter(|_| !run.is_ascii())
            .map_or(run, |number| number.to_string())
    })
    .collect()
}

/// Rewrites the number of a century or a millennium that is given in words.
fn ordinals(text: String) -> String {
    const WORDS: &str = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth \
        fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth twenty-first";
    static WORD: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"((?:twenty-)?[a-z]+)([ -](?:century|centuries|millennium))?$"));
    if let Some(rest) = text
        .strip_prefix("上世纪")
        .or(text.strip_prefix("上个世纪"))
    {
        return format!("20世纪{rest}");
    }
    let rewritten = WORD.captures(&text).and_then(|found| {
        let (word, number) = (
            found.get(1)?,
            WORDS.split(' ').position(|word| *word == found[1])? + 1,
        );
        Some(format!(
            "{}{number}th{}",
            &text[..word.start()],
            &text[word.end()..]
        ))
    });
    rewritten.unwrap_or(text)
}

fn millennium(text: &str) -> Option<(i64, i64)> {
    static MILLENNIUM: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([1-9][0-9]?)(?:st|nd|rd|th) millennium$"));
    let number = MILLENNIUM.captures(text)?[1].parse::<i64>().ok()?;
    Some((((number - 1) * 1000).max(1), number * 1000 - 1))
}

/// The "70s" of "1960s-70s".
fn short_decade(text: &str, other_end: End<'_>) -> Option<i64> {
    let End::Before(left) = other_end else {
        return None;
    };
    decade(&format!("{}{text}", decade(left)? / 100))
}

fn bare_year(text: &str) -> Option<i64> {
    static YEAR: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(-?(?:[0-9]{1,12}|[0-9]{1,3}(?:,[0-9]{3}){1,3}))(?:\.0+)? ?年?$")
    });
    YEAR.captures(text)?[1].replace(',', "").parse().ok()
}

/// The `21` of "1505-21".
fn short_end(left: &str, digits: &str) -> Option<Span> {
    let digits = digits.trim_end_matches('年');
    let start = bare_year(&arabic(CE.replace(left, "").trim()))
        .or_else(|| BCE.is_match(left).then_some(0))?;
    let unit = 10_i64.pow(digits.len() as u32);
    let year = if start < 100 { 0 } else { start - start % unit } + digits.parse::<i64>().ok()?;
    (year > 0).then(|| Span::years(year, year))
}

/// The "May 3" of "May 3 - June 5, 1990", or the "6月5日" of "1990年5月3日至6月5日".
fn borrowed_year(text: &str, other_end: End<'_>) -> Option<Point> {
    match other_end {
        End::After(right) if text.contains(|c: char| c.is_ascii_alphabetic()) => {
            calendar(&format!("{text} {}", calendar(right)?.year))
        }
        End::Before(left) if text.contains('月') => {
            calendar(&format!("{}年{text}", calendar(&arabic(left))?.year))
        }
        _ => None,
    }
}

/// The years of a century that a word like "early" means. "mid" follows VRA Core 4's example.
fn part_of_century(word: &str) -> Option<(i64, i64)> {
    Some(
        match word
            .trim_matches([' ', '-'])
            .trim_end_matches(" of the")
            .trim_end_matches(" of")
        {
            "" => (0, 99),
            "early" | "初" | "初期" | "早期" | "前期" | "初叶" => (0, 35),
            "mid" | "middle" | "中" | "中期" | "中叶" => (35, 65),
            "late" | "末" | "末期" | "晚期" | "后期" | "末叶" => (65, 99),
            "early-mid" | "early to mid" | "早中期" => (0, 65),
            "mid-late" | "mid to late" | "中晚期" | "中后期" => (35, 99),
            "first half" | "1st half" | "上半叶" | "前半叶" | "上半期" => (0, 49),
            "second half" | "2nd half" | "下半叶" | "后半叶" | "下半期" => (50, 99),
            "first quarter" | "1st quarter" => (0, 24),
            "second quarter" | "2nd quarter" => (25, 49),
            "third quarter" | "3rd quarter" => (50, 74),
            "last quarter" | "fourth quarter" | "4th quarter" => (75, 99),
            _ => return None,
        },
    )
}

/// Centuries count as in VRA Core 4: the 12th is 1100 to 1199. Returns the first year, and the
/// offsets from it that the text means.
fn century(text: &str, other_end: Option<End<'_>>) -> Option<(i64, i64, i64)> {
    static ENGLISH: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(.*?)([0-9]{1,2})(?:st|nd|rd|th)([ -]?(?:century|centuries|cent\.?|c\.?))?$")
    });
    static CHINESE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([0-9]{1,2}) ?(世纪)? ?(?:([0-9]0)年代)?(.*)$"));
    static HUNDREDS: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(.*?)(1[0-9])00['’]?s$"));
    // "The 1800s" may be ten years or a hundred, and the hundred hold the ten. "The 1900s" alone are ten.
    if let Some(found) = HUNDREDS
        .captures(text)
        .filter(|found| !found[1].is_empty() || &found[2] != "19")
    {
        let (from, to) = part_of_century(&found[1])?;
        return Some((found[2].parse::<i64>().ok()? * 100, from, to));
    }
    let named_later = matches!(other_end, Some(End::After(right)) if right.contains("cent") || right.contains("世纪"));
    let (number, (from, to)) = if let Some(found) = ENGLISH.captures(text) {
        (found.get(3).is_some() || named_later).then_some(())?;
        (found[2].parse::<i64>().ok()?, part_of_century(&found[1])?)
    } else {
        let found = CHINESE
            .captures(text)
            .filter(|found| found.get(2).is_some() || named_later)?;
        let part = part_of_century(&found[4])?;
        let decade = found
            .get(3)
            .and_then(|decade| decade.as_str().parse::<i64>().ok());
        (
            found[1].parse().ok()?,
            decade.map_or(part, |decade| (decade, decade + 9)),
        )
    };
    (1..=99)
        .contains(&number)
        .then_some(((number - 1) * 100, from, to))
}

fn decade(text: &str) -> Option<i64> {
    static DECADE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(?:(?:early|mid|late)[ -])?([0-9]{2,3}0)(?:['’]?s| ?年代[初中末早晚前后]?期?)$")
    });
    DECADE.captures(text)?[1]
        .parse()
        .ok()
        .filter(|year| *year > 0)
}

fn point(year: i64, month: &str, day: &str) -> Option<Point> {
    let number = |text: &str| {
        if text.is_empty() {
            Some(0)
        } else {
            text.parse::<u32>().ok().filter(|n| *n > 0)
        }
    };
    let (month, day) = (number(month)?, number(day)?);
    // Any leap year serves to check the month and day of a year BCE.
    Day::new(if year < 0 { 2000 } else { year }, month, day).map(|_| Point { year, month, day })
}

/// A year with its month, and perhaps its day.
fn calendar(text: &str) -> Option<Point> {
    static YEAR_FIRST: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(-?[0-9]{3,4}) ?([-/.年]) ?([0-9]{1,2})(?: ?[-/.月] ?([0-9]{1,2}) ?[日号]?| ?月)?(?:[ t][0-9]{1,2}:[0-9:.z+-]+(?: [ap]m)?)?$",
        )
    });
    static COMPACT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([0-9]{4})([0-9]{2})([0-9]{2})$"));
    static YEAR_LAST: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(?:([0-9]{1,2})[-/.])?([0-9]{1,2})[-/.]([0-9]{4})(?: [0-9]{1,2}:[0-9:]+(?: [ap]m)?)?$",
        )
    });
    static WORDS: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(?:([0-9]{1,2})(?:st|nd|rd|th)?[ -](?:of )?)?([a-z]+)\.?,?[ -](?:([0-9]{1,2})(?:st|nd|rd|th)?,? )?([0-9]{4})$",
        )
    });
    static SEASON: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([0-9]{3,4})年[春夏秋冬初末底间]$"));
    fn group<'a>(found: &Captures<'a>, index: usize) -> &'a str {
        found.get(index).map_or("", |part| part.as_str())
    }
    if let Some(found) = YEAR_FIRST.captures(text) {
        // "868-12" is more likely a range than December 868.
        let clear = found[1].trim_start_matches('-').len() == 4
            || &found[2] == "年"
            || found.get(4).is_some();
        return clear.then(|| point(found[1].parse().ok()?, &found[3], group(&found, 4)))?;
    }
    if let Some(found) = COMPACT.captures(text) {
        return point(found[1].parse().ok()?, &found[2], &found[3]);
    }
    if let Some(found) = YEAR_LAST.captures(text) {
        let (year, first, second) = (found[3].parse().ok()?, group(&found, 1), &found[2]);
        return match (
            point(year, second, first),
            point(year, first, second).filter(|_| !first.is_empty()),
        ) {
            // 3/4/1998 is certain only in its year.
            (Some(day_first), Some(month_first)) if day_first != month_first => {
                Some(Point::year(year))
            }
            (day_first, month_first) => day_first.or(month_first),
        };
    }
    if let Some(found) = SEASON.captures(text) {
        return found[1]
            .parse()
            .ok()
            .filter(|year| *year > 0)
            .map(Point::year);
    }
    let found = WORDS.captures(text)?;
    let (word, year) = (&found[2], found[4].parse().ok().filter(|year| *year > 0)?);
    if [
        "spring", "summer", "autumn", "fall", "winter", "early", "mid", "late",
    ]
    .contains(&word)
    {
        return Some(Point::year(year));
    }
    let month = MONTHS
        .iter()
        .position(|month| word.len() >= 3 && month.starts_with(word))?
        + 1;
    point(
        year,
        &month.to_string(),
        if found.get(1).is_some() {
            &found[1]
        } else {
            group(&found, 3)
        },
    )
}
