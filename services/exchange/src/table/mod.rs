//! Tables as people keep them: CSV and its kin, workbooks, and JSON Lines.

pub mod cell;
mod day_order;
pub(crate) mod delimited;
mod doubts;
mod fields;
pub mod header;
mod join;
mod json;
mod layout;
mod opened;
mod row;
mod sheet;
mod skipping;
pub(crate) mod workbook;

use std::collections::HashMap;
use std::sync::Arc;

use encoding_rs::Encoding;
use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Field, Problem, Result, fold, t};

use self::header::{Header, Target};
use crate::read::{File, Options, Profiles, Record, Sink, add_defaults, undecodable};
use crate::text::UNDECODABLE;

/// Where a table's rows come from.
#[derive(Clone)]
pub(crate) enum Sheet {
    Delimited(&'static Encoding, delimited::Dialect),
    /// A sheet, by its name.
    Workbook(String, Arc<layout::Layout>),
    Json(&'static Encoding),
}

#[derive(Default)]
pub(crate) struct Row {
    pub number: u64,
    /// Trimmed, with blanks empty.
    pub cells: Vec<String>,
    /// The columns that the spreadsheet holds as dates, errors or rounded numbers, not as the text that was typed.
    pub retyped: Vec<usize>,
    /// Why the row cannot be used.
    pub fault: Option<Problem>,
    /// Why the row, though it is used, may not be what its author meant.
    pub doubt: Option<Problem>,
    pub progress: f64,
}

type Visit<'a> = &'a mut dyn FnMut(Row) -> Result<bool>;

impl Sheet {
    /// Visits the rows that are not empty, for as long as `visit` says true. It can be called again.
    fn each_row(&self, file: &File, visit: Visit<'_>) -> Result<()> {
        let mut tidy = |mut row: Row| {
            row.cells.iter_mut().for_each(cell::tidy);
            if let Self::Delimited(encoding, _) | Self::Json(encoding) = self
                && row.cells.iter().any(|cell| cell.contains(UNDECODABLE))
            {
                row.fault = Some(undecodable(encoding));
            }
            if row.fault.is_none() && row.cells.iter().all(String::is_empty) {
                Ok(true)
            } else {
                visit(row)
            }
        };
        match self {
            Self::Delimited(encoding, dialect) => {
                delimited::each_row(file, encoding, *dialect, &mut tidy)
            }
            Self::Workbook(name, layout) => workbook::each_row(file, name, layout, &mut tidy),
            Self::Json(encoding) => json::each_row(file, encoding, &mut tidy),
        }
    }
}

/// A table whose header has been found.
struct Table<'a> {
    file: &'a File,
    sheet: &'a Sheet,
    header: Header,
    /// For each column that has needed it: whether the day comes before the month, if any cell tells.
    day_first: HashMap<usize, Option<bool>>,
}

impl<'a> Table<'a> {
    fn open(
        file: &'a File,
        sheet: &'a Sheet,
        options: &Options,
        profile: &Profile,
    ) -> Result<Self> {
        Ok(Self {
            file,
            sheet,
            header: Header::find(file, sheet, options, profile)?,
            day_first: HashMap::new(),
        })
    }

    /// Whether the row is a title, a repeated header, a rule or a total. If so, the sink is told.
    fn skips(&self, row: &Row, sink: &mut dyn Sink) -> bool {
        let mut texts = row.cells.iter().filter(|cell| !cell.is_empty());
        let (first, alone) = (
            texts.next().map_or("", String::as_str),
            texts.next().is_none() && self.header.names.len() > 1,
        );
        let is_total = || {
            [
                "合计",
                "总计",
                "共计",
                "小计",
                "total",
                "totals",
                "grandtotal",
                "subtotal",
            ]
            .contains(&fold::key(first).as_str())
        };
        let is_rule = || {
            row.cells
                .iter()
                .all(|cell| cell.chars().all(|c| "-=_*:|+─—".contains(c)))
                && first.len() > 2
        };
        // Printed ledgers number their columns in the line below the header.
        let is_numbering = || {
            row.number == self.header.rows.end() + 1
                && row.cells.len() > 3
                && row
                    .cells
                    .iter()
                    .zip(1..)
                    .all(|(cell, place)| cell.parse() == Ok(place))
        };
        let text = || excerpt(first);
        let why = match () {
            () if self.header.rows.contains(&row.number) => return true,
            () if row.fault.is_some() && row.number > *self.header.rows.end() => return false,
            () if row.number < *self.header.rows.start() => {
                (text(), t!("above the header", "位于表头之前"))
            }
            () if self.header.is_repeated_by(&row.cells) => {
                (text(), t!("the header again", "重复的表头"))
            }
            () if first.len() < 16 && self.header.is_key_cell(first, &row.cells) && is_total() => {
                (text(), t!("a total", "合计行"))
            }
            () if is_rule()
                || is_numbering()
                || (alone
                    && (["# ", "// ", "```"]
                        .iter()
                        .any(|mark| first.starts_with(mark)))) =>
            {
                (text(), t!("a rule or a comment", "分隔线或注释"))
            }
            () => return false,
        };
        let (text, shiqu_domain::Text { en, zh }) = why;
        sink.warn(
            &self.file.name,
            row.number,
            Problem::new(
                Code::RowSkipped,
                t!(
                    "“{text}” is {en}, and is not imported",
                    "“{text}”：{zh}，未导入"
                ),
            ),
        );
        true
    }

    fn is_day_first(&mut self, column: usize) -> Result<Option<bool>> {
        if !self.day_first.contains_key(&column) {
            let mut seen = [false; 2];
            self.sheet.each_row(self.file, &mut |row| {
                if let Some((first, second, _)) = row
                    .cells
                    .get(column)
                    .and_then(|text| cell::day_and_month(text))
                {
                    seen = [seen[0] || first > 12, seen[1] || second > 12];
                }
                Ok(true)
            })?;
            self.day_first
                .insert(column, (seen[0] != seen[1]).then_some(seen[0]));
        }
        Ok(self.day_first[&column])
    }

    /// The row's cells as fields. The parts of an exhibition are nested, the nth column of each together.
    fn fields(
        &mut self,
        row: &Row,
        targets: &[Target],
        profile: &Profile,
        sink: &mut dyn Sink,
    ) -> Result<Vec<Field>> {
        let (mut fields, mut exhibitions) =
            (Vec::with_capacity(row.cells.len()), Vec::<Field>::new());
        let file = self.file;
        if let Some(doubt) = &row.doubt {
            sink.warn(&file.name, row.number, doubt.clone());
        }
        let mut warn =
            |code, message| sink.warn(&file.name, row.number, Problem::new(code, message));
        for (column, cell) in row
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
        {
            let continued = targets
                .iter()
                .zip(&row.cells)
                .skip(column + 1)
                .take_while(|(target, _)| **target == Target::Continuation);
            let text = cell::rejoin(cell, continued.map(|(_, more)| more.as_str()));
            let (term, nth) = match targets.get(column) {
                Some(Target::Term(term, nth)) => (term.as_str(), *nth),
                Some(Target::Tree) => {
                    fields.extend(json::tree(&text)?);
                    continue;
                }
                Some(_) => continue,
                None => {
                    warn(
                        Code::RaggedRow,
                        t!(
                            "it has more cells than the header; they are kept as local fields",
                            "单元格多于表头，多出的已保留为本地字段"
                        ),
                    );
                    fields.push(Field::new(header::unnamed(column), text));
                    continue;
                }
            };
            let name = &self.header.names[column];
            if doubts::says_nothing(term, cell) {
                warn(
                    Code::FillerValue,
                    t!(
                        "{name}: “{cell}” is taken for a blank, and kept as a local field",
                        "{name}：“{cell}”视为未填写，原文保留为本地字段"
                    ),
                );
                fields.push(Field::new(
                    format!("{}{name}", shiqu_domain::field::LOCAL),
                    text,
                ));
                continue;
            }
            let mut field = Field::new(term, text);
            let is_date = || profile.term(term).is_some_and(|term| term.form.is_date());
            if let Some((code, message)) =
                doubts::about(name, term, cell, row.retyped.contains(&column), &is_date)
            {
                warn(code, message);
            }
            if let Some((first, second, year)) = cell::day_and_month(cell)
                .filter(|(a, b, _)| a != b && *a <= 12 && *b <= 12 && is_date())
            {
                match self.is_day_first(column)? {
                    Some(true) => {
                        field.set_attribute(DAY_ATTRIBUTE, format!("{year}-{second:02}-{first:02}"))
                    }
                    Some(false) => {
                        field.set_attribute(DAY_ATTRIBUTE, format!("{year}-{first:02}-{second:02}"))
                    }
                    None => {
                        let name = &self.header.names[column];
                        warn(
                            Code::AmbiguousDate,
                            t!(
                                "{name}: “{cell}” may have the day or the month first; it is kept, and only its year is used",
                                "{name}：无法判断“{cell}”是日在前还是月在前；已保留原文，只采用年份"
                            ),
                        );
                    }
                }
            }
            if !EXHIBITION_PARTS.contains(&term) {
                fields.push(field);
                continue;
            }
            exhibitions.resize(exhibitions.len().max(nth + 1), Field::new(EXHIBITION, ""));
            exhibitions[nth].children.push(field);
        }
        fields.extend(
            exhibitions
                .into_iter()
                .filter(|exhibition| !exhibition.children.is_empty()),
        );
        if let Some(at) = fields.iter().position(|field| field.term == NUMBER) {
            fields[..=at].rotate_right(1);
        }
        Ok(fields)
    }
}

pub(crate) fn read(
    file: &File,
    sheet: &Sheet,
    options: &Options,
    usual: Arc<Profile>,
    profiles: Profiles<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut table = Table::open(file, sheet, options, &usual)?;
    let mut joins = join::Joins::load(&table.header, options, &usual, sink)?;
    let names: Vec<_> = table.header.names.iter().chain(joins.names()).collect();
    header::check_map(&names, options, &usual, file, sink)?;
    add_defaults(&mut Vec::new(), options, &usual)?;
    let mut by_profile = HashMap::from([(
        usual.name.clone(),
        table.header.targets(options, &usual, false)?,
    )]);
    let profile_column = by_profile[&usual.name]
        .iter()
        .position(|target| *target == Target::Profile);
    sink.columns(
        &file.name,
        table.header.described(&by_profile[&usual.name]),
        true,
    );
    sheet.each_row(file, &mut |mut row| {
        if table.skips(&row, sink) {
            return Ok(true);
        }
        let mut read = |row: &mut Row| -> Result<_> {
            row.fault.take().map_or(Ok(()), Err)?;
            let named = profile_column
                .and_then(|column| row.cells.get(column))
                .filter(|name| !name.is_empty());
            let profile = named.map_or(Ok(usual.clone()), |name| profiles(name))?;
            if !by_profile.contains_key(&profile.name) {
                by_profile.insert(
                    profile.name.clone(),
                    table.header.targets(options, &profile, false)?,
                );
            }
            let mut fields = table.fields(row, &by_profile[&profile.name], &profile, sink)?;
            joins.add(&row.cells, &mut fields);
            add_defaults(&mut fields, options, &profile)?;
            Ok((profile, fields))
        };
        match read(&mut row) {
            Ok((profile, fields)) => sink.record(
                Record {
                    row: row.number,
                    profile,
                    fields,
                    cells: row.cells,
                },
                row.progress,
            )?,
            Err(error) => sink.refuse(row.number, row.cells, error.problems()[0].clone())?,
        }
        Ok(true)
    })?;
    joins.report_unused(sink);
    Ok(())
}
