//! Dynasties, named periods and reign years.

use std::sync::LazyLock;

use regex::Regex;

use super::eras::{Era, Meaning, Regime, TABLE};
use super::numerals;
use super::span::{End, Span};
use crate::pattern::pattern;

/// Places far from the court went on using an era for a while after it had ended.
const YEARS_PAST_THE_END: i64 = 2;
const LONGEST_NAME_CHARS: usize = 12;
/// 三国 then 魏, or 五代 then 十国 then 后蜀.
const NESTED_NAMES: usize = 3;

/// Which years of an era the text means.
#[derive(Clone, Copy)]
enum Within {
    Part(Part),
    /// A numbered year, perhaps with its place in the sexagenary cycle to confirm it.
    Year(i64, Option<i64>),
    Cycle(i64),
}

/// From one third of a period to another, both counted.
type Part = (i64, i64);

pub fn read(text: &str, other_end: Option<End<'_>>) -> Option<Span> {
    let text: String = text
        .chars()
        .filter(|c| !matches!(c, ' ' | '·' | '•' | '・'))
        .collect();
    if text.is_empty() || text.is_ascii() && other_end.is_none() {
        return None;
    }
    if let Some(End::Before(left)) = other_end {
        // The end of a range may leave out the dynasty, or the era too: try each start of the other end.
        let starts = left
            .char_indices()
            .skip(1)
            .map(|(at, _)| &left[..at])
            .filter(|start| !start.ends_with(numerals::is_numeral));
        let borrowed = starts
            .filter_map(|start| reign(&format!("{start}{text}").replace(' ', ""), &[]))
            .find(Span::is_known);
        return alone(&text).filter(Span::is_known).or(borrowed);
    }
    alone(&text)
}

fn alone(text: &str) -> Option<Span> {
    let text = text.strip_prefix("中国").unwrap_or(text);
    if ["中华人民共和国", "新中国"].contains(&text.trim_end_matches("时期")) {
        return Some(Span {
            latest: None,
            ..Span::years(1949, 1949)
        });
    }
    run_of_dynasties(text)
        .or_else(|| period(text))
        .or_else(|| reign(text, &[]))
        .or_else(|| two_periods(text))
        .or_else(|| decade(text))
}

/// 明清, 宋元时期, 唐宋元明清: dynasties named by a character each.
fn run_of_dynasties(text: &str) -> Option<Span> {
    let names = ["时期", "时代", "之际", "两代", "年间", "代", "朝"]
        .iter()
        .find_map(|end| text.strip_suffix(end))
        .unwrap_or(text);
    let regime =
        |name: char| Some(&TABLE.regimes[TABLE.names.get(&*name.encode_utf8(&mut [0; 4]))?.alone?]);
    let regimes = names
        .chars()
        .map(regime)
        .collect::<Option<Vec<_>>>()
        .filter(|regimes| regimes.len() > 1)?;
    Some(Span::years(
        regimes.iter().map(|regime| regime.first).min()?,
        regimes.iter().map(|regime| regime.last).max()?,
    ))
}

/// 民国三十年代.
fn decade(text: &str) -> Option<Span> {
    let first = reign(
        text.strip_suffix('代')
            .filter(|year| year.ends_with("十年") || year.ends_with("0年"))?,
        &[],
    )?;
    first
        .earliest_year()
        .map(|year| Span::years(year, year + 9))
}

/// Every way to split a known name off the start of `text`, the longest name first.
fn prefixes<'a, T>(
    text: &'a str,
    known: &'static std::collections::HashMap<String, T>,
) -> Vec<(&'static T, &'a str)> {
    let ends = text
        .char_indices()
        .take(LONGEST_NAME_CHARS)
        .map(|(at, c)| at + c.len_utf8());
    let mut found: Vec<_> = ends
        .filter_map(|end| Some((known.get(&text[..end])?, &text[end..])))
        .collect();
    found.reverse();
    found
}

fn without_suffix(rest: &str) -> &str {
    ["王朝", "时代", "时期", "朝", "代"]
        .iter()
        .find_map(|suffix| rest.strip_prefix(suffix))
        .unwrap_or(rest)
}

fn part(word: &str) -> Option<Part> {
    Some(match word {
        "" | "间" | "年间" | "时期" | "期间" | "朝" | "年" | "年制" | "年造" => (0, 2),
        "初" | "初期" | "初年" | "早期" | "前期" | "初叶" => (0, 0),
        "中" | "中期" | "中叶" => (1, 1),
        "末" | "末期" | "末年" | "晚期" | "后期" | "末叶" | "季" => (2, 2),
        "早中期" | "前中期" => (0, 1),
        "中晚期" | "中后期" => (1, 2),
        _ => return None,
    })
}

fn thirds(first: i64, last: i64, (from, to): Part) -> Span {
    let length = last - first + 1;
    let start = first + length * from / 3;
    let end = (first + (length * (to + 1) + 2) / 3 - 1).max(start);
    Span::years(
        if start == 0 { 1 } else { start },
        if end == 0 { -1 } else { end },
    )
}

fn overlaps(regime: &Regime, first: i64, last: i64) -> bool {
    regime.first <= last && first <= regime.last
}

/// 北宋, 清中期, 晚唐, 三国魏.
fn period(text: &str) -> Option<Span> {
    let whole =
        |index: usize, part| thirds(TABLE.regimes[index].first, TABLE.regimes[index].last, part);
    for (meaning, rest) in prefixes(text, &TABLE.names) {
        let rest = without_suffix(rest);
        if let Some(part) = part(rest) {
            let names = || {
                meaning
                    .regimes
                    .iter()
                    .map(|index| describe(*index, "", &whole(*index, part)))
            };
            return Some(match meaning.alone {
                Some(index) => whole(index, part),
                None => Span {
                    candidates: names().collect(),
                    ..Span::default()
                },
            });
        }
        let Some(outer) = meaning.alone.map(|index| &TABLE.regimes[index]) else {
            continue;
        };
        for (inner, rest) in prefixes(rest, &TABLE.names) {
            let middle =
                |index: &&usize| (TABLE.regimes[**index].first + TABLE.regimes[**index].last) / 2;
            let inside: Vec<_> = inner
                .regimes
                .iter()
                .filter(|index| overlaps(outer, middle(index), middle(index)))
                .collect();
            if let (&[index], Some(part)) = (inside.as_slice(), part(without_suffix(rest))) {
                return Some(whole(*index, part));
            }
        }
    }
    let (mark, third) = [("初", 0), ("早", 0), ("中", 1), ("晚", 2)]
        .into_iter()
        .find(|(mark, _)| text.starts_with(mark))?;
    Some(whole(
        TABLE.names.get(&text[mark.len()..])?.alone?,
        (third, third),
    ))
}

/// 明末清初, 宋元: two periods of which the second follows the first.
fn two_periods(text: &str) -> Option<Span> {
    text.char_indices()
        .skip(1)
        .take(LONGEST_NAME_CHARS)
        .find_map(|(at, _)| {
            let (first, second) = (
                period(&text[..at])?,
                period(text[at..].trim_end_matches("之际"))?,
            );
            let follows = first.earliest < second.earliest
                && second.earliest_year()? - first.latest_year()? < 60;
            first.through(&second).filter(|_| follows)
        })
}

/// An era, after the names of its regime and perhaps of its ruler.
fn reign(text: &str, regimes: &[&'static Meaning]) -> Option<Span> {
    static RULER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^\p{Han}{1,2}?(?:皇帝|[宗祖帝后主])"));
    let era = |text| {
        prefixes(text, &TABLE.eras)
            .into_iter()
            .find_map(|(eras, rest)| resolve(eras, regimes, within(rest)?))
    };
    let after_regime = || {
        let names = if regimes.len() < NESTED_NAMES {
            prefixes(text, &TABLE.names)
        } else {
            Vec::new()
        };
        names.into_iter().find_map(|(meaning, rest)| {
            reign(without_suffix(rest), &[regimes, &[meaning]].concat())
        })
    };
    let after_ruler = || era(&text[RULER.find(text).filter(|_| !regimes.is_empty())?.end()..]);
    // 元至正 is the Yuan's 至正, but 元和 is an era of its own: the whole text has to read either way.
    era(text).or_else(after_regime).or_else(after_ruler)
}

fn within(text: &str) -> Option<Within> {
    if let Some(part) = part(text) {
        // After an era, 中 says "during", not "in the middle of".
        return Some(Within::Part(if text == "中" { (0, 2) } else { part }));
    }
    // A month, a season or an imprint may follow the year; a second date may not.
    let harmless = |rest: &str| {
        !rest.contains(['年', '至', '到', '-', '、', ';', '或'])
            && !rest.starts_with(['前', '后', '以', '之', '代'])
    };
    if let Some((place, rest)) = numerals::cycle(text.trim_start_matches("岁次")) {
        let rest = rest.strip_prefix('年').unwrap_or(rest);
        return match within(rest) {
            Some(Within::Year(ordinal, None)) => Some(Within::Year(ordinal, Some(place))),
            _ => harmless(rest).then_some(Within::Cycle(place)),
        };
    }
    let (number, rest) = text.split_once(['年', '载', '祀']).unwrap_or((text, ""));
    let ordinal = if number == "元" {
        1
    } else {
        numerals::number(number).filter(|ordinal| *ordinal > 0)?
    };
    let cycle = numerals::cycle(rest.trim_start_matches("岁次"));
    harmless(cycle.map_or(rest, |(_, rest)| rest.trim_start_matches('年')))
        .then_some(Within::Year(ordinal, cycle.map(|(place, _)| place)))
}

/// The spans that `within` can mean in one era, if it lasted `extra` years longer than it did.
fn readings(era: &Era, within: Within, extra: i64) -> Vec<Span> {
    // The Republic's count did not stop in 1949.
    let years = if era.first == 1912 && matches!(within, Within::Year(..)) {
        200
    } else {
        era.years + extra
    };
    let fits = |ordinal: &i64| match within {
        Within::Year(wanted, place) => {
            *ordinal == wanted
                && place.is_none_or(|place| numerals::cycle_of(era.year(wanted)) == place)
        }
        Within::Cycle(place) => numerals::cycle_of(era.year(*ordinal)) == place,
        Within::Part(_) => false,
    };
    match within {
        Within::Part(part) => vec![thirds(era.first, era.year(era.years), part)],
        _ => (1..=years)
            .filter(fits)
            .map(|ordinal| Span::years(era.year(ordinal), era.year(ordinal)))
            .collect(),
    }
}

fn resolve(eras: &'static [Era], regimes: &[&Meaning], within: Within) -> Option<Span> {
    let during = |meaning: &Meaning, era: &Era| {
        meaning.alone.is_none_or(|index| {
            overlaps(
                &TABLE.regimes[index],
                era.first - 1,
                era.year(era.years) + 1,
            )
        })
    };
    let mut fitting: Vec<&Era> = match regimes.split_last() {
        None => eras.iter().filter(|era| !era.by_ruler).collect(),
        Some((last, outer)) => eras
            .iter()
            .filter(|era| {
                last.regimes.contains(&era.regime) && outer.iter().all(|name| during(name, era))
            })
            .collect(),
    };
    if let Some(last) = regimes.last().filter(|last| last.alone.is_some()) {
        // 宋 alone is the Song, not the 刘宋. And a regime may have counted by a neighbour's eras.
        if fitting.iter().any(|era| during(last, era)) {
            fitting.retain(|era| during(last, era));
        } else if fitting.is_empty() {
            fitting = eras
                .iter()
                .filter(|era| !era.by_ruler && regimes.iter().all(|name| during(name, era)))
                .collect();
        }
    }
    let all = |extra| {
        let of = |era: &&'static Era| {
            let era = *era;
            readings(era, within, extra)
                .into_iter()
                .map(move |span| (era, span))
        };
        fitting.iter().flat_map(of).collect::<Vec<_>>()
    };
    let mut found = Some(all(0))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| all(YEARS_PAST_THE_END));
    found.dedup_by(|a, b| a.1 == b.1);
    if found.len() > 1 {
        let candidates = found
            .iter()
            .map(|(era, span)| describe(era.regime, era.name, span))
            .collect();
        return Some(Span {
            candidates,
            ..Span::default()
        });
    }
    found.pop().map(|(_, span)| span)
}

fn describe(regime: usize, era: &str, span: &Span) -> String {
    let (first, last) = (
        span.earliest_year().unwrap_or_default(),
        span.latest_year().unwrap_or_default(),
    );
    let years = if first == last {
        first.to_string()
    } else {
        format!("{first}..{last}")
    };
    format!("{}{era} {years}", TABLE.regimes[regime].name)
}
