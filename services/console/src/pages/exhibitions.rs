//! Exhibitions: the list, and one with its objects.

use askama::Template;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::exhibition::{
    AddExhibits, AddVenue, AmendExhibition, CancelExhibition, CreateExhibition,
    ReinstateExhibition, RotateExhibit, WithdrawExhibits,
};
use shiqu_projections::queries::exhibitions::{ExhibitionRow, GetExhibition};

use crate::address;
use crate::components::{Facts, Pager, Steps, Table};
use crate::frame::Frame;
use crate::reader::Step;
use crate::render::render;
use crate::rows::all_but;
use crate::visit::Visit;

#[derive(Template)]
#[template(path = "pages/exhibitions.html", blocks = ["title"])]
struct ExhibitionsPage {
    frame: Frame,
    steps: Steps,
    exhibitions: Table,
    pager: Pager,
}

/// Shows one page of the exhibitions that the address asks for.
pub fn exhibitions(visit: &Visit, parameters: address::Exhibitions) -> Result<Response> {
    let exhibitions = visit.browse(&parameters.filter.request)?;
    render(&ExhibitionsPage {
        frame: visit.frame(),
        steps: visit.reader.offer([Step::blank::<CreateExhibition>()]),
        exhibitions: visit.reader.table(&exhibitions.rows),
        pager: visit.pager(&exhibitions),
    })
}

#[derive(Template)]
#[template(path = "pages/exhibition.html", blocks = ["title"])]
struct ExhibitionPage<'a> {
    frame: Frame,
    exhibition: &'a ExhibitionRow,
    steps: Steps,
    facts: Facts,
    objects: Table,
}

/// Shows an exhibition, and what can be changed of it.
pub fn exhibition(visit: &Visit, parameters: address::Exhibition) -> Result<Response> {
    let reader = &visit.reader;
    let exhibition = visit.ask(&GetExhibition { id: parameters.id })?;
    let columns = all_but(&[ExhibitionRow::id, ExhibitionRow::title]);
    render(&ExhibitionPage {
        frame: visit.frame(),
        exhibition: &exhibition,
        steps: reader.offer(steps(&exhibition)),
        facts: reader.facts(&columns, &exhibition),
        objects: reader.table(&exhibition.objects),
    })
}

fn steps(exhibition: &ExhibitionRow) -> Vec<Step> {
    let id = &exhibition.id;
    if exhibition.cancelled {
        return vec![Step::of::<ReinstateExhibition>(ReinstateExhibition::id, id)];
    }
    vec![
        Step::of::<AddExhibits>(AddExhibits::id, id),
        Step::of::<RotateExhibit>(RotateExhibit::id, id),
        Step::of::<WithdrawExhibits>(WithdrawExhibits::id, id),
        Step::of::<AddVenue>(AddVenue::id, id),
        Step::of::<AmendExhibition>(AmendExhibition::id, id),
        Step::of::<CancelExhibition>(CancelExhibition::id, id),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancelled_exhibition_offers_only_to_be_reinstated() {
        let mut exhibition = ExhibitionRow::default();
        assert!(steps(&exhibition).len() > 1);
        exhibition.cancelled = true;
        assert_eq!(steps(&exhibition).len(), 1);
    }
}
