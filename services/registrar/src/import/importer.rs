//! One run of an import. It reads the next chunk of rows while the writer decides the one before.

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::Arc;

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::import::{Outcome, Row, Rules};
use shiqu_domain::command::Meta;
use shiqu_domain::error::Class;
use shiqu_domain::event::{Digest, ImportedFile};
use shiqu_domain::{Change, Code, Decision, Error, Lookup, ObjectId, Position, Problem, Result};
use shiqu_exchange::read::{self, File, Options, Record, Sink};

use super::earlier::objects_by_row;
use super::parts::Parts;
use super::reading::{EVENT_OVERHEAD_BYTES, ReadRow};
use super::repeats::{Repeat, SeenNumbers};
use super::replacements::Comparison;
use super::report::{ColumnRow, ImportReport, Replacement, RowNote, SampleRow, Tally};
use super::{Import, Observer, again};
use crate::node::now;
use crate::writer::{Done, Job};
use crate::{Caller, Registrar, sha256};

/// About one block's worth.
const CHUNK_BYTES: usize = 700_000;
/// The records that a dry run shows.
const SAMPLES: usize = 3;
/// The row under which a file as a whole is refused.
const WHOLE_FILE: u64 = 0;

/// What the writer needs to decide any row of an import.
pub(super) struct Plan {
    pub rules: Rules,
    /// The files to import, then the side tables.
    pub files: Vec<ImportedFile>,
    pub batch: String,
    /// The event that started this batch, if the command was given before.
    pub first_attempt: Option<Position>,
}

impl Plan {
    fn decide(&self, row: &Row, decision: &mut Decision<'_>) -> Result<Outcome> {
        again::decide(row, &self.rules, self.first_attempt, decision)
    }
}

/// A row as it stood in its file, for telling the observer if it is refused.
struct SourceRow {
    row: u64,
    cells: Vec<String>,
}

struct Refusal {
    source: SourceRow,
    problem: Problem,
}

/// The rows that were read and not yet handed to the writer.
#[derive(Default)]
struct Chunk {
    rows: Vec<Row>,
    /// One for each of `rows`.
    sources: Vec<SourceRow>,
    /// An estimate, which also counts the rows that were refused meanwhile.
    bytes: usize,
}

/// The rows that the writer has.
struct InFlight {
    sources: Vec<SourceRow>,
    outcomes: Pin<Box<dyn Future<Output = Vec<Result<Done>>>>>,
}

pub(super) struct Importer<'a> {
    registrar: &'a Registrar,
    caller: &'a Caller,
    request: &'a Import,
    meta: Meta,
    plan: Arc<Plan>,
    observer: &'a mut dyn Observer,
    tally: Tally,
    /// How many files there are, without the side tables.
    file_count: usize,
    /// The file that is being read, as an index into the plan's.
    file_index: usize,
    /// The headers of that file, if it is a table.
    headers: Vec<String>,
    /// The objects that earlier imports of that file made, by their rows.
    made_before: HashMap<u64, ObjectId>,
    seen: SeenNumbers,
    parts: Parts,
    chunk: Chunk,
    in_flight: Option<InFlight>,
    /// They wait until the rows before them are decided, so that they are told in order.
    refusals: Vec<Refusal>,
    rows_read: u64,
    /// What stopped the import as a whole, as against one file.
    fatal: Option<Error>,
}

/// Whether an error refuses one row, and leaves the import to go on with the next.
fn refuses_only_its_row(error: &Error) -> bool {
    let is_refusal = matches!(
        error.code().class(),
        Class::Invalid | Class::NotFound | Class::Exists | Class::Rule | Class::Exhausted
    );
    (is_refusal && error.code() != Code::CommandIdReused) || error.code() == Code::ChangedSince
}

fn first_problem(error: &Error) -> Problem {
    error.problems()[0].clone()
}

/// What tells the rows of one file, or of the sheet that was asked for, from those of another.
fn source_digest(file: &ImportedFile, sheet: &str) -> Digest<16> {
    match sheet.trim() {
        "" => file.sha256.0.into(),
        sheet => sha256([&file.sha256.0, sheet.as_bytes()].concat()).into(),
    }
}

impl<'a> Importer<'a> {
    /// `meta` must have a command id.
    pub fn new(
        registrar: &'a Registrar,
        caller: &'a Caller,
        request: &'a Import,
        meta: Meta,
        plan: Plan,
        observer: &'a mut dyn Observer,
    ) -> Self {
        Self {
            registrar,
            caller,
            request,
            meta,
            plan: Arc::new(plan),
            observer,
            tally: Tally::default(),
            file_count: 0,
            file_index: 0,
            headers: Vec::new(),
            made_before: HashMap::new(),
            seen: SeenNumbers::default(),
            parts: Parts::default(),
            chunk: Chunk::default(),
            in_flight: None,
            refusals: Vec::new(),
            rows_read: 0,
            fatal: None,
        }
    }

    /// Imports `files`, which are the first files of the plan.
    pub fn run(mut self, files: &[File], options: &Options) -> Result<ImportReport> {
        self.file_count = files.len();
        for (index, file) in files.iter().enumerate() {
            self.file_index = index;
            self.headers.clear();
            self.import_file(file, options)?;
        }
        self.observer.progress(1.0, self.rows_read)?;

        let dry_run = self.request.dry_run;
        let lang = self.caller.lang;
        self.registrar.node.read(|state| {
            let batch = if dry_run {
                None
            } else {
                state.batch(&self.plan.batch)?
            };
            Ok(self.tally.finish(state.position(), batch, dry_run, lang))
        })
    }

    fn import_file(&mut self, file: &File, options: &Options) -> Result<()> {
        let node = &self.registrar.node;
        let described = &self.plan.files[self.file_index];
        let source = source_digest(described, &self.request.sheet);
        self.made_before =
            node.read(|state| objects_by_row(state, &node.events(), described, source))?;
        let profiles = |name: &str| node.read(|state| state.profile(name));
        let outcome = read::read(file, options, &profiles, self);
        if let Some(error) = self.fatal.take() {
            return Err(error);
        }
        if let Err(error) = outcome {
            let is_mistake_in_command =
                matches!(error.code(), Code::UnknownTerm | Code::InvalidInput);
            if is_mistake_in_command && self.file_index == 0 {
                return Err(error);
            }
            self.refuse(WHOLE_FILE, Vec::new(), first_problem(&error))?;
        }
        self.gather_waiting_parts()?;
        self.flush()?;
        self.settle()
    }

    /// Adds a record to the chunk, or refuses it. `progress` is the part of its file that is read.
    fn take(&mut self, mut record: Record, progress: f64) -> Result<()> {
        let file = &self.plan.files[self.file_index];
        if self.request.dry_run && self.tally.samples.len() < SAMPLES {
            self.tally.samples.push(SampleRow {
                file: file.name.clone(),
                row: record.row,
                profile: record.profile.name.clone(),
                fields: record.fields.clone(),
            });
        }
        self.rows_read += 1;

        let row = record.row;
        let cells = std::mem::take(&mut record.cells);
        let source = source_digest(file, &self.request.sheet);
        match ReadRow::of(record, source, &self.registrar.node) {
            Ok(read) => self.place(ReadRow { cells, ..read })?,
            Err(error) if refuses_only_its_row(&error) => {
                self.refuse(row, cells, first_problem(&error))?
            }
            Err(error) => return Err(error),
        }

        if self.chunk.bytes > CHUNK_BYTES {
            self.flush()?;
            let part = (self.file_index as f64 + progress) / self.file_count as f64;
            self.observer.progress(part, self.rows_read)?;
        }
        Ok(())
    }

    /// Gathers a row, or holds it until the end of its file if its set may be yet to come.
    fn place(&mut self, mut read: ReadRow) -> Result<()> {
        read.row.earlier.object = self.made_before.get(&read.row.origin.row).copied();
        self.parts.link(&mut read);
        let is_registered = |set: &str| {
            self.registrar
                .node
                .read(|state| Ok(state.numbered(set).is_ok()))
        };
        if let Some(set) = &read.row.kin.set
            && self.parts.has_room()
            && !self.seen.has(set)
            && !is_registered(set)?
        {
            self.parts.hold(read);
            return Ok(());
        }
        self.gather(read)
    }

    fn gather_waiting_parts(&mut self) -> Result<()> {
        for read in std::mem::take(&mut self.parts).into_waiting() {
            self.gather(read)?;
            if self.chunk.bytes > CHUNK_BYTES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Adds a row to the chunk, unless an earlier row had its number.
    fn gather(&mut self, read: ReadRow) -> Result<()> {
        let ReadRow {
            mut row,
            cells,
            bytes,
        } = read;
        let is_seen = |set: &String| self.seen.has(set);
        row.kin.is_set_planned = self.request.dry_run && row.kin.set.as_ref().is_some_and(is_seen);
        let files = &self.plan.files;
        let repeat = match &row.typed.number {
            Some(number) => self.seen.meet(number, &row.origin, self.file_index, files),
            None => None,
        };
        let file = &files[self.file_index].name;
        match repeat {
            Some(Repeat::Identical(warning)) => {
                self.tally.warn(file, row.origin.row, warning);
                return Ok(());
            }
            Some(Repeat::Different(problem)) => return self.refuse(row.origin.row, cells, problem),
            Some(Repeat::Alike(warning)) => self.tally.warn(file, row.origin.row, warning),
            None => {}
        }
        self.chunk.bytes += bytes;
        self.chunk.sources.push(SourceRow {
            row: row.origin.row,
            cells,
        });
        self.chunk.rows.push(row);
        Ok(())
    }

    /// Has the chunk decided, once the writer has finished with the one before.
    fn flush(&mut self) -> Result<()> {
        self.settle()?;
        let chunk = std::mem::take(&mut self.chunk);
        if self.request.dry_run {
            self.rehearse(chunk)
        } else {
            self.submit(chunk)
        }
    }

    /// Decides each row against the register as it stands, and writes nothing.
    fn rehearse(&mut self, chunk: Chunk) -> Result<()> {
        let projected = self.registrar.node.projected();
        let state = projected.parts.store.state()?;
        let today = self.registrar.today();
        let next = state.position() + 1;
        self.caller.check(&state, Operation::Import)?;
        let comparison = Comparison {
            state: &state,
            log: &self.registrar.node.events(),
            lang: self.caller.lang,
        };
        for (row, source) in chunk.rows.iter().zip(chunk.sources) {
            let mut decision = Decision::new(&state, &self.caller.name, now(), today, next);
            match self.plan.decide(row, &mut decision) {
                Ok(outcome) => {
                    for replacement in comparison.of(&decision)? {
                        self.tally.replace(Replacement {
                            file: self.plan.files[self.file_index].name.clone(),
                            row: source.row,
                            ..replacement
                        });
                    }
                    self.count_accepted(source.row, outcome, decision.warnings);
                }
                Err(error) => self.count_refused(source, error)?,
            }
        }
        Ok(())
    }

    /// Hands the rows to the writer, and does not wait for it.
    fn submit(&mut self, chunk: Chunk) -> Result<()> {
        let Chunk { rows, sources, .. } = chunk;
        if rows.is_empty() {
            return Ok(());
        }
        let plan = self.plan.clone();
        let body = (self.request, &self.plan.files);
        let mut job = Job::new(
            self.caller,
            Operation::Import,
            &self.meta,
            &body,
            move |step| {
                let is_first = step.state.batch(&plan.batch)?.is_none();
                if is_first {
                    let files = plan.files.clone();
                    step.decision.emit(Change::ImportStarted { files });
                }
                step.outcome = Some(plan.decide(&rows[step.index], step.decision)?);
                // An import that changes nothing leaves no trace, not even its start.
                if is_first && step.decision.facts.len() == 1 {
                    step.decision.facts.clear();
                }
                Ok(())
            },
        )?;
        job.steps = sources.len();
        job.batch = self.plan.batch.clone();
        let outcomes = self.registrar.writer.submit(&self.registrar.node, job)?;
        self.in_flight = Some(InFlight {
            sources,
            outcomes: Box::pin(outcomes),
        });
        Ok(())
    }

    /// Waits for the rows that the writer has, and tells the observer of those that are refused.
    fn settle(&mut self) -> Result<()> {
        if let Some(InFlight { sources, outcomes }) = self.in_flight.take() {
            let outcomes = futures::executor::block_on(outcomes);
            for (source, outcome) in sources.into_iter().zip(outcomes) {
                match outcome {
                    Ok(done) => {
                        let outcome = done.outcome.unwrap_or(Outcome::Unchanged);
                        self.count_accepted(source.row, outcome, done.warnings);
                    }
                    Err(error) => self.count_refused(source, error)?,
                }
            }
        }
        self.tell_refusals()
    }

    fn count_accepted(&mut self, row: u64, outcome: Outcome, warnings: Vec<Problem>) {
        self.tally.count(outcome);
        let file = &self.plan.files[self.file_index].name;
        for warning in warnings {
            self.tally.warn(file, row, warning);
        }
    }

    /// Fails with an error that is about more than its row.
    fn count_refused(&mut self, source: SourceRow, error: Error) -> Result<()> {
        if !refuses_only_its_row(&error) {
            return Err(error);
        }
        let problem = first_problem(&error);
        self.refusals.push(Refusal { source, problem });
        Ok(())
    }

    /// Tells the observer, in order, of the refused rows before the first that is undecided.
    fn tell_refusals(&mut self) -> Result<()> {
        let first_undecided = match self.chunk.sources.first() {
            Some(source) => source.row,
            None => u64::MAX,
        };
        let file = &self.plan.files[self.file_index].name;
        self.refusals.sort_by_key(|refusal| refusal.source.row);
        let is_due = |refusal: &mut Refusal| refusal.source.row < first_undecided;
        for Refusal { source, problem } in self.refusals.extract_if(.., is_due) {
            self.tally.refused += 1;
            let note = RowNote::new(file, source.row, &problem, self.caller.lang);
            self.observer.refused(note, &self.headers, source.cells)?;
        }
        Ok(())
    }
}

impl Sink for Importer<'_> {
    fn columns(&mut self, file: &str, columns: Vec<(String, String)>, is_main: bool) {
        if is_main {
            self.headers = columns.iter().map(|(header, _)| header.clone()).collect();
        }
        for (header, term) in columns {
            let file = file.into();
            self.tally.columns.push(ColumnRow { file, header, term });
        }
    }

    fn record(&mut self, record: Record, progress: f64) -> Result<()> {
        self.take(record, progress)
            .inspect_err(|error| self.fatal = Some(error.clone()))
    }

    fn refuse(&mut self, row: u64, cells: Vec<String>, problem: Problem) -> Result<()> {
        self.chunk.bytes += cells.iter().map(String::len).sum::<usize>() + EVENT_OVERHEAD_BYTES;
        let source = SourceRow { row, cells };
        self.refusals.push(Refusal { source, problem });
        if self.chunk.bytes > CHUNK_BYTES {
            self.flush()
                .inspect_err(|error| self.fatal = Some(error.clone()))?;
        }
        Ok(())
    }

    fn warn(&mut self, file: &str, row: u64, problem: Problem) {
        self.tally.warn(file, row, problem);
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Text;

    use super::*;

    #[test]
    fn a_rule_refuses_one_row_and_an_outage_stops_the_import() {
        let goes_on = |code| refuses_only_its_row(&Error::new(code, Text::default()));
        assert!(goes_on(Code::NumberTaken));
        assert!(goes_on(Code::RecordIncomplete));
        assert!(!goes_on(Code::CommandIdReused));
        assert!(!goes_on(Code::PermissionDenied));
        assert!(!goes_on(Code::Unavailable));
        assert!(!goes_on(Code::DiskFull));
    }

    #[test]
    fn two_sheets_of_one_workbook_are_two_sources() {
        let workbook = ImportedFile {
            name: "a.xlsx".into(),
            sha256: Digest([7; 32]),
        };
        assert_eq!(source_digest(&workbook, " "), Digest([7; 16]));
        assert_ne!(source_digest(&workbook, "1"), source_digest(&workbook, "2"));
    }
}
