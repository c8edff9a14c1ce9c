//! A page that is one list, with its filters and the commands that add to it.

use askama::Template;
use shiqu_domain::Label;
use shiqu_projections::queries::Page;

use crate::address::Address;
use crate::components::{Input, Pager, Steps, Table};
use crate::frame::Frame;
use crate::rows::Shown;
use crate::visit::Visit;

#[derive(Template)]
#[template(path = "pages/listing.html", blocks = ["title"])]
pub struct Listing {
    pub frame: Frame,
    pub title: Label,
    /// Where its filters are sent.
    pub address: Address,
    pub steps: Steps,
    pub filters: Vec<Input>,
    pub rows: Table,
    pub pager: Pager,
}

impl Listing {
    /// One page of rows, with no filter and no command yet.
    pub fn new<R: Shown>(visit: &Visit, title: Label, address: Address, page: &Page<R>) -> Self {
        Self {
            frame: visit.frame(),
            title,
            address,
            steps: visit.reader.offer([]),
            filters: Vec::new(),
            rows: visit.reader.table(&page.rows),
            pager: visit.pager(page),
        }
    }
}
