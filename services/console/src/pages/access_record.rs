//! Who signed in, failed to, was denied or took data away.

use askama::Template;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_registrar::access_record::{AccessKind, ListAccess};

use crate::address;
use crate::components::{Input, Pager, Table};
use crate::frame::Frame;
use crate::render::render;
use crate::values::Values;
use crate::visit::Visit;

#[derive(Template)]
#[template(path = "pages/access_record.html", blocks = ["title"])]
struct AccessRecordPage {
    frame: Frame,
    values: Values,
    entries: Table,
    pager: Pager,
}

/// Shows one page of the entries that the address asks for, newest first.
pub async fn access_record(visit: Visit, parameters: address::AccessRecord) -> Result<Response> {
    let scope = visit.page_scope();
    let request = &parameters.filter.request;
    let page = visit
        .registrar()
        .list_access(&visit.caller, request, &scope)
        .await?;
    render(&AccessRecordPage {
        frame: visit.frame(),
        values: parameters.filter.values,
        entries: visit.reader.table(&page.rows),
        pager: visit.pager(&page),
    })
}
