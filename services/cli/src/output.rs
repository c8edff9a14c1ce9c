//! What people and scripts read: tables, details and JSON.

use std::fmt::Display;
use std::io::Write;

use serde_json::Value;
use shiqu_domain::{Lang, Text};
use shiqu_projections::queries::sections::Section;
use shiqu_projections::view::Column;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::failure::Outcome;

const WIDEST_CELL: usize = 60;
/// These are read to be acted on, so they are never cut short.
const WHOLE_COLUMNS: [&str; 8] = [
    "number", "id", "message", "why", "meaning", "name", "sha256", "place",
];

pub struct Output {
    pub lang: Lang,
    pub json: bool,
}

/// A user's text must not be able to drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' && c != '\t',
        "\u{FFFD}",
    )
}

fn cut(text: &str, widest: usize) -> String {
    let (text, mut width) = (printable(text).replace(['\n', '\t'], " "), 0);
    let beyond = text.char_indices().find(|(_, c)| {
        width += c.width().unwrap_or(0);
        width >= widest
    });
    beyond
        .filter(|_| text.width() > widest)
        .map_or(text.clone(), |(at, _)| format!("{}…", &text[..at]))
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

impl Output {
    pub fn line(&self, line: impl Display) -> Outcome {
        Ok(writeln!(std::io::stdout().lock(), "{line}")?)
    }

    pub fn lines(&self, lines: impl IntoIterator<Item = impl Display>) -> Outcome {
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        lines
            .into_iter()
            .try_for_each(|line| writeln!(out, "{line}"))?;
        Ok(out.flush()?)
    }

    pub fn say(&self, text: &Text) -> Outcome {
        self.line(printable(text.get(self.lang)))
    }

    /// A remark beside the output, on standard error.
    pub fn remark(&self, text: &str) {
        writeln!(std::io::stderr(), "{}", printable(text)).ok();
    }

    pub fn warnings(&self, notes: &Value) {
        for note in notes.as_array().into_iter().flatten() {
            let text = |key: &str| note[key].as_str().unwrap_or_default();
            self.remark(&format!(
                "{} [{}] {}",
                self.lang.pick("warning", "警告"),
                text("code"),
                text("message")
            ));
        }
    }

    /// Rows under their labels. A column that is empty throughout is left out.
    pub fn table(&self, columns: &[Column], rows: &[Value]) -> Outcome {
        let of_column = |column: &Column| {
            let widest = if WHOLE_COLUMNS.contains(&column.name) {
                usize::MAX
            } else {
                WIDEST_CELL
            };
            let cells: Vec<_> = [column.label.get(self.lang).to_owned()]
                .into_iter()
                .chain(
                    rows.iter()
                        .map(|row| cut(&column.text(row, self.lang), widest)),
                )
                .collect();
            cells[1..].iter().any(|cell| !cell.is_empty()).then(|| {
                (
                    cells.iter().map(|cell| cell.width()).max().unwrap_or(0),
                    cells,
                )
            })
        };
        let shown: Vec<_> = columns.iter().filter_map(of_column).collect();
        let line = |row: usize| {
            shown
                .iter()
                .map(|(width, cells)| padded(&cells[row], *width))
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
        };
        self.lines((0..=rows.len()).filter(|_| !shown.is_empty()).map(line))
    }

    /// Labels with their values, a pair to a line.
    pub fn pairs(&self, pairs: impl IntoIterator<Item = (String, String)>) -> Outcome {
        let pairs: Vec<_> = pairs
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(label, value)| (cut(&label, WIDEST_CELL), value))
            .collect();
        let width = pairs
            .iter()
            .map(|(label, _)| label.width() + 2)
            .max()
            .unwrap_or(0);
        self.lines(pairs.iter().map(|(label, value)| {
            padded(label, width)
                + &printable(value).replace('\n', &format!("\n{}", " ".repeat(width)))
        }))
    }

    pub fn labelled(&self, columns: &[Column], row: &Value) -> Vec<(String, String)> {
        columns
            .iter()
            .map(|column| {
                (
                    column.label.get(self.lang).to_owned(),
                    column.text(row, self.lang),
                )
            })
            .collect()
    }

    pub fn sections(&self, sections: &[Section], answer: &Value) -> Outcome {
        for section in sections {
            let title = || self.line(format!("\n── {} ──", section.title.get(self.lang)));
            match &answer[section.key] {
                Value::Array(rows) if !rows.is_empty() => {
                    title().and_then(|()| self.table(section.columns, rows))?
                }
                row @ Value::Object(_) => {
                    title().and_then(|()| self.pairs(self.labelled(section.columns, row)))?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// One answer: as JSON, or as its labelled values.
    pub fn one<V: shiqu_projections::view::View>(&self, answer: &Value) -> Outcome {
        if self.json {
            self.line(answer)
        } else {
            self.pairs(self.labelled(V::COLUMNS, answer))
        }
    }
}
