//! A table, with its side tables, as records.

use std::collections::HashMap;
use std::sync::Arc;

use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Field, Problem, Result};

use super::blanks::Layout;
use super::fields::fields_of;
use super::header::lacking::{check_header, no_number_column};
use super::header::mapping;
use super::header::neighbours::header_warnings;
use super::header::target::Target;
use super::header::targets::{Role, targets};
use super::join::joins::Joins;
use super::opened::Table;
use super::remarks::add_remarks;
use super::row::Row;
use super::sheet::Sheet;
use crate::input::{File, Options, Profiles};
use crate::sink::{Record, Sink, WHOLE_FILE};
use crate::sniff::TableFormat;

/// Gives `sink` a record or a refusal for each row that is not skipped. A row follows
/// `usual_profile` unless it names its own.
///
/// Wrong options, and a side table that cannot be used, fail before the first record.
pub(crate) fn read(
    file: &File,
    format: TableFormat,
    options: &Options,
    usual_profile: Arc<Profile>,
    profiles: Profiles<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let sheet = Sheet::open(file, format, options, &usual_profile, sink)?;
    let table = Table::open(sheet, options, &usual_profile)?;
    let joins = Joins::load(&table.header.names, options, &usual_profile, sink)?;
    let all_headers: Vec<_> = table.header.names.iter().chain(joins.headers()).collect();
    mapping::check(&all_headers, options, &usual_profile, file, sink)?;
    options.check_defaults(&usual_profile)?;

    let doubt = check_header(
        &table.header.names,
        || table.first_records(),
        options,
        &usual_profile,
    )?;
    let usual_targets = targets(&table.header.names, Role::Main, options, &usual_profile)?;
    let columns = table.header.described(&usual_targets).collect();
    sink.columns(&file.name, columns, true);
    let warnings = header_warnings(&table.header.names, &usual_targets, &usual_profile);
    for warning in doubt.into_iter().chain(warnings) {
        sink.warn(&file.name, WHOLE_FILE, warning);
    }
    let is_profile = |target: &Target| *target == Target::Profile;
    let mut reader = RowReader {
        table: &table,
        options,
        profiles,
        joins,
        profile_column: usual_targets.iter().position(is_profile),
        readings: HashMap::from([(
            usual_profile.name.clone(),
            Reading::of(usual_targets, &usual_profile),
        )]),
        usual_profile,
        no_number_column: None,
    };
    table.each_record_row(sink, &mut |row, sink| reader.deliver(row, sink))?;
    reader.joins.report_unused(sink);
    Ok(())
}

/// The columns, as one profile reads them.
struct Reading {
    targets: Vec<Target>,
    layout: Layout,
}

impl Reading {
    fn of(targets: Vec<Target>, profile: &Profile) -> Self {
        let layout = Layout::of(&targets, profile);
        Self { targets, layout }
    }
}

/// Makes records of the main table's rows.
struct RowReader<'a> {
    table: &'a Table<'a>,
    options: &'a Options,
    profiles: Profiles<'a>,
    joins: Joins,
    usual_profile: Arc<Profile>,
    profile_column: Option<usize>,
    /// By the profile's name, since one header may mean another term in each.
    readings: HashMap<String, Reading>,
    /// The refusal for a table without numbers, once a row has needed it.
    no_number_column: Option<Problem>,
}

impl RowReader<'_> {
    /// Whatever is wrong with the row refuses that row alone. Only `sink` can make this fail.
    fn deliver(&mut self, row: Row, sink: &mut dyn Sink) -> Result<()> {
        match self.read(&row, sink) {
            Ok(record) => {
                let cells = row.cells;
                sink.record(Record { cells, ..record }, row.progress)
            }
            Err(error) => sink.refuse(row.number, row.cells, error.problems()[0].clone()),
        }
    }

    /// The row's record, without its cells.
    fn read(&mut self, row: &Row, sink: &mut dyn Sink) -> Result<Record> {
        row.check()?;
        let profile = self.profile_of(row)?;
        if !self.readings.contains_key(&profile.name) {
            let targets = targets(&self.table.header.names, Role::Main, self.options, &profile)?;
            self.readings
                .insert(profile.name.clone(), Reading::of(targets, &profile));
        }
        let Reading { targets, layout } = &self.readings[&profile.name];
        let mut fields = fields_of(self.table, row, targets, &profile, sink)?;
        self.joins.add_to(&profile, &mut fields, &row.cells);
        let mut remarks = self.options.add_defaults(&mut fields, &profile)?;
        add_remarks(&mut remarks, row, targets)?;
        if self.options.update {
            remarks.blanks.columns = layout.blanks_in(row, &profile, remarks.stamp.is_some());
            // In an export of ours, such a mark is either the stored value or an edit.
            if remarks.stamp.is_none() {
                remarks.blanks.marked_blank = layout.marked_blank(row);
            }
        }
        remarks.lack_of_number = self.lack_of_number(&fields)?;
        Ok(Record {
            row: row.number,
            profile,
            fields,
            cells: Vec::new(),
            remarks,
        })
    }

    /// What to say of a row that has no number because no column is the number.
    fn lack_of_number(&mut self, fields: &[Field]) -> Result<Option<Problem>> {
        let header = &self.table.header;
        if self.options.numbered
            || header.number_column.is_some()
            || fields.iter().any(|field| field.term == NUMBER)
        {
            return Ok(None);
        }
        let problem = match self.no_number_column.take() {
            Some(known) => known,
            None => {
                let targets = &self.readings[&self.usual_profile.name].targets;
                no_number_column(&header.names, targets, &self.table.first_records()?)
            }
        };
        Ok(Some(self.no_number_column.insert(problem).clone()))
    }

    fn profile_of(&self, row: &Row) -> Result<Arc<Profile>> {
        match self.profile_column.map(|column| row.cell(column)) {
            None | Some("") => Ok(self.usual_profile.clone()),
            Some(name) => (self.profiles)(name),
        }
    }
}

#[cfg(test)]
mod tests;
