//! Which inputs a row of each element has.

use shiqu_domain::Field;
use shiqu_domain::catalogue::{attributes, vra4};
use shiqu_domain::profile::{self, Profile, Term};

/// VRA's term for whether a record is a work, a collection or an image.
pub const RECORD_TYPE: &str = "recordType";

/// The values of one occurrence of an element, blank ones too. Each has an input, and so has each
/// of its attributes.
pub type Row = Vec<Field>;

fn is_of_tree(profile: &Profile, term: &str) -> bool {
    let element = term.split('.').next().unwrap_or(term);
    profile.name == profile::VRA4
        && term != RECORD_TYPE
        && !vra4::is_summary_term(term)
        && profile.term(element).is_some_and(|term| term.standard)
}

/// The name of the element whose rows hold a term, or an attribute of one.
pub fn element_of<'a>(profile: &'a Profile, term: &'a str) -> &'a str {
    let term = attributes::split(term).map_or(term, |(owner, _)| owner);
    match profile.group_of(term) {
        Some(terms) => terms.name(),
        None if is_of_tree(profile, term) => term.split('.').next().unwrap_or(term),
        None => term,
    }
}

/// Whether an element is edited as rows, one for each occurrence.
pub fn has_rows(profile: &Profile, element: &str) -> bool {
    profile.group_of(element).is_some() || is_of_tree(profile, element)
}

fn terms_of<'a>(profile: &'a Profile, element: &'a str) -> impl Iterator<Item = &'a Term> {
    let terms = profile.terms.iter().filter(|term| !term.is_attribute());
    terms.filter(move |term| element_of(profile, &term.name) == element)
}

/// Heads come first, so that each qualifier follows its own.
fn rank(profile: &Profile, term: &str) -> (bool, usize) {
    let is_qualifier = profile
        .group_of(term)
        .is_some_and(|terms| terms.is_qualifier(term));
    (is_qualifier, profile.rank(term))
}

/// Puts a blank value after the last that does not rank after it.
fn insert_blank(profile: &Profile, row: &mut Row, term: &str) {
    let before = row
        .iter()
        .rposition(|value| rank(profile, &value.term) <= rank(profile, term));
    row.insert(before.map_or(0, |before| before + 1), Field::new(term, ""));
}

/// Gives each value a blank for those of the attributes that `is_offered` accepts for it.
fn offer_attributes(row: &mut Row, is_offered: impl Fn(&str, &Field) -> bool) {
    let vra4 = profile::built_in_named(profile::VRA4)
        .into_iter()
        .flat_map(|vra4| &vra4.terms);
    for (owner, name) in vra4.filter_map(|term| attributes::split(&term.name)) {
        for value in row.iter_mut().filter(|value| is_offered(owner, value)) {
            if value.attribute(name).is_none() {
                value.set_attribute(name, "");
            }
        }
    }
}

/// The row with a blank for each term of its element that it lacks and, in VRA Core 4, for each
/// attribute that is its terms' own.
pub fn completed(profile: &Profile, element: &str, mut row: Row) -> Row {
    for term in terms_of(profile, element) {
        if row.iter().all(|value| value.term != term.name) {
            insert_blank(profile, &mut row, &term.name);
        }
    }
    if profile.name == profile::VRA4 {
        offer_attributes(&mut row, |owner, value| owner == value.term);
    }
    row
}

/// Adds inputs for the attributes that any value may have, and for one more of each part that has
/// no blank. Where `；` separates values, one input is enough.
pub fn expand(profile: &Profile, element: &str, row: &mut Row) {
    for term in terms_of(profile, element) {
        let is_part = match profile.group_of(element) {
            Some(terms) => terms.is_qualifier(&term.name),
            None => term.name != element,
        };
        let has_blank = row
            .iter()
            .any(|value| value.term == term.name && value.text.is_empty());
        if is_part && term.repeatable && !has_blank && !profile.takes_a_list(&term.name) {
            insert_blank(profile, row, &term.name);
        }
    }
    offer_attributes(row, |owner, value| {
        owner.is_empty() && !value.text.is_empty()
    });
}
