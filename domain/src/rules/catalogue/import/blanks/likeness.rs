//! What a row's value has in common with a stored one.

use crate::field::Field;
use crate::record::attributes;
use crate::record::groups::{Group, Grouping};
use crate::record::measurements::{self, Measurement};

pub(super) fn says_all_of(old: &Field, field: &Field) -> bool {
    old.term == field.term
        && old.text == field.text
        && attributes::stated(field).all(|attribute| old.attributes.contains(attribute))
}

/// Whether a qualifier has left its stored group, as when its head's column is deleted.
pub(super) fn has_strayed(given: &Grouping, old: &Grouping) -> bool {
    let is_in =
        |group: &Group, field: &Field| group.qualifiers.iter().any(|own| says_all_of(own, field));
    let has_anothers = |(group, own): (&Group, &Group)| {
        let is_anothers =
            |field| !is_in(own, field) && old.groups.iter().any(|other| is_in(other, field));
        group.qualifiers.iter().any(is_anothers)
    };
    given.unpaired.len() > old.unpaired.len()
        || given.groups.iter().zip(&old.groups).any(has_anothers)
}

pub(super) fn has_one_number(group: &Group) -> bool {
    let is_of_number = |character: char| character.is_numeric() || character == '.';
    let runs = group.name().split(|character| !is_of_number(character));
    runs.filter(|run| run.contains(char::is_numeric)).count() == 1
}

/// The measurements that a group's head gives.
pub(super) fn sizes(group: &Group) -> Vec<Measurement> {
    let head = group.head.as_ref();
    head.map_or(Vec::new(), |head| measurements::of_field(head).measurements)
}
