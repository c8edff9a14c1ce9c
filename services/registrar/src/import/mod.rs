//! Imports: files are read on one thread while the writer decides the rows before.

mod report;
mod revert;

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::Arc;

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::import::{Outcome, Row, Rules};
use shiqu_domain::command::Meta;
use shiqu_domain::error::Class;
use shiqu_domain::event::{Digest, ImportedFile, Origin};
use shiqu_domain::form::Request;
use shiqu_domain::{
    Change, Code, Decision, Error, Field, Lookup, Problem, Result, error, form, number, problem,
    refuse,
};
use shiqu_exchange::read::{self, File, Options, Record, Sink};

pub use self::report::{ColumnRow, ImportReport, RowNote, SampleRow};
pub use self::revert::{RevertImport, RevertReport};
use crate::writer::{Done, Job};
use crate::{Caller, Registrar, sha256, sha256_of};

/// About one block's worth.
const CHUNK_BYTES: usize = 700_000;
const EVENT_OVERHEAD_BYTES: usize = 150;
const SAMPLES: usize = 3;

form! {
    Import "Import spreadsheets or VRA files", "导入表格或 VRA 文件" {
        may profile: Text => "Profile for tables (default relic)", "表格所用的著录规范（默认 relic）";
        may map: Fields => "HEADER=TERM; the term - leaves a column out", "表头=术语；术语写 - 表示不导入该列";
        may default: Fields => "TERM=VALUE for rows that leave it blank", "术语=值，用于未填写该项的行";
        may number_prefix: Text => "Number the rows that have no number, after this prefix", "以此前缀为没有总登记号的行编号";
        may encoding: Text => "Encoding (default: detected)", "文字编码（默认自动识别）";
        may sheet: Text => "Sheet, by name or number", "工作表的名称或序号";
        may update: Flag => "Amend the records that differ", "更新内容不同的已有记录";
        may strict: Flag => "Refuse records that lack a mandatory element", "拒绝缺少必备元素的记录";
        may dry_run: Flag => "Show what would happen, and write nothing", "试运行：只显示结果，不写入";
    }
}

/// Is told how an import is going. An error from it stops the import, which can be run again.
pub trait Observer {
    /// The part that has been read, from 0 to 1, and the rows so far.
    fn progress(&mut self, part: f64, rows: u64) -> Result<()>;
    /// A refused row. `cells` stand under `headers`; both are empty for what is not a table's row.
    fn refused(&mut self, note: RowNote, headers: &[String], cells: Vec<String>) -> Result<()>;
}

/// Rows that the writer has, and what is needed to report on them.
struct InFlight {
    rows: Vec<(u64, Vec<String>)>,
    outcomes: Pin<Box<dyn Future<Output = Vec<Result<Done>>>>>,
}

struct Importer<'a> {
    registrar: &'a Registrar,
    caller: &'a Caller,
    request: &'a Import,
    meta: Meta,
    rules: Arc<Rules>,
    started: Arc<Vec<ImportedFile>>,
    batch: String,
    observer: &'a mut dyn Observer,
    report: report::Builder,
    /// The file that is being read, among `files`, and its headers.
    file: usize,
    files: usize,
    headers: Vec<String>,
    /// By a hash of its number: the file, the row and a hash of the content of the first row that had it.
    seen: HashMap<[u8; 12], (u32, u32, [u8; 8])>,
    chunk: Vec<(Row, Vec<String>)>,
    chunk_bytes: usize,
    in_flight: Option<InFlight>,
    /// Refused rows wait here until the rows before them are decided, so that they are told in order.
    refused: Vec<(u64, Vec<String>, Problem)>,
    rows: u64,
    /// What stopped the import as a whole, as against one file.
    fatal: Option<Error>,
}

fn start_of<const N: usize>(hash: &[u8]) -> [u8; N] {
    std::array::from_fn(|index| hash[index])
}

impl Importer<'_> {
    fn name(&self) -> String {
        self.started[self.file].name.clone()
    }

    fn tally(
        &mut self,
        row: u64,
        cells: Vec<String>,
        decided: Result<(Option<Outcome>, Vec<Problem>)>,
    ) -> Result<()> {
        match decided {
            Ok((outcome, warnings)) => {
                self.report.count(outcome.unwrap_or(Outcome::Unchanged));
                warnings.into_iter().for_each(|warning| {
                    self.report
                        .warn(&self.started[self.file].name, row, warning)
                });
                Ok(())
            }
            Err(error)
                if matches!(
                    error.code().class(),
                    Class::Invalid
                        | Class::NotFound
                        | Class::Exists
                        | Class::Rule
                        | Class::Exhausted
                ) && error.code() != Code::CommandIdReused =>
            {
                self.refused.push((row, cells, error.problems()[0].clone()));
                Ok(())
            }
            Err(error) => Err(error),
        }
    }

    fn land(&mut self) -> Result<()> {
        if let Some(InFlight { rows, outcomes }) = self.in_flight.take() {
            for ((row, cells), outcome) in
                rows.into_iter().zip(futures::executor::block_on(outcomes))
            {
                self.tally(
                    row,
                    cells,
                    outcome.map(|done| (done.outcome, done.warnings)),
                )?;
            }
        }
        let (undecided, name) = (
            self.chunk
                .first()
                .map_or(u64::MAX, |(row, _)| row.origin.row),
            self.name(),
        );
        self.refused.sort_by_key(|(row, ..)| *row);
        for (row, cells, problem) in self.refused.extract_if(.., |(row, ..)| *row < undecided) {
            self.report.refused += 1;
            self.observer.refused(
                RowNote::new(&name, row, &problem, self.caller.lang),
                &self.headers,
                cells,
            )?;
        }
        Ok(())
    }

    /// Hands the gathered rows to the writer, once it has finished with those before.
    fn flush(&mut self) -> Result<()> {
        self.land()?;
        let (rows, cells): (Vec<_>, Vec<_>) = std::mem::take(&mut self.chunk).into_iter().unzip();
        let places: Vec<_> = rows.iter().map(|row| row.origin.row).zip(cells).collect();
        self.chunk_bytes = 0;
        if self.request.dry_run {
            let (projected, today) = (self.registrar.node.projected(), self.registrar.today());
            let state = projected.parts.store.state()?;
            self.caller.check(&state, Operation::Import)?;
            for (row, (number, cells)) in rows.iter().zip(places) {
                let mut decision = Decision::new(
                    &state,
                    &self.caller.name,
                    crate::node::now(),
                    today,
                    state.position() + 1,
                );
                let decided = row
                    .decide(&self.rules, &mut decision)
                    .map(|outcome| (Some(outcome), decision.warnings));
                self.tally(number, cells, decided)?;
            }
        } else if !rows.is_empty() {
            let (rules, files, batch) =
                (self.rules.clone(), self.started.clone(), self.batch.clone());
            let mut job = Job::new(
                self.caller,
                Operation::Import,
                &self.meta,
                &(self.request, &*self.started),
                move |step| {
                    // An import that changes nothing leaves no trace, not even its start.
                    let opens = usize::from(step.state.batch(&batch)?.is_none());
                    (0..opens).for_each(|_| {
                        step.decision.emit(Change::ImportStarted {
                            files: files.to_vec(),
                        })
                    });
                    step.outcome = Some(rows[step.index].decide(&rules, step.decision)?);
                    if step.decision.facts.len() == opens {
                        step.decision.facts.clear();
                    }
                    Ok(())
                },
            )?;
            (job.steps, job.batch) = (places.len(), self.batch.clone());
            self.in_flight = Some(InFlight {
                rows: places,
                outcomes: Box::pin(self.registrar.writer.submit(&self.registrar.node, job)?),
            });
        }
        Ok(())
    }

    /// Whether an earlier row of this import had the number, and if so, what to say of it.
    fn repeat(&mut self, row: &Row) -> Option<Result<Problem, Problem>> {
        let (number, content) = (row.typed.number.as_ref()?, start_of(&row.origin.content.0));
        let this = (self.file as u32, row.origin.row as u32, content);
        let first = *self
            .seen
            .entry(start_of(&sha256(number::key(number))))
            .or_insert(this);
        let place = |(file, row, _): (u32, u32, _)| {
            if first.0 == this.0 {
                row.to_string()
            } else {
                format!("{row} ({})", self.started[file as usize].name)
            }
        };
        let (earlier, later) = Some(first)
            .filter(|first| *first != this)
            .map(|first| (place(first), place(this)))?;
        Some(match first.2 == content {
            true => Ok(problem!(
                number,
                DuplicateNumber,
                "rows {earlier} and {later} are identical; it is imported once",
                "第 {earlier} 行与第 {later} 行完全相同，只导入一次"
            )),
            false => Err(problem!(
                number,
                DuplicateNumber,
                "rows {earlier} and {later} have this number and differ; row {earlier} is kept",
                "第 {earlier} 行与第 {later} 行总登记号相同而内容不同；保留第 {earlier} 行"
            )),
        })
    }

    fn take(&mut self, record: Record, progress: f64) -> Result<()> {
        let Record {
            row: number,
            profile,
            fields,
            cells,
        } = record;
        // The order of a table's columns does not change what a row says.
        let mut said: Vec<&Field> = fields.iter().collect();
        said.sort_by_key(|field| &field.term);
        let said = postcard::to_extend(&(&profile.name, said), Vec::with_capacity(1_024))
            .map_err(Error::storage)?;
        let file = match self.request.sheet.trim() {
            "" => self.started[self.file].sha256.0,
            sheet => sha256([&self.started[self.file].sha256.0, sheet.as_bytes()].concat()),
        };
        if self.request.dry_run && self.report.samples.len() < SAMPLES {
            self.report.samples.push(SampleRow {
                file: self.name(),
                row: number,
                profile: profile.name.clone(),
                fields: fields.clone(),
            });
        }
        self.rows += 1;
        match Row::new(
            profile,
            fields,
            Origin {
                file: file.into(),
                row: number,
                content: sha256(&said).into(),
                numbered: false,
            },
        ) {
            Err(error) => self.refuse(number, cells, error.problems()[0].clone())?,
            Ok(row) => match self.repeat(&row) {
                Some(Ok(warning)) => {
                    self.report
                        .warn(&self.started[self.file].name, number, warning)
                }
                Some(Err(problem)) => self.refuse(number, cells, problem)?,
                None => {
                    self.chunk_bytes +=
                        said.len() + EVENT_OVERHEAD_BYTES * (1 + row.typed.terms().len());
                    self.chunk.push((row, cells));
                }
            },
        }
        if self.chunk_bytes > CHUNK_BYTES {
            self.flush()?;
            self.observer
                .progress((self.file as f64 + progress) / self.files as f64, self.rows)?;
        }
        Ok(())
    }
}

impl Sink for Importer<'_> {
    fn columns(&mut self, file: &str, columns: Vec<(String, String)>, is_main: bool) {
        if is_main {
            self.headers = columns.iter().map(|(header, _)| header.clone()).collect();
        }
        self.report
            .columns
            .extend(columns.into_iter().map(|(header, term)| ColumnRow {
                file: file.into(),
                header,
                term,
            }));
    }

    fn record(&mut self, record: Record, progress: f64) -> Result<()> {
        self.take(record, progress)
            .inspect_err(|error| self.fatal = Some(error.clone()))
    }

    fn refuse(&mut self, row: u64, cells: Vec<String>, problem: Problem) -> Result<()> {
        self.chunk_bytes += cells.iter().map(String::len).sum::<usize>() + EVENT_OVERHEAD_BYTES;
        self.refused.push((row, cells, problem));
        if self.chunk_bytes > CHUNK_BYTES {
            self.flush()
                .inspect_err(|error| self.fatal = Some(error.clone()))
        } else {
            Ok(())
        }
    }

    fn warn(&mut self, file: &str, row: u64, problem: Problem) {
        self.report.warn(file, row, problem);
    }
}

impl Registrar {
    /// Imports the files, each joined with the side tables. It blocks. A row that is refused does not
    /// stop the others, nor a file the other files; running it again adds only what is missing.
    pub fn import(
        &self,
        caller: &Caller,
        request: &Import,
        meta: Meta,
        files: &[File],
        joins: Vec<File>,
        observer: &mut dyn Observer,
    ) -> Result<ImportReport> {
        self.authorise(caller, Operation::Import)?;
        let rules = Rules {
            number_prefix: request.number_prefix.trim().into(),
            update: request.update,
            strict: request.strict,
        };
        request
            .validate()
            .and(meta.validate())
            .and(rules.validate())?;
        self.node
            .read(|state| state.profile(request.profile.trim()))?;
        if files.is_empty() {
            refuse!(
                InvalidInput,
                "name at least one file to import",
                "请至少指定一个要导入的文件"
            );
        }
        let described = |file: &File| {
            Ok(ImportedFile {
                name: number::checked(&file.name)?.into(),
                sha256: Digest(sha256_of(std::fs::File::open(&file.path)?)?),
            })
        };
        let meta = Meta {
            command_id: Some(meta.command_id)
                .filter(|id| !id.is_empty())
                .unwrap_or_else(crate::new_command_id),
            ..meta
        };
        let batch = format!("b{}", hex::encode(&sha256(&meta.command_id)[..6]));
        let mut importer = Importer {
            registrar: self,
            caller,
            request,
            meta,
            rules: Arc::new(rules),
            started: Arc::new(
                files
                    .iter()
                    .chain(&joins)
                    .map(described)
                    .collect::<Result<_>>()?,
            ),
            batch: batch.clone(),
            observer,
            report: report::Builder::default(),
            file: 0,
            files: files.len(),
            headers: Vec::new(),
            seen: HashMap::new(),
            chunk: Vec::new(),
            chunk_bytes: 0,
            in_flight: None,
            refused: Vec::new(),
            rows: 0,
            fatal: None,
        };
        let Import {
            profile,
            map,
            default: defaults,
            encoding,
            sheet,
            ..
        } = request.clone();
        let options = Options {
            profile,
            map,
            defaults,
            encoding,
            sheet,
            joins,
            numbered: !importer.rules.number_prefix.is_empty(),
        };
        for (index, file) in files.iter().enumerate() {
            (importer.file, importer.headers) = (index, Vec::new());
            let outcome = read::read(
                file,
                &options,
                &|name| self.node.read(|state| state.profile(name)),
                &mut importer,
            );
            importer.fatal.take().map_or(Ok(()), Err)?;
            match outcome {
                // These are mistakes in the command, not in the file.
                Err(error)
                    if index == 0
                        && matches!(error.code(), Code::UnknownTerm | Code::InvalidInput) =>
                {
                    return Err(error);
                }
                Err(error) => importer.refuse(0, Vec::new(), error.problems()[0].clone())?,
                Ok(()) => {}
            }
            importer.flush().and_then(|()| importer.land())?;
        }
        importer.observer.progress(1.0, importer.rows)?;
        let (position, recorded) = self.node.read(|state| {
            Ok((
                state.position(),
                state.batch(&batch)?.filter(|_| !request.dry_run),
            ))
        })?;
        Ok(importer
            .report
            .finish(position, recorded, request.dry_run, caller.lang))
    }
}

/// The error for a request whose files pass the limit.
pub fn too_large(most_bytes: u64) -> Error {
    let megabytes = most_bytes >> 20;
    error!(
        LimitExceeded,
        "the upload is larger than {megabytes} MiB", "上传的内容超过 {megabytes} MiB"
    )
}
