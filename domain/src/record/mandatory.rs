//! Which of a profile's mandatory elements a record lacks.

use crate::field::Field;
use crate::record::profile::{self, Obligation, Profile, Term};
use crate::record::terms::LOCATION;

/// The mandatory elements that `fields` lack. The number is never among them, and 所在位置 always.
pub(crate) fn lacking(profile: &Profile, fields: &[Field]) -> Vec<String> {
    let mandatory = profile
        .terms
        .iter()
        .filter(|term| term.obligation == Obligation::Mandatory);
    let says = |term: &Term, field: &Field| {
        field.term == term.name
            || profile
                .term(&field.term)
                .is_some_and(|own| own.parent == term.name)
    };
    let lacks = |term: &&Term| match term.name.as_str() {
        "identifier" | "recordType" | profile::NUMBER => false,
        LOCATION => true,
        _ => !fields.iter().any(|field| says(term, field)),
    };
    mandatory
        .filter(lacks)
        .map(|term| term.name.clone())
        .collect()
}
