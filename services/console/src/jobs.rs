//! Imports that run while their user watches. An upload is kept, in this node's memory and
//! temporary files, so that it can be tried, mended and run.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use shiqu_domain::command::Meta;
use shiqu_domain::{Result, error};
use shiqu_exchange::read::File;
use shiqu_exchange::write::refused::RefusedRows;
use shiqu_registrar::import::{Import, ImportReport, Observer, RowNote};
use shiqu_registrar::{Caller, Registrar};
use tempfile::NamedTempFile;

use crate::meta;
use crate::upload::Upload;
use crate::values::Values;

/// The input for the files whose rows become records.
pub const MAIN_FILES: &str = "files";
/// The input for the side tables of a relational export.
pub const SIDE_TABLES: &str = "joins";
/// How many warnings, and how many refused rows, a page lists.
pub const SHOWN_NOTES: usize = 100;
const KEPT_JOBS: usize = 16;

/// The latest uploads of all users, newest first. Its clones share them.
#[derive(Clone, Default)]
pub struct Jobs(Arc<Mutex<VecDeque<Arc<Job>>>>);

impl Jobs {
    /// Keeps a job. The oldest makes way, and its files go once no run is using them.
    pub fn keep(&self, job: Job) -> Arc<Job> {
        let job = Arc::new(job);
        let mut jobs = locked(&self.0);
        jobs.push_front(job.clone());
        jobs.truncate(KEPT_JOBS);
        job
    }

    /// The job with this id. Fails alike if it is no longer kept and if it is another user's.
    pub fn find(&self, id: &str, owner: &str) -> Result<Arc<Job>> {
        let jobs = locked(&self.0);
        let found = jobs.iter().find(|job| job.id == id && job.owner == owner);
        found.cloned().ok_or_else(|| {
            error!(
                NotFound,
                "this upload is no longer kept; upload the file again",
                "此次上传的文件已不再保留，请重新上传"
            )
        })
    }
}

/// One upload, with its latest run.
pub struct Job {
    /// What names it in an address.
    pub id: String,
    /// The files of both inputs.
    pub uploads: Vec<Upload>,
    /// The rows that the latest run refused, as CSV.
    pub refused_rows: NamedTempFile,
    owner: String,
    run: Mutex<Run>,
}

/// One run of a job, dry or real.
#[derive(Clone, Default)]
pub struct Run {
    /// The form that started it, to show again.
    pub values: Values,
    /// What the registrar was asked.
    pub request: Import,
    /// How far it has come.
    pub progress: Progress,
    /// The first [`SHOWN_NOTES`] of the refused rows.
    pub refused: Vec<RowNote>,
    /// `None` until it has ended.
    pub outcome: Option<Result<ImportReport>>,
    is_running: bool,
}

/// How much of its files a run has read.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// From 0 to 100.
    pub percent: u32,
    /// The rows of all files so far.
    pub rows: u64,
}

impl Job {
    /// A job that has not run yet. `refused_rows` is an empty file for its use.
    pub fn new(owner: &str, uploads: Vec<Upload>, refused_rows: NamedTempFile) -> Self {
        Self {
            id: shiqu_registrar::new_command_id(),
            uploads,
            refused_rows,
            owner: owner.into(),
            run: Mutex::default(),
        }
    }

    /// The latest run, as it stands at this moment.
    pub fn latest_run(&self) -> Run {
        locked(&self.run).clone()
    }

    /// Starts a run on a thread of its own, unless one is going on. `values` is the form that
    /// asks for it. Only a fault in that form fails here; the rest is the run's outcome.
    pub fn start(
        self: &Arc<Self>,
        registrar: &Registrar,
        caller: &Caller,
        values: Values,
        request: Import,
    ) -> Result<()> {
        let meta = meta::read(&values)?;
        let mut run = locked(&self.run);
        if run.is_running {
            return Ok(());
        }
        *run = Run {
            values,
            request: request.clone(),
            is_running: true,
            ..Run::default()
        };
        let job = self.clone();
        let registrar = registrar.clone();
        let caller = caller.clone();
        tokio::task::spawn_blocking(move || {
            let outcome = job.import(&registrar, &caller, &request, meta);
            let mut run = locked(&job.run);
            run.outcome = Some(outcome);
            run.is_running = false;
        });
        Ok(())
    }

    fn import(
        &self,
        registrar: &Registrar,
        caller: &Caller,
        request: &Import,
        meta: Meta,
    ) -> Result<ImportReport> {
        let mut recorder = RunRecorder {
            run: &self.run,
            refused_rows: RefusedRows::new(std::fs::File::create(self.refused_rows.path())?)?,
        };
        let files = self.files_of(MAIN_FILES);
        let side_tables = self.files_of(SIDE_TABLES);
        let report = registrar.import(caller, request, meta, &files, side_tables, &mut recorder)?;
        recorder.refused_rows.finish()?;
        Ok(report)
    }

    fn files_of(&self, input: &str) -> Vec<File> {
        self.uploads
            .iter()
            .filter(|upload| upload.input == input)
            .map(|upload| File {
                name: upload.name.clone(),
                path: upload.file.path().into(),
            })
            .collect()
    }
}

/// Notes what the registrar tells of an import where the job's page finds it.
struct RunRecorder<'a> {
    run: &'a Mutex<Run>,
    refused_rows: RefusedRows<std::fs::File>,
}

impl Observer for RunRecorder<'_> {
    fn progress(&mut self, part: f64, rows: u64) -> Result<()> {
        let percent = (part * 100.0) as u32;
        locked(self.run).progress = Progress { percent, rows };
        Ok(())
    }

    fn refused(&mut self, note: RowNote, headers: &[String], cells: Vec<String>) -> Result<()> {
        self.refused_rows
            .add(headers, &cells, &note.file, note.row, &note.message)?;
        let mut run = locked(self.run);
        if run.refused.len() < SHOWN_NOTES {
            run.refused.push(note);
        }
        Ok(())
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn upload(jobs: &Jobs, owner: &str) -> String {
        let job = Job::new(owner, Vec::new(), NamedTempFile::new().unwrap());
        jobs.keep(job).id.clone()
    }

    #[test]
    fn only_its_owner_finds_an_upload() {
        let jobs = Jobs::default();
        let id = upload(&jobs, "li");
        assert!(jobs.find(&id, "li").is_ok());
        assert!(jobs.find(&id, "wang").is_err());
    }

    #[test]
    fn the_oldest_upload_makes_way() {
        let jobs = Jobs::default();
        let ids: Vec<_> = (0..=KEPT_JOBS).map(|_| upload(&jobs, "li")).collect();
        assert!(jobs.find(&ids[0], "li").is_err());
        assert!(jobs.find(&ids[1], "li").is_ok());
    }
}
