//! The rows of a table that are no records: titles, repeated headers, headings, totals, rules,
//! comments and footers.

use shiqu_domain::language::excerpt;
use shiqu_domain::{Code, Label, Problem, dates, fold, t};

use super::header::found::Header;
use super::row::Row;
use super::totals::{is_page_number, is_wording_of_total};

const RULE_CHARACTERS: &str = "-=_*:|+─—";
/// A shorter dash is a mark for a blank.
const SHORTEST_RULE_BYTES: usize = 3;
const COMMENT_MARKS: [&str; 3] = ["# ", "// ", "```"];
/// Fewer columns could hold 1, 2, 3 as a record.
const FEWEST_NUMBERED_COLUMNS: usize = 4;
const FEWEST_COLUMNS_WITH_HEADINGS: usize = 3;
const NUMERALS: &str = "一二三四五六七八九十";
const FEWEST_CHARACTERS_OF_A_SENTENCE: usize = 3;
/// Whoever signs a sheet is a 移交人, a 馆长 or the like.
const OFFICE_ENDINGS: [&str; 7] = ["人", "员", "馆长", "主任", "单位", "签字", "日期"];
const LONGEST_OFFICE_CHARS: usize = 6;
/// A heading may have a numeral, as 一号库房 and 第2展厅 do.
const HEADING_ENDINGS: [char; 9] = ['库', '房', '柜', '架', '厅', '室', '区', '类', '部'];
/// These open a note, as any of [`FOOTER_WORDS`] does.
const NOTE_WORDS: [&str; 4] = ["附注", "馆长", "Note", "Notes"];
/// These mark the row in which a form shows how it is filled in.
const EXAMPLE_WORDS: [&str; 8] = [
    "例",
    "例如",
    "示例",
    "样例",
    "范例",
    "填写示例",
    "example",
    "e.g.",
];
/// No object is called so, whatever remark stands beside it.
const NEVER_USED_WORDS: [&str; 11] = [
    "空号",
    "缺号",
    "废号",
    "跳号",
    "此号未用",
    "number not used",
    "not used",
    "number unused",
    "unused number",
    "not assigned",
    "number not assigned",
];
const UNUSED_WORDS: [&str; 7] = [
    "作废",
    "注销",
    "已注销",
    "此号作废",
    "此号注销",
    "以下空白",
    "unused",
];
/// These lead from a number that was given up to the one that took its place.
const POINTERS: [&str; 5] = ["并入", "併入", "合并至", "改号", "改为"];
const FOOTER_WORDS: [&str; 10] = [
    "制表", "填表", "填报", "审核", "复核", "负责", "保管", "注", "备注", "说明",
];

/// Why a row is not imported.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Skip {
    Header,
    AboveHeader,
    RepeatedHeader,
    Total,
    RuleOrComment,
    HeadingOrFooter,
    UnusedNumber,
}

impl Skip {
    /// `None` for a row that is to be a record. A row with a fault below the header is never
    /// skipped, so that it is refused for that fault.
    pub fn of(row: &Row, header: &Header) -> Option<Self> {
        if header.rows.contains(&row.number) {
            Some(Self::Header)
        } else if row.number < *header.rows.start() {
            Some(Self::AboveHeader)
        } else if row.fault.is_some() {
            None
        } else if header.is_repeated_by(row) {
            Some(Self::RepeatedHeader)
        } else if is_total(row, header) {
            Some(Self::Total)
        } else if is_rule(row) || numbers_the_columns(row, header) || is_comment(row, header) {
            Some(Self::RuleOrComment)
        } else if is_heading(row, header)
            || is_footer(row)
            || is_note(row, header)
            || is_sentence(row, header)
        {
            Some(Self::HeadingOrFooter)
        } else if is_unused_number(row, header) {
            Some(Self::UnusedNumber)
        } else {
            None
        }
    }

    /// What the user is told of the skipped row. The header itself needs no word.
    pub fn warning(self, row: &Row) -> Option<Problem> {
        let Label(en, zh) = match self {
            Self::Header => return None,
            Self::AboveHeader => Label("above the header", "位于表头之前"),
            Self::RepeatedHeader => Label("the header again", "重复的表头"),
            Self::Total => Label("a total", "合计行"),
            Self::RuleOrComment => Label("a rule or a comment", "分隔线或注释"),
            Self::HeadingOrFooter => Label("a heading or a footer", "小标题或表尾说明"),
            Self::UnusedNumber => Label("a row whose number is not in use", "空号或废号"),
        };
        let text = excerpt(first_text(row));
        let message = t!(
            "“{text}” is {en}, and is not imported",
            "“{text}”：{zh}，未导入"
        );
        Some(Problem::new(Code::RowSkipped, message))
    }
}

fn first_text(row: &Row) -> &str {
    row.filled().next().unwrap_or_default()
}

/// The `column` of numbers is blank, or has the text that opens the row.
fn has_no_number_of_its_own(row: &Row, column: usize) -> bool {
    row.cell(column).is_empty() || row.cell(column) == first_text(row)
}

/// An object may be titled "Total", so the row must also have nothing that makes it a record.
fn is_total(row: &Row, header: &Header) -> bool {
    let word = first_text(row);
    let could_be_a_total = match header.number_column {
        Some(column) => has_no_number_of_its_own(row, column),
        None => {
            let with_letters = row
                .filled()
                .filter(|cell| cell.contains(char::is_alphabetic));
            with_letters.count() == 1
        }
    };
    could_be_a_total && is_wording_of_total(word)
}

fn is_rule(row: &Row) -> bool {
    let mut characters = row.filled().flat_map(str::chars);
    characters.all(|character| RULE_CHARACTERS.contains(character))
        && first_text(row).len() >= SHORTEST_RULE_BYTES
}

/// `一、陶器` or `铜器类` stands alone at the start of a row. A number has a digit, so where the
/// table has no numbers only a counted heading can be told from a title.
fn is_heading(row: &Row, header: &Header) -> bool {
    let text = row.cell(0);
    if header.names.len() < FEWEST_COLUMNS_WITH_HEADINGS
        || row.filled().count() != 1
        || text.is_empty()
    {
        return false;
    }
    let is_numeral = |character: char| NUMERALS.contains(character);
    let opened = text.trim_start_matches(['(', '（']);
    let is_counted = opened.starts_with(is_numeral)
        && opened
            .trim_start_matches(is_numeral)
            .starts_with(['、', ')', '）']);
    let could_be_a_number = text
        .contains(|character: char| character.is_numeric() || is_numeral(character))
        || text.chars().count() == 1;
    let name = text
        .split(['(', '（'])
        .next()
        .unwrap_or_default()
        .trim_end();
    let names_a_section = name.ends_with(HEADING_ENDINGS) && name.chars().count() > 1;
    is_counted || (header.number_column.is_some() && (!could_be_a_number || names_a_section))
}

/// `注`, `审核人` or `第2页` opens the row, and it has no number but that.
fn is_note(row: &Row, header: &Header) -> bool {
    let word = first_text(row);
    let has_no_other_number = match header.number_column {
        Some(column) => has_no_number_of_its_own(row, column),
        None => row.filled().count() == 1 && header.names.len() > 1,
    };
    let bare = word.trim_end_matches([':', '：', '人', '员']);
    has_no_other_number
        && (NOTE_WORDS.contains(&bare)
            || FOOTER_WORDS.contains(&bare)
            || is_page_number(word)
            || is_example(word))
}

fn is_one_of(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// `示例`, `例：0002` or `0002（示例）`.
fn is_example(cell: &str) -> bool {
    cell.split([':', '：', '(', '（', ')', '）'])
        .any(|words| is_one_of(&EXAMPLE_WORDS, words.trim()))
}

/// `此表一式三份` stands alone in the column of numbers. A real number with so many characters is
/// skipped too, with its warning, but its row says nothing of an object.
fn is_sentence(row: &Row, header: &Header) -> bool {
    let Some(number) = header.number_column.map(|column| row.cell(column)) else {
        return false;
    };
    let is_word = |character: &char| fold::is_han(*character) && !NUMERALS.contains(*character);
    header.names.len() >= FEWEST_COLUMNS_WITH_HEADINGS
        && row.filled().nth(1).is_none()
        && number.chars().filter(is_word).count() >= FEWEST_CHARACTERS_OF_A_SENTENCE
}

/// Beside its number and its place in the list, the row says only `（空号）` or the like.
fn is_unused_number(row: &Row, header: &Header) -> bool {
    let mut said = row.cells.iter().enumerate().filter(|(column, cell)| {
        Some(*column) != header.number_column && !cell.bytes().all(|byte| byte.is_ascii_digit())
    });
    let Some((_, cell)) = said.next() else {
        return false;
    };
    let words = cell.trim_matches(['(', '（', ')', '）', '[', ']']);
    if is_one_of(&NEVER_USED_WORDS, words) {
        return said.nth(1).is_none();
    }
    let pointer = words.trim_start_matches("此号").trim_start_matches('已');
    let is_pointer = POINTERS.iter().any(|word| pointer.starts_with(word));
    (is_pointer || is_one_of(&UNUSED_WORDS, words)) && said.next().is_none()
}

/// `制表人：…`, with nothing but its like and a date beside it.
fn is_footer(row: &Row) -> bool {
    let opens_with_word = |cell: &str| {
        let word = cell.split_once([':', '：']).map(|(word, _)| word.trim());
        word.is_some_and(|word| {
            let is_office = word.chars().count() <= LONGEST_OFFICE_CHARS
                && OFFICE_ENDINGS.iter().any(|ending| word.ends_with(ending));
            is_office || FOOTER_WORDS.contains(&word)
        })
    };
    let is_its_like = |cell: &str| {
        cell.contains([':', '：']) || is_to_be_signed(cell) || dates::read_occasion(cell).is_known()
    };
    let first = first_text(row);
    (opens_with_word(first) || is_to_be_signed(first)) && row.filled().all(is_its_like)
}

fn is_to_be_signed(cell: &str) -> bool {
    let word = cell.trim_end_matches([')', '）', ':', '：']);
    ["签字", "签名", "盖章", "签章"]
        .iter()
        .any(|ending| word.ends_with(ending))
}

/// Printed ledgers number their columns in the line below the header.
fn numbers_the_columns(row: &Row, header: &Header) -> bool {
    let is_its_place = |(place, cell): (usize, &String)| cell.parse() == Ok(place);
    row.number == header.rows.end() + 1
        && row.cells.len() >= FEWEST_NUMBERED_COLUMNS
        && (1..).zip(&row.cells).all(is_its_place)
}

/// A comment stands alone in its row, which says nothing in a table of one column.
fn is_comment(row: &Row, header: &Header) -> bool {
    let text = first_text(row);
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
        && row.filled().count() == 1
        && header.names.len() > 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Options;
    use crate::table::row::rows;
    use crate::testing::relic;

    /// What becomes of the table's last row.
    fn last_of(table: &[&str]) -> Option<Skip> {
        let rows = rows(table);
        let header = Header::find(&rows, &Options::default(), &relic()).unwrap();
        Skip::of(rows.last().unwrap(), &header)
    }

    #[test]
    fn a_title_is_skipped_with_a_warning_and_the_header_without_one() {
        let rows = rows(&["清单", "编号|名称", "编号|名称"]);
        let header = Header::find(&rows, &Options::default(), &relic()).unwrap();

        let skips: Vec<_> = rows.iter().flat_map(|row| Skip::of(row, &header)).collect();

        assert_eq!(
            skips,
            [Skip::AboveHeader, Skip::Header, Skip::RepeatedHeader]
        );
        assert!(Skip::AboveHeader.warning(&rows[0]).is_some());
        assert!(Skip::Header.warning(&rows[1]).is_none());
    }

    #[test]
    fn a_total_has_no_number_or_in_a_table_without_numbers_no_other_word() {
        assert_eq!(last_of(&["名称|编号", "合计：|"]), Some(Skip::Total));
        assert_eq!(last_of(&["名称|编号", "Total|7"]), None);
        assert_eq!(last_of(&["名称|作者", "Total|7"]), Some(Skip::Total));
        assert_eq!(last_of(&["名称|作者", "Total|Wang"]), None);
    }

    #[test]
    fn a_rule_is_longer_than_a_mark_for_a_blank() {
        assert_eq!(
            last_of(&["编号|名称", "---|:-:"]),
            Some(Skip::RuleOrComment)
        );
        assert_eq!(last_of(&["编号|名称", "-|-"]), None);
    }

    #[test]
    fn columns_are_numbered_only_right_below_the_header() {
        let header = "编号|名称|作者|年代";

        assert_eq!(last_of(&[header, "1|2|3|4"]), Some(Skip::RuleOrComment));
        assert_eq!(last_of(&[header, "a|b|c|d", "1|2|3|4"]), None);
    }

    #[test]
    fn a_comment_stands_alone_in_a_table_of_several_columns() {
        assert_eq!(last_of(&["编号|名称", "# note"]), Some(Skip::RuleOrComment));
        assert_eq!(last_of(&["编号|名称", "# 1|图"]), None);
        assert_eq!(last_of(&["编号", "# 1"]), None);
    }

    #[test]
    fn a_heading_or_a_footer_is_no_record_but_a_lone_number_is() {
        let after_header = |row| last_of(&["编号|名称|年代", row]);

        for row in ["一、陶器||", "铜器类||", "制表人：甲||日期：2020"] {
            assert_eq!(after_header(row), Some(Skip::HeadingOrFooter), "{row}");
        }
        for row in ["陶1||", "书一二||", "注：甲|碗|"] {
            assert_eq!(after_header(row), None, "{row}");
        }
    }

    #[test]
    fn a_line_of_signatures_is_a_footer_whoever_signs() {
        let rows =
            crate::table::row::rows(&["移交人：王某||接收人：李某", "馆长：", "2018M2:1|壶"]);

        assert_eq!(
            Vec::from_iter(rows.iter().map(is_footer)),
            [true, true, false]
        );
    }

    #[test]
    fn a_total_a_page_or_a_note_in_the_column_of_numbers_is_no_record() {
        let after_header = |row| last_of(&["编号|名称|年代", row]);

        for row in ["总计3件||", "|本页小计|7", "以上共8种71册||"] {
            assert_eq!(after_header(row), Some(Skip::Total), "{row}");
        }
        for row in [
            "第2页||",
            "注|以上为旧藏|",
            "一号库房||",
            "第一库房（金属器）||",
            "审核人|王某|",
            "示例|碗|清",
            "以上6件，已报省局审批||",
            "此表一式三份||",
            "移交人：陈某|接收人：李某|1981年3月",
            "保管员（签字）||馆长（签字）",
        ] {
            assert_eq!(after_header(row), Some(Skip::HeadingOrFooter), "{row}");
        }
        assert_eq!(after_header("画1|第2页|"), None);
    }

    #[test]
    fn a_number_that_is_only_marked_as_unused_is_no_record() {
        let after_header = |row| last_of(&["序号|编号|名称|备注", row]);

        assert_eq!(after_header("4|Z-4|（空号）|"), Some(Skip::UnusedNumber));
        assert_eq!(after_header("4|Z-4|已并入Z-3|"), Some(Skip::UnusedNumber));
        assert_eq!(
            after_header("4|Z-4|number not used|"),
            Some(Skip::UnusedNumber)
        );
        assert_eq!(
            after_header("4|Z-4|空号|登记时跳过"),
            Some(Skip::UnusedNumber)
        );
        assert_eq!(after_header("4|Z-4|碗|已注销"), None);
    }

    #[test]
    fn the_example_of_a_form_is_no_record() {
        let after_header = |row| last_of(&["编号|名称", row]);

        for row in ["例：0002|瓶", "0002（示例）|瓶", "Example: 1|Vase"] {
            assert_eq!(after_header(row), Some(Skip::HeadingOrFooter), "{row}");
        }
        assert_eq!(after_header("例1|瓶"), None);
        assert_eq!(after_header("1|Example"), None);
    }
}
