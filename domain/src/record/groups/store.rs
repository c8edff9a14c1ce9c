//! Writes groups as fields, so that reading those gives the same groups.

use super::model::{Group, Grouping, is_member, mark_unpaired, members};
use super::pairing::Order;
use crate::field::Field;
use crate::record::attributes::{self, GROUP_ATTRIBUTE};
use crate::record::profile::{GroupTerms, Profile};

/// The fields of the groups, each marked with its group's number, then the unpaired ones.
pub(crate) fn marked(grouping: &Grouping) -> Vec<Field> {
    let mut fields = Vec::new();
    for (number, group) in (1..).zip(&grouping.groups) {
        for field in group.fields() {
            let mut field = field.clone();
            field.set_attribute(GROUP_ATTRIBUTE, format!("{number}"));
            fields.push(field);
        }
    }
    fields.extend(grouping.unpaired.iter().cloned().map(mark_unpaired));
    fields
}

/// The fields as they would be if no group had been noted.
pub fn without_marks(fields: &[Field]) -> Vec<Field> {
    let mut fields = fields.to_vec();
    for field in &mut fields {
        attributes::remove(field, GROUP_ATTRIBUTE);
    }
    fields
}

/// Puts `new` where the first field of the element stands, in the place of them all.
fn replace_members(
    profile: &Profile,
    terms: &GroupTerms,
    fields: &mut Vec<Field>,
    new: Vec<Field>,
) {
    let is_old = |field: &Field| is_member(profile, terms, field);
    let first = fields.iter().position(is_old).unwrap_or(fields.len());
    fields.retain(|field| !is_old(field));
    fields.splice(first..first, new);
}

/// Makes the fields of one element say `grouping` once they are stored. They lose their blanks,
/// and are marked only if they would otherwise be read in another way.
pub(crate) fn regroup(
    profile: &Profile,
    terms: &GroupTerms,
    fields: &mut Vec<Field>,
    grouping: &Grouping,
) {
    fields.retain(|field| !field.text.is_empty() || !is_member(profile, terms, field));
    let mut plain: Vec<_> = members(profile, terms, fields).cloned().collect();
    let has_marks = plain
        .iter()
        .any(|field| field.attribute(GROUP_ATTRIBUTE).is_some());
    if !profile.is_vra() {
        plain.sort_by_key(|field| profile.rank(&field.term));
    }
    let is_clear = !has_marks
        && grouping.unpaired.is_empty()
        && Grouping::stored(profile, terms, &plain).means_the_same_as(grouping, profile);
    if !is_clear {
        replace_members(profile, terms, fields, marked(grouping));
    }
}

/// The fields of several records as one record, in which each part keeps its own groups.
pub fn concatenate(profile: &Profile, parts: Vec<Vec<Field>>) -> Vec<Field> {
    let mut joined = Vec::new();
    for terms in profile.groups() {
        if !parts
            .iter()
            .flatten()
            .any(|field| terms.is_qualifier(&field.term))
        {
            continue;
        }
        let mut whole = Grouping::default();
        for part in &parts {
            let Grouping { groups, unpaired } = Grouping::stored(profile, terms, part);
            whole.groups.extend(groups);
            whole.unpaired.extend(unpaired);
        }
        joined.push((terms, whole));
    }
    let mut fields = parts.into_iter().flatten().collect();
    for (terms, grouping) in joined {
        regroup(profile, terms, &mut fields, &grouping);
    }
    fields
}

/// A stored record in an order that says its groups without marks, for a notation that has none.
///
/// A blank field keeps a place where one is needed. An unpaired qualifier cannot be said so, and
/// is given apart.
pub fn in_typed_order(profile: &Profile, stored: &[Field]) -> (Vec<Field>, Vec<Field>) {
    let mut fields = stored.to_vec();
    let mut left_out = Vec::new();
    for (terms, mut grouping) in Grouping::all_stored(profile, stored) {
        let is_marked = |field: &Field| field.attribute(GROUP_ATTRIBUTE).is_some();
        if profile.is_vra() && !members(profile, terms, stored).any(is_marked) {
            continue;
        }
        left_out.append(&mut grouping.unpaired);
        let mut typed = in_turn(terms, &grouping.groups, false);
        let read = Grouping::read(profile, terms, typed.clone(), Order::Typed);
        if !read.means_the_same_as(&grouping, profile) {
            typed = in_turn(terms, &grouping.groups, true);
        }
        replace_members(profile, terms, &mut fields, typed);
    }
    (fields, left_out)
}

/// Each head, then its qualifiers. With `is_padded`, a blank stands for what a group lacks.
fn in_turn(terms: &GroupTerms, groups: &[Group], is_padded: bool) -> Vec<Field> {
    let mut fields = Vec::new();
    for group in groups {
        if is_padded && group.head.is_none() {
            fields.push(Field::new(terms.name(), ""));
        }
        fields.extend(group.fields().cloned());
        if is_padded && group.qualifiers.is_empty() {
            fields.push(Field::new(&terms.qualifiers[0], ""));
        }
    }
    fields
}
