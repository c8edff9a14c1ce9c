//! Chinese numerals and the sexagenary cycle (干支).

const DIGITS: [&str; 10] = [
    "〇零",
    "一壹",
    "二贰两",
    "三叁",
    "四肆",
    "五伍",
    "六陆",
    "七柒",
    "八捌",
    "九玖",
];
const STEMS: &str = "甲乙丙丁戊己庚辛壬癸";
const BRANCHES: &str = "子丑寅卯辰巳午未申酉戌亥";

fn digit(c: char) -> Option<i64> {
    c.to_digit(10).map(i64::from).or_else(|| {
        DIGITS
            .iter()
            .position(|forms| forms.contains(c))
            .map(|n| n as i64)
    })
}

pub fn is_numeral(c: char) -> bool {
    digit(c).is_some() || "十拾廿卅卌百千".contains(c)
}

/// Reads 一五七八, 二十一, 廿一 or 21.
pub fn number(text: &str) -> Option<i64> {
    if text.is_empty() || text.chars().count() > 12 {
        return None;
    }
    if let Some(digits) = text.chars().map(digit).collect::<Option<Vec<_>>>() {
        // Two Chinese digits alone, as in 三四年, say "three or four".
        return (digits.len() != 2 || text.is_ascii())
            .then(|| digits.iter().fold(0, |sum, digit| sum * 10 + digit));
    }
    let (mut total, mut pending, mut last_unit) = (0, None, i64::MAX);
    for c in text.chars() {
        let (unit, times) = match c {
            '十' | '拾' => (10, pending.take().unwrap_or(1)),
            '廿' => (10, 2),
            '卅' => (10, 3),
            '卌' => (10, 4),
            '百' => (100, pending.take().unwrap_or(1)),
            '千' => (1000, pending.take().unwrap_or(1)),
            '有' | '〇' | '零' => continue,
            _ if pending.is_some() => return None,
            _ => {
                pending = Some(digit(c)?);
                continue;
            }
        };
        if unit >= last_unit || pending.is_some() {
            return None;
        }
        (total, last_unit) = (total + unit * times, unit);
    }
    Some(total + pending.unwrap_or(0))
}

/// The place in the cycle (甲子 is 0) of the two characters that `text` opens with, and the rest of it.
pub fn cycle(text: &str) -> Option<(i64, &str)> {
    let mut chars = text.chars();
    let (stem, branch) = (chars.next()?, chars.next()?);
    let stem = STEMS.chars().position(|c| c == stem)? as i64;
    let branch = BRANCHES.chars().position(|c| c == branch)? as i64;
    Some((
        (0..60).find(|place| place % 10 == stem && place % 12 == branch)?,
        chars.as_str(),
    ))
}

pub fn cycle_of(year: i64) -> i64 {
    (if year < 0 { year + 1 } else { year } - 4).rem_euclid(60)
}
