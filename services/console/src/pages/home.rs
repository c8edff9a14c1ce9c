//! The first page: what is due, overdue and urgent for the user's role.

use askama::Template;
use axum::response::Response;
use shiqu_domain::access::{Operation, Role};
use shiqu_domain::condition::Priority;
use shiqu_domain::loan::Status;
use shiqu_domain::slip::SlipStage;
use shiqu_domain::{Day, Result};
use shiqu_projections::queries::audit::ListHistory;
use shiqu_projections::queries::conservation::{List, ListTreatments, ListWork};
use shiqu_projections::queries::custody::ListDeaccessions;
use shiqu_projections::queries::exhibitions::ListExhibitions;
use shiqu_projections::queries::loans::ListLoans;
use shiqu_projections::queries::objects::{ListMerges, ListObjects};
use shiqu_projections::queries::slips::{ListDeposits, ListUses};
use shiqu_registrar::Overview;

use super::conservation::work_table;
use super::custody::merge_table;
use crate::address;
use crate::components::{Card, Input, Table};
use crate::frame::Frame;
use crate::render::render;
use crate::values::Values;
use crate::visit::Visit;

const SHOWN_ROWS: u64 = 8;
const COUNTED_LOANS: u64 = 1_000;

/// A part is `None` where it is not for the user's role.
#[derive(Template)]
#[template(path = "pages/home.html", blocks = ["title"])]
struct HomePage {
    frame: Frame,
    today: Day,
    overview: Overview,
    values: Values,
    conservation: Option<Conservation>,
    loans: Option<PressingLoans>,
    promised_while_unfit: Option<Table>,
    approvals: Option<Approvals>,
    latest_events: Option<Table>,
    exhibitions: Option<Table>,
}

/// Shows the counts and the short lists that matter to the user's role.
pub fn home(visit: &Visit, parameters: address::Home) -> Result<Response> {
    let is_staff = visit.reader.may(Operation::ReadRegister);
    let is_conservator = visit.caller.role == Role::Conservator;
    let is_auditor = visit.caller.role == Role::Auditor;
    let mut home = HomePage {
        frame: visit.frame(),
        today: visit.registrar().today(),
        overview: visit.registrar().status(&visit.caller)?,
        values: parameters.prefilled,
        conservation: None,
        loans: None,
        promised_while_unfit: None,
        approvals: None,
        latest_events: None,
        exhibitions: None,
    };
    if is_conservator {
        home.conservation = Some(Conservation::ask(visit)?);
    } else if is_staff {
        home.loans = Some(PressingLoans::ask(visit)?);
    }
    if is_staff && !is_auditor {
        home.promised_while_unfit = Some(top_of_worklist(visit, Some(List::Promised))?);
    }
    if visit.reader.may(Operation::Lend) {
        home.approvals = Some(Approvals::ask(visit)?);
    }
    if is_auditor {
        home.latest_events = Some(latest_events(visit)?);
    } else if !is_conservator {
        home.exhibitions = Some(current_exhibitions(visit)?);
    }
    render(&home)
}

struct Conservation {
    treat_first: Table,
    to_examine: Table,
    checks_overdue: Table,
    open_treatments: Table,
}

impl Conservation {
    fn ask(visit: &Visit) -> Result<Self> {
        let treatments = visit.first_rows(&ListTreatments::default(), SHOWN_ROWS)?;
        Ok(Self {
            treat_first: top_of_worklist(visit, None)?,
            to_examine: top_of_worklist(visit, Some(List::ToExamine))?,
            checks_overdue: top_of_worklist(visit, Some(List::ChecksOverdue))?,
            open_treatments: visit.reader.table(&treatments),
        })
    }
}

/// The first rows of the worklist proper, or of one of the lists beside it.
fn top_of_worklist(visit: &Visit, list: Option<List>) -> Result<Table> {
    let query = ListWork {
        list: list.map_or("", List::code).into(),
        ..ListWork::default()
    };
    let rows = visit.first_rows(&query, SHOWN_ROWS)?;
    Ok(work_table(&visit.reader, &rows))
}

struct PressingLoans {
    overdue: u64,
    due_soon: u64,
    /// The overdue ones first.
    table: Table,
}

impl PressingLoans {
    fn ask(visit: &Visit) -> Result<Self> {
        let overdue = ListLoans {
            overdue: true,
            ..ListLoans::default()
        };
        let due_soon = ListLoans {
            due_soon: true,
            ..ListLoans::default()
        };
        let overdue = visit.first_rows(&overdue, COUNTED_LOANS)?;
        let due_soon = visit.first_rows(&due_soon, COUNTED_LOANS)?;
        Ok(Self {
            overdue: overdue.len() as u64,
            due_soon: due_soon.len() as u64,
            table: visit.reader.table(&[overdue, due_soon].concat()),
        })
    }
}

/// What awaits a manager's approval.
struct Approvals {
    loans: Table,
    deaccessions: Table,
    merges: Table,
    /// The uses that await approval, and the uses and deposits that are overdue.
    slips: Table,
}

impl Approvals {
    fn ask(visit: &Visit) -> Result<Self> {
        let active = ListLoans {
            active: true,
            ..ListLoans::default()
        };
        let mut loans = visit.first_rows(&active, COUNTED_LOANS)?;
        loans.retain(|loan| loan.status == Some(Status::Requested) || loan.extension_to.is_some());
        let mut slips = visit.first_rows(
            &ListUses {
                active: true,
                overdue: false,
            },
            COUNTED_LOANS,
        )?;
        slips.retain(|slip| slip.overdue || slip.status == Some(SlipStage::Requested));
        slips.extend(visit.first_rows(
            &ListDeposits {
                active: true,
                overdue: true,
            },
            COUNTED_LOANS,
        )?);
        let deaccessions = visit.first_rows(&ListDeaccessions {}, SHOWN_ROWS)?;
        Ok(Self {
            loans: visit.reader.table(&loans),
            deaccessions: visit.reader.table(&deaccessions),
            merges: merge_table(
                &visit.reader,
                &visit.first_rows(&ListMerges {}, SHOWN_ROWS)?,
            ),
            slips: visit.reader.table(&slips),
        })
    }
}

fn latest_events(visit: &Visit) -> Result<Table> {
    let query = ListHistory {
        newest_first: true,
        ..ListHistory::default()
    };
    Ok(visit.reader.table(&visit.first_rows(&query, SHOWN_ROWS)?))
}

fn current_exhibitions(visit: &Visit) -> Result<Table> {
    let query = ListExhibitions { current: true };
    Ok(visit.reader.table(&visit.first_rows(&query, SHOWN_ROWS)?))
}
