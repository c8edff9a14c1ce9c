//! The log: its events, one of them, and what changed between two moments.

mod json;

use askama::Template;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::{Change, Result, refuse};
use shiqu_projections::queries::audit::{HistoryRow, ListDifferences, ListHistory};

use super::description;
use crate::address::{self, Address};
use crate::components::{Facts, Input, Notice, Pager, Table};
use crate::frame::Frame;
use crate::render::{render, render_with_status};
use crate::rows::all_but;
use crate::values::Values;
use crate::visit::Visit;

/// One page of a list, with the links to its neighbours.
struct Listed {
    table: Table,
    pager: Pager,
}

fn newest_events(visit: &Visit, filter: ListHistory) -> Result<Listed> {
    let events = visit.browse(&ListHistory {
        newest_first: true,
        ..filter
    })?;
    Ok(Listed {
        table: visit.reader.table(&events.rows),
        pager: visit.pager(&events),
    })
}

#[derive(Template)]
#[template(path = "pages/log.html", blocks = ["title"])]
struct LogPage {
    frame: Frame,
    values: Values,
    /// The auditor's report on the period that is filtered for.
    report: Address,
    events: Listed,
}

/// Shows one page of the events that the address asks for, newest first.
pub fn log(visit: &Visit, parameters: address::Log) -> Result<Response> {
    visit.need(Operation::Audit)?;
    let filter = parameters.filter.request;
    render(&LogPage {
        frame: visit.frame(),
        values: parameters.filter.values,
        report: address::DownloadReport::of(&filter.from, &filter.to),
        events: newest_events(visit, filter)?,
    })
}

#[derive(Template)]
#[template(path = "pages/object_history.html", blocks = ["title"])]
struct ObjectHistoryPage {
    frame: Frame,
    heading: String,
    number: String,
    events: Listed,
}

/// Shows one page of an object's events, newest first.
pub fn object_history(visit: &Visit, parameters: address::ObjectHistory) -> Result<Response> {
    let record = visit.record(&parameters.number)?;
    let filter = ListHistory {
        number: parameters.number,
        ..parameters.filter.request
    };
    render(&ObjectHistoryPage {
        frame: visit.frame(),
        heading: description::heading(&record, visit.lang()),
        number: record.number,
        events: newest_events(visit, filter)?,
    })
}

#[derive(Template)]
#[template(path = "pages/event.html", blocks = ["title"])]
struct EventPage<'a> {
    frame: Frame,
    event: &'a HistoryRow,
    /// The kind of event, in words.
    kind: String,
    receipt: Address,
    /// The page of its first object as of this event, if it has an object.
    record_after: Option<Address>,
    facts: Facts,
    changes: Table,
    stored: String,
}

/// Shows an event in words, what it changed, and how it is stored.
pub fn event(visit: &Visit, parameters: address::Event) -> Result<Response> {
    visit.need(Operation::Audit)?;
    let position = parameters.position;
    let query = ListHistory {
        from: position.to_string(),
        to: position.to_string(),
        ..ListHistory::default()
    };
    let Some(event) = visit.first_rows(&query, 1)?.pop() else {
        refuse!(NotFound, "there is no such event", "没有这个事件");
    };
    let first_object = event.numbers.first();
    render(&EventPage {
        frame: visit.frame(),
        event: &event,
        kind: HistoryRow::r#type.text(&event, visit.lang()),
        receipt: address::DownloadReceipt::of_event(position),
        record_after: first_object.map(|number| address::Object::link(number).at_moment(position)),
        facts: visit
            .reader
            .facts(&all_but(&[HistoryRow::position]), &event),
        changes: visit.reader.table(&event.changes),
        stored: json::indented(&event.data_json),
    })
}

#[derive(Template)]
#[template(path = "pages/compare.html", blocks = ["title"])]
struct ComparePage {
    frame: Frame,
    inputs: Vec<Input>,
    refusal: Notice,
    /// `None` until the moments are given and accepted.
    differences: Option<Listed>,
}

/// Asks for two moments, and shows one page of what differs between them.
pub fn compare(visit: &Visit, parameters: address::Compare) -> Result<Response> {
    visit.need(Operation::Audit)?;
    let mut differences = None;
    let mut refusal = None;
    if !parameters.filter.request.from.is_empty() {
        match visit.browse(&parameters.filter.request) {
            Ok(found) => {
                differences = Some(Listed {
                    table: visit.reader.table(&found.rows),
                    pager: visit.pager(&found),
                });
            }
            Err(error) => refusal = Some(error),
        }
    }
    let page = ComparePage {
        frame: visit.frame(),
        inputs: Input::all_of(
            &ListDifferences::FORM,
            &parameters.filter.values,
            visit.lang(),
        ),
        refusal: Notice::refusal_if_any(refusal.as_ref(), visit.lang()),
        differences,
    };
    render_with_status(&page, refusal.as_ref())
}
