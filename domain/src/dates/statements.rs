//! A date inside a statement of edition or of publication: 清康熙刻本, or 上海：商务印书馆，1936.

use std::sync::LazyLock;

use regex::Regex;

use super::eras::TABLE;
use super::periods::opening_names;
use super::span::Span;
use super::{numerals, ranges};
use crate::pattern::pattern;

/// Eras from this year on are known well enough to stand without their dynasty. Earlier ones share
/// their names with towns, as 长安 does.
const MING_FOUNDED: i64 = 1368;
/// The longest date that opens a statement, such as 明嘉靖至万历年间.
const LONGEST_DATE_CHARS: usize = 16;

/// `text` is normalised, and is no date as a whole.
pub fn read(text: &str) -> Option<Span> {
    opening_an_edition(text).or_else(|| ending_an_imprint(text))
}

/// 明万历间金陵刻本. If it was carved in one reign and mended in another, this is the first.
fn opening_an_edition(text: &str) -> Option<Span> {
    if !text.ends_with(['本', '版', '刊', '刻', '印']) {
        return None;
    }
    // 明刻本影印本 opens with the date of what was reproduced, and 1985年据明刻本影印 with its own.
    let is_reproduced = ["本影印", "本的影印", "本复制", "本复印"]
        .iter()
        .any(|words| text.contains(words));
    if is_reproduced && !text.contains('据') {
        return None;
    }
    let offsets: Vec<_> = text
        .char_indices()
        .skip(1)
        .take(LONGEST_DATE_CHARS)
        .collect();
    offsets.into_iter().rev().find_map(|(offset, _)| {
        let (date, rest) = text.split_at(offset);
        let span = ranges::list(date.trim()).filter(Span::is_known)?;
        is_meant_as_a_date(date.trim(), &span, rest).then_some(span)
    })
}

/// The 金 of 金陵刻本 and the 商 of 商务印书馆铅印本 are no dynasties.
fn is_meant_as_a_date(date: &str, span: &Span, rest: &str) -> bool {
    static METHOD: LazyLock<Regex> = LazyLock::new(|| {
        pattern("^(?:[精重翻覆影坊]?[刻刊抄钞写拓印]|影|内府|[铜木泥]?活字|[铅石油套排]印|朱墨|稿)")
    });
    // These mean a new edition and a fair copy.
    if date == "新" || (date == "清" && rest.starts_with('稿')) {
        return false;
    }
    // 明崇祯后，清初重刻 is not of the 崇祯.
    if ["后,", "前,", "以后", "以前", "之后", "之前"]
        .iter()
        .any(|word| rest.starts_with(word))
    {
        return false;
    }
    if rest.starts_with(numerals::is_numeral) && rest.contains('年') {
        return false;
    }
    // The 四 of 光绪四川官书局 is no year.
    let is_one_year = span.earliest_year() == span.latest_year();
    if is_one_year
        && date.ends_with(|last: char| {
            last == '元' || (numerals::is_numeral(last) && !last.is_ascii())
        })
    {
        return false;
    }
    let opens_with_dynasty = !opening_names(date, &TABLE.names).is_empty();
    let is_beyond_doubt = date.ends_with(['年', '间', '代', '期'])
        || ["民国", "北宋", "南宋"].contains(&date)
        || (opens_with_dynasty && date.chars().count() > 2);
    let can_stand_alone = opens_with_dynasty || span.earliest_year() >= Some(MING_FOUNDED);
    is_beyond_doubt || (can_stand_alone && METHOD.is_match(rest))
}

/// The date after a publisher, or after a place, a colon and any name.
fn ending_an_imprint(text: &str) -> Option<Span> {
    static IMPRINT: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(?:[^0-9]+:[^0-9]+,|[^0-9]+(?:[局馆社堂斋阁楼坊院房所]|公司|press)[ ,]) ?(.+?)\.?$",
        )
    });
    let date = IMPRINT.captures(text)?.get(1)?.as_str();
    ranges::list(date).or_else(|| opening_an_edition(date))
}
