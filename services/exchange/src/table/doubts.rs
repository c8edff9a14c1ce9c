//! Cells that may not say what their author meant.

use std::ops::Range;

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::measurements::is_measured;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Problem, dates, field, fold, t};

const PRIORITY: &str = "priority";
/// The terms whose text the register acts on: it becomes a number, a place, a priority or an
/// exhibition.
const ACTED_ON: [&str; 5] = [NUMBER, LOCATION, PRIORITY, EXHIBITION, "exhibitionTitle"];
/// As [`fold::key`] gives them, so the empty one stands for a dash or any other punctuation.
const BLANK_MARKS: [&str; 27] = [
    "",
    "na",
    "none",
    "unknown",
    "无",
    "暂无",
    "不详",
    "未知",
    "待定",
    "未评估",
    "无号",
    "无编号",
    "未编号",
    "待编",
    "待编号",
    "不变",
    "未变",
    "原位",
    "待查",
    "待考",
    "未找到",
    "同左",
    "丢失",
    "遗失",
    "已注销",
    "missing",
    "lost",
];
/// The local field for the first of the census form's columns under 年代.
pub(super) const CALENDAR: &str = "local:年代类型";
const CALENDARS: [&str; 5] = [
    "中国历史学年代",
    "公历纪年",
    "考古学年代",
    "地质年代",
    "帝王纪年",
];
const LONGEST_MARK_BYTES: usize = 11;
/// A spreadsheet's counts for the days from 1927 to 2119.
const LIKELY_DAY_COUNTS: Range<i32> = 10_000..80_000;
const SHOWN_YEARS: Range<i32> = 1_900..2_120;
/// With more digits it is a count of days.
const FUTURE_YEARS: Range<i64> = 2_120..10_000;
const BARE_YEAR_CHARACTERS: &str = "大约年左右前后〇零一二两三四五六七八九十廿卅百千 ";
const EASTERN_HAN_ENDED: i64 = 220;
const DAY_COUNT_DIGITS: usize = 5;
/// A spreadsheet's days 1,828 to 2,192 fall in it.
const YEAR_OF_TYPED_YEARS: u16 = 1905;
const GONE_WORDS: [&str; 6] = [
    "deaccessioned",
    "disposed",
    "已注销",
    "注销",
    "已调出",
    "已退藏",
];
/// What a column of places says of an object that is not at one, as [`fold::key`] gives it.
const STATES: &str = "借出 外借 借展 出借 调拨 调出 移交 退还 注销 送修 修复中 待修复 展出中 在展 \
    onloan loanedout ondisplay deaccessioned transferred";
const TEMPORARY_PLACES: [&str; 4] = ["temploc", "temporary location", "temp location", "临时位置"];

/// A cell that is not empty, in a column that has a term.
pub(super) struct TermCell<'a> {
    pub header: &'a str,
    pub term: &'a str,
    pub text: &'a str,
    /// The spreadsheet holds it as a date, an error or a rounded number.
    pub is_retyped: bool,
    pub profile: &'a Profile,
}

impl TermCell<'_> {
    pub fn is_in_date_column(&self) -> bool {
        let term = self.profile.term(self.term);
        term.is_some_and(|term| term.form.is_date())
    }

    /// Whether the cell says only how the dates beside it are counted.
    pub fn names_a_calendar(&self) -> bool {
        self.term == "creationDate" && CALENDARS.contains(&self.text)
    }

    /// The warning for a cell that only marks a blank, where the register would act on its text.
    /// Such a cell must not go under its term.
    pub fn blank_mark(&self) -> Option<Problem> {
        let Self { header, text, .. } = self;
        if text.len() > LONGEST_MARK_BYTES || !ACTED_ON.contains(&self.term) {
            return None;
        }
        let is_mark = if is_ditto(text) {
            // It stands for a priority, and an urgent object must not slip off the list.
            self.term != PRIORITY
        } else {
            is_blank_mark(text)
        };
        is_mark.then(|| {
            let message = t!(
                "{header}: “{text}” is taken for a blank, and kept as a local field",
                "{header}：“{text}”视为未填写，原文保留为本地字段"
            );
            Problem::new(Code::FillerValue, message)
        })
    }

    /// The warning for a cell that is kept as it is.
    pub fn doubt(&self) -> Option<Problem> {
        let Self { header, text, .. } = self;
        if is_ditto(text) {
            let message = t!(
                "{header}: “{text}” is not replaced by the cell above",
                "{header}：“{text}”未替换为上一行的内容"
            );
            return Some(Problem::new(Code::FillerValue, message));
        }
        if let Some(warning) = self
            .not_acted_on()
            .or_else(|| self.unlikely_year())
            .or_else(|| self.name_of_two_times())
            .or_else(|| self.state_for_a_place())
            .or_else(|| self.queried_grade())
        {
            return Some(warning);
        }
        let message = if self.may_count_days() && self.is_in_date_column() {
            t!(
                "{header}: the number may be a spreadsheet's count of days; it is kept, \
                 but not read as that date",
                "{header}：此数字可能是表格软件的日期序列值；已保留原文，但未换算为日期"
            )
        } else if self.is_changed_by_spreadsheet() {
            t!(
                "{header}: the spreadsheet holds a date, an error or a rounded number here, \
                 which may not be what was typed",
                "{header}：此单元格在表格中是日期、错误值或经过舍入的数字，\
                 可能不是原先输入的内容"
            )
        } else {
            return None;
        };
        Some(Problem::new(Code::CellRetyped, message))
    }

    /// The warning for a local field that says the object is gone, or is not at its place.
    fn not_acted_on(&self) -> Option<Problem> {
        if !self.term.starts_with(field::LOCAL) {
            return None;
        }
        let Self { header, text, .. } = self;
        let is_one_of =
            |words: &[&str], text: &str| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        let is_telling = is_one_of(&GONE_WORDS, text) || is_one_of(&TEMPORARY_PLACES, header);
        is_telling.then(|| {
            let message = t!(
                "{header}: “{text}” is only kept as a local field; the object counts as in the \
                 collection, and at its usual place",
                "{header}：“{text}”仅保留为本地字段；此藏品仍按在藏、在其通常位置登记"
            );
            Problem::new(Code::KeptAsLocal, message)
        })
    }

    /// The warning for `已调拨` or `外借` in a column of places, which becomes the name of one.
    fn state_for_a_place(&self) -> Option<Problem> {
        let Self { header, text, .. } = self;
        if self.term != LOCATION || text.contains('/') {
            return None;
        }
        let key = fold::key(text);
        let is_place = key.ends_with(['库', '室', '区', '柜', '架']);
        (!is_place && STATES.split(' ').any(|state| key.contains(state))).then(|| {
            let message = t!(
                "{header}: “{text}” is only the name of a place here; no loan, exhibition, \
                 treatment or deaccession is recorded by it",
                "{header}：“{text}”仅作为库位名称登记，不会因此记录借展、展览、修复或注销"
            );
            Problem::new(Code::ValueNotListed, message)
        })
    }

    /// The warning for 后汉 and 民国三十年代, which are read in one of the two ways that people mean.
    fn name_of_two_times(&self) -> Option<Problem> {
        let Self { header, text, .. } = self;
        let is_decade = text.contains(['国', '國']) && text.ends_with("年代");
        if !(is_decade || text.starts_with(['后', '後'])) || !self.is_in_date_column() {
            return None;
        }
        let span = dates::read(text);
        let (first, last) = span.earliest_year().zip(span.latest_year())?;
        let other = match fold::key(text) {
            key if key.starts_with("后汉") && first > EASTERN_HAN_ENDED => "东汉",
            key if key.contains("民国") && is_decade && first % 10 != 0 => "1930年代",
            _ => return None,
        };
        let message = t!(
            "{header}: “{text}” is read as {first} to {last}; if that is not meant, write it as \
             in “{other}”",
            "{header}：“{text}”按 {first} 至 {last} 年处理；如非此意，请改写为“{other}”这样的形式"
        );
        Some(Problem::new(Code::AmbiguousDate, message))
    }

    /// The warning for `三级?`, which the rules take for 三级.
    fn queried_grade(&self) -> Option<Problem> {
        let Self { header, text, .. } = self;
        (self.term == "level" && text.contains(['?', '？'])).then(|| {
            let message = t!(
                "{header}: “{text}” is kept as typed, \
                 but lists and rules pass over its question mark",
                "{header}：“{text}”已按原文保留，但列表和规则不考虑其中的问号"
            );
            Problem::new(Code::ValueNotListed, message)
        })
    }

    /// The warning for `58年`, which is more often 1958 than the year 58, and for `约100年` or `4500`,
    /// which are more often ages.
    fn unlikely_year(&self) -> Option<Problem> {
        let Self { header, text, .. } = self;
        let is_of_a_number = |one: char| one.is_numeric() || BARE_YEAR_CHARACTERS.contains(one);
        let has_era = header.contains(['(', '（']);
        let is_plain_year = text.len() == 4 && text.starts_with(['1', '2']);
        if has_era
            || is_plain_year
            || !text.chars().all(is_of_a_number)
            || !self.is_in_date_column()
        {
            return None;
        }
        let span = dates::read(text);
        let year = span.earliest_year().filter(|year| *year > 0)?;
        let says_years = text.contains('年');
        let is_round = year % 500 == 0 || (year % 100 == 0 && year < 1_000);
        let may_be_an_age = says_years && is_round && (span.circa || year < 1_000);
        let is_unlikely =
            (says_years && year < 100) || may_be_an_age || FUTURE_YEARS.contains(&year);
        is_unlikely.then(|| {
            let message = t!(
                "{header}: “{text}” is read as the year {year} CE; if it is an age, or lacks its \
                 century or its reign, write it in full",
                "{header}：“{text}”按公元 {year} 年处理；如果它是距今年数，或省略了世纪、年号，请写全"
            );
            Problem::new(Code::AmbiguousDate, message)
        })
    }

    /// The warning for a date whose column does not tell the day from the month.
    pub fn ambiguous_date(&self) -> Problem {
        let Self { header, text, .. } = self;
        let message = t!(
            "{header}: “{text}” may have the day or the month first; it is kept, \
             and only its year is used",
            "{header}：无法判断“{text}”是日在前还是月在前；已保留原文，只采用年份"
        );
        Problem::new(Code::AmbiguousDate, message)
    }

    /// Whether the cell is a size or a mass such as `1.200`, which is 1200 beside decimal commas.
    pub fn may_mark_thousands(&self) -> bool {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        self.text.split_once('.').is_some_and(|(whole, rest)| {
            rest.len() == 3 && is_digits(rest) && is_digits(whole) && !whole.starts_with('0')
        }) && self.profile.term(self.term).is_some_and(is_measured)
    }

    /// The warning for such a cell in a table that has decimal commas.
    pub fn ambiguous_number(&self) -> Problem {
        let Self { header, text, .. } = self;
        let message = t!(
            "{header}: other cells have a decimal comma, so the point of “{text}” may mark \
             thousands; it is kept, and searched as a decimal point",
            "{header}：表中其他单元格以逗号作小数点，“{text}”中的点可能是千位分隔符；已保留原文，检索时按小数点处理"
        );
        Problem::new(Code::AmbiguousNumber, message)
    }

    fn may_count_days(&self) -> bool {
        let count = || self.text.parse::<i32>();
        if self.is_retyped {
            // A day that its format shows as a year is that year.
            return count().is_ok_and(|count| !SHOWN_YEARS.contains(&count));
        }
        self.text.len() == DAY_COUNT_DIGITS
            && count().is_ok_and(|count| LIKELY_DAY_COUNTS.contains(&count))
    }

    /// A date in a column of dates is what was meant. An error such as `#REF!` never is, and a
    /// registration number such as `1.2E+11` has lost its digits.
    fn is_changed_by_spreadsheet(&self) -> bool {
        let is_scientific_number =
            self.term == NUMBER && self.text.contains("E+") && self.text.parse::<f64>().is_ok();
        is_scientific_number
            || (self.is_retyped && (self.text.starts_with('#') || !self.is_likely_date()))
    }

    /// A year that is typed into a cell formatted as a date shows as a day of 1905.
    fn is_likely_date(&self) -> bool {
        let header = fold::key(self.header);
        let says_date = || {
            ["日期", "时间", "date"]
                .iter()
                .any(|word| header.contains(word))
        };
        let year = self.text.get(..4).and_then(|year| year.parse::<u16>().ok());
        (self.is_in_date_column() || (self.term.starts_with(field::LOCAL) && says_date()))
            && year.is_none_or(|year| year != YEAR_OF_TYPED_YEARS)
    }
}

pub(super) fn is_ditto(cell: &str) -> bool {
    matches!(cell, "同上" | "同前" | "〃" | "″" | "\"" | "”") || cell.eq_ignore_ascii_case("ditto")
}

/// Whether a cell that is not empty only says that there is nothing to say, or is a
/// spreadsheet's error such as `#REF!`.
pub(super) fn is_blank_mark(cell: &str) -> bool {
    let is_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    cell.len() <= LONGEST_MARK_BYTES
        && (is_error || BLANK_MARKS.contains(&fold::key(cell).as_str()))
}

/// Whether a cell is a number such as `12,5` or `1.200,50`. `1,200` could be either.
pub(super) fn has_decimal_comma(cell: &str) -> bool {
    let is_number = cell
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    is_number
        && cell
            .rsplit_once(',')
            .is_some_and(|(_, places)| (1..3).contains(&places.len()))
}

#[cfg(test)]
mod tests {
    use shiqu_domain::profile;

    use super::*;

    fn typed<'a>(term: &'a str, text: &'a str) -> TermCell<'a> {
        TermCell {
            header: "header",
            term,
            text,
            is_retyped: false,
            profile: profile::built_in_named("relic").unwrap(),
        }
    }

    fn retyped<'a>(term: &'a str, text: &'a str) -> TermCell<'a> {
        TermCell {
            is_retyped: true,
            ..typed(term, text)
        }
    }

    fn doubt(cell: TermCell<'_>) -> Option<Code> {
        cell.doubt().map(|problem| problem.code)
    }

    #[test]
    fn a_mark_for_a_blank_counts_only_where_the_register_would_act_on_it() {
        for text in ["—", "N/A", "不详", "同上", "不变", "无号", "#REF!"] {
            assert!(typed(LOCATION, text).blank_mark().is_some(), "{text}");
            assert!(typed("creator", text).blank_mark().is_none(), "{text}");
        }
    }

    #[test]
    fn a_ditto_under_the_priority_is_kept_with_a_warning() {
        assert!(typed(PRIORITY, "同上").blank_mark().is_none());
        assert_eq!(doubt(typed(PRIORITY, "同上")), Some(Code::FillerValue));
    }

    #[test]
    fn five_digits_in_a_column_of_dates_may_count_days() {
        assert_eq!(
            doubt(typed("creationDate", "45000")),
            Some(Code::CellRetyped)
        );
        assert_eq!(doubt(typed("creationDate", "1745")), None);
        assert_eq!(doubt(typed("title", "45000")), None);
    }

    #[test]
    fn what_a_spreadsheet_changed_is_doubted_but_for_a_date_among_dates() {
        assert_eq!(doubt(retyped("creationDate", "2001-02-03")), None);
        assert_eq!(doubt(retyped("creationDate", "1930")), None);
        for cell in [
            retyped(NUMBER, "2001-02-03"),
            retyped("creationDate", "#REF!"),
            typed(NUMBER, "1.2E+11"),
        ] {
            assert_eq!(doubt(cell), Some(Code::CellRetyped));
        }
    }

    #[test]
    fn a_cell_that_counts_as_something_else_than_it_seems_is_named() {
        assert_eq!(doubt(typed("level", "三级?")), Some(Code::ValueNotListed));
        assert_eq!(
            doubt(typed("creationDate", "58年")),
            Some(Code::AmbiguousDate)
        );
        assert_eq!(
            doubt(retyped("creationDate", "1905-05-11")),
            Some(Code::CellRetyped)
        );
        assert_eq!(
            doubt(typed("local:STATUS", "Deaccessioned")),
            Some(Code::KeptAsLocal)
        );
    }

    #[test]
    fn what_became_of_an_object_is_no_place() {
        for text in ["丢失", "已注销", "Missing"] {
            assert!(typed(LOCATION, text).blank_mark().is_some(), "{text}");
        }
    }

    #[test]
    fn a_year_that_may_be_an_age_is_named() {
        for text in ["约100年", "百年", "三十年", "约2000年", "4500"] {
            assert_eq!(
                doubt(typed("creationDate", text)),
                Some(Code::AmbiguousDate),
                "{text}"
            );
        }
        for text in ["868年", "约1900年", "2000年", "公元100年", "1962"] {
            assert_eq!(doubt(typed("creationDate", text)), None, "{text}");
        }
    }

    #[test]
    fn a_state_in_a_column_of_places_is_named() {
        for text in ["已调拨", "外借省博", "On loan", "修復中", "送省博修复中"] {
            assert_eq!(
                doubt(typed(LOCATION, text)),
                Some(Code::ValueNotListed),
                "{text}"
            );
        }
        for text in ["一号库", "待修复区", "借展库/甲架"] {
            assert_eq!(doubt(typed(LOCATION, text)), None, "{text}");
        }
    }

    #[test]
    fn a_name_that_people_use_for_two_times_is_named() {
        for text in ["后汉", "後漢時期", "民国三十年代"] {
            assert_eq!(
                doubt(typed("creationDate", text)),
                Some(Code::AmbiguousDate),
                "{text}"
            );
        }
        for text in ["后汉建安五年", "后周", "民国三十年"] {
            assert_eq!(doubt(typed("creationDate", text)), None, "{text}");
        }
    }
}
