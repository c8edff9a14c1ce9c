//! Which of a table's first rows are its header.

use std::cmp::Reverse;

use shiqu_domain::profile::Profile;
use shiqu_domain::{Result, refuse};

use super::known::count_known;
use super::two_rows::{divided, with_gaps_filled};
use crate::input::Options;
use crate::table::row::Row;

/// How many rows that are not blank are searched.
pub(in crate::table) const SEARCHED_ROWS: usize = 30;
/// Each number in a row outweighs one known header, up to this many.
const MOST_NUMBERS_COUNTED: usize = 2;

/// A header as it stands in a table.
pub(super) struct HeaderRows<'a> {
    /// One row, or two that follow each other.
    pub rows: &'a [Row],
    /// One for each column.
    pub names: Vec<String>,
}

/// Fails if there is no row, or the header's row has a fault.
pub(super) fn search<'a>(
    rows: &'a [Row],
    options: &Options,
    profile: &Profile,
) -> Result<HeaderRows<'a>> {
    let Some(index) = likeliest_row(rows, options, profile) else {
        refuse!(UnreadableFile, "the table is empty", "表格是空的");
    };
    rows[index].check()?;
    Ok(with_neighbour(rows, index, profile))
}

/// What speaks for a row being the header. The first field weighs most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// It is no mere title: it has three cells, or is wide for its table.
    has_enough_cells: bool,
    /// Its known headers, less its numbers, which speak for a record.
    known: usize,
}

/// The first row with the most known headers or, if none is convincing, the first that is more than
/// half as wide as the widest.
fn likeliest_row(rows: &[Row], options: &Options, profile: &Profile) -> Option<usize> {
    let widest = rows.iter().map(|row| row.filled().count()).max()?;
    let is_wide = |row: &Row| row.filled().count() * 2 > widest;
    let merit_of = |row: &Row| Merit {
        has_enough_cells: is_wide(row) || row.filled().count() > 2,
        known: known_less_numbers(row, options, profile),
    };
    let merits = rows.iter().map(merit_of).enumerate();
    let (best, merit) = merits.min_by_key(|(_, merit)| Reverse(*merit))?;
    // One known word among many cells is more likely a value than a header.
    let is_convincing = merit.known > 1 || merit.known * 3 >= rows[best].filled().count();
    if is_convincing {
        Some(best)
    } else {
        rows.iter().position(is_wide)
    }
}

fn known_less_numbers(row: &Row, options: &Options, profile: &Profile) -> usize {
    let known = count_known(row.cells.iter().map(String::as_str), options, profile);
    let numbers = row.filled().filter(|cell| cell.parse::<u64>().is_ok());
    known.saturating_sub(numbers.count().min(MOST_NUMBERS_COUNTED))
}

/// The row at `index`, with the one above or below it if the two make one header.
fn with_neighbour<'a>(rows: &'a [Row], index: usize, profile: &Profile) -> HeaderRows<'a> {
    let with_above = index.checked_sub(1).and_then(|upper| pair_at(rows, upper));
    let with_below = pair_at(rows, index);
    for pair @ [upper, lower] in with_above.into_iter().chain(with_below) {
        if let Some(names) = divided(upper, lower, profile) {
            return HeaderRows { rows: pair, names };
        }
    }
    let mut names = rows[index].cells.clone();
    if let Some(pair @ [upper, lower]) = with_above {
        if let Some(names) = with_gaps_filled(upper, lower, profile) {
            return HeaderRows { rows: pair, names };
        }
        // The row above may end in empty cells, and those are columns too.
        names.resize(names.len().max(upper.cells.len()), String::new());
    }
    HeaderRows {
        rows: &rows[index..=index],
        names,
    }
}

/// The row at `index` and the next, if no blank row parts them and the upper is no title.
fn pair_at(rows: &[Row], index: usize) -> Option<&[Row; 2]> {
    let pair @ [upper, lower] = rows.get(index..)?.first_chunk()?;
    let are_adjacent = upper.number + 1 == lower.number;
    let is_title = upper.filled().count() <= 1;
    (are_adjacent && !is_title && lower.fault.is_none()).then_some(pair)
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::table::row::rows;
    use crate::testing::relic;

    /// The header's row numbers and names.
    fn found(table: &[&str]) -> String {
        let rows = rows(table);
        let header = search(&rows, &Options::default(), &relic()).unwrap();
        let numbers: Vec<_> = header.rows.iter().map(|row| row.number).collect();
        format!("{numbers:?} {}", header.names.join("|"))
    }

    #[test]
    fn the_first_row_with_the_most_known_headers_is_the_header() {
        assert_eq!(
            found(&["名称", "编号|名称|柜", "1|图|甲", "编号|名称|柜"]),
            "[2] 编号|名称|柜"
        );
    }

    #[test]
    fn one_known_word_in_a_record_does_not_outweigh_the_first_wide_row() {
        assert_eq!(
            found(&["清单", "甲|乙|丙|丁", "子|丑|寅|描述"]),
            "[2] 甲|乙|丙|丁"
        );
        assert_eq!(found(&["甲|乙|丙", "1|2|描述"]), "[1] 甲|乙|丙");
    }

    #[test]
    fn a_row_that_divides_headers_belongs_to_the_header() {
        assert_eq!(
            found(&["编号|尺寸|", "|长|宽", "1|30|40"]),
            "[1, 2] 编号|local:尺寸 长|local:尺寸 宽"
        );
    }

    #[test]
    fn a_header_in_the_row_above_fills_a_gap() {
        assert_eq!(
            found(&["柜|基本|其他", "|名称|作者"]),
            "[1, 2] 柜|名称|作者"
        );
    }

    #[test]
    fn a_table_without_rows_is_refused() {
        let error = search(&[], &Options::default(), &relic()).err().unwrap();

        assert_eq!(error.code(), Code::UnreadableFile);
    }
}
