//! What people and scripts read: tables, details and JSON.

mod json;
mod layout;
mod tabular;

use std::fmt::Display;
use std::io::{BufWriter, Write};

use serde::Serialize;
use shiqu_domain::{Label, Lang, Text, t};
use shiqu_grpc::wire::{FromWire, UnknownWords};
use shiqu_projections::queries::loans::Note;
use shiqu_projections::view::{ColumnOf, Row};

pub use self::json::Printed;
use self::layout::TextColumn;
pub use self::layout::{Labelled, printable};
pub use self::tabular::Tabular;
use crate::failure::{Exit, Failure, Outcome};

/// Standard output, and standard error beside it. A method fails if its reader has gone.
pub struct Output {
    pub lang: Lang,
    /// Whether a script is reading, and wants JSON.
    pub is_json: bool,
}

impl Output {
    /// Prints one line as it is. What a user may have typed must be made [`printable`] first.
    pub fn line(&self, line: impl Display) -> Outcome {
        Ok(writeln!(std::io::stdout().lock(), "{line}")?)
    }

    /// As [`Output::line`] for each, with fewer writes.
    pub fn lines(&self, lines: impl IntoIterator<Item = impl Display>) -> Outcome {
        let mut out = BufWriter::new(std::io::stdout().lock());
        for line in lines {
            writeln!(out, "{line}")?;
        }
        Ok(out.flush()?)
    }

    /// Prints a message in the user's language.
    pub fn say(&self, text: &Text) -> Outcome {
        self.line(printable(text.get(self.lang)))
    }

    /// A remark beside the output, on standard error. Losing one does not fail the command.
    pub fn remark(&self, text: &str) {
        writeln!(std::io::stderr(), "{}", printable(text)).ok();
    }

    /// A remark for each note.
    pub fn warnings(&self, notes: &[Note]) {
        let warning = self.lang.pick("warning", "警告");
        for Note { code, message, .. } in notes {
            self.remark(&format!("{warning} [{code}] {message}"));
        }
    }

    /// Prints one JSON document on a line. A protobuf message goes inside [`Printed`].
    pub fn json(&self, document: impl Serialize) -> Outcome {
        self.json_lines([document])
    }

    /// Prints JSON Lines.
    pub fn json_lines(&self, documents: impl IntoIterator<Item = impl Serialize>) -> Outcome {
        let mut out = BufWriter::new(std::io::stdout().lock());
        for document in documents {
            serde_json::to_writer(&mut out, &document).map_err(std::io::Error::from)?;
            writeln!(out)?;
        }
        Ok(out.flush()?)
    }

    /// Prints a reply as JSON, or else has `show` print its row for people.
    pub fn reply<R>(&self, message: R::Wire, show: impl FnOnce(R) -> Outcome) -> Outcome
    where
        R: FromWire<Wire: Serialize>,
    {
        if self.is_json {
            self.json(Printed(message))
        } else {
            show(self.read(message))
        }
    }

    /// Reads a reply that is to be shown to people, and remarks on what it has to leave out.
    pub fn read<R: FromWire>(&self, message: R::Wire) -> R {
        let mut unknown = UnknownWords::new();
        let row = R::from_wire(message, &mut unknown);
        self.remark_on_unknown(unknown);
        row
    }

    fn remark_on_unknown(&self, unknown: UnknownWords) {
        if unknown.is_empty() {
            return;
        }
        let words = Vec::from_iter(unknown).join(", ");
        let remark = t!(
            "This release of shiqu cannot show these values: {words}. Upgrade it, or use --json.",
            "当前版本的 shiqu 无法显示以下取值：{words}。请升级，或使用 --json。"
        );
        self.remark(remark.get(self.lang));
    }

    /// Rows under their labels. A column that is empty throughout is left out.
    pub fn table<R: Tabular>(&self, rows: &[R]) -> Outcome {
        let mut columns = Vec::new();
        for column in R::columns() {
            let mut cells = Vec::with_capacity(rows.len());
            for row in rows {
                cells.push(column.text(row, self.lang));
            }
            columns.push(TextColumn {
                heading: column.label.get(self.lang),
                cells,
                is_whole: R::WHOLE.contains(column),
            });
        }
        self.lines(layout::table(columns))
    }

    /// One column of a row, with its label.
    pub fn label<R>(&self, column: &ColumnOf<R>, row: &R) -> Labelled {
        Labelled {
            label: column.label.get(self.lang).to_owned(),
            value: column.text(row, self.lang),
        }
    }

    /// Labels with their values, one to a line. An empty value is left out.
    pub fn labelled(&self, values: Vec<Labelled>) -> Outcome {
        self.lines(layout::labelled(values))
    }

    /// Every column of one row, as [`Output::labelled`] values.
    pub fn details<R: Row>(&self, row: &R) -> Outcome {
        let values = R::columns().iter().map(|column| self.label(column, row));
        self.labelled(values.collect())
    }

    /// A row that this process made: as JSON, or as its details.
    pub fn row<R: Row>(&self, row: &R) -> Outcome {
        if self.is_json {
            self.json(row)
        } else {
            self.details(row)
        }
    }

    /// A table under a title, unless it has no rows.
    pub fn table_section<R: Tabular>(&self, title: Label, rows: &[R]) -> Outcome {
        if rows.is_empty() {
            return Ok(());
        }
        self.section_title(title.get(self.lang))?;
        self.table(rows)
    }

    /// A row's details under a title, if there is a row.
    pub fn details_section<R: Row>(&self, title: Label, row: Option<&R>) -> Outcome {
        let Some(row) = row else {
            return Ok(());
        };
        self.section_title(title.get(self.lang))?;
        self.details(row)
    }

    /// A title, after an empty line.
    pub fn section_title(&self, title: &str) -> Outcome {
        self.line(format!("\n── {title} ──"))
    }

    /// Says why a command failed: as JSON on standard output, or else on standard error.
    pub fn report(&self, failure: Failure) -> Exit {
        let exit = failure.exit();
        let Some(complaint) = failure.complaint(self.lang) else {
            return exit;
        };
        if self.is_json {
            let document = serde_json::json!({
                "error": {
                    "code": complaint.code,
                    "message": complaint.message,
                    "problems": Printed(complaint.problems),
                },
            });
            // If this cannot be printed either, the exit status must speak alone.
            self.json(document).ok();
        } else {
            let error = self.lang.pick("error", "错误");
            self.remark(&format!(
                "{error} [{}] {}",
                complaint.code, complaint.message
            ));
        }
        exit
    }
}
