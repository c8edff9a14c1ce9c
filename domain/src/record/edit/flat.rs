//! Edits one element of a flat record: a group with its qualifiers, or a term that has none.

use super::flat_one;
use super::given::{Given, Which, attribute_without_owner, by_key, follow_numbered_heads};
use super::staying::{inheriting, owners_among, staying};
use crate::error::Result;
use crate::field::{self, Field};
use crate::record::groups::pairing::Order;
use crate::record::groups::{Group, Grouping, is_unpaired, marked, separate_values, without_marks};
use crate::record::profile::{GroupTerms, Profile};
use crate::record::{attributes, order};

/// One element of one record.
pub(super) struct Element<'a> {
    pub profile: &'a Profile,
    pub terms: &'a GroupTerms,
    /// Its fields as they are stored.
    pub stored: Vec<Field>,
}

impl Element<'_> {
    /// The fields that it is to have, or `None` if it says all that already.
    pub fn edited(&self, mut given: Vec<Given>, order: Order) -> Result<Option<Vec<Field>>> {
        if self.is_plain(&given) {
            return Ok(self.edited_plainly(given));
        }
        follow_numbered_heads(&mut given, |term| {
            !term.contains('@') && !self.terms.is_qualifier(term)
        });
        let is_whole = |one: &Given| one.which == Which::All && !one.is_attribute();
        let (whole, single): (Vec<_>, Vec<_>) = given.into_iter().partition(is_whole);
        let whole: Vec<_> = whole.into_iter().map(|one| one.field).collect();
        self.check_no_attribute_of_a_blank(&whole)?;

        let old = Grouping::stored(self.profile, self.terms, &self.stored);
        let typed = Grouping::read(self.profile, self.terms, whole.clone(), order);
        let mut new = self.replaced(&old, &whole, &typed);
        flat_one::edit(self.profile, self.terms, &mut new, single)?;
        new.tidy(self.profile);
        if new.means_the_same_as(&old, self.profile) {
            return Ok(None);
        }
        Ok(Some(self.fields_for(&new, &whole, &typed)))
    }

    /// Whether nothing has a qualifier, an attribute or a number, which is by far the usual case.
    fn is_plain(&self, given: &[Given]) -> bool {
        let mut fields = self.stored.iter().chain(given.iter().map(|one| &one.field));
        given.iter().all(|one| one.which == Which::All)
            && fields.all(|field| field.term == self.terms.name() && field.attributes.is_empty())
    }

    fn edited_plainly(&self, given: Vec<Given>) -> Option<Vec<Field>> {
        let mut fields: Vec<_> = given.into_iter().map(|one| one.field).collect();
        fields.retain(|field| !field.text.is_empty());
        let old_values = self
            .stored
            .iter()
            .flat_map(|field| field::values(&field.text));
        let new_values = fields.iter().flat_map(|field| field::values(&field.text));
        (!old_values.eq(new_values)).then_some(fields)
    }

    fn check_no_attribute_of_a_blank(&self, whole: &[Field]) -> Result<()> {
        for blank in whole.iter().filter(|field| field.text.is_empty()) {
            if let Some(attribute) = attributes::stated(blank).find(|one| !one.value.is_empty()) {
                let term = format!("{}@{}", blank.term, attribute.name);
                return Err(attribute_without_owner(self.profile, &term));
            }
        }
        Ok(())
    }

    /// The old groups, with the terms of `whole` replaced. `typed` is how `whole` reads by itself.
    fn replaced(&self, old: &Grouping, whole: &[Field], typed: &Grouping) -> Grouping {
        let is_given = |term: &str| whole.iter().any(|field| field.term == term);
        let has_head = whole
            .iter()
            .any(|field| !self.terms.is_qualifier(&field.term));
        let mut new = old.separated(self.profile);
        new.unpaired.retain(|field| !is_given(&field.term));

        // Where no group has a head, its first qualifier tells it from the others.
        let is_headless = new.groups.iter().all(|group| group.head.is_none());
        let lead = new
            .groups
            .first()
            .and_then(|group| group.qualifiers.first());
        let is_lead_given = |lead: &Field| {
            typed
                .groups
                .iter()
                .any(|group| group.qualifiers_of(&lead.term).count() > 0)
        };
        if has_head || (is_headless && lead.is_none_or(is_lead_given)) {
            let typed = typed.separated(self.profile);
            new.groups = regrouped(new.groups, typed.groups, &is_given);
            if new.groups.is_empty() {
                new.unpaired.clear();
            }
            new.unpaired.extend(typed.unpaired);
            return new;
        }
        // One role serves each of a list of names, so such a list is not taken apart first.
        if old.groups.len() == 1 {
            new.groups.clone_from(&old.groups);
        }
        for (term, fields) in by_key(whole, |field| field.term.clone()) {
            self.requalify(&mut new, &term, &fields);
        }
        new.tidy(self.profile);
        new.separated(self.profile)
    }

    /// Replaces one qualifier, which was given without its heads.
    fn requalify(&self, grouping: &mut Grouping, term: &str, given: &[&Field]) {
        let mut values = Vec::new();
        for field in given {
            let plain = without_marks(std::slice::from_ref(*field)).remove(0);
            if is_unpaired(field) {
                grouping.unpaired.push(plain);
            } else if field.text.is_empty() || grouping.groups.len() == 1 {
                values.push(plain);
            } else {
                values.extend(separate_values(self.profile, &plain));
            }
        }
        // Naming only unpaired values says nothing of the paired ones.
        if values.is_empty() {
            return;
        }
        let mut old = Vec::new();
        for group in &mut grouping.groups {
            let is_of_term = |field: &mut Field| field.term == term;
            old.push(
                group
                    .qualifiers
                    .extract_if(.., is_of_term)
                    .collect::<Vec<_>>(),
            );
        }
        let texts_of =
            |fields: &Vec<Field>| fields.iter().map(|field| field.text.clone()).collect();
        let holders: Vec<_> = old.iter().map(texts_of).collect();
        let texts: Vec<_> = values.iter().map(|field| field.text.as_str()).collect();
        for (value, owner) in values.iter().zip(owners_among(&holders, &texts)) {
            match owner {
                Some(owner) => {
                    let same = old[owner].iter().find(|field| field.text == value.text);
                    grouping.groups[owner]
                        .qualifiers
                        .push(inheriting(value, same));
                }
                None => grouping.unpaired.push(inheriting(value, None)),
            }
        }
    }

    /// The fields that say `new`: as they were typed if that is clear, and marked only if need be.
    fn fields_for(&self, new: &Grouping, whole: &[Field], typed: &Grouping) -> Vec<Field> {
        let tidied = |fields: &[Field]| -> Vec<Field> {
            let filled = fields.iter().filter(|field| !field.text.is_empty());
            filled.map(|field| inheriting(field, None)).collect()
        };
        let mut as_typed = self.stored.clone();
        as_typed.retain(|old| whole.iter().all(|field| field.term != old.term));
        as_typed.extend(tidied(whole));

        let mut candidates = Vec::new();
        if new.unpaired.is_empty() {
            candidates.push(without_marks(&as_typed));
        }
        candidates.push(tidied(&marked(typed)));
        if new.unpaired.is_empty() {
            candidates.push(without_marks(&marked(new)));
        }
        let is_right = |candidate: &Vec<Field>| {
            self.once_stored(candidate)
                .means_the_same_as(new, self.profile)
        };
        candidates
            .into_iter()
            .find(is_right)
            .unwrap_or_else(|| marked(new))
    }

    /// How the record would be read after an amendment to these fields.
    fn once_stored(&self, fields: &[Field]) -> Grouping {
        let terms: Vec<_> = self.stored.iter().map(|field| field.term.clone()).collect();
        let mut record = self.stored.clone();
        order::amend(self.profile, &mut record, &terms, fields);
        Grouping::stored(self.profile, self.terms, &record)
    }
}

/// The typed groups take the place of the old ones whose kind of head was given.
fn regrouped(
    old: Vec<Group>,
    mut typed: Vec<Group>,
    is_given: &dyn Fn(&str) -> bool,
) -> Vec<Group> {
    let is_headless = old.iter().all(|group| group.head.is_none());
    let sources = sources_of(&old, &typed, is_headless);
    let mut is_replaced = vec![false; old.len()];
    for (group, source) in typed.iter_mut().zip(&sources) {
        *group = merged(group, source.map(|index| &old[index]), is_given);
        if let Some(index) = source {
            is_replaced[*index] = true;
        }
    }
    let mut groups = Vec::new();
    for (mut group, is_replaced) in old.into_iter().zip(is_replaced) {
        let has_given_lead = group
            .fields()
            .next()
            .is_some_and(|lead| is_given(&lead.term));
        if is_replaced || has_given_lead {
            groups.append(&mut typed);
            continue;
        }
        group.qualifiers.retain(|field| !is_given(&field.term));
        if group.fields().next().is_some() {
            groups.push(group);
        }
    }
    groups.append(&mut typed);
    groups
}

/// For each typed group, the index of the old one that it is.
fn sources_of(old: &[Group], typed: &[Group], is_headless: bool) -> Vec<Option<usize>> {
    let lead_term = old
        .first()
        .and_then(|group| group.qualifiers.first())
        .map(|lead| lead.term.as_str());
    let key = |group: &Group| {
        let lead = lead_term.and_then(|term| group.qualifiers_of(term).next());
        let field = if is_headless {
            lead
        } else {
            group.fields().next()
        };
        field
            .map(|field| format!("{}={}", field.term, field.text))
            .unwrap_or_default()
    };
    let keys = |groups: &[Group]| groups.iter().map(key).collect::<Vec<_>>();
    let mut sources = staying(&keys(old), &keys(typed));
    if !is_headless || old.len() != typed.len() {
        return sources;
    }
    // Parts without a head are equals, so a change to one of them keeps the others. Heads that
    // are given for such groups go to them in order.
    let unmatched = sources.iter().filter(|source| source.is_none()).count();
    let are_only_named = keys(typed).iter().all(String::is_empty);
    if unmatched == 1 || are_only_named {
        let free: Vec<_> = (0..old.len())
            .filter(|index| !sources.contains(&Some(*index)))
            .collect();
        for (source, index) in sources
            .iter_mut()
            .filter(|source| source.is_none())
            .zip(free)
        {
            *source = Some(index);
        }
    }
    sources
}

/// A typed group, with what the old one had of the terms and attributes that were not given.
fn merged(typed: &Group, old: Option<&Group>, is_given: &dyn Fn(&str) -> bool) -> Group {
    let old_fields = || old.into_iter().flat_map(Group::fields);
    let inherit = |field: &Field| {
        let same = old_fields().find(|old| old.term == field.term && old.text == field.text);
        inheriting(field, same)
    };
    let kept = old
        .into_iter()
        .flat_map(|old| &old.qualifiers)
        .filter(|field| !is_given(&field.term));
    Group {
        head: typed.head.as_ref().map(inherit),
        qualifiers: typed
            .qualifiers
            .iter()
            .map(inherit)
            .chain(kept.cloned())
            .collect(),
    }
}
