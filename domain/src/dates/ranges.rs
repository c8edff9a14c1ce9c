//! Ranges and lists of dates.

use super::span::{OtherEnd, Span};
use super::western::CIRCA;
use super::{chinese, numerals, romanised, shorthand, western};

const RANGE_MARKS: [&str; 7] = ["-", "至", "到", " to ", " until ", " through ", "/"];
const LIST_MARKS: [&str; 7] = ["、", ";", " or ", " and ", "或", "及", ","];

/// Reads one date, which may be one end of a range.
pub type ReadDate = fn(&str, Option<OtherEnd<'_>>) -> Option<Span>;

/// One date or range, or several, whose outer bounds are the span.
pub fn list(text: &str) -> Option<Span> {
    if let Some(span) = any_range(text) {
        return Some(span);
    }
    let mark = LIST_MARKS.iter().find(|mark| text.contains(**mark))?;
    let (first_text, others) = text.split_once(mark)?;
    if shares_its_tens(first_text, others) {
        return None;
    }
    let first = item(first_text)?;
    let later = others
        .split(mark)
        .map(|text| later_item(text, first_text.trim(), &first));
    Span::outer_bounds([Some(first.clone())].into_iter().chain(later))
}

/// Whether a list is as 民国二、三十年, where 二 may be two or twenty.
fn shares_its_tens(first: &str, others: &str) -> bool {
    const DIGITS: &str = "一二三四五六七八九";
    let mut backwards = first.chars().rev();
    let ends_in_lone_digit = backwards.next().is_some_and(|last| DIGITS.contains(last))
        && !backwards.next().is_some_and(numerals::is_numeral);
    let after_digit = others.strip_prefix(|next| DIGITS.contains(next));
    ends_in_lone_digit && after_digit.is_some_and(|rest| rest.starts_with('十'))
}

/// One item of a list, read by itself.
fn item(text: &str) -> Option<Span> {
    let text = text.trim();
    // In "1,200" or "May 5, 1850" a short number is no year of its own.
    if text.len() <= 3 && text.is_ascii() {
        return None;
    }
    any_range(text)
}

/// An item after the first. In 光绪十一、十二年 and "1958、59年" it leans on the first.
fn later_item(text: &str, first_text: &str, first: &Span) -> Option<Span> {
    let other_end = Some(OtherEnd::Before(first_text));
    if let Some(span) = chinese::read(text, other_end) {
        return Some(span);
    }
    if let Some(own) = item(text) {
        let has_two_digits = matches!(own.earliest_year(), Some(1..100));
        if !has_two_digits || first.earliest <= own.earliest {
            return Some(own);
        }
    }
    western::read(text.trim(), other_end).filter(|span| first.earliest < span.earliest)
}

/// A range whose ends are of one kind or, failing that, of any.
fn any_range(text: &str) -> Option<Span> {
    range(text, western::read)
        .or_else(|| range(text, chinese::read))
        .or_else(|| range(text, any_date))
}

fn any_date(text: &str, other_end: Option<OtherEnd<'_>>) -> Option<Span> {
    western::read(text, None)
        .or_else(|| chinese::read(text, other_end))
        .or_else(|| chinese::read(&romanised::in_chinese(text)?, None))
}

/// One date, or two around a range mark.
pub fn range(text: &str, read: ReadDate) -> Option<Span> {
    if let Some(span) = shorthand::with_unknown_digits(text) {
        return Some(span);
    }
    let Some(single) = with_circa(text, None, read) else {
        return two_ends(text, read);
    };
    let Some(start) = single.earliest else {
        return Some(single);
    };
    // Nobody guesses at a month: "c. 1910-12" is three years.
    let is_guessed_month = single.circa && start.month > 0;
    // "1905/06" may be a month or two years, and the two years hold the month.
    let may_be_two_years = text == format!("{}/{:02}", start.year, (start.year + 1) % 100);
    if is_guessed_month || may_be_two_years {
        return two_ends(text, read).or(Some(single));
    }
    Some(single)
}

/// Every mark is tried, since `-` also joins a date's own parts and 至 begins several era names.
fn two_ends(text: &str, read: ReadDate) -> Option<Span> {
    let mut marks = RANGE_MARKS.iter().flat_map(|mark| text.match_indices(mark));
    marks.find_map(|(offset, mark)| {
        let left = text[..offset].trim();
        let right = text[offset + mark.len()..].trim();
        let start = with_circa(left, Some(OtherEnd::After(right)), read)?;
        let bare_left = CIRCA.replace_all(left, "");
        let end = with_circa(right, Some(OtherEnd::Before(&bare_left)), read)?;
        start.through(&end)
    })
}

/// One date, with any word around it that calls it approximate.
fn with_circa(text: &str, other_end: Option<OtherEnd<'_>>, read: ReadDate) -> Option<Span> {
    let text = text.trim();
    let bare = CIRCA.replace_all(text, "");
    let span = read(&bare, other_end)?;
    let says_circa = bare.len() != text.len();
    Some(Span {
        circa: span.is_known() && (span.circa || says_circa),
        ..span
    })
}
