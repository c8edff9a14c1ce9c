//! The page of an upload: its latest run while it goes on, and then what came of it.

use std::sync::Arc;

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::{Code, Result};
use shiqu_registrar::import::ImportReport;

use super::settings::{self, SettingsForm};
use crate::address::{self, Address};
use crate::components::{Card, Facts, Notice, Table};
use crate::frame::Frame;
use crate::jobs::{Job, Progress, Run, SHOWN_NOTES};
use crate::pages::{description, downloads};
use crate::posted::Posted;
use crate::render::{render, render_with_status};
use crate::visit::Visit;

/// What `pages/import/job.html`, which the three pages extend, puts at their top.
struct Heading {
    file_names: String,
    is_dry_run: bool,
}

impl Heading {
    fn new(job: &Job, run: &Run) -> Self {
        let names: Vec<_> = job.uploads.iter().map(|file| file.name.as_str()).collect();
        Self {
            file_names: names.join(", "),
            is_dry_run: run.request.dry_run,
        }
    }
}

#[derive(Template)]
#[template(path = "pages/import/running.html", blocks = ["title"])]
struct RunningPage {
    frame: Frame,
    heading: Heading,
    progress: Progress,
}

#[derive(Template)]
#[template(path = "pages/import/failed.html", blocks = ["title"])]
struct FailedPage<'a> {
    frame: Frame,
    heading: Heading,
    refusal: Notice,
    settings: SettingsForm<'a>,
}

#[derive(Template)]
#[template(path = "pages/import/finished.html", blocks = ["title"])]
struct FinishedPage<'a> {
    frame: Frame,
    heading: Heading,
    report: &'a ImportReport,
    lacks_numbers: bool,
    settings: SettingsForm<'a>,
    first_record: Option<Facts>,
    replacements: Table,
    warnings: Table,
    refused_rows: Table,
    refused_rows_file: Address,
}

/// The user's own job, if the user may still import.
fn find(visit: &Visit, id: &str) -> Result<Arc<Job>> {
    visit.need(Operation::Import)?;
    visit.guest.console.imports.find(id, &visit.caller.name)
}

/// Shows how far the latest run has come, why it failed, or what it did.
pub fn latest_run(visit: &Visit, parameters: address::ImportJob) -> Result<Response> {
    let job = find(visit, &parameters.id)?;
    let run = job.latest_run();
    match &run.outcome {
        None => render(&RunningPage {
            frame: visit.frame(),
            heading: Heading::new(&job, &run),
            progress: run.progress,
        }),
        Some(Err(error)) => {
            let page = FailedPage {
                frame: visit.frame(),
                heading: Heading::new(&job, &run),
                refusal: Notice::refusal(error, visit.lang()),
                settings: SettingsForm::new(visit, &run)?,
            };
            render_with_status(&page, Some(error))
        }
        Some(Ok(report)) => finished_page(visit, &job, &run, report),
    }
}

fn finished_page(visit: &Visit, job: &Job, run: &Run, report: &ImportReport) -> Result<Response> {
    let number_missing = Code::NumberMissing.as_str();
    let shown_warnings = report.warnings.len().min(SHOWN_NOTES);
    render(&FinishedPage {
        frame: visit.frame(),
        heading: Heading::new(job, run),
        report,
        lacks_numbers: run.refused.iter().any(|note| note.code == number_missing),
        settings: SettingsForm::new(visit, run)?,
        first_record: first_record(visit, report)?,
        replacements: visit.reader.table(&report.replacements),
        warnings: visit.reader.table(&report.warnings[..shown_warnings]),
        refused_rows: visit.reader.table(&run.refused),
        refused_rows_file: address::RefusedRows::link(&job.id),
    })
}

/// Only a dry run reports records as it read them.
fn first_record(visit: &Visit, report: &ImportReport) -> Result<Option<Facts>> {
    let Some(sample) = report.samples.first() else {
        return Ok(None);
    };
    let profile = visit.registrar().profile(&sample.profile)?;
    let fields = description::fields(&profile, &sample.fields, visit.lang());
    Ok(Some(fields.excerpted()))
}

/// Starts another run as the form says, unless one is going on, and goes back to the job's page.
pub async fn run_again(
    visit: Visit,
    parameters: address::ImportJob,
    request: Request,
) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Import, request).await?;
    let job = find(&visit, &parameters.id)?;
    let import = settings::request(&posted.values, &job.latest_run())?;
    job.start(visit.registrar(), &visit.caller, posted.values, import)?;
    Ok(address::ImportJob::link(&job.id).redirect())
}

/// Sends the rows that the latest run refused, to be mended and imported again.
pub fn refused_rows(visit: &Visit, parameters: address::RefusedRows) -> Result<Response> {
    let job = find(visit, &parameters.id)?;
    // A copy is sent, since the next run writes over the job's own file.
    downloads::send_written(visit, "refused.csv", Operation::Import, |copy| {
        std::io::copy(&mut job.refused_rows.reopen()?, copy)?;
        Ok(())
    })
}
