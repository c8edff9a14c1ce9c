//! Side tables of a relational export. Each joins the main table, or another side table, on the columns
//! whose names they share. Side tables are held in memory; the main one is streamed.

pub(super) mod grouping;
pub(super) mod joins;
pub(super) mod link;
pub(super) mod side;

use std::collections::HashMap;

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::{CONDITION_PARTS, EXHIBITION};
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Error, Field, Problem, Result, dates, error, field, fold, number, t};

use super::header::{Header, Target};
use super::{Row, Table};
use crate::read::{Kind, Options, Sink, sniff};

struct SideRow {
    number: u64,
    cells: Vec<String>,
    fields: Vec<Field>,
    used: bool,
}

struct Side {
    name: String,
    headers: Vec<String>,
    /// The side table that it hangs from, or `None` for the main table.
    parent: Option<usize>,
    parent_columns: Vec<usize>,
    rows: Vec<SideRow>,
    by_key: HashMap<Vec<String>, Vec<usize>>,
}

pub(super) struct Joins(Vec<Side>);

/// The columns of `parent` and of `side` that join them. Where some look like keys, only those count.
fn shared(parent: &[String], side: &[String]) -> Vec<(usize, usize)> {
    let same = |(at, name): (usize, &String)| {
        Some((
            at,
            side.iter()
                .position(|other| !name.is_empty() && fold::key(other) == fold::key(name))?,
        ))
    };
    let mut pairs: Vec<_> = parent.iter().enumerate().filter_map(same).collect();
    let is_key = |(at, _): &(usize, usize)| {
        ["id", "no", "number", "key", "code", "号"]
            .iter()
            .any(|end| fold::key(&parent[*at]).ends_with(end))
    };
    if pairs.iter().any(is_key) {
        pairs.retain(is_key);
    }
    pairs
}

fn key(cells: &[String], columns: &[usize]) -> Option<Vec<String>> {
    columns
        .iter()
        .map(|column| {
            cells
                .get(*column)
                .filter(|cell| !cell.is_empty())
                .map(|cell| number::key(cell))
        })
        .collect()
}

/// Makes one move, and one assessment, of a side row that is dated or is one of several for its object.
/// Otherwise its columns count as the object's own.
fn bundle(fields: &mut Vec<Field>, is_one_of_several: bool) {
    const DATED: [&str; 10] = [
        "date",
        "movedate",
        "datemoved",
        "transdate",
        "surveydate",
        "日期",
        "时间",
        "移动日期",
        "移库日期",
        "入库日期",
    ];
    let is_date = |field: &Field| {
        field
            .term
            .strip_prefix(field::LOCAL)
            .is_some_and(|name| DATED.contains(&fold::key(name).as_str()))
            && dates::read(&field.text).exact_day().is_some()
    };
    let (date, mut used) = (fields.iter().find(|field| is_date(field)).cloned(), false);
    for terms in [&[LOCATION][..], &CONDITION_PARTS] {
        let is_part =
            |field: &mut Field| terms.contains(&field.term.as_str()) && field.children.is_empty();
        let children: Vec<_> = fields
            .extract_if(.., |field| {
                (is_one_of_several || date.is_some()) && is_part(field)
            })
            .collect();
        if !children.is_empty() {
            let mut whole = Field {
                children,
                ..Field::new(terms[0], "")
            };
            date.iter()
                .for_each(|date| whole.set_attribute(DAY_ATTRIBUTE, &date.text));
            fields.push(whole);
            used = true;
        }
    }
    fields.retain(|field| !used || Some(field) != date.as_ref());
}

impl Joins {
    pub fn load(
        main: &Header,
        options: &Options,
        profile: &Profile,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let at = |name: &str, error: Error| {
            Error::new(error.code(), error.problems()[0].message.at(name))
        };
        let mut sheets = Vec::new();
        for file in &options.joins {
            match sniff(file, options, profile, sink).map_err(|error| at(&file.name, error))? {
                Kind::Table(sheet) => sheets.push((file, sheet)),
                _ => {
                    return Err(at(
                        &file.name,
                        error!(
                            UnreadableFile,
                            "only a table can be joined", "只有表格可以关联"
                        ),
                    ));
                }
            }
        }
        let open = sheets.iter().map(|(file, sheet)| {
            Table::open(file, sheet, options, profile).map_err(|error| at(&file.name, error))
        });
        let (mut waiting, mut sides) = (open.collect::<Result<Vec<_>>>()?, Vec::<Side>::new());
        while let Some(stuck) = waiting.first().map(|table| table.file.name.clone()) {
            let parents = [(None, &main.names)].into_iter().chain(
                sides
                    .iter()
                    .enumerate()
                    .map(|(index, side)| (Some(index), &side.headers)),
            );
            let link = parents
                .flat_map(|(parent, names)| {
                    waiting.iter().enumerate().map(move |(index, table)| {
                        (parent, index, shared(names, &table.header.names))
                    })
                })
                .find(|(.., pairs)| !pairs.is_empty());
            let Some((parent, index, pairs)) = link else {
                return Err(at(
                    &stuck,
                    error!(
                        UnreadableFile,
                        "it shares no column name with the other tables",
                        "与其他表没有同名的列，无法关联"
                    ),
                ));
            };
            let table = waiting.remove(index);
            let name = table.file.name.clone();
            sides.push(
                Side::load(table, parent, &pairs, options, profile, sink)
                    .map_err(|error| at(&name, error))?,
            );
        }
        Ok(Self(sides))
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flat_map(|side| &side.headers)
    }

    /// Adds the fields of every side row that belongs to a row of the main table.
    pub fn add(&mut self, cells: &[String], fields: &mut Vec<Field>) {
        self.add_below(None, cells, fields);
    }

    fn add_below(&mut self, parent: Option<usize>, cells: &[String], fields: &mut Vec<Field>) {
        for index in 0..self.0.len() {
            let side = &self.0[index];
            let rows = key(cells, &side.parent_columns)
                .filter(|_| side.parent == parent)
                .and_then(|key| side.by_key.get(&key));
            let rows = rows.cloned().unwrap_or_default();
            for &at in &rows {
                let row = &mut self.0[index].rows[at];
                row.used = true;
                let (cells, mut own) = (row.cells.clone(), row.fields.clone());
                self.add_below(Some(index), &cells, &mut own);
                // A link and the exhibition that it points to are one exhibition.
                let parts: Vec<_> = own
                    .extract_if(.., |field| {
                        field.term == EXHIBITION && field.text.is_empty()
                    })
                    .collect();
                for part in parts {
                    let fits = |last: &&mut Field| {
                        last.term == EXHIBITION
                            && last.text.is_empty()
                            && part
                                .children
                                .iter()
                                .all(|child| last.child(&child.term).is_none())
                    };
                    match own.last_mut().filter(fits) {
                        Some(last) => last.children.extend(part.children),
                        None => own.push(part),
                    }
                }
                bundle(&mut own, rows.len() > 1);
                fields.append(&mut own);
            }
        }
    }

    pub fn report_unused(&self, sink: &mut dyn Sink) {
        for (side, row) in self
            .0
            .iter()
            .flat_map(|side| side.rows.iter().map(move |row| (side, row)))
            .filter(|(_, row)| !row.used)
        {
            sink.warn(
                &side.name,
                row.number,
                Problem::new(
                    Code::RowUnjoined,
                    t!(
                        "no imported record links to this row, so it is left out",
                        "没有任何导入的记录关联到此行，因此未导入"
                    ),
                ),
            );
        }
    }
}

impl Side {
    fn load(
        mut table: Table<'_>,
        parent: Option<usize>,
        pairs: &[(usize, usize)],
        options: &Options,
        profile: &Profile,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let (parent_columns, own_columns): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
        let (file, sheet, mut targets) = (
            table.file,
            table.sheet,
            table.header.targets(options, profile, true)?,
        );
        let described = table
            .header
            .described(&targets)
            .into_iter()
            .enumerate()
            .filter(|(column, _)| !own_columns.contains(column));
        sink.columns(
            &file.name,
            described.map(|(_, column)| column).collect(),
            false,
        );
        // The parent already has these values.
        own_columns
            .iter()
            .for_each(|column| targets[*column] = Target::Ignored);
        let mut rows = Vec::new();
        sheet.each_row(file, &mut |mut row: Row| {
            if !table.skips(&row, sink) {
                row.fault.take().map_or(Ok(()), |fault| {
                    Err(Error::new(
                        fault.code,
                        fault.message.at(&format!("#{}", row.number)),
                    ))
                })?;
                rows.push(SideRow {
                    number: row.number,
                    fields: table.fields(&row, &targets, profile, sink)?,
                    cells: row.cells,
                    used: false,
                });
            }
            Ok(true)
        })?;
        let is_order = |name: &String| {
            ["displayorder", "order", "sortorder", "sequence", "顺序"]
                .contains(&fold::key(name).as_str())
        };
        if let Some(column) = table.header.names.iter().position(is_order) {
            rows.sort_by_key(|row| {
                row.cells
                    .get(column)
                    .and_then(|cell| cell.parse::<i64>().ok())
                    .unwrap_or(i64::MAX)
            });
        }
        let mut by_key = HashMap::<_, Vec<_>>::new();
        for (at, row) in rows.iter().enumerate() {
            key(&row.cells, &own_columns)
                .into_iter()
                .for_each(|key| by_key.entry(key).or_default().push(at));
        }
        Ok(Self {
            name: file.name.clone(),
            headers: table.header.names,
            parent,
            parent_columns,
            rows,
            by_key,
        })
    }
}
