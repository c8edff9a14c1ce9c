//! Cells that may not say what their author meant.

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::profile::NUMBER;
use shiqu_domain::{Code, Text, fold, t};

fn is_ditto(cell: &str) -> bool {
    matches!(cell, "同上" | "同前" | "〃" | "″" | "\"" | "”") || cell.eq_ignore_ascii_case("ditto")
}

/// Whether the cell only marks a blank, in a column where its text would become a number, a place, a
/// priority or an exhibition.
pub(super) fn says_nothing(term: &str, cell: &str) -> bool {
    const MARKS: [&str; 10] = [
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
    ];
    cell.len() < 12
        && [NUMBER, LOCATION, "priority", EXHIBITION, "exhibitionTitle"].contains(&term)
        // A ditto under the priority stands for one, and an urgent object must not slip off the list.
        && if is_ditto(cell) { term != "priority" } else { MARKS.contains(&fold::key(cell).as_str()) }
}

/// The warning for a cell that is kept as it is. `name` is its column's header.
pub(super) fn about(
    name: &str,
    term: &str,
    cell: &str,
    retyped: bool,
    is_date: &dyn Fn() -> bool,
) -> Option<(Code, Text)> {
    let is_scientific = || term == NUMBER && cell.contains("E+") && cell.parse::<f64>().is_ok();
    let is_count_of_days = || {
        (cell.len() == 5 || retyped)
            && cell
                .parse::<i32>()
                .is_ok_and(|days| retyped || (10_000..80_000).contains(&days))
    };
    Some(if is_ditto(cell) {
        (
            Code::FillerValue,
            t!(
                "{name}: “{cell}” is kept as typed, and not replaced by the cell above",
                "{name}：“{cell}”按原文保留，未替换为上一行的内容"
            ),
        )
    } else if is_count_of_days() && is_date() {
        (
            Code::CellRetyped,
            t!(
                "{name}: the number may be a spreadsheet's count of days; it is kept, but not read as that date",
                "{name}：此数字可能是表格软件的日期序列值；已保留原文，但未换算为日期"
            ),
        )
    } else if is_scientific() || (retyped && (cell.starts_with('#') || !is_date())) {
        (
            Code::CellRetyped,
            t!(
                "{name}: the spreadsheet holds a date, an error or a rounded number here, which may not be what was typed",
                "{name}：此单元格在表格中是日期、错误值或经过舍入的数字，可能不是原先输入的内容"
            ),
        )
    } else {
        return None;
    })
}
