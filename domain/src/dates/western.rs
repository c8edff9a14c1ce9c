//! One Gregorian date, in English or Chinese words.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::span::{OtherEnd, Point, Span};
use super::{calendar, centuries, numerals, shorthand};
use crate::pattern::pattern;

/// The words that call a date approximate or uncertain.
pub static CIRCA: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"^(?:circa|ca\.?|c\.?|about|around|approximately|approx\.?|probably|possibly|perhaps",
        r"|likely|\?|大约|约|疑为|疑)\s*",
        r"|\s*(?:\?|左右|前后)$",
    ))
});
static BCE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[公西]元前|前|b\.?c\.?(?:e\.?)?)\s*|\s*b\.?\s?c\.?(?:e\.?)?$"));
static CE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[公西]元|a\.?d\.?)\s*|\s*(?:c\.?e\.?|a\.?d\.?)$"));

/// Whether the text says that its years are of the common era.
pub fn says_common_era(text: &str) -> bool {
    CE.is_match(text)
}

/// The 1830 of "published 1830" or of 作于1830年, or else the text.
pub fn without_verb(text: &str) -> &str {
    static VERB: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^(?:(?:published|printed|dated|made|painted|designed|issued|created|engraved|drawn",
            r"|written|executed|completed|produced|photographed|modell?ed|copyright)(?: in|:)? ",
            r"|©|(?:创作|制作|出版|[作绘刊刻制成])于)\s*",
        ))
    });
    VERB.find(text).map_or(text, |verb| &text[verb.end()..])
}

/// The date that opens "2002 cast after 2000 original", where a known kind of remark follows it.
pub fn before_remark(text: &str) -> Option<&str> {
    static REMARK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^(.*?\d\S*?)",
            r"(?:;|,?\s+(?:cast|copy|restrike|(?:re)?print(?:ed)?|after|from|replica|edition)\b)",
        ))
    });
    Some(REMARK.captures(text)?.get(1)?.as_str())
}

/// Reads one date, which may be open at one end: "before 1700", 2001至今.
pub fn read(text: &str, other_end: Option<OtherEnd<'_>>) -> Option<Span> {
    static BEFORE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?:before|by|pre-?|不晚于|早于)\s*(.+)$|^(.+?)[以之]?前$"));
    static AFTER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?:after|post-?|since|不早于|晚于)\s*(.+)$|^(.+?)[以之]?后$"));
    static ONGOING: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.+?)\s*(?:-|至|迄|to )\s*(?:至?今|present)$"));

    let bound = |wording: &Regex| {
        let found = wording.captures(text)?;
        let date = found.get(1).or(found.get(2))?;
        let bare = CIRCA.replace_all(date.as_str(), "");
        let circa = bare.len() != date.len();
        closed(&bare, None).map(|span| Span { circa, ..span })
    };
    let open = |bound: &Span, earliest, latest| Span {
        circa: bound.circa,
        ..Span::between(earliest, latest)
    };
    if may_count_years_ago(text) {
        return None;
    }
    if let Some(bound) = bound(&BEFORE) {
        return Some(open(&bound, None, bound.earliest));
    }
    if let Some(bound) = bound(&AFTER) {
        return Some(open(&bound, bound.latest, None));
    }
    if let Some(bound) = bound(&ONGOING) {
        return Some(open(&bound, bound.earliest, None));
    }
    shorthand::short_range_bce(text).or_else(|| closed(text, other_end))
}

/// 1949年前 is before 1949, but 5000年前 is five thousand years ago, and 2000年前 may be either.
fn may_count_years_ago(text: &str) -> bool {
    const LIKELY_YEARS: Range<i64> = 1000..2100;
    let Some(number) = text.strip_suffix('前') else {
        return false;
    };
    let says_before = number.ends_with(['以', '之']);
    let Some(year) = bare_year(&with_digits(number.trim_end_matches(['以', '之']))) else {
        return false;
    };
    let is_round = year % 100 == 0 || !LIKELY_YEARS.contains(&year);
    year >= LIKELY_YEARS.end || (is_round && !says_before)
}

/// A century, a millennium, a decade, a year or a day.
fn closed(text: &str, other_end: Option<OtherEnd<'_>>) -> Option<Span> {
    let says_bce = BCE.is_match(text);
    let says_ce = CE.is_match(text);
    let is_bce = says_bce || (!says_ce && other_end.is_some_and(lends_bce));
    let era_word = if says_bce { &BCE } else { &CE };
    let bare = with_digits(era_word.replace(text, "").trim());
    let bare = centuries::with_ordinal_digits(bare);

    if let Some(part) = centuries::century(&bare, other_end) {
        return Some(part.span(is_bce));
    }
    let longer_than_a_year =
        centuries::millennium(&bare).or_else(|| centuries::decade(&bare, other_end));
    if let Some((first, last)) = longer_than_a_year.map(|years| years.into_inner()) {
        return Some(if is_bce {
            Span::years(-last, -first)
        } else {
            Span::years(first, last)
        });
    }
    match bare_year(&bare) {
        Some(year) if is_bce => (year > 0).then(|| Span::year(-year)),
        Some(year) => common_era_year(year, &bare, says_ce, other_end),
        None if is_bce => None,
        None => calendar::read(&bare)
            .or_else(|| with_year_of(other_end?, &bare))
            .map(Span::at),
    }
}

/// One BC or 公元前 covers both ends of "1600-1046 BC" and "公元前475-221年".
fn lends_bce(other_end: OtherEnd<'_>) -> bool {
    match other_end {
        OtherEnd::After(right) => BCE.is_match(right),
        // The BC of "50 BC - 50" follows its year, and so belongs to that year alone.
        OtherEnd::Before(left) => BCE.is_match(left) && !left.ends_with(['c', 'e', '.']),
    }
}

/// What a bare number means. `text` is how it was written.
fn common_era_year(
    year: i64,
    text: &str,
    says_ce: bool,
    other_end: Option<OtherEnd<'_>>,
) -> Option<Span> {
    let digits = text.trim_end_matches('年');
    if !says_ce {
        match other_end {
            Some(OtherEnd::Before(left)) if digits.len() <= 2 => return short_end(left, digits),
            // A stray small number is more often a day or a count than a year of the first century.
            None if (0..100).contains(&year) && !text.ends_with('年') => return None,
            _ => {}
        }
    }
    match year {
        0 => None,
        // 19620309.
        10_000.. => calendar::read(text).map(Span::at),
        _ => Some(Span::year(year)),
    }
}

/// Rewrites Chinese numerals as digits.
fn with_digits(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let runs =
        characters.chunk_by(|one, next| numerals::is_numeral(*one) == numerals::is_numeral(*next));
    let mut rewritten = String::with_capacity(text.len());
    for run in runs {
        let run: String = run.iter().collect();
        match numerals::number(&run) {
            // Digits stay as they are, with their leading zeros.
            Some(number) if !run.is_ascii() => rewritten += &number.to_string(),
            _ => rewritten += &run,
        }
    }
    rewritten
}

/// 1505, 1505年, 15,000, or 1505.0 as a spreadsheet leaves it.
fn bare_year(text: &str) -> Option<i64> {
    static YEAR: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(-?(?:[0-9]{1,12}|[0-9]{1,3}(?:,[0-9]{3}){1,3}))(?:\.0+)? ?年?$")
    });
    YEAR.captures(text)?[1].replace(',', "").parse().ok()
}

/// The `21` of "1505-21".
fn short_end(left: &str, digits: &str) -> Option<Span> {
    let start = match bare_year(&with_digits(CE.replace(left, "").trim())) {
        Some(start) => start,
        None if BCE.is_match(left) => 0,
        None => return None,
    };
    let unit = 10_i64.pow(digits.len() as u32);
    let borrowed = if start < 100 { 0 } else { start - start % unit };
    let year = borrowed + digits.parse::<i64>().ok()?;
    (year > 0).then(|| Span::year(year))
}

/// The "May 3" of "May 3 - June 5, 1990", or the "6月5日" of "1990年5月3日至6月5日".
fn with_year_of(other_end: OtherEnd<'_>, text: &str) -> Option<Point> {
    let has_letters = text.contains(|character: char| character.is_ascii_alphabetic());
    match other_end {
        OtherEnd::After(right) if has_letters => {
            let year = calendar::read(right)?.year;
            calendar::read(&format!("{text} {year}"))
        }
        OtherEnd::Before(left) if text.contains('月') => {
            let year = calendar::read(&with_digits(left))?.year;
            calendar::read(&format!("{year}年{text}"))
        }
        _ => None,
    }
}
