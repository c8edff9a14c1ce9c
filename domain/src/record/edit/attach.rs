//! Puts each `TERM@ATTRIBUTE` on the occurrence of the term that it follows.

use std::collections::BTreeMap;

use super::given::{Given, Which};
use crate::field::Field;
use crate::record::attributes;
use crate::record::groups::pairing::{Cell, Order, Pairing, pair};
use crate::record::profile::Profile;
use crate::record::vra4;

/// Moves the attributes that stand by themselves onto their values, and gives those that could be
/// of several. One stays as it is if no value of its term is given, or if it is of a container.
pub(super) fn attach(profile: &Profile, given: &mut Vec<Given>, order: Order) -> Vec<Field> {
    // The term, the attribute's name, and where it stands.
    let mut by_owner: BTreeMap<String, BTreeMap<String, Vec<Cell>>> = BTreeMap::new();
    for (place, one) in given.iter().enumerate() {
        if let Some((owner, name)) = attributes::split(&one.field.term)
            && one.which == Which::All
            && !vra4::is_container(profile, owner)
        {
            let cells = by_owner
                .entry(owner.to_owned())
                .or_default()
                .entry(name.to_owned());
            cells
                .or_default()
                .push(Cell::single(place, one.field.text.is_empty()));
        }
    }
    let mut is_taken = vec![false; given.len()];
    let mut doubtful = Vec::new();
    for (owner, by_name) in by_owner {
        let values = cells_of(given, &owner);
        if values.is_empty() {
            continue;
        }
        let (names, cells): (Vec<_>, Vec<_>) = by_name.into_iter().unzip();
        for ((name, cells), pairing) in names.iter().zip(&cells).zip(pair(&values, &cells, order)) {
            for (index, cell) in cells.iter().enumerate() {
                is_taken[cell.place] = true;
                let attribute = given[cell.place].field.clone();
                let value = match &pairing {
                    Pairing::ByField(owners) => Some(&mut given[values[owners[index]].place].field),
                    Pairing::ByValue | Pairing::Doubtful => None,
                };
                if !put(value, name, &attribute.text, order) {
                    doubtful.push(attribute);
                }
            }
        }
    }
    let mut is_taken = is_taken.into_iter();
    given.retain(|_| is_taken.next() == Some(false));
    for one in given {
        doubtful.extend(attributes::take_unshareable(profile, &mut one.field));
    }
    doubtful
}

fn cells_of(given: &[Given], term: &str) -> Vec<Cell> {
    let of_term = given
        .iter()
        .enumerate()
        .filter(|(_, one)| one.field.term == term);
    of_term
        .map(|(place, one)| Cell::single(place, one.field.text.is_empty()))
        .collect()
}

/// Gives false if the attribute says something that has found no place.
fn put(value: Option<&mut Field>, name: &str, text: &str, order: Order) -> bool {
    let Some(value) = value else {
        return text.is_empty();
    };
    match value.attribute(name) {
        Some(earlier) if !earlier.is_empty() => text.is_empty() || text == earlier,
        // Typed, a blank takes the attribute off. In a sheet it says nothing.
        _ if text.is_empty() && order != Order::Typed => true,
        _ => {
            value.set_attribute(name, text);
            true
        }
    }
}
