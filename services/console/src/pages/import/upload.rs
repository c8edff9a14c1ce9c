//! Where an import starts.

use std::sync::Arc;

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_domain::profile::Profile;
use shiqu_projections::queries::audit::ListImports;
use shiqu_registrar::import::Import;

use super::settings::profile_options;
use crate::address;
use crate::components::{Cell, Input, SelectOption, Table};
use crate::frame::Frame;
use crate::jobs::{Job, MAIN_FILES, SIDE_TABLES};
use crate::posted::Posted;
use crate::render::render;
use crate::values::Values;
use crate::visit::Visit;

/// The list comes oldest first, so the newest imports are sought among so many.
const FETCHED_IMPORTS: u64 = 5_000;
const SHOWN_IMPORTS: usize = 50;

#[derive(Template)]
#[template(path = "pages/import/upload.html", blocks = ["title"])]
struct UploadPage {
    frame: Frame,
    values: Values,
    profile_options: Vec<SelectOption>,
    profiles: Vec<Arc<Profile>>,
    earlier_imports: Table,
}

/// Asks for files, offers blank templates, and lists the latest imports.
pub fn form(visit: &Visit, parameters: address::Import) -> Result<Response> {
    visit.need(Operation::Import)?;
    let profiles = visit.registrar().profiles()?;
    render(&UploadPage {
        frame: visit.frame(),
        values: parameters.prefilled,
        profile_options: profile_options(&profiles, visit.lang()),
        profiles,
        earlier_imports: earlier_imports(visit)?,
    })
}

fn earlier_imports(visit: &Visit) -> Result<Table> {
    let mut imports = visit.first_rows(&ListImports {}, FETCHED_IMPORTS)?;
    imports.reverse();
    imports.truncate(SHOWN_IMPORTS);
    let mut table = visit.reader.table(&imports);
    table.add_actions(imports.iter().map(|import| {
        let undo = address::UndoImport::link(&import.batch);
        Cell::new(visit.reader.say("Undo", "撤销")).linked(undo)
    }));
    Ok(table)
}

/// Keeps the files as a job, starts its first dry run, and goes to its page.
pub async fn upload(visit: Visit, _: address::Import, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Import, request).await?;
    let refused_rows = visit.registrar().temporary_file()?;
    let job = Job::new(&visit.caller.name, posted.files, refused_rows);
    let job = visit.guest.console.imports.keep(job);
    let dry_run = Import {
        profile: posted.values.get(Import::profile).into(),
        dry_run: true,
        ..Import::default()
    };
    job.start(visit.registrar(), &visit.caller, posted.values, dry_run)?;
    Ok(address::ImportJob::link(&job.id).redirect())
}
