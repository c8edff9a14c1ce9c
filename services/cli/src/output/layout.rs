//! Lays text out for a terminal, where a Chinese character is two columns wide.

use comfy_table::{Table, presets};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A longer cell or label is cut short.
const WIDEST_CELL: usize = 60;
/// Spaces between two columns.
const GAP: u16 = 2;

/// One column of a table.
pub struct TextColumn {
    pub heading: &'static str,
    /// One for each row.
    pub cells: Vec<String>,
    /// Whether its cells are never cut short.
    pub is_whole: bool,
}

/// A value, and the label that stands before it.
pub struct Labelled {
    pub label: String,
    pub value: String,
}

/// A user's text must not be able to drive the terminal.
pub fn printable(text: &str) -> String {
    let is_unsafe = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    text.replace(is_unsafe, "\u{FFFD}")
}

fn on_one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

/// At most [`WIDEST_CELL`] wide, with an ellipsis where it was cut.
fn shortened(mut text: String) -> String {
    if text.width() <= WIDEST_CELL {
        return text;
    }
    let mut width = 0;
    for (start, character) in text.char_indices() {
        width += character.width().unwrap_or(0);
        if width >= WIDEST_CELL {
            text.replace_range(start.., "…");
            break;
        }
    }
    text
}

/// The lines of a table. A column that is empty throughout is left out, so no rows give no lines.
pub fn table(mut columns: Vec<TextColumn>) -> Vec<String> {
    columns.retain(|column| column.cells.iter().any(|cell| !cell.is_empty()));
    let Some(first) = columns.first() else {
        return Vec::new();
    };
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    table.set_header(columns.iter().map(|column| column.heading));
    for row in 0..first.cells.len() {
        table.add_row(columns.iter().map(|column| {
            let cell = on_one_line(&column.cells[row]);
            if column.is_whole {
                cell
            } else {
                shortened(cell)
            }
        }));
    }
    for column in table.column_iter_mut() {
        column.set_padding((0, GAP));
    }
    table
        .lines()
        .map(|line| line.trim_end().to_owned())
        .collect()
}

/// Each value that is not empty, after its label. A value's further lines stand under its first.
pub fn labelled(mut values: Vec<Labelled>) -> Vec<String> {
    values.retain(|item| !item.value.is_empty());
    let mut indent = 0;
    for item in &mut values {
        item.label = shortened(on_one_line(&item.label));
        indent = indent.max(item.label.width() + usize::from(GAP));
    }
    let next_line = format!("\n{}", " ".repeat(indent));
    let mut lines = Vec::new();
    for Labelled { label, value } in values {
        let padding = " ".repeat(indent - label.width());
        let value = printable(&value).replace('\n', &next_line);
        lines.push(format!("{label}{padding}{value}"));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(heading: &'static str, cells: &[&str]) -> TextColumn {
        TextColumn {
            heading,
            cells: cells.iter().map(|cell| cell.to_string()).collect(),
            is_whole: false,
        }
    }

    #[test]
    fn columns_line_up_by_width_and_an_empty_one_is_left_out() {
        let lines = table(vec![
            column("No.", &["故宫1", "A"]),
            column("Grade", &["", ""]),
            column("Title", &["", "溪山\n图"]),
        ]);
        assert_eq!(lines, ["No.    Title", "故宫1", "A      溪山 图"]);
    }

    #[test]
    fn a_table_without_rows_has_no_headings() {
        assert!(table(vec![column("No.", &[])]).is_empty());
    }

    #[test]
    fn a_long_cell_is_cut_short_unless_its_column_is_whole() {
        let fits = "画".repeat(30);
        let long = "画".repeat(31);
        let lines = table(vec![column("Title", &[&fits, &long])]);
        assert_eq!(lines[1], fits);
        assert_eq!(lines[2], "画".repeat(29) + "…");

        let mut whole = column("Number", &[&long]);
        whole.is_whole = true;
        assert_eq!(table(vec![whole])[1], long);
    }

    #[test]
    fn a_value_keeps_its_lines_and_cannot_drive_the_terminal() {
        let item = |label: &str, value: &str| Labelled {
            label: label.into(),
            value: value.into(),
        };
        let lines = labelled(vec![
            item("描述", "one\ntwo"),
            item("Left out", ""),
            item("By", "\u{1b}[2J"),
        ]);
        assert_eq!(lines, ["描述  one\n      two", "By    \u{FFFD}[2J"]);
    }
}
