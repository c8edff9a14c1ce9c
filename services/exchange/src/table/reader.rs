//! A table, with its side tables, as records.

use std::collections::HashMap;
use std::sync::Arc;

use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Field, Problem, Result};

use super::fields::fields_of;
use super::header::lacking::{check_header, no_number_column};
use super::header::mapping;
use super::header::neighbours::header_warnings;
use super::header::target::Target;
use super::header::targets::{Role, targets};
use super::join::joins::Joins;
use super::opened::Table;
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
        targets: HashMap::from([(usual_profile.name.clone(), usual_targets)]),
        usual_profile,
        no_number_column: None,
    };
    table.each_record_row(sink, &mut |row, sink| reader.deliver(row, sink))?;
    reader.joins.report_unused(sink);
    Ok(())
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
    targets: HashMap<String, Vec<Target>>,
    /// The refusal for a table without numbers, once a row has needed it.
    no_number_column: Option<Problem>,
}

impl RowReader<'_> {
    /// Whatever is wrong with the row refuses that row alone. Only `sink` can make this fail.
    fn deliver(&mut self, row: Row, sink: &mut dyn Sink) -> Result<()> {
        match self.read(&row, sink) {
            Ok((profile, fields)) => {
                let record = Record {
                    row: row.number,
                    profile,
                    fields,
                    cells: row.cells,
                };
                sink.record(record, row.progress)
            }
            Err(error) => sink.refuse(row.number, row.cells, error.problems()[0].clone()),
        }
    }

    fn read(&mut self, row: &Row, sink: &mut dyn Sink) -> Result<(Arc<Profile>, Vec<Field>)> {
        row.check()?;
        let profile = self.profile_of(row)?;
        if !self.targets.contains_key(&profile.name) {
            let targets = targets(&self.table.header.names, Role::Main, self.options, &profile)?;
            self.targets.insert(profile.name.clone(), targets);
        }
        let targets = &self.targets[&profile.name];
        let mut fields = fields_of(self.table, row, targets, &profile, sink)?;
        self.joins.add_to(&profile, &mut fields, &row.cells);
        self.options.add_defaults(&mut fields, &profile)?;
        self.check_has_number(&fields)?;
        Ok((profile, fields))
    }

    /// Refuses a row of a table in which no column is the number. The register refuses any other
    /// row that lacks one.
    fn check_has_number(&mut self, fields: &[Field]) -> Result<()> {
        let header = &self.table.header;
        if self.options.numbered
            || header.number_column.is_some()
            || fields.iter().any(|field| field.term == NUMBER)
        {
            return Ok(());
        }
        let problem = match self.no_number_column.take() {
            Some(known) => known,
            None => {
                let targets = &self.targets[&self.usual_profile.name];
                no_number_column(&header.names, targets, &self.table.first_records()?)
            }
        };
        Err(self.no_number_column.insert(problem).clone().into())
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
