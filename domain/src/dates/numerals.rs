//! Chinese numerals and the sexagenary cycle (干支).

use super::span::astronomical;

/// No year is longer, and no number of this length overflows.
const LONGEST_NUMBER_CHARS: usize = 12;

const STEMS: [char; 10] = ['甲', '乙', '丙', '丁', '戊', '己', '庚', '辛', '壬', '癸'];
const BRANCHES: &str = "子丑寅卯辰巳午未申酉戌亥";
const CYCLE_YEARS: i64 = 60;
/// A year that was 甲子.
const CYCLE_START: i64 = 4;

// Every number and place is sorted through these, so they search no text.
fn digit(character: char) -> Option<i64> {
    Some(match character {
        '0'..='9' => i64::from(character as u8 - b'0'),
        '〇' | '零' => 0,
        '一' | '壹' => 1,
        '二' | '贰' | '两' => 2,
        '三' | '叁' => 3,
        '四' | '肆' => 4,
        '五' | '伍' => 5,
        '六' | '陆' => 6,
        '七' | '柒' => 7,
        '八' | '捌' => 8,
        '九' | '玖' => 9,
        _ => return None,
    })
}

/// Whether the character can be part of a number, Chinese or Arabic.
pub fn is_numeral(character: char) -> bool {
    digit(character).is_some()
        || matches!(character, '十' | '拾' | '廿' | '卅' | '卌' | '百' | '千')
}

/// Reads 一五七八, 二十一, 廿一 or 21.
pub fn number(text: &str) -> Option<i64> {
    if text.is_empty() || text.chars().count() > LONGEST_NUMBER_CHARS {
        return None;
    }
    let Some(digits) = text.chars().map(digit).collect::<Option<Vec<_>>>() else {
        return number_with_units(text);
    };
    // Two Chinese digits alone, as in 三四年, say "three or four".
    if digits.len() == 2 && !text.is_ascii() {
        return None;
    }
    Some(digits.iter().fold(0, |number, digit| number * 10 + digit))
}

/// The Arabic digits of 二十一 or of 〇一二. `None` for any other text.
pub fn in_digits(text: &str) -> Option<String> {
    if !text.chars().all(is_numeral) {
        return None;
    }
    let one_by_one = |character| char::from_digit(digit(character)? as u32, 10);
    let digits: Option<String> = text.chars().map(one_by_one).collect();
    digits.or_else(|| Some(number(text)?.to_string()))
}

/// Whether it is a heavenly stem or an earthly branch.
pub fn is_of_the_cycle(character: char) -> bool {
    STEMS.contains(&character) || BRANCHES.contains(character)
}

/// The place of a heavenly stem among the ten: 甲 is 0.
pub fn stem(character: char) -> Option<u8> {
    STEMS
        .iter()
        .position(|stem| *stem == character)
        .map(|place| place as u8)
}

/// Reads 二十一 or 廿一. The units must fall from left to right.
fn number_with_units(text: &str) -> Option<i64> {
    let mut total = 0;
    let mut waiting_digit = None;
    let mut last_unit = i64::MAX;
    for character in text.chars() {
        let (unit, times) = match character {
            '十' | '拾' => (10, waiting_digit.take().unwrap_or(1)),
            '廿' => (10, 2),
            '卅' => (10, 3),
            '卌' => (10, 4),
            '百' => (100, waiting_digit.take().unwrap_or(1)),
            '千' => (1000, waiting_digit.take().unwrap_or(1)),
            '有' | '〇' | '零' => continue,
            _ if waiting_digit.is_some() => return None,
            _ => {
                waiting_digit = Some(digit(character)?);
                continue;
            }
        };
        if unit >= last_unit || waiting_digit.is_some() {
            return None;
        }
        total += unit * times;
        last_unit = unit;
    }
    Some(total + waiting_digit.unwrap_or(0))
}

/// The place in the cycle (甲子 is 0) of the two characters that open `text`, and the rest of it.
pub fn cycle(text: &str) -> Option<(i64, &str)> {
    let mut characters = text.chars();
    let stem = i64::from(stem(characters.next()?)?);
    let branch = place_in(BRANCHES, characters.next()?)?;
    // Only half of the pairs occur: 甲丑 has no place.
    let place = (0..CYCLE_YEARS).find(|place| place % 10 == stem && place % 12 == branch)?;
    Some((place, characters.as_str()))
}

fn place_in(series: &str, wanted: char) -> Option<i64> {
    let place = series.chars().position(|character| character == wanted)?;
    Some(place as i64)
}

/// The place in the cycle of a Western year.
pub fn cycle_of(year: i64) -> i64 {
    (astronomical(year) - CYCLE_START).rem_euclid(CYCLE_YEARS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_digit_by_digit_or_by_its_units() {
        assert_eq!(number("一五七八"), Some(1578));
        assert_eq!(number("二十一"), Some(21));
        assert_eq!(number("廿一"), Some(21));
        assert_eq!(number("一百零五"), Some(105));
    }

    #[test]
    fn what_is_no_one_number_is_not_read() {
        for text in ["", "三四", "十百", "三廿", "年"] {
            assert_eq!(number(text), None, "{text}");
        }
    }

    #[test]
    fn the_cycle_agrees_with_the_calendar() {
        assert_eq!(cycle("甲子年"), Some((cycle_of(1984), "年")));
        assert_eq!(cycle("庚子"), Some((cycle_of(1840), "")));
        assert_eq!(cycle("甲丑"), None);
    }
}
