//! Edits a whole record, element by element.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::attach::attach;
use super::dropped::Dropped;
use super::flat::Element;
use super::given::{Given, Which, attribute_without_owner, by_key};
use super::tree;
use crate::error::Result;
use crate::field::Field;
use crate::language::Text;
use crate::record::groups::pairing::Order;
use crate::record::groups::{Grouping, is_unpaired, members};
use crate::record::profile::{self, GroupTerms, Profile};
use crate::record::{order, vra4};

/// What an amendment changes: `fields` take the place of all fields with one of `terms`.
#[derive(Debug, Default)]
pub(crate) struct Edit {
    pub terms: Vec<String>,
    pub fields: Vec<Field>,
    /// The warning about what goes with the values that go.
    pub dropped: Option<Text>,
}

impl Edit {
    /// The fields of a new record, in stored order. It fails as [`Edit::of`] does.
    pub fn new_record(profile: &Profile, given: Vec<Given>, order: Order) -> Result<Vec<Field>> {
        if profile.name != profile::VRA3 {
            let mut fields = Self::of(profile, &[], given, order)?.fields;
            order::arrange(profile, &mut fields);
            return Ok(fields);
        }
        // In VRA 3 the order of the categories is the cataloguer's, so each field goes where one
        // of its element was given.
        let element = |term: &str| element_of(profile, term).to_owned();
        let filled = given
            .iter()
            .filter(|one| !one.field.text.is_empty() && !one.is_attribute());
        let places: Vec<_> = filled.map(|one| element(one.term())).collect();
        let fields = Self::of(profile, &[], given, order)?.fields;
        let mut waiting: HashMap<String, VecDeque<Field>> = HashMap::new();
        for field in fields {
            waiting
                .entry(element(&field.term))
                .or_default()
                .push_back(field);
        }
        let mut record: Vec<_> = places
            .iter()
            .filter_map(|place| waiting.get_mut(place)?.pop_front())
            .collect();
        // A list that was taken apart has more fields than were given.
        record.extend(
            places
                .iter()
                .filter_map(|place| waiting.remove(place))
                .flatten(),
        );
        Ok(record)
    }

    /// What `given` changes in `record`. It has no terms if the record says all that already.
    ///
    /// It fails on an occurrence that is not there, on an attribute that could be of several
    /// values, and on a wrong type of VRA record.
    pub fn of(
        profile: &Profile,
        record: &[Field],
        mut given: Vec<Given>,
        order: Order,
    ) -> Result<Self> {
        if let Some(doubtful) = attach(profile, &mut given, order).first() {
            return Err(attribute_without_owner(profile, &doubtful.term));
        }
        let names = if record.is_empty() {
            BTreeSet::new()
        } else {
            names_in(profile, &given)
        };
        let removals = removals_among(profile, &given);
        let mut edit = Self::default();
        if profile.name == profile::VRA4 {
            let is_of_tree = |one: &mut Given| {
                vra4::is_root(&one.field)
                    || profile.term(one.term()).is_some_and(|term| term.standard)
            };
            let of_tree = given.extract_if(.., is_of_tree).collect();
            edit.add_tree(profile, record, of_tree, order)?;
        }
        for (name, given) in by_element(profile, given) {
            edit.add_element(profile, record, &name, given, order)?;
        }
        // Whoever gives a whole tree has said what goes.
        let is_replaced_whole = vra4::ROOTS.iter().any(|root| names.contains(*root));
        if !record.is_empty() && !edit.terms.is_empty() && !is_replaced_whole {
            let mut new = record.to_vec();
            order::amend(profile, &mut new, &edit.terms, &edit.fields);
            let mut dropped = Dropped::between(profile, record, &new, &names);
            // A role that is given for one group must not hide that another group took its own
            // along.
            if let Some(removals) = removals {
                let names = names_in(profile, &removals);
                let removal = Self::of(profile, record, removals, order)?;
                let mut without = record.to_vec();
                order::amend(profile, &mut without, &removal.terms, &removal.fields);
                dropped.add(Dropped::between(profile, record, &without, &names));
            }
            edit.dropped = dropped.warning(profile);
        }
        Ok(edit)
    }

    fn add_element(
        &mut self,
        profile: &Profile,
        record: &[Field],
        name: &str,
        given: Vec<Given>,
        order: Order,
    ) -> Result<()> {
        let alone = GroupTerms::alone(name);
        let terms = profile.group_of(name).unwrap_or(&alone);
        let element = Element {
            profile,
            terms,
            stored: members(profile, terms, record).cloned().collect(),
        };
        if let Some(fields) = element.edited(given, order)? {
            // An event holds all of a repeated element, so that history can say whose each value
            // is.
            let repeats = |fields: &[Field]| {
                let grouping = Grouping::stored(profile, terms, fields).separated(profile);
                grouping.groups.len() + grouping.unpaired.len() > 1
            };
            let is_whole =
                !terms.qualifiers.is_empty() && (repeats(&element.stored) || repeats(&fields));
            self.add(&element.stored, fields, is_whole);
        }
        Ok(())
    }

    /// The tree is the one that is given whole, or else the stored one, or else an empty work.
    fn add_tree(
        &mut self,
        profile: &Profile,
        record: &[Field],
        mut given: Vec<Given>,
        order: Order,
    ) -> Result<()> {
        let is_of_tree = |field: &&Field| vra4::is_root(field) || is_unpaired(field);
        let stored: Vec<_> = record.iter().filter(is_of_tree).cloned().collect();
        let (mut roots, mut unpaired): (Vec<_>, Vec<_>) =
            stored.iter().cloned().partition(vra4::is_root);
        let whole: Vec<_> = given
            .extract_if(.., |one| vra4::is_root(&one.field))
            .collect();
        if !whole.is_empty() {
            roots = whole.into_iter().map(|one| one.field).collect();
        }
        if roots.is_empty() {
            roots.push(Field::new("work", ""));
        }
        tree::edit(profile, &mut roots[0], &mut unpaired, given, order)?;
        roots.extend(unpaired);
        self.add(&stored, roots, false);
        Ok(())
    }

    /// Adds the terms whose fields differ or, with `is_whole`, all terms of either side.
    pub fn add(&mut self, old: &[Field], mut new: Vec<Field>, is_whole: bool) {
        let mut terms = Vec::new();
        for (term, _) in by_key(new.iter().chain(old), |field| field.term.clone()) {
            let has_term = |field: &&Field| field.term == term;
            if is_whole || !old.iter().filter(has_term).eq(new.iter().filter(has_term)) {
                terms.push(term);
            }
        }
        new.retain(|field| terms.contains(&field.term));
        self.terms.extend(terms);
        self.fields.extend(new);
    }
}

/// The fields that remove a group by its number, if there are such and others beside them.
fn removals_among(profile: &Profile, given: &[Given]) -> Option<Vec<Given>> {
    let removes_group = |one: &&Given| {
        let is_head = profile
            .group_of(&one.field.term)
            .is_some_and(|terms| terms.name() == one.field.term);
        is_head && one.which != Which::All && one.field.text.is_empty()
    };
    let removals: Vec<_> = given.iter().filter(removes_group).cloned().collect();
    let are_all_numbered = given.iter().all(|one| one.which != Which::All);
    (are_all_numbered && (1..given.len()).contains(&removals.len())).then_some(removals)
}

/// The name of the group that a term is in, or else the term.
fn element_of<'a>(profile: &'a Profile, term: &'a str) -> &'a str {
    profile.group_of(term).map_or(term, GroupTerms::name)
}

fn by_element(profile: &Profile, given: Vec<Given>) -> Vec<(String, Vec<Given>)> {
    by_key(given, |one| element_of(profile, one.term()).to_owned())
}

/// The terms and attributes about which the fields say something, even if only that they go.
fn names_in(profile: &Profile, given: &[Given]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for Given { field, .. } in given {
        let attributes = field.attributes.iter();
        names.extend(attributes.map(|attribute| format!("{}@{}", field.term, attribute.name)));
        names.insert(field.term.clone());
        if profile.name == profile::VRA4 {
            names.extend(vra4::main_part(&field.term).map(str::to_owned));
        }
    }
    names
}
