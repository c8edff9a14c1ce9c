//! A row's cells as fields.

use shiqu_domain::catalogue::edit::{ReadRow, read_row};
use shiqu_domain::catalogue::groups::{mark_unpaired, members};
use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{NUMBER, Profile, Shape};
use shiqu_domain::{Code, Field, Problem, Result, Text, error, field, t};

use super::cell;
use super::day_order::NumericDate;
use super::doubts::{CALENDAR, TermCell};
use super::header::affix::Affix;
use super::header::own_columns::TREE;
use super::header::target::{Target, TermColumn};
use super::header::targets::unnamed;
use super::json::nested;
use super::links::{Link, uncomputed};
use super::opened::Table;
use super::row::Row;
use crate::cause::Cause;
use crate::sink::Sink;

const OMEKA_SEPARATOR: &str = "^^";

/// The fields of a row: its number first, then the rest in the order of the columns, and last its
/// exhibitions. They say their groups as a stored record does. Doubts go to `sink`.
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
        stored: Vec::new(),
        beside: Vec::new(),
        exhibitions: Vec::new(),
        has_groups: false,
    };
    if let Some(doubt) = &row.doubt {
        builder.warn(doubt.clone());
    }
    for column in 0..row.cells.len().max(targets.len()) {
        let target = targets.get(column);
        let mut text = whole_text(row, targets, column);
        if !matches!(target, Some(Target::Ignored)) {
            builder.note_workbook_cell(column, target, &mut text);
        }
        if text.is_empty() {
            if let Some(Target::Term(target)) = target {
                builder.add_blank(target);
            }
            continue;
        }
        match target {
            Some(Target::Term(target)) => {
                let Some(text) = builder.unnested(column, target, text) else {
                    continue;
                };
                let text = match affix_with_unit(row, targets, column) {
                    Some(affix) => affix.apply(text),
                    None => target.affix.apply(text),
                };
                if target.is_of_omeka && text.contains(OMEKA_SEPARATOR) {
                    for value in text.split(OMEKA_SEPARATOR) {
                        builder.add_under_term(column, target, value.trim().to_owned())?;
                    }
                } else {
                    builder.add_under_term(column, target, text)?;
                }
            }
            Some(Target::Unit) => builder.add_unit(targets, column, text),
            Some(Target::Tree) => builder.stored.extend(parse_tree(&text)?),
            Some(Target::Profile | Target::Stamp | Target::Set | Target::Standing) => {}
            Some(Target::Continuation | Target::Ignored) => {}
            None => builder.add_beyond_header(column, text),
        }
    }
    if builder.has_groups {
        builder.put_heads_first(targets);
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

/// What is added to a cell whose unit stands in the next column, if it does.
fn affix_with_unit(row: &Row, targets: &[Target], column: usize) -> Option<Affix> {
    match targets.get(column..column + 2)? {
        [Target::Term(target), Target::Unit] => target.affix.with_unit(row.cell(column + 1)),
        _ => None,
    }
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
    /// Those of `shiqu:record`, which say their groups already.
    stored: Vec<Field>,
    /// Local fields for what a cell holds beside its value.
    beside: Vec<Field>,
    /// The parts of each exhibition.
    exhibitions: Vec<Vec<Field>>,
    /// Some column is of a qualifier or an attribute.
    has_groups: bool,
}

impl Builder<'_> {
    fn warn(&mut self, problem: Problem) {
        let file = self.table.file_name();
        self.sink.warn(file, self.row.number, problem);
    }

    /// Keeps the cell's hyperlink, and warns of a formula without a result.
    fn note_workbook_cell(&mut self, column: usize, target: Option<&Target>, text: &mut String) {
        let header = self
            .table
            .header
            .names
            .get(column)
            .map_or("", String::as_str);
        if self.row.uncomputed.contains(&column) {
            self.warn(uncomputed(header));
        }
        let Some((_, address)) = self.row.links.iter().find(|(own, _)| *own == column) else {
            return;
        };
        let link = Link { header, address };
        let term = match target {
            Some(Target::Term(target)) => self.profile.term(&target.name),
            _ => None,
        };
        let is_link_column = term.is_some_and(|term| term.form == Shape::Link);
        self.beside.extend(link.keep(text, is_link_column));
        if let Some(warning) = link.doubt() {
            self.warn(warning);
        }
    }

    fn add_beyond_header(&mut self, column: usize, text: String) {
        let message = t!(
            "it has more cells than the header; they are kept as local fields",
            "单元格多于表头，多出的已保留为本地字段"
        );
        self.warn(Problem::new(Code::RaggedRow, message));
        self.fields.push(Field::new(unnamed(column), text));
    }

    /// The text for a term. A JSON object stays whole as a local field, and gives its own text if
    /// it has one.
    fn unnested(&mut self, column: usize, target: &TermColumn, text: String) -> Option<String> {
        if !self.table.is_json()
            || target.name.starts_with(field::LOCAL)
            || !nested::is_nested(&text)
        {
            return Some(text);
        }
        let header = &self.table.header.names[column];
        let own = nested::texts_of(&text);
        self.beside
            .push(Field::new(format!("{}{header}", field::LOCAL), text));
        if own.is_none() {
            let message = t!(
                "{header}: the value is a JSON object with no text of its own, \
                 and is kept as a local field",
                "{header}：此值是一个没有文字的 JSON 对象，已保留为本地字段"
            );
            self.warn(Problem::new(Code::KeptAsLocal, message));
        }
        own
    }

    /// A unit has gone into the value before it. Any other text is kept as a local field.
    fn add_unit(&mut self, targets: &[Target], column: usize, text: String) {
        let before = column.checked_sub(1);
        if before
            .and_then(|before| affix_with_unit(self.row, targets, before))
            .is_none()
        {
            let header = &self.table.header.names[column];
            self.beside
                .push(Field::new(format!("{}{header}", field::LOCAL), text));
        }
    }

    fn add_blank(&mut self, target: &TermColumn) {
        if target.keeps_place && !target.is_unpaired {
            self.has_groups = true;
            self.fields.push(Field::new(&target.name, ""));
        }
    }

    fn add_under_term(&mut self, column: usize, target: &TermColumn, text: String) -> Result<()> {
        let term = target.name.as_str();
        self.has_groups |= target.keeps_place;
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
        if cell.names_a_calendar() {
            self.beside.push(Field::new(CALENDAR, text));
            return Ok(());
        }
        if let Some(warning) = cell.doubt() {
            self.warn(warning);
        }
        if cell.may_mark_thousands() && self.table.has_decimal_commas()? {
            self.warn(cell.ambiguous_number());
        }
        let mut field = Field::new(term, text);
        self.settle_day(&cell, column, &mut field)?;
        if EXHIBITION_PARTS.contains(&term) {
            self.add_to_exhibition(target.exhibition, field);
        } else if target.is_unpaired {
            self.fields.push(mark_unpaired(field));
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

    /// Where the order of an element's columns says nothing, only the counts may pair its values.
    /// Such an export has no blank before a value of the same term, so a row with one was edited,
    /// and its order counts.
    fn put_heads_first(&mut self, targets: &[Target]) {
        let is_packed = |term: &str| {
            let mut targets = targets.iter();
            targets.any(|target| matches!(target, Target::Term(column) if column.is_packed && column.name == term))
        };
        for terms in self
            .profile
            .groups()
            .iter()
            .filter(|terms| is_packed(terms.name()))
        {
            let fields: Vec<_> = members(self.profile, terms, &self.fields).collect();
            let is_gap = |(index, blank): (usize, &&Field)| {
                blank.text.is_empty()
                    && fields[index..]
                        .iter()
                        .any(|later| later.term == blank.term && !later.text.is_empty())
            };
            if !fields.iter().enumerate().any(is_gap) {
                let qualifiers: Vec<_> = self
                    .fields
                    .extract_if(.., |field| terms.is_qualifier(&field.term))
                    .collect();
                self.fields.extend(qualifiers);
            }
        }
    }

    /// Gives each qualifier and attribute its owner. An attribute without one becomes a local
    /// field.
    fn read_groups(&mut self) {
        let ReadRow { fields, strays } = read_row(self.profile, std::mem::take(&mut self.fields));
        self.fields = fields;
        for Field { term, text, .. } in strays {
            let value = excerpt(&text);
            let message = t!(
                "{term}: it is not clear which value has “{value}”, so it is kept as a local \
                 field; put each attribute's column straight after that of its value",
                "{term}：无法确定“{value}”属于哪个值，已保留为本地字段；请把属性列紧接在其所属的列之后"
            );
            self.warn(Problem::new(Code::GroupAmbiguous, message));
            self.fields
                .push(Field::new(format!("{}{term}", field::LOCAL), text));
        }
    }

    fn finish(mut self) -> Vec<Field> {
        if self.has_groups {
            self.read_groups();
        }
        let mut fields = self.fields;
        fields.append(&mut self.beside);
        fields.append(&mut self.stored);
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
