//! Undoing an import.

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request as _;
use shiqu_registrar::import::RevertImport;

use crate::components::{Input, Notice, Tone};
use crate::frame::Frame;
use crate::posted::Posted;
use crate::render::render;
use crate::values::Values;
use crate::visit::Visit;
use crate::{address, meta};

#[derive(Template)]
#[template(path = "pages/import/undo.html", blocks = ["title"])]
struct UndoPage {
    frame: Frame,
    batch: String,
    values: Values,
}

/// Says what undoing does, and asks for a reason.
pub fn form(visit: &Visit, parameters: address::UndoImport) -> Result<Response> {
    visit.need(Operation::Import)?;
    render(&UndoPage {
        frame: visit.frame(),
        batch: parameters.batch,
        values: parameters.prefilled,
    })
}

#[derive(Template)]
#[template(path = "pages/import/undone.html", blocks = ["title"])]
struct UndonePage {
    frame: Frame,
    undone: u64,
    /// Why each of the other records stays.
    kept: Notice,
}

/// Undoes the import, and shows how many records went and which stay.
pub async fn undo(
    visit: Visit,
    parameters: address::UndoImport,
    request: Request,
) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Import, request).await?;
    let meta = meta::read(&posted.values)?;
    let command = RevertImport {
        batch: parameters.batch,
    };
    let revert = move |visit: &Visit| {
        let registrar = visit.registrar();
        registrar.revert_import(&visit.caller, &command, meta)
    };
    let report = visit.blocking(revert).await?;
    let kept = report.refused.into_iter().map(|note| note.message);
    render(&UndonePage {
        frame: visit.frame(),
        undone: report.reverted,
        kept: Notice::new(Tone::Warned, kept),
    })
}
