//! Uses (提用) and deposits (暂存): the lists, and one with its objects.

use askama::Template;
use axum::response::Response;
use shiqu_domain::form::Request;
use shiqu_domain::slip::{
    AccessionEntry, ApproveUse, CancelUse, ExtendDeposit, ExtendUse, OpenDeposit, OpenUse,
    ReturnDeposit, ReturnUse, SlipStage,
};
use shiqu_domain::{Label, Result};
use shiqu_projections::queries::slips::{GetDeposit, GetUse, ListDeposits, ListUses, SlipRow};

use super::listing::Listing;
use crate::address;
use crate::components::{Cell, Facts, Input, Steps, Table};
use crate::frame::Frame;
use crate::reader::Step;
use crate::render::render;
use crate::rows::all_but;
use crate::visit::Visit;

const USES: Label = Label("Uses", "提用");
const DEPOSITS: Label = Label("Deposits", "暂存");

/// Shows one page of the uses that the address asks for.
pub fn uses(visit: &Visit, parameters: address::Uses) -> Result<Response> {
    let filter = parameters.filter;
    render(&Listing {
        steps: visit.reader.offer([Step::blank::<OpenUse>()]),
        filters: Input::all_of(&ListUses::FORM, &filter.values, visit.lang()),
        ..Listing::new(
            visit,
            USES,
            address::Uses::link(),
            &visit.browse(&filter.request)?,
        )
    })
}

/// Shows one page of the deposits that the address asks for.
pub fn deposits(visit: &Visit, parameters: address::Deposits) -> Result<Response> {
    let filter = parameters.filter;
    render(&Listing {
        steps: visit.reader.offer([Step::blank::<OpenDeposit>()]),
        filters: Input::all_of(&ListDeposits::FORM, &filter.values, visit.lang()),
        ..Listing::new(
            visit,
            DEPOSITS,
            address::Deposits::link(),
            &visit.browse(&filter.request)?,
        )
    })
}

#[derive(Template)]
#[template(path = "pages/slip.html", blocks = ["title"])]
struct SlipPage {
    frame: Frame,
    title: Label,
    id: String,
    steps: Steps,
    facts: Facts,
    objects: Table,
}

impl SlipPage {
    fn new(visit: &Visit, title: Label, slip: &SlipRow, steps: Vec<Step>) -> Self {
        let reader = &visit.reader;
        Self {
            frame: visit.frame(),
            title,
            id: slip.id.clone(),
            steps: reader.offer(steps),
            facts: reader.facts(&all_but(&[SlipRow::id]), slip),
            objects: reader.table(&slip.objects),
        }
    }
}

/// Shows a use, and the steps that can follow.
pub fn one_use(visit: &Visit, parameters: address::Use) -> Result<Response> {
    let slip = visit.ask(&GetUse { id: parameters.id })?;
    let id = &slip.id;
    let mut steps = match slip.status {
        Some(SlipStage::Requested) => vec![Step::of::<ApproveUse>(ApproveUse::id, id)],
        Some(SlipStage::Open) => vec![Step::of::<ReturnUse>(ReturnUse::id, id)],
        _ => Vec::new(),
    };
    if !steps.is_empty() {
        steps.push(Step::of::<ExtendUse>(ExtendUse::id, id));
        steps.push(Step::of::<CancelUse>(CancelUse::id, id));
    }
    render(&SlipPage::new(visit, Label("Use", "提用单"), &slip, steps))
}

/// Shows a deposit. Each object that is still here has a link to accession it.
pub fn deposit(visit: &Visit, parameters: address::Deposit) -> Result<Response> {
    let slip = visit.ask(&GetDeposit { id: parameters.id })?;
    let mut steps = Vec::new();
    if slip.status == Some(SlipStage::Open) {
        steps.push(Step::of::<ReturnDeposit>(ReturnDeposit::id, &slip.id));
        steps.push(Step::of::<ExtendDeposit>(ExtendDeposit::id, &slip.id));
    }
    let mut page = SlipPage::new(visit, Label("Deposit", "暂存单"), &slip, steps);
    page.objects.add_actions(slip.objects.iter().map(|item| {
        let step = Step::of::<AccessionEntry>(AccessionEntry::number, &item.number);
        let link = visit
            .reader
            .link_to(step)
            .filter(|_| item.status == Some(SlipStage::Open));
        link.map_or(Cell::new(""), Cell::from)
    }));
    render(&page)
}
