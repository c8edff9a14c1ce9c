//! Registration numbers (总登记号): when two are the same, and how they sort.

use unicode_normalization::UnicodeNormalization;

use crate::dates::numerals;
use crate::error::Result;
use crate::language::excerpt;
use crate::limits::NAME_CHARS;
use crate::{fold, refuse};

/// What a number or an id is compared by: width, case and spaces do not count.
/// Nothing else is folded.
pub fn key(number: &str) -> String {
    // Nearly every number is of these characters, which normalising leaves as they are.
    let is_plain = |character| matches!(character, '!'..='~' | '\u{4E00}'..='\u{9FFF}');
    if number.chars().all(is_plain) {
        return number.to_ascii_lowercase();
    }
    let is_invisible = |character: char| {
        character.is_whitespace() || matches!(character, '\u{200B}'..='\u{200F}' | '\u{FEFF}')
    };
    number
        .nfkc()
        .filter(|character| !is_invisible(*character))
        .flat_map(char::to_lowercase)
        .collect()
}

/// What a number looks like: its [`key`], with one dash and one stop for all, in simplified
/// characters, and without what cannot be seen. It is for warnings and search. Two numbers that
/// share only this are different numbers.
pub fn likeness(number: &str) -> String {
    let key = key(number);
    if key.is_ascii() {
        return key;
    }
    let characters: Vec<char> = fold::fold(&key).chars().collect();
    let is_digit = |index: usize| characters.get(index).is_some_and(char::is_ascii_digit);
    let mut likeness = String::with_capacity(key.len());
    for (index, character) in characters.iter().enumerate() {
        match character {
            '\u{2010}'..='\u{2015}' | '−' | '─' | '━' | 'ー' | '⁃' => likeness.push('-'),
            // An input method offers 一 for a dash.
            '一' if index > 0 && is_digit(index - 1) && is_digit(index + 1) => likeness.push('-'),
            '。' | '·' | '・' | '•' => likeness.push('.'),
            '\u{AD}'
            | '\u{61C}'
            | '\u{180E}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{206F}' => {}
            other => likeness.push(*other),
        }
    }
    likeness
}

/// The same text without the zeros that lead its runs of digits, as a spreadsheet drops them.
pub fn without_leading_zeros(number: &str) -> String {
    let mut bare = String::with_capacity(number.len());
    let mut characters = number.chars().peekable();
    while let Some(character) = characters.next() {
        let is_leading = character == '0' && !bare.ends_with(|last: char| last.is_ascii_digit());
        if !is_leading || !characters.peek().is_some_and(char::is_ascii_digit) {
            bare.push(character);
        }
    }
    bare
}

/// Bytes that sort naturally: 书2, 书10, 书10-2. Chinese numerals sort as digits do, and 甲乙丙丁 in
/// their order. The one zero byte ends them.
pub fn sort_key(number: &str) -> Vec<u8> {
    let key = key(number);
    let mut sorted = Vec::with_capacity(key.len() + 6);
    let mut rest = key.as_str();
    while let Some(first) = rest.chars().next() {
        let is_of_run = |one: char| numerals::is_numeral(one) && one.is_ascii() == first.is_ascii();
        let run_length = rest.find(|one| !is_of_run(one)).unwrap_or(rest.len());
        let (part, after) = rest.split_at(run_length.max(first.len_utf8()));
        if first.is_ascii_digit() {
            push_digits(&mut sorted, part);
        } else if run_length > 0
            && let Some(digits) = numerals::in_digits(part)
        {
            push_digits(&mut sorted, &digits);
        } else if let Some(place) = numerals::stem(first) {
            sorted.extend("甲".bytes());
            sorted.push(place + 1);
        } else {
            sorted.extend(part.bytes());
        }
        rest = after;
    }
    sorted.push(0);
    sorted
}

/// A number sorts where a digit would, then by its length, which must never be the zero byte.
fn push_digits(sorted: &mut Vec<u8>, digits: &str) {
    let digits = digits.trim_start_matches('0');
    sorted.extend([b'0', u8::try_from(digits.len() + 1).unwrap_or(u8::MAX)]);
    sorted.extend(digits.bytes());
}

/// Splits a number's key into its prefix and the serial number that ends it.
pub fn serial(key: &str) -> Option<(&str, u64)> {
    let prefix = key.trim_end_matches(|character: char| character.is_ascii_digit());
    Some((prefix, key[prefix.len()..].parse().ok()?))
}

/// A number, id or name without the space around it.
/// Fails if it is too long, is blank, or holds a control character.
pub fn checked(name: &str) -> Result<&str> {
    let name = name.trim();
    if name.chars().count() > NAME_CHARS {
        let name = excerpt(name);
        refuse!(
            LimitExceeded,
            "“{name}” is longer than {NAME_CHARS} characters",
            "“{name}”超过 {NAME_CHARS} 个字符"
        );
    }
    if name.chars().any(char::is_control) || key(name).is_empty() {
        refuse!(
            InvalidInput,
            "{name:?} cannot be a number or a name: \
             it is blank or holds a line break or control character",
            "{name:?} 不能用作编号或名称：它是空白，或含有换行、控制字符"
        );
    }
    Ok(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn width_case_and_spaces_do_not_count() {
        assert_eq!(key("故 ００８（Ａ）"), key("故008(a)"));
        assert_ne!(key("2006.1"), key("2006.10"));
        assert_ne!(key("00123"), key("123"));
    }

    #[test]
    fn numbers_sort_naturally() {
        let sorted = [
            "2006.2", "2006.10", "书", "书2", "书10", "书10-2", "书10-10", "书011",
        ];
        assert!(sorted.is_sorted_by(|a, b| sort_key(a) < sort_key(b)));
    }

    #[test]
    fn numbers_that_look_alike_stay_different_numbers() {
        for other in ["杂7—1", "杂7-1\u{202C}", "雜7–1", "杂7一1", "杂7\u{AD}-1"] {
            assert_eq!(likeness(other), "杂7-1");
            assert_ne!(key(other), key("杂7-1"));
        }
        assert_eq!(likeness("一7"), "一7");
    }

    #[test]
    fn only_leading_zeros_are_dropped() {
        assert_eq!(without_leading_zeros("故00105.00.010"), "故105.0.10");
    }

    #[test]
    fn chinese_numerals_and_the_stems_sort_in_their_order() {
        for series in [
            "一号库 二号库 3号库 九号库 十号库 十一号库 二十号库 一百零一号库",
            "卷二 卷三 卷三之一 卷廿 卷一〇五",
            "甲2 甲10 乙1 丙1 丁1 戊1 癸1",
        ] {
            let keys: Vec<_> = series.split(' ').map(sort_key).collect();
            assert!(keys.is_sorted_by(|one, next| one < next), "{series}");
        }
    }
}
