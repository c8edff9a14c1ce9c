//! Edits single occurrences of a flat record: `创作方式[2]=注`, and attributes by themselves.

use std::collections::BTreeSet;

use super::given::{Given, Which, attribute_without_owner, by_key, no_such_occurrence};
use super::staying::{inheriting, reword};
use crate::error::Result;
use crate::field::{Attribute, Field};
use crate::record::attributes;
use crate::record::groups::{Group, Grouping};
use crate::record::profile::{GroupTerms, Profile};

/// Applies each field to its occurrence. `grouping` has a group for each value of a head.
///
/// Groups keep their numbers until all are applied, and the number after the last adds one.
pub(super) fn edit(
    profile: &Profile,
    terms: &GroupTerms,
    grouping: &mut Grouping,
    given: Vec<Given>,
) -> Result<()> {
    let (unnumbered, numbered): (Vec<_>, Vec<_>) =
        given.into_iter().partition(|one| one.which == Which::All);
    let mut editor = Editor {
        profile,
        terms,
        grouping,
        current: 0,
        removed: BTreeSet::new(),
        requalified: BTreeSet::new(),
    };
    for one in &numbered {
        editor.apply(one)?;
    }
    for index in editor.removed.into_iter().rev() {
        grouping.groups.remove(index);
    }
    for (term, given) in by_key(unnumbered, |one| one.field.term.clone()) {
        let fields = grouping.groups.iter_mut().flat_map(fields_of);
        let texts: Vec<_> = given.iter().map(|one| one.field.text.as_str()).collect();
        set_attribute(profile, fields, &term, &texts)?;
    }
    Ok(())
}

fn fields_of(group: &mut Group) -> impl Iterator<Item = &mut Field> {
    group.head.iter_mut().chain(&mut group.qualifiers)
}

/// Gives the values of a term among `fields` an attribute each, in order. `term` names both.
fn set_attribute<'a>(
    profile: &Profile,
    fields: impl Iterator<Item = &'a mut Field>,
    term: &str,
    texts: &[&str],
) -> Result<()> {
    let (owner, _) = attributes::split(term).unwrap_or_default();
    set_on_each(
        profile,
        fields.filter(|field| field.term == owner).collect(),
        term,
        texts,
    )
}

/// Gives each of `values` the attribute that `term` names. There must be a text for each, or one
/// blank, which takes the attribute off them all.
pub(super) fn set_on_each(
    profile: &Profile,
    values: Vec<&mut Field>,
    term: &str,
    texts: &[&str],
) -> Result<()> {
    let (_, name) = attributes::split(term).unwrap_or_default();
    if values.len() != texts.len() && texts != [""] {
        return Err(attribute_without_owner(profile, term));
    }
    for (value, text) in values.into_iter().zip(texts.iter().cycle()) {
        let attribute = Attribute {
            name: name.to_owned(),
            value: (*text).to_owned(),
        };
        attributes::overlay(value, &[attribute]);
    }
    Ok(())
}

struct Editor<'a> {
    profile: &'a Profile,
    terms: &'a GroupTerms,
    grouping: &'a mut Grouping,
    /// The group whose head was named last.
    current: usize,
    removed: BTreeSet<usize>,
    /// Each group and qualifier whose old values have made room.
    requalified: BTreeSet<(usize, String)>,
}

impl Editor<'_> {
    fn apply(&mut self, given: &Given) -> Result<()> {
        let index = self.group_for(given)?;
        let field = &given.field;
        let group = &mut self.grouping.groups[index];
        if given.is_attribute() {
            return set_attribute(self.profile, fields_of(group), &field.term, &[&field.text]);
        }
        if self.terms.is_qualifier(&field.term) {
            self.qualify(index, field);
            return Ok(());
        }
        self.current = index;
        match &mut group.head {
            _ if field.text.is_empty() => drop(self.removed.insert(index)),
            Some(head) => reword(head, field),
            None => group.head = Some(inheriting(field, None)),
        }
        Ok(())
    }

    /// The index of the group that a field names, which is added if it is the next.
    fn group_for(&mut self, given: &Given) -> Result<usize> {
        let Which::Nth(index) = given.which else {
            return Ok(self.current);
        };
        let term = given.term();
        let groups = &mut self.grouping.groups;
        // A particular kind of head, such as a personal name, is counted among its kind.
        let counts_all = term == self.terms.name() || self.terms.is_qualifier(term);
        let is_counted = |index: &usize| {
            counts_all
                || groups[*index]
                    .head
                    .as_ref()
                    .is_some_and(|head| head.term == term)
        };
        let counted: Vec<_> = (0..groups.len()).filter(is_counted).collect();
        if let Some(found) = counted.get(index) {
            return Ok(*found);
        }
        let has_no_heads = groups.iter().all(|group| group.head.is_none());
        let can_open = !self.terms.is_qualifier(term) || has_no_heads;
        if index > counted.len() || !can_open || given.is_attribute() || given.field.text.is_empty()
        {
            return Err(no_such_occurrence(self.profile, term, index, counted.len()));
        }
        groups.push(Group::default());
        Ok(groups.len() - 1)
    }

    fn qualify(&mut self, index: usize, given: &Field) {
        let Grouping { groups, unpaired } = &mut *self.grouping;
        let qualifiers = &mut groups[index].qualifiers;
        let is_same = |field: &Field| field.term == given.term && field.text == given.text;
        let mut old = qualifiers.iter().find(|field| is_same(field)).cloned();
        if self.requalified.insert((index, given.term.clone())) {
            qualifiers.retain(|field| field.term != given.term);
        }
        // Saying whose it is settles an unpaired value.
        if let Some(settled) = unpaired.iter().position(is_same) {
            old = Some(unpaired.remove(settled));
        }
        qualifiers.push(inheriting(given, old.as_ref()));
    }
}
