//! The store: places, stocktakes and deaccessions.

use askama::Template;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::commands::{ApproveMerge, DeclineMerge};
use shiqu_domain::custody::deaccession::{ApproveDeaccession, DeclineDeaccession};
use shiqu_domain::custody::moves::{AddPlace, MoveObjects, UnmarkInstitution};
use shiqu_domain::custody::places::{MergePlaces, MovePlace, RenamePlace, RetirePlace};
use shiqu_domain::custody::stocktake::{
    CancelStocktake, CloseStocktake, CountObjects, OpenStocktake, SignStocktake, Stage,
};
use shiqu_domain::form::Request;
use shiqu_domain::{Label, Result};
use shiqu_projections::queries::custody::{
    DeaccessionRow, GetStocktake, ListContents, ListDeaccessions, ListFormerPlaces, ListPlaces,
    ListStocktakes, ListUnseen, StocktakeRow,
};
use shiqu_projections::queries::objects::{ListMerges, MergeRow};
use shiqu_projections::queries::settings::GetMuseum;

use super::listing::Listing;
use crate::address::{self, CommandForm};
use crate::components::{Cell, Facts, Input, Pager, Steps, Table};
use crate::frame::Frame;
use crate::reader::{Reader, Step};
use crate::render::render;
use crate::rows::all_but;
use crate::visit::Visit;

/// The most rows of a list that has no pager.
const LISTED_ROWS: u64 = 500;

#[derive(Template)]
#[template(path = "pages/custody.html", blocks = ["title"])]
struct CustodyPage {
    frame: Frame,
    steps: Steps,
    deaccessions: Table,
    merges: Table,
    former_places: Table,
    stocktakes: Table,
    institutions: Table,
    places: Table,
    pager: Pager,
}

/// Shows the pending deaccessions, the stocktakes, and one page of the places.
pub fn custody(visit: &Visit, _: address::Custody) -> Result<Response> {
    let reader = &visit.reader;
    let places = visit.browse(&ListPlaces {})?;
    let deaccessions = visit.first_rows(&ListDeaccessions {}, LISTED_ROWS)?;
    let stocktakes = visit.first_rows(&ListStocktakes {}, LISTED_ROWS)?;
    render(&CustodyPage {
        frame: visit.frame(),
        steps: reader.offer([
            Step::blank::<MoveObjects>(),
            Step::blank::<OpenStocktake>(),
            Step::blank::<AddPlace>(),
        ]),
        deaccessions: deaccession_table(reader, &deaccessions),
        merges: merge_table(reader, &visit.first_rows(&ListMerges {}, LISTED_ROWS)?),
        former_places: reader.table(&visit.first_rows(&ListFormerPlaces {}, LISTED_ROWS)?),
        stocktakes: reader.table(&stocktakes),
        institutions: institution_table(reader, &visit.ask(&GetMuseum {})?.institutions),
        places: reader.table(&places.rows),
        pager: visit.pager(&places),
    })
}

fn institution_table(reader: &Reader, places: &[String]) -> Table {
    let row = |place: &String| vec![Cell::new(place).linked(address::Place::link(place))];
    let mut table = Table::new(
        reader.lang,
        vec![reader.say("Place", "位置")],
        places.iter().map(row).collect(),
    );
    if reader.may(Operation::ManageCustody) {
        table.add_actions(places.iter().map(|place| {
            let form = CommandForm::of::<UnmarkInstitution>(UnmarkInstitution::place, place);
            Cell::new(reader.say("Unmark", "取消标记")).linked(form)
        }));
    }
    table
}

/// The merges of records that await approval. Whoever may decide them has the links to do so.
pub fn merge_table(reader: &Reader, rows: &[MergeRow]) -> Table {
    let mut table = reader.table(rows);
    if reader.may(Operation::Catalogue) {
        table.add_actions(rows.iter().map(|row| {
            let form = CommandForm::of::<ApproveMerge>(ApproveMerge::number, &row.number);
            Cell::new(reader.say("Approve", "批准")).linked(form)
        }));
        table.add_actions(rows.iter().map(|row| {
            let form = CommandForm::of::<DeclineMerge>(DeclineMerge::number, &row.number);
            Cell::new(reader.say("Decline", "驳回")).linked(form)
        }));
    }
    table
}

fn deaccession_table(reader: &Reader, rows: &[DeaccessionRow]) -> Table {
    let mut table = reader.table(rows);
    if reader.may(Operation::ManageCustody) {
        table.add_actions(rows.iter().map(|row| {
            let form =
                CommandForm::of::<ApproveDeaccession>(ApproveDeaccession::number, &row.number);
            Cell::new(reader.say("Approve", "批准")).linked(form)
        }));
        table.add_actions(rows.iter().map(|row| {
            let form =
                CommandForm::of::<DeclineDeaccession>(DeclineDeaccession::number, &row.number);
            Cell::new(reader.say("Decline", "驳回")).linked(form)
        }));
    }
    table
}

#[derive(Template)]
#[template(path = "pages/place.html", blocks = ["title"])]
struct PlacePage {
    frame: Frame,
    place: String,
    steps: Steps,
    objects: Table,
    pager: Pager,
}

/// Shows one page of the objects in a place and in the places inside it.
pub fn place(visit: &Visit, parameters: address::Place) -> Result<Response> {
    let place = parameters.place;
    let contents = visit.browse(&ListContents {
        place: place.clone(),
    })?;
    render(&PlacePage {
        frame: visit.frame(),
        steps: visit.reader.offer([
            Step::of::<MoveObjects>(MoveObjects::to, &place),
            Step::of::<OpenStocktake>(OpenStocktake::place, &place),
            Step::of::<MovePlace>(MovePlace::place, &place),
            Step::of::<RenamePlace>(RenamePlace::place, &place),
            Step::of::<MergePlaces>(MergePlaces::place, &place),
            Step::of::<RetirePlace>(RetirePlace::place, &place),
        ]),
        objects: visit.reader.table(&contents.rows),
        pager: visit.pager(&contents),
        place,
    })
}

/// Shows one page of what has not been seen for longest.
pub fn unseen(visit: &Visit, parameters: address::Unseen) -> Result<Response> {
    let filter = parameters.filter;
    let title = Label("Not seen for longest", "最久未见的藏品");
    render(&Listing {
        steps: visit.reader.offer([Step::blank::<OpenStocktake>()]),
        filters: Input::all_of(&ListUnseen::FORM, &filter.values, visit.lang()),
        ..Listing::new(
            visit,
            title,
            address::Unseen::link(),
            &visit.browse(&filter.request)?,
        )
    })
}

#[derive(Template)]
#[template(path = "pages/stocktake.html", blocks = ["title"])]
struct StocktakePage {
    frame: Frame,
    id: String,
    is_counting: bool,
    steps: Steps,
    facts: Facts,
    misplaced: Table,
    missing: Table,
}

/// Shows a stocktake's result so far, and its next steps.
pub fn stocktake(visit: &Visit, parameters: address::Stocktake) -> Result<Response> {
    let reader = &visit.reader;
    let stocktake = visit.ask(&GetStocktake { id: parameters.id })?;
    render(&StocktakePage {
        frame: visit.frame(),
        is_counting: stocktake.stage == Some(Stage::Open),
        steps: reader.offer(stocktake_steps(&stocktake)),
        facts: reader.facts(&all_but(&[StocktakeRow::id]), &stocktake),
        misplaced: reader.table(&stocktake.misplaced),
        missing: reader.table(&stocktake.missing),
        id: stocktake.id,
    })
}

fn stocktake_steps(stocktake: &StocktakeRow) -> Vec<Step> {
    let id = &stocktake.id;
    let cancel = Step::of::<CancelStocktake>(CancelStocktake::id, id);
    match stocktake.stage {
        Some(Stage::Open) => vec![
            Step::of::<CountObjects>(CountObjects::id, id),
            Step::of::<CloseStocktake>(CloseStocktake::id, id),
            cancel,
        ],
        Some(Stage::Closed) => vec![Step::of::<SignStocktake>(SignStocktake::id, id), cancel],
        Some(Stage::Signed | Stage::Cancelled) | None => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;

    use super::*;

    #[test]
    fn only_a_keeper_of_the_store_is_asked_to_decide_a_deaccession() {
        let pending = [DeaccessionRow {
            number: "A1".into(),
            ..DeaccessionRow::default()
        }];
        let html = |role| deaccession_table(&Reader::for_test(role), &pending).to_string();
        assert!(html(Role::Manager).contains("/do/ApproveDeaccession?number=A1"));
        assert!(html(Role::Manager).contains("/do/DeclineDeaccession?number=A1"));
        assert!(!html(Role::Auditor).contains("/do/"));
    }
}
