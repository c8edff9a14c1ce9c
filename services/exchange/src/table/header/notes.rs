//! What a header says beside its name: in brackets, or in its other script.

use shiqu_domain::fold;

const OPENING_BRACKETS: [char; 6] = ['(', '（', '[', '［', '【', '〔'];
const CLOSING_BRACKETS: [char; 6] = [')', '）', ']', '］', '】', '〕'];
const BETWEEN_NOTES: [char; 4] = [',', '，', ';', '；'];

/// A header, taken apart.
#[derive(Debug, PartialEq)]
pub(super) struct Parts {
    /// What stands outside the brackets.
    pub name: String,
    /// Each thing that the brackets say, as it was typed.
    pub notes: Vec<String>,
}

impl Parts {
    /// A bracket that is never closed runs to the end.
    pub fn of(header: &str) -> Self {
        let mut name = String::new();
        let mut inside = String::new();
        let mut depth = 0_usize;
        for character in header.chars() {
            if OPENING_BRACKETS.contains(&character) {
                depth += 1;
                inside.push(BETWEEN_NOTES[0]);
            } else if CLOSING_BRACKETS.contains(&character) {
                depth = depth.saturating_sub(1);
            } else if depth > 0 {
                inside.push(character);
            } else {
                name.push(character);
            }
        }
        let notes = inside.split(BETWEEN_NOTES).map(str::trim);
        Self {
            name: name.trim().to_owned(),
            notes: notes
                .filter(|note| !note.is_empty())
                .map(Into::into)
                .collect(),
        }
    }

    /// The Chinese characters of the name.
    pub fn chinese_half(&self) -> String {
        self.name.matches(fold::is_han).collect()
    }

    /// The rest of the name, without the marks that part it from the Chinese.
    pub fn other_half(&self) -> String {
        let rest = self.name.replace(fold::is_han, "");
        let is_mark =
            |character: char| character.is_whitespace() || "*/／:：_-|".contains(character);
        rest.trim_matches(is_mark).to_owned()
    }
}

/// Words that tell how to fill in a column, or that it is the present value.
const HARMLESS: &str = "\
    s 必填 必填项 必选 必须 必备 选填 可选 可空 非必填 文本 文字 数字 下拉 下拉选择 单选 多选 可多选 唯一 全称 定名 \
    required optional mandatory text unique full display primary preferred main";
const HINT_OPENINGS: [&str; 6] = ["如", "例", "请", "格式", "e.g", "format"];
const PRESENT: &str = "新 现 今 当前 现在 目前 现用 现行 最新 现藏 new current present now";
const FORMER: &str = "旧 原 老 原来 原有 曾用 以前 之前 old former formerly previous prior";
const LANGUAGES: &str = "\
    中 中文 汉语 汉字 简体 繁体 英 英文 英语 日文 拼音 chinese english japanese french german pinyin \
    zh zho chi cn en eng";

pub(super) fn is_among(words: &str, key: &str) -> bool {
    words.split(' ').any(|word| word == key)
}

/// Whether a note changes nothing about what the cells mean.
pub(super) fn is_harmless(note: &str) -> bool {
    let key = fold::key(note);
    let folded = fold::fold(note);
    let is_count = key.bytes().all(|byte| byte.is_ascii_digit()) && !folded.contains(['?', '%']);
    let is_format = ["yyyy", "年月日"].iter().any(|hint| key.contains(hint));
    is_count
        || is_format
        || HINT_OPENINGS
            .iter()
            .any(|opening| folded.starts_with(opening))
        || [HARMLESS, PRESENT, LANGUAGES]
            .iter()
            .any(|words| is_among(words, &key))
}

/// Whether a note says that the column has the present value, beside one with an earlier.
pub(super) fn says_present(note: &str) -> bool {
    is_among(PRESENT, &fold::key(note))
}

/// Whether a note, or one of its words, says that the column has an earlier value.
pub(super) fn says_former(note: &str) -> bool {
    note.split_whitespace()
        .any(|word| is_among(FORMER, &fold::key(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bracket_is_taken_out_of_the_name() {
        let parts = Parts::of("外形尺寸（cm，必填） 通长 [2");

        assert_eq!(parts.name, "外形尺寸 通长");
        assert_eq!(parts.notes, ["cm", "必填", "2"]);
    }

    #[test]
    fn a_hint_is_harmless_and_a_condition_is_not() {
        for note in ["*", "必填", "YYYY-MM-DD", "如：清", "s", "2", "現"] {
            assert!(is_harmless(note), "{note}");
        }
        for note in ["待定", "donor", "旧", "?"] {
            assert!(!is_harmless(note), "{note}");
        }
    }
}
