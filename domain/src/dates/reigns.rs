//! Reign eras (年号), and the years within them.

use std::sync::LazyLock;

use regex::Regex;

use super::eras::{Era, Meaning, Regime, TABLE};
use super::numerals;
use super::periods::{Thirds, candidate, opening_names, without_dynasty_word};
use super::span::Span;
use crate::pattern::pattern;

/// Places far from the court went on using an era for a while after it had ended.
const YEARS_PAST_THE_END: i64 = 2;
/// 三国 then 魏, or 五代 then 十国 then 后蜀.
const MOST_NESTED_NAMES: usize = 3;
const REPUBLIC_FOUNDED: i64 = 1912;
/// The Republic's count did not stop in 1949.
const REPUBLIC_COUNTED_YEARS: i64 = 200;

/// Japanese eras of the age of printing that have the name of an early Chinese one, each with its
/// first year and its length. Libraries hold many 和刻本 that are dated by them.
const JAPANESE_NAMESAKES: [(&str, i64, i64); 6] = [
    ("文明", 1469, 19),
    ("天正", 1573, 20),
    ("元和", 1615, 10),
    ("天和", 1681, 4),
    ("宝历", 1751, 14),
    ("天保", 1830, 15),
];

/// Which years of an era the text means.
#[derive(Clone, Copy)]
enum Within {
    /// 年间, 初年.
    Part(Thirds),
    /// 二十三年, perhaps with its place in the sexagenary cycle to confirm it.
    Year { ordinal: i64, cycle: Option<i64> },
    /// 甲辰: a place in the sexagenary cycle alone.
    Cycle(i64),
}

/// An era, after the names of its regime and perhaps of its ruler.
pub fn reign(text: &str) -> Option<Span> {
    reign_after(&[], text)
}

/// `regimes` are the names that have been read before `text`, the outermost first.
fn reign_after(regimes: &[&'static Meaning], text: &str) -> Option<Span> {
    static RULER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^\p{Han}{1,2}?(?:皇帝|[宗祖帝后主])"));

    // 元至正 is the Yuan's 至正, but 元和 is an era of its own: the whole text has to read either way.
    if let Some(span) = era(regimes, text) {
        return Some(span);
    }
    if regimes.len() < MOST_NESTED_NAMES {
        for (meaning, rest) in opening_names(text, &TABLE.names) {
            let regimes = [regimes, &[meaning]].concat();
            if let Some(span) = reign_after(&regimes, without_dynasty_word(rest)) {
                return Some(span);
            }
        }
    }
    if regimes.is_empty() {
        return None;
    }
    let ruler = RULER.find(text)?;
    era(regimes, &text[ruler.end()..])
}

/// `text` opens with an era's name.
fn era(regimes: &[&Meaning], text: &str) -> Option<Span> {
    opening_names(text, &TABLE.eras)
        .into_iter()
        .find_map(|(namesakes, rest)| {
            let within = read_within(rest)?;
            let eras = fitting_eras(namesakes, regimes);
            let span = resolve(&eras, within)?;
            let name = &text[..text.len() - rest.len()];
            match in_japan(name, within).filter(|_| regimes.is_empty()) {
                Some(japanese) => Some(beside_japanese(span, &eras, within, japanese)),
                None => Some(span),
            }
        })
}

/// The candidate that an era's name and `within` give in Japan, if any.
fn in_japan(name: &str, within: Within) -> Option<String> {
    let (name, first, years) = JAPANESE_NAMESAKES
        .into_iter()
        .find(|(own, ..)| *own == name)?;
    let era = Era {
        name,
        regime: 0,
        first,
        years,
        by_ruler: false,
    };
    let japan = Regime {
        name: "日本",
        first,
        last: era.last(),
    };
    Some(candidate(&japan, name, readings(&era, within, 0).first()?))
}

/// The candidates of a Chinese reading, with the Japanese one.
fn beside_japanese(chinese: Span, eras: &[&Era], within: Within, japanese: String) -> Span {
    let mut candidates = chinese.candidates.clone();
    let gives_it = |era: &&&Era| readings(era, within, YEARS_PAST_THE_END).contains(&chinese);
    if let Some(era) = eras.iter().find(gives_it) {
        candidates.push(candidate(&TABLE.regimes[era.regime], era.name, &chinese));
    }
    candidates.push(japanese);
    Span::ambiguous(candidates)
}

/// Reads what follows an era's name.
fn read_within(text: &str) -> Option<Within> {
    // After an era, 中 says "during", not "in the middle of".
    if text == "中" {
        return Some(Within::Part(Thirds::WHOLE));
    }
    if let Some(thirds) = Thirds::read(text) {
        return Some(Within::Part(thirds));
    }
    if let Some((place, rest)) = numerals::cycle(text.trim_start_matches("岁次")) {
        let rest = rest.strip_prefix('年').unwrap_or(rest);
        if let Some(Within::Year {
            ordinal,
            cycle: None,
        }) = read_within(rest)
        {
            let cycle = Some(place);
            return Some(Within::Year { ordinal, cycle });
        }
        return is_harmless(rest).then_some(Within::Cycle(place));
    }

    let (number, mut rest) = text.split_once(['年', '载', '祀']).unwrap_or((text, ""));
    let ordinal = match number {
        "元" => 1,
        _ => numerals::number(number).filter(|ordinal| *ordinal > 0)?,
    };
    let mut cycle = None;
    if let Some((place, after)) = numerals::cycle(rest.trim_start_matches("岁次")) {
        cycle = Some(place);
        rest = after.trim_start_matches('年');
    }
    is_harmless(rest).then_some(Within::Year { ordinal, cycle })
}

/// A month, a season or an imprint may follow the year; a second date may not.
fn is_harmless(rest: &str) -> bool {
    !rest.contains(['年', '至', '到', '-', '、', ';', '或'])
        && !rest.starts_with(['前', '后', '以', '之', '代'])
}

/// Whether an era falls in the years of what a name means alone, give or take a year.
fn is_during(name: &Meaning, era: &Era) -> bool {
    name.regime_alone()
        .is_none_or(|regime| regime.overlaps(era.first - 1, era.last() + 1))
}

/// Those of the eras of one name that the regimes named before it allow.
fn fitting_eras(namesakes: &'static [Era], regimes: &[&Meaning]) -> Vec<&'static Era> {
    let without_ruler = namesakes.iter().filter(|era| !era.by_ruler);
    let Some((innermost, outer)) = regimes.split_last() else {
        return without_ruler.collect();
    };
    let mut fitting: Vec<_> = namesakes
        .iter()
        .filter(|era| innermost.regimes.contains(&era.regime))
        .filter(|era| outer.iter().all(|name| is_during(name, era)))
        .collect();
    if innermost.alone.is_none() {
        return fitting;
    }
    if fitting.is_empty() {
        // A regime may have counted by a neighbour's eras.
        return without_ruler
            .filter(|era| regimes.iter().all(|name| is_during(name, era)))
            .collect();
    }
    // 宋 alone is the Song, not the 刘宋.
    if fitting.iter().any(|era| is_during(innermost, era)) {
        fitting.retain(|era| is_during(innermost, era));
    }
    fitting
}

/// The spans that `within` can mean in one era, had it lasted `extra_years` longer.
fn readings(era: &Era, within: Within, extra_years: i64) -> Vec<Span> {
    let length = era.years + extra_years;
    match within {
        Within::Part(thirds) => vec![thirds.of_years(era.first, era.last())],
        Within::Cycle(place) => (1..=length)
            .map(|ordinal| era.year(ordinal))
            .filter(|year| numerals::cycle_of(*year) == place)
            .map(Span::year)
            .collect(),
        Within::Year { ordinal, cycle } => {
            let last_ordinal = match era.first {
                REPUBLIC_FOUNDED => REPUBLIC_COUNTED_YEARS,
                _ => length,
            };
            let year = era.year(ordinal);
            let is_confirmed = cycle.is_none_or(|place| numerals::cycle_of(year) == place);
            if ordinal <= last_ordinal && is_confirmed {
                vec![Span::year(year)]
            } else {
                Vec::new()
            }
        }
    }
}

/// The one span that the eras give, or the candidates if they give several.
fn resolve(eras: &[&'static Era], within: Within) -> Option<Span> {
    let all_readings = |extra_years| {
        let mut found = Vec::new();
        for era in eras {
            for span in readings(era, within, extra_years) {
                found.push((*era, span));
            }
        }
        found
    };
    let mut found = all_readings(0);
    if found.is_empty() {
        found = all_readings(YEARS_PAST_THE_END);
    }
    found.dedup_by(|(_, one), (_, other)| one == other);
    if found.len() > 1 {
        let candidates = found
            .iter()
            .map(|(era, span)| candidate(&TABLE.regimes[era.regime], era.name, span));
        return Some(Span::ambiguous(candidates.collect()));
    }
    found.pop().map(|(_, span)| span)
}
