//! Registration numbers (总登记号): when two are the same, and how they sort.

use unicode_normalization::UnicodeNormalization;

use crate::error::Result;
use crate::language::excerpt;
use crate::{limits, refuse};

/// The identity of a number or an id: width, case and spaces do not count, and nothing else is folded.
pub fn key(number: &str) -> String {
    // Nearly every number is of these characters, which normalising leaves as they are.
    if number
        .chars()
        .all(|c| c.is_ascii_graphic() || ('\u{4E00}'..='\u{9FFF}').contains(&c))
    {
        return number.to_ascii_lowercase();
    }
    let counts =
        |c: &char| !c.is_whitespace() && !matches!(c, '\u{200B}'..='\u{200F}' | '\u{FEFF}');
    number
        .nfkc()
        .filter(counts)
        .flat_map(char::to_lowercase)
        .collect()
}

/// Bytes that sort naturally: 书2, 书10, 书10-2. The one zero byte ends them.
pub fn sort_key(number: &str) -> Vec<u8> {
    let key = key(number);
    let mut sorted = Vec::with_capacity(key.len() + 6);
    for run in key
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
    {
        if run[0].is_ascii_digit() {
            let digits = &run[run.iter().take_while(|digit| **digit == b'0').count()..];
            sorted.extend([b'0', digits.len().min(254) as u8 + 1]);
            sorted.extend(digits);
        } else {
            sorted.extend(run);
        }
    }
    sorted.push(0);
    sorted
}

/// Splits a number's key into its prefix and the serial number that ends it.
pub fn serial(key: &str) -> Option<(&str, u64)> {
    let prefix = key.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((prefix, key[prefix.len()..].parse().ok()?))
}

/// Checks a number, id or name, and returns it without surrounding space.
pub fn checked(name: &str) -> Result<&str> {
    let (name, most) = (name.trim(), limits::NAME_CHARS);
    if name.chars().count() > most {
        let name = excerpt(name);
        refuse!(
            LimitExceeded,
            "“{name}” is longer than {most} characters",
            "“{name}”超过 {most} 个字符"
        );
    }
    if name.chars().any(char::is_control) || key(name).is_empty() {
        refuse!(
            InvalidInput,
            "{name:?} cannot be a number or a name: it is blank or holds a line break or control character",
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
}
