//! Headers that take two rows.

use shiqu_domain::field;
use shiqu_domain::profile::Profile;

use super::recognition::{is_generic, recognise};
use crate::table::row::Row;

const LONGEST_PART_CHARS: usize = 30;

/// The names of the columns, if `lower` divides some headers of `upper`, as 长, 宽 and 高 divide
/// 尺寸. At least one header must stand undivided, or `upper` could be a title.
pub(super) fn divided(upper: &Row, lower: &Row, profile: &Profile) -> Option<Vec<String>> {
    let mut names = Vec::new();
    let mut group = None;
    let mut has_undivided = false;
    let mut has_part = false;
    for column in 0..upper.cells.len().max(lower.cells.len()) {
        let above = upper.cell(column);
        let below = lower.cell(column);
        // A cell that is merged over both rows may show in each.
        if below.is_empty() || below == above {
            group = None;
            has_undivided |= !above.is_empty();
            names.push(above.to_owned());
            continue;
        }
        if !above.is_empty() {
            group = spans_next_column(upper, lower, column).then_some(above);
        }
        if !can_be_a_part(below) {
            return None;
        }
        has_part = true;
        names.push(name_of_part(group?, below, profile));
    }
    (has_undivided && has_part).then_some(names)
}

/// A group has at least two parts, and its header stands over the first.
fn spans_next_column(upper: &Row, lower: &Row, column: usize) -> bool {
    upper.cell(column + 1).is_empty() && !lower.cell(column + 1).is_empty()
}

/// A number or a long text shows that the lower row is a record.
fn can_be_a_part(cell: &str) -> bool {
    cell.chars().count() <= LONGEST_PART_CHARS
        && !cell.starts_with(|first: char| first.is_ascii_digit())
}

/// Both headers if together they name a term, else the part if it does so beyond doubt, else both
/// as a local field.
fn name_of_part(group: &str, part: &str, profile: &Profile) -> String {
    let both = format!("{group} {part}");
    if profile.resolve(&both).is_some() {
        both
    } else if !is_generic(part) && recognise(profile, part).is_some() {
        part.to_owned()
    } else {
        format!("{}{both}", field::LOCAL)
    }
}

/// The cells of `lower` with each gap filled from `upper`, or `None` if that fills none.
pub(super) fn with_gaps_filled(upper: &Row, lower: &Row) -> Option<Vec<String>> {
    let mut names = lower.cells.clone();
    names.resize(names.len().max(upper.cells.len()), String::new());
    let mut has_filled_a_gap = false;
    for (name, above) in names.iter_mut().zip(&upper.cells) {
        if name.is_empty() && !above.is_empty() {
            name.clone_from(above);
            has_filled_a_gap = true;
        }
    }
    has_filled_a_gap.then_some(names)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::row::rows;
    use crate::testing::relic;

    fn names(upper: &str, lower: &str) -> Option<String> {
        let rows = rows(&[upper, lower]);
        divided(&rows[0], &rows[1], &relic()).map(|names| names.join("|"))
    }

    #[test]
    fn a_part_is_named_with_its_group_by_itself_or_as_a_local_field() {
        assert_eq!(
            names("编号|创作|||", "|时间|作者|日期|长").unwrap(),
            "编号|创作 时间|作者|local:创作 日期|local:创作 长"
        );
    }

    #[test]
    fn a_record_or_a_title_does_not_make_a_second_row_of_headers() {
        assert_eq!(names("编号|尺寸|", "|30|40"), None);
        assert_eq!(names("编号|名称|作者", "|山水|王"), None);
        assert_eq!(names("藏品清单|", "编号|名称"), None);
    }
}
