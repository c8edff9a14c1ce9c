//! A row's cells as fields.

use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Field, Problem, Result, Text, error, field, t};

use super::cell;
use super::day_order::NumericDate;
use super::doubts::TermCell;
use super::header::own_columns::TREE;
use super::header::targets::{Target, unnamed};
use super::opened::Table;
use super::row::Row;
use crate::cause::Cause;
use crate::sink::Sink;

/// The fields of a row: its number first, then the rest in the order of the columns, and last its
/// exhibitions. Doubts go to `sink`.
///
/// Fails if a `shiqu:record` cell holds no fields, or the file cannot be read again for the order
/// of a date.
pub(super) fn fields_of(
    table: &Table<'_>,
    row: &Row,
    targets: &[Target],
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Vec<Field>> {
    let mut builder = Builder {
        table,
        row,
        profile,
        sink,
        fields: Vec::with_capacity(row.cells.len()),
        exhibitions: Vec::new(),
    };
    if let Some(doubt) = &row.doubt {
        builder.warn(doubt.clone());
    }
    for (column, cell) in row.cells.iter().enumerate() {
        if cell.is_empty() {
            continue;
        }
        let text = whole_text(row, targets, column);
        match targets.get(column) {
            Some(Target::Term { name, occurrence }) => {
                builder.add_under_term(column, name, *occurrence, text)?;
            }
            Some(Target::Tree) => builder.fields.extend(parse_tree(&text)?),
            Some(Target::Profile | Target::Continuation | Target::Ignored) => {}
            None => builder.add_beyond_header(column, text),
        }
    }
    Ok(builder.finish())
}

/// A cell's text with that of the columns that continue it.
fn whole_text(row: &Row, targets: &[Target], column: usize) -> String {
    let further = (column + 1..targets.len())
        .take_while(|next| matches!(targets[*next], Target::Continuation))
        .map(|next| row.cell(next));
    cell::rejoin(row.cell(column), further)
}

fn parse_tree(json: &str) -> Result<Vec<Field>> {
    serde_json::from_str(json).map_err(|cause| {
        let Text { en, zh } = cause.describe();
        error!(
            InvalidInput,
            "{TREE} is not a list of fields: {en}", "{TREE} 不是字段列表：{zh}"
        )
    })
}

struct Builder<'a> {
    table: &'a Table<'a>,
    row: &'a Row,
    profile: &'a Profile,
    sink: &'a mut dyn Sink,
    fields: Vec<Field>,
    /// The parts of each exhibition. The nth column of each part belongs to the nth.
    exhibitions: Vec<Vec<Field>>,
}

impl Builder<'_> {
    fn warn(&mut self, problem: Problem) {
        let file = self.table.file_name();
        self.sink.warn(file, self.row.number, problem);
    }

    fn add_beyond_header(&mut self, column: usize, text: String) {
        let message = t!(
            "it has more cells than the header; they are kept as local fields",
            "单元格多于表头，多出的已保留为本地字段"
        );
        self.warn(Problem::new(Code::RaggedRow, message));
        self.fields.push(Field::new(unnamed(column), text));
    }

    fn add_under_term(
        &mut self,
        column: usize,
        term: &str,
        occurrence: usize,
        text: String,
    ) -> Result<()> {
        let cell = TermCell {
            header: &self.table.header.names[column],
            term,
            text: self.row.cell(column),
            is_retyped: self.row.retyped.contains(&column),
            profile: self.profile,
        };
        if let Some(warning) = cell.blank_mark() {
            self.warn(warning);
            let local_term = format!("{}{}", field::LOCAL, cell.header);
            self.fields.push(Field::new(local_term, text));
            return Ok(());
        }
        if let Some(warning) = cell.doubt() {
            self.warn(warning);
        }
        let mut field = Field::new(term, text);
        self.settle_day(&cell, column, &mut field)?;
        if EXHIBITION_PARTS.contains(&term) {
            self.add_to_exhibition(occurrence, field);
        } else {
            self.fields.push(field);
        }
        Ok(())
    }

    /// A date such as 3/4/1998 stays as typed, and gets the day that its column shows it to mean.
    fn settle_day(&mut self, cell: &TermCell<'_>, column: usize, field: &mut Field) -> Result<()> {
        if let Some(date) = NumericDate::of(cell.text)
            && date.is_ambiguous()
            && cell.is_in_date_column()
        {
            match self.table.day_order(column)? {
                Some(order) => field.set_attribute(DAY_ATTRIBUTE, date.day_text(order)),
                None => self.warn(cell.ambiguous_date()),
            }
        }
        Ok(())
    }

    fn add_to_exhibition(&mut self, index: usize, part: Field) {
        if self.exhibitions.len() <= index {
            self.exhibitions.resize(index + 1, Vec::new());
        }
        self.exhibitions[index].push(part);
    }

    fn finish(self) -> Vec<Field> {
        let mut fields = self.fields;
        for parts in self.exhibitions {
            if !parts.is_empty() {
                fields.push(Field {
                    children: parts,
                    ..Field::new(EXHIBITION, "")
                });
            }
        }
        if let Some(number) = fields.iter().position(|field| field.term == NUMBER) {
            fields[..=number].rotate_right(1);
        }
        fields
    }
}
