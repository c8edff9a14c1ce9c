//! The words with which a ledger sums itself up and counts its pages.

use shiqu_domain::fold;

/// The longest of a total's wordings. Nearly every cell that is tried is a registration number.
const LONGEST_BYTES: usize = 60;
// The words are as `fold::key` gives them. One that holds another comes before it.
const SCOPES: &str = "本页 本表 本册 以上 全部 藏品 文物 grand sub page";
const TOTALS: &str = "合计 总计 共计 小计 累计 总数 总共 totals total";
const COUNTED: &str = "件 套 种 册 部 卷 函 张 幅 枚 个 组 页 条 items item objects pieces records";
const NUMERALS: &str = "〇零一二两三四五六七八九十百千万";

fn without_opening<'a>(text: &'a str, words: &str) -> Option<&'a str> {
    words.split(' ').find_map(|word| text.strip_prefix(word))
}

fn without_number(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|one: char| one.is_ascii_digit() || NUMERALS.contains(one));
    (rest.len() < text.len()).then_some(rest)
}

/// Whether a text is nothing but counts with their units: `8种71册`, or `3件套`.
fn is_counts(mut text: &str) -> bool {
    loop {
        let number = without_number(text).unwrap_or(text);
        match without_opening(number, COUNTED) {
            Some("") => return true,
            Some(rest) => text = rest,
            None => return false,
        }
    }
}

/// Whether a cell is as `合计`, `本页小计`, `总计3件` or `以上共8种71册`. `总3` and `共3` may be numbers.
/// After a comma it may go on to other sums.
pub(super) fn is_wording_of_total(cell: &str) -> bool {
    let cell = cell.split(['，', '；', ';']).next().unwrap_or(cell);
    let may_be = || {
        cell.contains(['计', '計', '共', '数', '數'])
            || cell.contains("otal")
            || cell.contains("OTAL")
    };
    if cell.len() > LONGEST_BYTES || !may_be() {
        return false;
    }
    let key = fold::key(cell);
    let text = without_opening(&key, SCOPES).unwrap_or(&key);
    match without_opening(text, TOTALS) {
        Some(rest) => {
            // What follows a figure may be any noun. A Chinese numeral may open a word: 一览表.
            let has_figure = rest.starts_with(|one: char| one.is_ascii_digit());
            rest.is_empty() || has_figure || without_number(rest) == Some("") || is_counts(rest)
        }
        None => without_opening(text, "共有 共").is_some_and(is_counts),
    }
}

/// Whether a cell is as `第2页`, `第2页 共3页` or `Page 2 of 3`.
pub(super) fn is_page_number(cell: &str) -> bool {
    let may_be = || cell.contains(['页', '頁']) || cell.contains("age ");
    if cell.len() > LONGEST_BYTES || !may_be() {
        return false;
    }
    let key = fold::key(cell);
    let mut rest = key.as_str();
    while let Some(after) = without_opening(rest, "第 共 page of").and_then(without_number) {
        rest = after.strip_prefix('页').unwrap_or(after);
    }
    rest.is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_total_may_say_what_it_covers_and_how_many_there_are() {
        for cell in [
            "合 计：",
            "總計三件",
            "共3件（套）",
            "以上共计6件/套，金额12000元",
            "Grand Total",
            "Total: 3 items",
            "Total: 1 manuscripts",
        ] {
            assert!(is_wording_of_total(cell), "{cell}");
        }
        for cell in [
            "共3",
            "总3",
            "共和行政简",
            "合计簿",
            "合计一览表",
            "Totem 1",
            "Total eclipse",
        ] {
            assert!(!is_wording_of_total(cell), "{cell}");
        }
    }

    #[test]
    fn a_page_number_is_all_that_its_cell_has() {
        for cell in ["第 2 页", "共3页 第二页", "Page 2 of 3"] {
            assert!(is_page_number(cell), "{cell}");
        }
        for cell in ["册页1", "画7第2页", "第2页山水"] {
            assert!(!is_page_number(cell), "{cell}");
        }
    }
}
