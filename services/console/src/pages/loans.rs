//! Loans: the list, one loan, and its handover list.

use askama::Template;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_domain::loan::{
    AmendLoan, ApproveExtension, ApproveLoan, CancelLoan, DeclineExtension, DeclineLoan,
    DispatchLoan, ExtendLoan, InsureLoan, ReceiveLoan, RecordPastLoan, ReinstateLoan, RequestLoan,
    ReturnLoan, Status,
};
use shiqu_projections::queries::loans::{GetLoan, ListLoans, LoanDetails, LoanItem, LoanRow};
use shiqu_projections::view::Row;

use super::attachments;
use super::conservation::CONDITION_FOUND;
use super::imprint::Imprint;
use crate::address;
use crate::components::{Cell, Facts, Pager, Steps, Table};
use crate::frame::Frame;
use crate::reader::{Reader, Step};
use crate::render::render;
use crate::rows::all_but;
use crate::visit::Visit;

#[derive(Template)]
#[template(path = "pages/loans.html", blocks = ["title"])]
struct LoansPage {
    frame: Frame,
    filter: ListLoans,
    steps: Steps,
    loans: Table,
    pager: Pager,
}

/// Shows one page of the loans that the address asks for.
pub fn loans(visit: &Visit, parameters: address::Loans) -> Result<Response> {
    let loans = visit.browse(&parameters.filter.request)?;
    render(&LoansPage {
        frame: visit.frame(),
        filter: parameters.filter.request,
        steps: visit.reader.offer([
            Step::blank::<RequestLoan>(),
            Step::blank::<ReceiveLoan>(),
            Step::blank::<RecordPastLoan>(),
        ]),
        loans: visit.reader.table(&loans.rows),
        pager: visit.pager(&loans),
    })
}

#[derive(Template)]
#[template(path = "pages/loan.html", blocks = ["title"])]
struct LoanPage<'a> {
    frame: Frame,
    loan: &'a LoanRow,
    steps: Steps,
    objects: Table,
    files: Table,
    terms: Facts,
}

/// Shows a loan, and the steps that can follow its status.
pub fn loan(visit: &Visit, parameters: address::Loan) -> Result<Response> {
    let reader = &visit.reader;
    let loan = visit.ask(&GetLoan { id: parameters.id })?;
    render(&LoanPage {
        frame: visit.frame(),
        loan: &loan,
        steps: reader.offer(steps(&loan)),
        objects: objects_with_returns(reader, &loan),
        files: attachments::table(reader, &loan.attachments, |file| {
            address::Attachment::of_loan(&loan.id, file)
        }),
        terms: terms(reader, &loan),
    })
}

/// The usual one first.
fn steps(loan: &LoanRow) -> Vec<Step> {
    let id = &loan.id;
    let amend = Step::of::<AmendLoan>(AmendLoan::id, id);
    let cancel = Step::of::<CancelLoan>(CancelLoan::id, id);
    let extend = Step::of::<ExtendLoan>(ExtendLoan::id, id);
    let mut steps = match loan.status {
        Some(Status::Requested) => {
            let approve = Step::of::<ApproveLoan>(ApproveLoan::id, id);
            let decline = Step::of::<DeclineLoan>(DeclineLoan::id, id);
            vec![approve, decline, amend, cancel]
        }
        Some(Status::Approved) => {
            let dispatch = Step::of::<DispatchLoan>(DispatchLoan::id, id);
            vec![dispatch, extend, amend, cancel]
        }
        Some(Status::Dispatched | Status::Received) => {
            vec![Step::of::<ReturnLoan>(ReturnLoan::id, id), extend, amend]
        }
        Some(Status::Declined | Status::Cancelled) => {
            return vec![Step::of::<ReinstateLoan>(ReinstateLoan::id, id)];
        }
        Some(Status::Returned | Status::Accessioned) | None => return Vec::new(),
    };
    if loan.extension_to.is_some() {
        steps.push(Step::of::<ApproveExtension>(ApproveExtension::id, id));
        steps.push(Step::of::<DeclineExtension>(DeclineExtension::id, id));
    }
    steps.push(Step::of::<InsureLoan>(InsureLoan::id, id));
    steps
}

/// While the loan runs, each object that is still away has a link to return it alone.
fn objects_with_returns(reader: &Reader, loan: &LoanRow) -> Table {
    let mut table = reader.table(&loan.objects);
    let is_running = matches!(loan.status, Some(Status::Dispatched | Status::Received));
    if is_running && reader.may(Operation::Lend) {
        table.add_actions(loan.objects.iter().map(|item| {
            if item.returned.is_some() {
                return Cell::new("");
            }
            let form = address::CommandForm::of::<ReturnLoan>(ReturnLoan::id, &loan.id)
                .with(ReturnLoan::numbers, &item.number);
            Cell::new(reader.say("Return", "归还")).linked(form)
        }));
    }
    table
}

fn terms(reader: &Reader, loan: &LoanRow) -> Facts {
    reader
        .facts(&all_but(&[LoanRow::id]), loan)
        .and(reader.facts(LoanDetails::columns(), &loan.details))
}

#[derive(Template)]
#[template(path = "pages/handover.html", blocks = ["title"])]
struct HandoverPage {
    frame: Frame,
    imprint: Imprint,
    borrower: String,
    terms: Facts,
    objects: Table,
}

/// Shows a loan's handover list (点交清单), laid out to be printed, ticked and signed.
pub fn handover(visit: &Visit, parameters: address::Handover) -> Result<Response> {
    let reader = &visit.reader;
    let loan = visit.ask(&GetLoan { id: parameters.id })?;
    let mut conditions = Vec::new();
    for item in &loan.objects {
        conditions.push(latest_condition(visit, item)?);
    }
    let boxes_to_tick = std::iter::repeat(Cell::new("□"));
    let mut objects = reader.table(&loan.objects);
    objects.add_column(reader.say("Latest assessment", "最近一次评估"), conditions);
    objects.add_column(reader.say("Checked", "点验"), boxes_to_tick);
    render(&HandoverPage {
        frame: visit.frame(),
        imprint: Imprint::new(visit, &loan.id)?,
        terms: terms(reader, &loan),
        objects,
        borrower: loan.borrower,
    })
}

/// What the assessment that counts found, on one line.
fn latest_condition(visit: &Visit, item: &LoanItem) -> Result<Cell> {
    let Some(assessment) = visit.record(&item.number)?.condition else {
        return Ok(Cell::new(""));
    };
    let findings: Vec<_> = CONDITION_FOUND
        .iter()
        .map(|column| column.text(&assessment, visit.lang()))
        .filter(|finding| !finding.is_empty())
        .collect();
    Ok(Cell::new(findings.join(" · ")))
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Day;
    use shiqu_domain::access::Role;

    use super::*;

    /// A loan of two objects, of which the second is back.
    fn half_returned(status: Status) -> LoanRow {
        let item = |number: &str, returned| LoanItem {
            number: number.into(),
            returned,
            ..LoanItem::default()
        };
        LoanRow {
            id: "L1".into(),
            status: Some(status),
            objects: vec![item("A1", None), item("A2", Day::new(2024, 3, 31))],
            ..LoanRow::default()
        }
    }

    #[test]
    fn only_an_object_that_is_still_away_can_be_returned() {
        let manager = Reader::for_test(Role::Manager);
        let html = objects_with_returns(&manager, &half_returned(Status::Dispatched)).to_string();
        assert_eq!(html.matches("/do/ReturnLoan").count(), 1);
        assert!(html.contains("numbers=A1"));
    }

    #[test]
    fn nothing_can_be_returned_before_it_has_left() {
        let manager = Reader::for_test(Role::Manager);
        let loan = half_returned(Status::Approved);
        let offered = manager.offer(steps(&loan)).to_string();
        assert!(offered.contains("/do/DispatchLoan?id=L1"));
        assert!(!offered.contains("ReturnLoan"));
        let objects = objects_with_returns(&manager, &loan).to_string();
        assert!(!objects.contains("ReturnLoan"));
    }
}
