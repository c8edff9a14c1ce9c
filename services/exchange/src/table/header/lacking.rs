//! What to say of a table that lacks a header, or a column for the registration number.

use std::collections::HashSet;

use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Problem, Result, dates, field, fold, refuse, t};

use super::known::count_known;
use super::mapping::mapped;
use super::notes::is_among;
use super::target::Target;
use crate::input::Options;
use crate::table::row::Row;

const LONGEST_NUMBER_CHARS: usize = 40;
const NUMBER_WORDS: &str = "no nr num number id ref code inv acc accession inventory";
const OTHER_NUMBER_WORDS: [&str; 9] = [
    "原", "旧", "分类", "出土", "发掘", "field", "old", "other", "former",
];
const COUNTING_HEADERS: &str = "序号 行号 顺序号 row line index";

/// Fails if the row that was taken for the header looks like the records below it. Gives a warning
/// if it has no known header at all.
pub(in crate::table) fn check_header(
    names: &[String],
    first_records: impl FnOnce() -> Result<Vec<Row>>,
    options: &Options,
    profile: &Profile,
) -> Result<Option<Problem>> {
    let filled = || {
        names
            .iter()
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    };
    let known = count_known(filled(), options, profile);
    let is_vouched_for =
        |name: &str| name.starts_with(field::LOCAL) || mapped(options, name).is_some();
    if known > 1 || known * 3 >= filled().count() || filled().any(is_vouched_for) {
        return Ok(None);
    }
    let records = first_records()?;
    let first = excerpt(&Vec::from_iter(filled()).join(", "));
    let mut columns = names
        .iter()
        .enumerate()
        .filter(|(_, name)| !name.is_empty());
    if columns.any(|(column, name)| records.iter().any(|row| is_alike(name, row.cell(column)))) {
        refuse!(
            UnreadableFile,
            "the header row is missing: “{first}” looks like a record. Add a first row that names \
             each column; if this row is the header, say what one of its columns is with --map",
            "缺少表头：“{first}”看起来是一条记录。请在第一行写上各列的名称；\
             如果这一行确是表头，请用 --map 指明其中一列"
        );
    }
    let message = t!(
        "“{first}” is taken for the header, though none of it is known; \
         if it is a record, the header row is missing",
        "已把“{first}”当作表头，但其中没有可识别的列名；如果它是一条记录，说明表格缺少表头"
    );
    Ok((known == 0).then(|| Problem::new(Code::HeaderUnclear, message)))
}

/// Whether two cells are the same, are the same but for their digits, or are both dates.
fn is_alike(name: &str, cell: &str) -> bool {
    let pattern = |text: &str| {
        let mut characters: Vec<_> = text
            .chars()
            .map(|one| if one.is_numeric() { '0' } else { one })
            .collect();
        characters.dedup_by(|one, other| *one == '0' && *other == '0');
        characters
    };
    pattern(name) == pattern(cell) || (dates::read(name).is_known() && dates::read(cell).is_known())
}

/// The refusal of each row of a table in which no column is the registration number.
pub(in crate::table) fn no_number_column(
    names: &[String],
    targets: &[Target],
    records: &[Row],
) -> Problem {
    let merits = (0..names.len()).filter_map(|column| {
        let merit = merit(&names[column], &targets[column], column, records)?;
        Some((merit, column))
    });
    let message = match merits.rev().max_by_key(|(merit, _)| *merit) {
        Some((_, column)) => {
            let header = &names[column];
            t!(
                "no column is known as the registration number. The likeliest is “{header}”: \
                 if it is, add --map \"{header}={NUMBER}\"; if none is, use --number-prefix",
                "没有可识别的总登记号列。最可能的是“{header}”：如果是，请加 --map \"{header}=总登记号\"；\
                 如果表中没有总登记号，请用 --number-prefix 自动编号"
            )
        }
        None => t!(
            "no column is known as the registration number; name one with \
             --map HEADER={NUMBER}, or use --number-prefix",
            "没有可识别的总登记号列；请用 --map 表头=总登记号 指明所在列，或用 --number-prefix 自动编号"
        ),
    };
    Problem::new(Code::NumberMissing, message)
}

/// How much speaks for a column being the number. `None` if it cannot be.
fn merit(header: &str, target: &Target, column: usize, records: &[Row]) -> Option<i32> {
    let Target::Term(target) = target else {
        return None;
    };
    let is_free = target.name.starts_with(field::LOCAL)
        || is_among("identifier otherLocalNumber", &target.name);
    let cells: Vec<_> = records.iter().map(|row| row.cell(column)).collect();
    let could_be = |cell: &&str| {
        cell.contains(char::is_numeric) && cell.chars().count() <= LONGEST_NUMBER_CHARS
    };
    let distinct: HashSet<_> = cells.iter().copied().filter(could_be).collect();
    if !is_free || header.is_empty() || distinct.len() * 2 <= cells.len() {
        return None;
    }
    let key = fold::key(header);
    let has_number_word = key.contains(['号', '码'])
        || NUMBER_WORDS
            .split(' ')
            .any(|word| key.starts_with(word) || key.ends_with(word));
    let counts_rows = is_among(COUNTING_HEADERS, &key)
        || (cells.len() > 2
            && (1..)
                .zip(&cells)
                .all(|(place, cell)| cell.parse() == Ok(place)));
    let is_plain_count = cells.iter().all(|cell| cell.parse::<u64>().is_ok());
    Some(
        4 * i32::from(distinct.len() == cells.len()) + 3 * i32::from(has_number_word)
            - 5 * i32::from(counts_rows)
            - 2 * i32::from(OTHER_NUMBER_WORDS.iter().any(|word| key.contains(word)))
            - i32::from(is_plain_count),
    )
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Lang;

    use super::*;
    use crate::table::header::targets::{Role, targets};
    use crate::table::row::rows;
    use crate::testing::{cells, relic};

    fn checked(header: &str, records: &[&str]) -> Result<Option<Code>, Code> {
        match check_header(
            &cells(header),
            || Ok(rows(records)),
            &Options::default(),
            &relic(),
        ) {
            Ok(warning) => Ok(warning.map(|warning| warning.code)),
            Err(error) => Err(error.code()),
        }
    }

    #[test]
    fn a_first_row_that_looks_like_the_next_is_no_header() {
        assert_eq!(
            checked("甲1|青花碗", &["甲22|白釉盘"]),
            Err(Code::UnreadableFile)
        );
        assert_eq!(
            checked("青花碗|明", &["白釉盘|清"]),
            Err(Code::UnreadableFile)
        );
        assert_eq!(
            checked("器物|柜", &["白釉盘|甲"]),
            Ok(Some(Code::HeaderUnclear))
        );
        assert_eq!(checked("名称|作者|2019", &["碗|王|3"]), Ok(None));
    }

    #[test]
    fn the_likeliest_number_is_distinct_and_does_not_count_the_rows() {
        let names = cells("序号|名称|原编号|出土编号|账号|高");
        let targets = targets(&names, Role::Main, &Options::default(), &relic()).unwrap();
        let records = rows(&[
            "1|碗|旧3|M1|甲7|12",
            "2|盘|旧5|M2|甲9|13",
            "3|瓶|旧4|M3|乙1|30",
        ]);

        let problem = no_number_column(&names, &targets, &records);

        assert!(
            problem
                .message
                .get(Lang::Zh)
                .contains("--map \"账号=总登记号\"")
        );
    }
}
