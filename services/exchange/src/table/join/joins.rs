//! All side tables of one import, as a tree under the main table.

use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Error, Field, Problem, Result, error, refuse, t};

use super::grouping::{group_occasions, merge_exhibitions};
use super::link::Link;
use super::rows::join_rows;
use super::side::{Parent, Side};
use crate::input::{File, Options};
use crate::sink::Sink;
use crate::sniff::{Format, sniff};
use crate::table::opened::Table;
use crate::table::sheet::Sheet;

pub(in crate::table) struct Joins {
    /// Each after its parent.
    sides: Vec<Side>,
}

/// Where a table that is not yet loaded can hang.
struct Attachment {
    /// Its place among the waiting tables.
    waiting: usize,
    parent: Parent,
    link: Link,
}

impl Joins {
    /// Loads the side tables that `options` name, in whichever order lets each find its parent.
    /// Fails, under its name, for one that cannot be read or shares no header with the others.
    pub fn load(
        main_headers: &[String],
        options: &Options,
        profile: &Profile,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let mut waiting = open_tables(options, profile, sink)?;
        let mut joins = Self { sides: Vec::new() };
        while let Some(first_waiting) = waiting.first() {
            let Some(next) = joins.next_attachment(main_headers, &waiting) else {
                return Err(in_file(first_waiting.file_name(), no_shared_header()));
            };
            let table = waiting.remove(next.waiting);
            let name = table.file_name();
            let side = Side::load(table, next.parent, next.link, options, profile, sink);
            joins
                .sides
                .push(side.map_err(|error| in_file(name, error))?);
        }
        Ok(joins)
    }

    /// The main table is tried as a parent first, and then the side tables as they were loaded.
    fn next_attachment(
        &self,
        main_headers: &[String],
        waiting: &[Table<'_>],
    ) -> Option<Attachment> {
        let attach_to = |parent: Parent, headers: &[String]| {
            waiting.iter().enumerate().find_map(|(place, table)| {
                Some(Attachment {
                    waiting: place,
                    parent,
                    link: Link::between(headers, &table.header.names)?,
                })
            })
        };
        let mut sides = self.sides.iter().enumerate();
        attach_to(Parent::Main, main_headers).or_else(|| {
            sides.find_map(|(place, side)| attach_to(Parent::Side(place), &side.headers))
        })
    }

    /// The headers of all side tables.
    pub fn headers(&self) -> impl Iterator<Item = &String> {
        self.sides.iter().flat_map(|side| &side.headers)
    }

    /// Adds the fields of every side row that belongs to the main table's row with these cells.
    pub fn add_to(&self, profile: &Profile, fields: &mut Vec<Field>, cells: &[String]) {
        self.add_below(profile, Parent::Main, fields, cells);
    }

    fn add_below(
        &self,
        profile: &Profile,
        parent: Parent,
        fields: &mut Vec<Field>,
        parent_cells: &[String],
    ) {
        let mut below = Vec::new();
        for (place, side) in self.sides.iter().enumerate() {
            if side.parent != parent {
                continue;
            }
            let rows = side.rows_for(parent_cells);
            let are_several = rows.len() > 1;
            for row in rows {
                row.is_used.set(true);
                let mut row_fields = row.fields.clone();
                self.add_below(profile, Parent::Side(place), &mut row_fields, &row.cells);
                merge_exhibitions(&mut row_fields);
                group_occasions(&mut row_fields, are_several);
                below.push(row_fields);
            }
        }
        if !below.is_empty() {
            *fields = join_rows(profile, std::mem::take(fields), below);
        }
    }

    /// Warns of each side row that no record has linked to.
    pub fn report_unused(&self, sink: &mut dyn Sink) {
        for side in &self.sides {
            for row in side.rows.iter().filter(|row| !row.is_used.get()) {
                let message = t!(
                    "no imported record links to this row, so it is left out",
                    "没有任何导入的记录关联到此行，因此未导入"
                );
                let problem = Problem::new(Code::RowUnjoined, message);
                sink.warn(&side.file_name, row.number, problem);
            }
        }
    }
}

/// Every file is known to be a table before any header is looked for.
fn open_tables<'a>(
    options: &'a Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Vec<Table<'a>>> {
    let mut sheets = Vec::new();
    for file in &options.joins {
        let sheet = open_sheet(file, options, profile, sink);
        sheets.push(sheet.map_err(|error| in_file(&file.name, error))?);
    }
    let open_table = |sheet: Sheet<'a>| {
        let name = &sheet.file.name;
        Table::open(sheet, options, profile).map_err(|error| in_file(name, error))
    };
    sheets.into_iter().map(open_table).collect()
}

fn open_sheet<'a>(
    file: &'a File,
    options: &Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Sheet<'a>> {
    let Format::Table(format) = sniff(file, options, sink)? else {
        refuse!(
            UnreadableFile,
            "only a table can be joined",
            "只有表格可以关联"
        );
    };
    Sheet::open(file, format, options, profile, sink)
}

fn no_shared_header() -> Error {
    error!(
        UnreadableFile,
        "it shares no column name with the other tables", "与其他表没有同名的列，无法关联"
    )
}

/// The caller reports an error under the main table's name, so a side table's must stand in it.
fn in_file(name: &str, error: Error) -> Error {
    Error::new(error.code(), error.problems()[0].message.at(name))
}
