//! The list of objects, with its search box and its facets.

use askama::Template;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_domain::form::{Parameter, Request};
use shiqu_projections::queries::objects::{CountFacets, FacetRow, ListObjects};
use shiqu_projections::queries::settings::GetMuseum;
use shiqu_projections::search::Facet;
use shiqu_registrar::export::Format;

use crate::address::{self, Address, Filled};
use crate::components::{Hidden, Input, Link, Pager, Table};
use crate::frame::Frame;
use crate::render::render;
use crate::values::Values;
use crate::visit::Visit;

/// The filters by size, which stay folded away until one is used.
const SIZES: [Parameter; 6] = [
    ListObjects::height,
    ListObjects::width,
    ListObjects::depth,
    ListObjects::length,
    ListObjects::diameter,
    ListObjects::mass,
];
const VALUES_PER_FACET: u64 = 8;
/// More than all facets together have.
const FACET_ROWS: u64 = 500;

#[derive(Template)]
#[template(path = "pages/search.html", blocks = ["title"])]
struct SearchPage {
    frame: Frame,
    filter: Filled<ListObjects>,
    /// The facets' choices, which a new search keeps.
    kept_choices: Vec<Hidden>,
    sizes: Vec<Input>,
    /// The museum has no name, and this user may see places.
    exports_places: bool,
    total: u64,
    objects: Table,
    pager: Pager,
    facets: Vec<FacetList>,
}

impl SearchPage {
    fn is_narrowed(&self) -> bool {
        let mut parameters = ListObjects::FORM.parameters.iter();
        parameters.any(|parameter| !self.filter.values.get(*parameter).is_empty())
    }

    fn is_sized(&self) -> bool {
        self.sizes.iter().any(Input::deserves_a_look)
    }

    fn export(&self, format: Format) -> Address {
        address::DownloadExport::of(&self.filter, format)
    }
}

/// The most frequent values of one facet among what was found.
struct FacetList {
    facet: Facet,
    values: Vec<FacetValue>,
}

struct FacetValue {
    /// It narrows the search to this value, or widens it again if the value is chosen.
    link: Link,
    count: u64,
    is_chosen: bool,
}

/// Shows one page of what the search finds, with counts of all of it.
pub fn search(visit: &Visit, parameters: address::Search) -> Result<Response> {
    let filter = parameters.filter;
    let found = visit.browse(&filter.request)?;
    let counts = visit.first_rows(&facets_of(&filter.request), FACET_ROWS)?;
    let total = counts.iter().find(|row| row.facet.is_none());
    render(&SearchPage {
        frame: visit.frame(),
        kept_choices: kept_choices(&filter.values),
        sizes: SIZES
            .map(|size| Input::of(size, &filter.values, &visit.lang()))
            .into(),
        exports_places: visit.reader.may(Operation::ReadRegister)
            && visit.ask(&GetMuseum {})?.name.is_empty(),
        total: total.map_or(0, |row| row.count),
        objects: visit.reader.table(&found.rows),
        pager: visit.pager(&found),
        facets: facet_lists(&counts, &filter.values, &visit.guest.address),
        filter,
    })
}

fn facets_of(search: &ListObjects) -> CountFacets {
    let search = search.clone();
    CountFacets {
        text: search.text,
        grade: search.grade,
        priority: search.priority,
        work_type: search.work_type,
        creator: search.creator,
        location: search.location,
        made: search.made,
        profile: search.profile,
        top: VALUES_PER_FACET,
        height: search.height,
        width: search.width,
        depth: search.depth,
        length: search.length,
        diameter: search.diameter,
        mass: search.mass,
        standing: search.standing,
        whereabouts: search.whereabouts,
    }
}

/// The parameter of a search that a facet's values are given to.
fn parameter_of(facet: Facet) -> Parameter {
    match facet {
        Facet::Grade => ListObjects::grade,
        Facet::Priority => ListObjects::priority,
        Facet::Type => ListObjects::work_type,
        Facet::Creator => ListObjects::creator,
        Facet::Location => ListObjects::location,
        Facet::Century => ListObjects::made,
        Facet::Profile => ListObjects::profile,
    }
}

fn kept_choices(values: &Values) -> Vec<Hidden> {
    Facet::ALL
        .iter()
        // A century stands in the form's own input for the date.
        .filter(|facet| **facet != Facet::Century)
        .map(|facet| parameter_of(*facet))
        .filter(|parameter| !values.get(*parameter).is_empty())
        .map(|parameter| Hidden::kept(parameter, values))
        .collect()
}

/// The facets that have values. `search` is the address at which `chosen` was searched for.
fn facet_lists(counts: &[FacetRow], chosen: &Values, search: &Address) -> Vec<FacetList> {
    let mut lists = Vec::new();
    for &facet in Facet::ALL {
        let parameter = parameter_of(facet);
        let mut values = Vec::new();
        for row in counts.iter().filter(|row| row.facet == Some(facet)) {
            let is_chosen = chosen.get(parameter) == row.value;
            let after_click = if is_chosen { "" } else { &row.value };
            values.push(FacetValue {
                link: Link::new(&row.label, search.afresh().with(parameter, after_click)),
                count: row.count,
                is_chosen,
            });
        }
        if !values.is_empty() {
            lists.push(FacetList { facet, values });
        }
    }
    lists
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_facets_value_narrows_the_search_and_a_chosen_one_widens_it() {
        let row = |value: &str| FacetRow {
            facet: Some(Facet::Grade),
            value: value.into(),
            ..FacetRow::default()
        };
        let search = Address::of(&"/objects?text=a&grade=one&page=01".parse().unwrap());

        let chosen = Values::parse(b"grade=one");
        let lists = facet_lists(&[row("one"), row("two")], &chosen, &search);

        assert_eq!(lists.len(), 1);
        let link = |index: usize| lists[0].values[index].link.address.to_string();
        assert_eq!(link(0), "/objects?text=a");
        assert_eq!(link(1), "/objects?text=a&grade=two");
    }
}
