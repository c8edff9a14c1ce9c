//! Gregorian millennia, centuries and decades. They count as in VRA Core 4: the 12th century is
//! 1100 to 1199.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;

use super::span::{OtherEnd, Span};
use crate::pattern::pattern;

type Years = RangeInclusive<i64>;

/// Some years of one century.
pub struct PartOfCentury {
    /// 1100 for the 12th.
    base: i64,
    /// From 0 to 99, in the order of time.
    offsets: Years,
}

impl PartOfCentury {
    /// `None` for the century 0.
    fn numbered(number: &str, offsets: Years) -> Option<Self> {
        let number: i64 = number.parse().ok()?;
        let base = (number - 1) * 100;
        (number > 0).then_some(Self { base, offsets })
    }

    /// Its years, in the common era or before it.
    pub fn span(&self, is_bce: bool) -> Span {
        let year = |offset: i64| {
            if !is_bce {
                return (self.base + offset).max(1);
            }
            // A century BCE counts down: the 8th is 799 to 700, and its middle 765 to 735.
            let from_its_end = match offset {
                0 => 99,
                99 => 0,
                _ => 100 - offset,
            };
            -(self.base + from_its_end).max(1)
        };
        Span::years(year(*self.offsets.start()), year(*self.offsets.end()))
    }
}

/// Rewrites the number of a century or a millennium that is given in words.
pub fn with_ordinal_digits(text: String) -> String {
    const ORDINALS: &str = "\
        first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth \
        thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth \
        twenty-first";
    static LAST_WORD: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"((?:twenty-)?[a-z]+)([ -](?:century|centuries|millennium))?$"));

    for last_century in ["上世纪", "上个世纪"] {
        if let Some(rest) = text.strip_prefix(last_century) {
            return format!("20世纪{rest}");
        }
    }
    if let Some(word) = LAST_WORD.captures(&text).and_then(|found| found.get(1))
        && let Some(index) = ORDINALS.split(' ').position(|known| known == word.as_str())
    {
        let before = &text[..word.start()];
        let after = &text[word.end()..];
        return format!("{before}{}th{after}", index + 1);
    }
    text
}

/// "3rd millennium".
pub fn millennium(text: &str) -> Option<Years> {
    static MILLENNIUM: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([1-9][0-9]?)(?:st|nd|rd|th) millennium$"));
    let number: i64 = MILLENNIUM.captures(text)?[1].parse().ok()?;
    let first = (number - 1) * 1000;
    Some(first.max(1)..=first + 999)
}

/// "late 17th century", 20世纪80年代, "mid-1800s", or the "17th" of "17th-18th century".
pub fn century(text: &str, other_end: Option<OtherEnd<'_>>) -> Option<PartOfCentury> {
    static HUNDREDS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^((?:.*[^0-9])?)(1?[0-9])00['’]?s$"));
    static ENGLISH: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(.*?)([0-9]{1,2})(?:st|nd|rd|th)([ -]?(?:century|centuries|cent\.?|c\.?))?$")
    });
    static CHINESE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([0-9]{1,2}) ?(世纪)? ?(?:([0-9]0)年代)?(.*)$"));

    // "The 1800s" may be ten years or a hundred, and the hundred hold the ten.
    // "The 1900s" alone are ten.
    if let Some(found) = HUNDREDS.captures(text) {
        let (_, [part, hundreds]) = found.extract();
        if hundreds != "0" && (!part.is_empty() || hundreds != "19") {
            return Some(PartOfCentury {
                base: hundreds.parse::<i64>().ok()? * 100,
                offsets: offsets_of(part)?,
            });
        }
    }

    let other_end_says_century = match other_end {
        Some(OtherEnd::After(right)) => right.contains("cent") || right.contains("世纪"),
        _ => false,
    };
    if let Some(found) = ENGLISH.captures(text) {
        let says_century = found.get(3).is_some();
        if !says_century && !other_end_says_century {
            return None;
        }
        return PartOfCentury::numbered(&found[2], offsets_of(&found[1])?);
    }

    let found = CHINESE.captures(text)?;
    let says_century = found.get(2).is_some();
    if !says_century && !other_end_says_century {
        return None;
    }
    let mut offsets = offsets_of(&found[4])?;
    if let Some(decade) = found.get(3) {
        let first: i64 = decade.as_str().parse().ok()?;
        offsets = first..=first + 9;
    }
    PartOfCentury::numbered(&found[1], offsets)
}

/// The years of a century that a word like "early" means. "mid" follows VRA Core 4's example.
fn offsets_of(word: &str) -> Option<Years> {
    let word = word
        .trim_matches([' ', '-'])
        .trim_end_matches(" of the")
        .trim_end_matches(" of");
    Some(match word {
        "" => 0..=99,
        "early" | "初" | "初期" | "早期" | "前期" | "初叶" => 0..=35,
        "mid" | "middle" | "中" | "中期" | "中叶" => 35..=65,
        "late" | "末" | "末期" | "晚期" | "后期" | "末叶" => 65..=99,
        "early-mid" | "early to mid" | "早中期" => 0..=65,
        "mid-late" | "mid to late" | "中晚期" | "中后期" => 35..=99,
        "first half" | "1st half" | "上半叶" | "前半叶" | "上半期" => 0..=49,
        "second half" | "2nd half" | "下半叶" | "后半叶" | "下半期" => 50..=99,
        "first quarter" | "1st quarter" => 0..=24,
        "second quarter" | "2nd quarter" => 25..=49,
        "third quarter" | "3rd quarter" => 50..=74,
        "last quarter" | "fourth quarter" | "4th quarter" => 75..=99,
        _ => return None,
    })
}

/// "1870s", 1870年代, or the "70s" of "1960s-70s". A part of a decade is read as all of it.
pub fn decade(text: &str, other_end: Option<OtherEnd<'_>>) -> Option<Years> {
    let first = first_year_of_decade(text).or_else(|| {
        let Some(OtherEnd::Before(left)) = other_end else {
            return None;
        };
        let hundreds = first_year_of_decade(left)? / 100;
        first_year_of_decade(&format!("{hundreds}{text}"))
    })?;
    Some(first..=first + 9)
}

fn first_year_of_decade(text: &str) -> Option<i64> {
    static DECADE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(?:(?:early|mid|late)[ -])?([0-9]{2,3}0)(?:['’]?s| ?年代[初中末早晚前后]?期?)$")
    });
    let year: i64 = DECADE.captures(text)?[1].parse().ok()?;
    (year > 0).then_some(year)
}
