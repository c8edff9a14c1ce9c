//! The rows of a JSON file.

use encoding_rs::Encoding;
use shiqu_domain::{Code, Problem, Result, Text, limits, t};

use super::items::{JsonItem, Shape, each_item};
use super::members::{Member, members_of};
use super::own_export::as_own_columns;
use crate::cause::Cause;
use crate::input::File;
use crate::table::row::{Row, Visit};

/// Visits the header, as row 0 and made of every key in the file, and then each item, untidied. An
/// item that is no object has a fault.
pub(in crate::table) fn each_row(
    file: &File,
    encoding: &'static Encoding,
    shape: &Shape,
    visit: Visit<'_>,
) -> Result<()> {
    let keys = keys_of(file, encoding, shape)?;
    let header = Row {
        cells: keys.clone(),
        ..Row::default()
    };
    if !visit(header)? {
        return Ok(());
    }
    each_item(file, encoding, shape, &mut |item| {
        visit(row_of(&item, &keys))
    })
}

fn columns_of(json: &str) -> serde_json::Result<Vec<Member>> {
    let members = members_of(json)?;
    Ok(as_own_columns(json, &members).unwrap_or(members))
}

/// In the order in which they first stand, each as often as any one object has it. The search ends
/// once there are more than a table may have.
fn keys_of(file: &File, encoding: &'static Encoding, shape: &Shape) -> Result<Vec<String>> {
    let mut keys: Vec<String> = Vec::new();
    each_item(file, encoding, shape, &mut |item| {
        let members = columns_of(item.json).unwrap_or_default();
        for (index, Member { key, .. }) in members.iter().enumerate() {
            let earlier = members[..index].iter().filter(|other| other.key == *key);
            let columns = keys.iter().filter(|known| *known == key);
            if columns.count() <= earlier.count() {
                keys.push(key.clone());
            }
        }
        Ok(keys.len() <= limits::TABLE_COLUMNS)
    })?;
    Ok(keys)
}

fn row_of(item: &JsonItem<'_>, keys: &[String]) -> Row {
    let mut row = Row {
        number: item.number,
        progress: item.progress,
        ..Row::default()
    };
    match columns_of(item.json) {
        Ok(members) => row.cells = cells_of(members, keys),
        Err(cause) => {
            row.cells = vec![item.json.to_owned()];
            row.fault = Some(not_an_object(&cause));
        }
    }
    row
}

/// Each text goes into the first empty cell under its key.
fn cells_of(members: Vec<Member>, keys: &[String]) -> Vec<String> {
    let mut cells = vec![String::new(); keys.len()];
    for member in members {
        let is_free = |&column: &usize| keys[column] == member.key && cells[column].is_empty();
        if let Some(column) = (0..keys.len()).find(is_free) {
            cells[column] = member.text;
        }
    }
    cells
}

fn not_an_object(cause: &serde_json::Error) -> Problem {
    let Text { en, zh } = cause.describe();
    let message = t!("it is not a JSON object: {en}", "不是 JSON 对象：{zh}");
    Problem::new(Code::UnreadableFile, message)
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;
    use shiqu_domain::Lang;

    use super::*;
    use crate::testing::given;

    fn rows_of(json: &str) -> Result<Vec<String>> {
        let mut rows = Vec::new();
        let shape = if json.trim_start().starts_with('[') {
            Shape::Whole(Vec::new())
        } else {
            Shape::Lines
        };
        each_row(&given(json).file, UTF_8, &shape, &mut |row| {
            let fault = if row.fault.is_some() { " fault" } else { "" };
            rows.push(format!("{} {}{fault}", row.number, row.cells.join("|")));
            Ok(true)
        })?;
        Ok(rows)
    }

    #[test]
    fn the_header_has_every_key_as_often_as_any_object_has_it() {
        let rows = rows_of("{\"a\":1}\n\n{\"b\":2,\"a\":3,\"a\":4}").unwrap();

        assert_eq!(rows, ["0 a|b|a", "1 1||", "3 3|2|4"]);
    }

    #[test]
    fn an_item_that_is_no_object_is_a_fault_of_its_row_alone() {
        let rows = rows_of("\n[7, {\"a\":1}]").unwrap();

        assert_eq!(rows, ["0 a", "1 7 fault", "2 1"]);
    }

    #[test]
    fn an_array_that_is_not_json_is_refused_whole_with_the_place() {
        let message = rows_of("[{},\n{} {}]").unwrap_err().message(Lang::Zh);

        assert_eq!(message, "无法读取文件：第 2 行第 4 字节处的 JSON 语法有误");
    }
}
