//! Dynasties and named periods, whole or in part.

use std::collections::HashMap;

use super::eras::{Regime, TABLE};
use super::span::Span;

const LONGEST_NAME_CHARS: usize = 12;
/// Two periods that are named together, as in 明末清初, are less than this far from each other.
const WIDEST_GAP_YEARS: i64 = 60;
/// The first year of the 夏. No earlier period has exact ends.
const HISTORY_BEGINS: i64 = -2070;

/// From one third of a period to another, both counted. The first third is 0.
#[derive(Clone, Copy)]
pub struct Thirds {
    first: i64,
    last: i64,
}

impl Thirds {
    pub const WHOLE: Self = Self { first: 0, last: 2 };
    const EARLY: Self = Self { first: 0, last: 0 };
    const MIDDLE: Self = Self { first: 1, last: 1 };
    const LATE: Self = Self { first: 2, last: 2 };

    /// What a word after a period's name means.
    pub fn read(word: &str) -> Option<Self> {
        Some(match word {
            "" | "间" | "年间" | "时期" | "期间" | "朝" | "年" | "年制" | "年造" => {
                Self::WHOLE
            }
            "初" | "初期" | "初年" | "早期" | "前期" | "初叶" => Self::EARLY,
            "中" | "中期" | "中叶" => Self::MIDDLE,
            "末" | "末期" | "末年" | "晚期" | "后期" | "末叶" | "季" => Self::LATE,
            "早中期" | "前中期" => Self { first: 0, last: 1 },
            "中晚期" | "中后期" => Self { first: 1, last: 2 },
            _ => return None,
        })
    }

    /// These thirds of the years from `first_year` to `last_year`, rounded outwards.
    pub fn of_years(self, first_year: i64, last_year: i64) -> Span {
        let length = last_year - first_year + 1;
        let start = first_year + length * self.first / 3;
        let end = (first_year + (length * (self.last + 1) + 2) / 3 - 1).max(start);
        // There is no year zero.
        let start = if start == 0 { 1 } else { start };
        let end = if end == 0 { -1 } else { end };
        Span::years(start, end)
    }

    fn of(self, regime: &Regime) -> Span {
        Span {
            circa: regime.first < HISTORY_BEGINS,
            ..self.of_years(regime.first, regime.last)
        }
    }
}

/// Every way to split a known name off the start of `text`, the longest name first.
/// Each is what the name means, and the rest of the text.
pub fn opening_names<'a, T>(
    text: &'a str,
    known: &'static HashMap<String, T>,
) -> Vec<(&'static T, &'a str)> {
    let mut found = Vec::new();
    for (offset, character) in text.char_indices().take(LONGEST_NAME_CHARS) {
        let (name, rest) = text.split_at(offset + character.len_utf8());
        if let Some(meaning) = known.get(name) {
            found.push((meaning, rest));
        }
    }
    found.reverse();
    found
}

/// What follows a dynasty's name, without the 朝 or 代 that may end that name.
pub fn without_dynasty_word(rest: &str) -> &str {
    ["王朝", "时代", "时期", "朝", "代"]
        .iter()
        .find_map(|word| rest.strip_prefix(word))
        .unwrap_or(rest)
}

/// One reading of an ambiguous date, for a person to choose from: `唐贞观 628`.
pub fn candidate(regime: &Regime, era_name: &str, span: &Span) -> String {
    let first = span.earliest_year().unwrap_or_default();
    let last = span.latest_year().unwrap_or_default();
    if first == last {
        format!("{}{era_name} {first}", regime.name)
    } else {
        format!("{}{era_name} {first}..{last}", regime.name)
    }
}

/// 明清, 宋元时期, 唐宋元明清: dynasties named by a character each.
pub fn run_of_dynasties(text: &str) -> Option<Span> {
    let names = [
        "时期", "时代", "之际", "两代", "年间", "期间", "间", "代", "朝",
    ]
    .iter()
    .find_map(|ending| text.strip_suffix(ending))
    .unwrap_or(text);
    let mut regimes = Vec::new();
    for name in names.chars() {
        regimes.push(TABLE.regime_named(name.encode_utf8(&mut [0; 4]))?);
    }
    if regimes.len() < 2 {
        return None;
    }
    let first = regimes.iter().map(|regime| regime.first).min()?;
    let last = regimes.iter().map(|regime| regime.last).max()?;
    Some(Span::years(first, last))
}

/// 北宋, 清中期, 晚唐, 三国魏.
pub fn period(text: &str) -> Option<Span> {
    for (meaning, rest) in opening_names(text, &TABLE.names) {
        let rest = without_dynasty_word(rest);
        let named = meaning.regime_alone();
        if let Some(thirds) = Thirds::read(rest) {
            if let Some(regime) = named {
                return Some(thirds.of(regime));
            }
            let candidates = meaning
                .possible_regimes()
                .map(|regime| candidate(regime, "", &thirds.of(regime)));
            return Some(Span::ambiguous(candidates.collect()));
        }
        if let Some(span) = named.and_then(|outer| regime_within(outer, rest)) {
            return Some(span);
        }
    }
    third_before_name(text)
}

/// The 魏 of 三国魏: the one regime of that name whose middle year falls in the outer period.
fn regime_within(outer: &Regime, text: &str) -> Option<Span> {
    let is_inside = |regime: &&Regime| {
        let middle = (regime.first + regime.last) / 2;
        outer.overlaps(middle, middle)
    };
    for (meaning, rest) in opening_names(text, &TABLE.names) {
        // The 清 of 明清初 follows the 明, and is not the 后金 within it.
        let follows = |next: &Regime| {
            next.last > outer.last && outer.overlaps(next.first - WIDEST_GAP_YEARS, next.first)
        };
        if meaning
            .regime_alone()
            .is_some_and(|next| follows(next) && !is_inside(&next))
        {
            continue;
        }
        let inside: Vec<_> = meaning.possible_regimes().filter(is_inside).collect();
        let [regime] = inside[..] else { continue };
        let rest = without_dynasty_word(rest);
        let span = match Thirds::read(rest) {
            Some(thirds) => Some(thirds.of(regime)),
            // 南北朝, then 南朝, then 宋.
            None if regime.name != outer.name => regime_within(regime, rest),
            None => None,
        };
        if span.is_some() {
            return span;
        }
    }
    None
}

/// 初唐, 晚明.
fn third_before_name(text: &str) -> Option<Span> {
    let mut characters = text.chars();
    let thirds = match characters.next()? {
        '初' | '早' => Thirds::EARLY,
        '中' => Thirds::MIDDLE,
        '晚' => Thirds::LATE,
        _ => return None,
    };
    Some(thirds.of(TABLE.regime_named(characters.as_str())?))
}

/// 明末清初, 宋元: two periods of which the second follows the first.
pub fn two_periods(text: &str) -> Option<Span> {
    let mut splits = text.char_indices().skip(1).take(LONGEST_NAME_CHARS);
    splits.find_map(|(offset, _)| {
        let first = period(&text[..offset])?;
        let second = period(text[offset..].trim_end_matches("之际"))?;
        let gap = second.earliest_year()? - first.latest_year()?;
        if first.earliest >= second.earliest || gap >= WIDEST_GAP_YEARS {
            return None;
        }
        first.through(&second)
    })
}
