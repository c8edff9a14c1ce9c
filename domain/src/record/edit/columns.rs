//! Reads the groups and attributes of one row of a sheet.

use super::attach::attach;
use super::given::{Given, can_be_unpaired, owner_of};
use crate::field::Field;
use crate::record::attributes;
use crate::record::groups::pairing::Order;
use crate::record::groups::{Grouping, is_unpaired, members, regroup};
use crate::record::profile::{self, Profile};
use crate::record::vra4;

/// What a row's cells say.
pub struct ReadRow {
    /// For a flat profile, as a record stores them. For VRA 4 they are still to go into a tree, and
    /// blanks keep their places.
    pub fields: Vec<Field>,
    /// The attributes that are of no value, or could be of several. Each has the term
    /// `TERM@ATTRIBUTE`.
    pub strays: Vec<Field>,
}

/// Reads a field for each cell, in the order of the columns and with the blank ones.
pub fn read_row(profile: &Profile, cells: Vec<Field>) -> ReadRow {
    let mut given: Vec<_> = cells.into_iter().map(Given::from).collect();
    let mut strays = attach(profile, &mut given, Order::Columns);
    let mut fields: Vec<_> = given.into_iter().map(|one| one.field).collect();
    if profile.name == profile::VRA4 {
        drop_needless_blanks(profile, &mut fields);
        return ReadRow { fields, strays };
    }
    for blank in fields.iter_mut().filter(|field| field.text.is_empty()) {
        let orphans = std::mem::take(&mut blank.attributes)
            .into_iter()
            .filter(attributes::is_stated);
        strays.extend(
            orphans.map(|one| Field::new(format!("{}@{}", blank.term, one.name), one.value)),
        );
    }
    strays.extend(fields.extract_if(.., |field| attributes::split(&field.term).is_some()));
    strays.retain(|field| !field.text.is_empty());
    for terms in profile.groups() {
        if fields
            .iter()
            .any(|field| !field.text.is_empty() && terms.is_qualifier(&field.term))
        {
            let members = members(profile, terms, &fields).cloned().collect();
            let grouping = Grouping::read(profile, terms, members, Order::Columns);
            regroup(profile, terms, &mut fields, &grouping);
        }
    }
    fields.retain(|field| !field.text.is_empty());
    ReadRow { fields, strays }
}

/// A blank matters only in an element of which the row has more than the names.
fn drop_needless_blanks(profile: &Profile, fields: &mut Vec<Field>) {
    let element_of = |field: &Field| {
        field
            .term
            .split(['.', '@'])
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    let is_qualifier = |field: &&Field| {
        let term = owner_of(&field.term);
        !field.text.is_empty()
            && can_be_unpaired(profile, &field.term)
            && !is_unpaired(field)
            && !vra4::is_summary_term(term)
            && vra4::main_part(&element_of(field)) != Some(&field.term)
    };
    let qualified: Vec<_> = fields.iter().filter(is_qualifier).map(element_of).collect();
    // A term with no value in any of its columns is not given at all, so an update leaves it.
    let filled: Vec<_> = fields
        .iter()
        .filter(|field| !field.text.is_empty())
        .map(|field| field.term.clone())
        .collect();
    fields.retain(|field| {
        let element = element_of(field);
        let is_place = field.term == element || filled.contains(&field.term);
        let keeps_a_place = is_place && qualified.contains(&element) && !is_unpaired(field);
        !field.text.is_empty() || attributes::stated(field).next().is_some() || keeps_a_place
    });
}
