//! Headers that take two rows.

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::measurements::is_measured;
use shiqu_domain::profile::{Profile, Term};
use shiqu_domain::{field, fold};

use super::affix::Affix;
use super::meaning::{NAME_WORDS, by_notes, is_party};
use super::notes::{Parts, is_among};
use super::recognition::{is_generic, recognise};
use crate::table::row::Row;

const LONGEST_PART_CHARS: usize = 30;
/// The parts of the census form that have no term, and need no group to be understood.
const CENSUS_PARTS: &str = "编号类型 质地类别1 质地类别2";
const PLACE_LEVELS: &str = "库 库房 库号 区 排 柜 柜号 架 架号 层 层号 格 屉 箱 箱号";
/// The terms that a box, a donor or an original has too.
const ANYTHINGS_TERMS: &str =
    "title creator creationDate currentLocation dimensions mass materials quantity";
/// Headings that only divide a sheet into sections, with or without one of [`SECTION_ENDINGS`].
const SECTIONS: &str = "\
    基本 基础 主要 其他 藏品 文物 器物 作品 古籍 图书 书目 版本 著录 登记 管理 保管 保存 存放 收藏 物理 外观 形制 描述 \
    basic general other object physical description identification production storage";
const SECTION_ENDINGS: [&str; 10] = [
    "信息",
    "情况",
    "资料",
    "数据",
    "属性",
    "特征",
    "项",
    "information",
    "details",
    "data",
];
const PERIOD_COLUMNS: usize = 4;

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
/// as a local field. What the group's brackets say holds for each of its parts.
fn name_of_part(group: &str, part: &str, profile: &Profile) -> String {
    let both = format!("{group} {part}");
    if profile.resolve(&both).is_some() || by_notes(profile, &both).is_some() {
        return both;
    }
    let key = fold::key(part);
    if is_among(CENSUS_PARTS, &key) {
        return format!("{}{key}", field::LOCAL);
    }
    let of_group = recognise(profile, group);
    if key == "单位" && of_group.is_some_and(is_measured) {
        return key;
    }
    if is_among(PLACE_LEVELS, &key) && of_group.is_some_and(|term| term.name == LOCATION) {
        return group.to_owned();
    }
    if of_group.is_some_and(is_party) && is_among(NAME_WORDS, &key) {
        return group.to_owned();
    }
    let Some(term) = recognise(profile, part).filter(|term| is_the_objects(group, term, profile))
    else {
        return format!("{}{both}", field::LOCAL);
    };
    let is_groups_own = of_group.is_some_and(|of_group| of_group.name == term.name);
    match is_generic(part) {
        true if is_groups_own => group.to_owned(),
        true => format!("{}{both}", field::LOCAL),
        false => with_notes_of(group, part, term),
    }
}

/// Whether a part that names `term` is of the object itself. Under 囊匣 or 捐赠人, 尺寸 and 年代 are
/// not.
fn is_the_objects(group: &str, term: &Term, profile: &Profile) -> bool {
    if !is_among(ANYTHINGS_TERMS, &term.means) {
        return true;
    }
    let key = fold::key(&Parts::of(group).name);
    let subject = SECTION_ENDINGS
        .iter()
        .find_map(|ending| key.strip_suffix(ending));
    let subject = subject.unwrap_or(&key);
    let element = |term: &'_ Term| {
        if term.parent.is_empty() {
            term.name.clone()
        } else {
            term.parent.clone()
        }
    };
    let is_kin = |named: &Term| {
        named.name == term.name || (!is_party(named) && element(named) == element(term))
    };
    subject.is_empty()
        || is_among(SECTIONS, subject)
        || [group, subject]
            .into_iter()
            .filter_map(|name| recognise(profile, name))
            .any(is_kin)
}

/// The part's header, with each unit or era that its group's brackets give.
fn with_notes_of(group: &str, part: &str, term: &Term) -> String {
    let mut name = part.to_owned();
    for note in Parts::of(group).notes {
        if Affix::default().take(&note, term) {
            name += &format!("({note})");
        }
    }
    name
}

/// The census form (一普) heads 年代 once, over up to four columns that end at 具体年代.
pub(super) fn spread_period(names: &mut [String]) {
    let Some(first) = names.iter().position(|name| fold::key(name) == "年代") else {
        return;
    };
    let blanks = names[first + 1..]
        .iter()
        .take_while(|name| name.is_empty())
        .count();
    let next = names.get(first + 1 + blanks);
    if blanks < PERIOD_COLUMNS && next.is_some_and(|next| fold::key(next) == "具体年代") {
        let name = names[first].clone();
        names[first..=first + blanks].fill(name);
    }
}

/// Whether a row heads the columns below it, as 基本信息 and 捐赠人 do, and is no title.
fn has_groups(upper: &Row, profile: &Profile) -> bool {
    let is_group = |cell: &str| {
        let key = fold::key(cell);
        SECTION_ENDINGS.iter().any(|ending| key.ends_with(ending))
            || recognise(profile, cell).is_some()
    };
    upper.filled().any(is_group) && !upper.filled().any(|cell| cell.contains([':', '：']))
}

/// The cells of `lower` with each gap filled from `upper`, or `None` if that fills none and has no
/// groups. A part that is not of the object itself becomes a local field.
pub(super) fn with_gaps_filled(upper: &Row, lower: &Row, profile: &Profile) -> Option<Vec<String>> {
    let mut names = lower.cells.clone();
    names.resize(names.len().max(upper.cells.len()), String::new());
    let mut has_filled_a_gap = false;
    let mut group = "";
    for (column, name) in names.iter_mut().enumerate() {
        let above = upper.cell(column);
        if name.is_empty() || name == above {
            has_filled_a_gap |= !above.is_empty();
            above.clone_into(name);
            group = "";
            continue;
        }
        // `单位：某馆` above a table heads no column.
        if !above.is_empty() {
            group = if above.contains([':', '：']) {
                ""
            } else {
                above
            };
        }
        let is_size = recognise(profile, group).is_some_and(is_measured);
        let of_part = recognise(profile, name);
        if is_size || of_part.is_some_and(|term| !is_the_objects(group, term, profile)) {
            *name = name_of_part(group, name, profile);
        }
    }
    (has_filled_a_gap || has_groups(upper, profile)).then_some(names)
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

    #[test]
    fn a_groups_unit_holds_for_its_parts_and_its_name_for_a_plain_one() {
        assert_eq!(
            names(
                "序号|*藏品编号||尺寸(cm)||质量（克）|",
                "|*编号类型|*编号|通高|规格|重量|单位"
            )
            .unwrap(),
            "序号|local:编号类型|*藏品编号|尺寸(cm) 通高|规格(cm)|重量(克)|单位"
        );
    }

    #[test]
    fn the_parts_of_a_place_are_its_levels() {
        assert_eq!(
            names("编号|库位||", "|库房|柜|层").unwrap(),
            "编号|库位|库位|库位"
        );
    }

    #[test]
    fn a_part_under_something_else_is_not_the_objects() {
        assert_eq!(
            names(
                "编号|基本信息||捐赠人||囊匣|",
                "|名称|质地|名称|年代|尺寸|质地"
            )
            .unwrap(),
            "编号|名称|质地|捐赠人|local:捐赠人 年代|local:囊匣 尺寸|local:囊匣 质地"
        );
        let rows = rows(&["编号|原存放|作者", "|位置|朝代"]);
        assert_eq!(
            with_gaps_filled(&rows[0], &rows[1], &relic()).unwrap(),
            ["编号", "local:原存放 位置", "local:作者 朝代"]
        );
    }

    #[test]
    fn groups_count_though_no_column_stands_undivided() {
        let names = |upper, lower| {
            let rows = rows(&[upper, lower]);
            with_gaps_filled(&rows[0], &rows[1], &relic()).map(|names| names.join("|"))
        };

        assert_eq!(
            names("基本信息||囊匣||尺寸(cm)|", "编号|名称|名称|质地|高|宽").unwrap(),
            "编号|名称|local:囊匣 名称|local:囊匣 质地|尺寸(cm) 高|尺寸(cm) 宽"
        );
        assert_eq!(names("某县藏品清单||2024年", "编号|名称|年代"), None);
    }
}
