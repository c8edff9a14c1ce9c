//! One field of a command, under its stored term.

use std::collections::HashMap;

use super::spelling::{BareLabels, Spelled};
use crate::error::{Error, Result};
use crate::field::{self, Field};
use crate::language::{Text, excerpt};
use crate::record::groups::{is_unpaired, mark_unpaired};
use crate::record::profile::{self, Profile};
use crate::record::{attributes, vra4};
use crate::{error, refuse};

/// The occurrences of its term that a field is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Which {
    /// With the others of its term, it replaces them all.
    All,
    /// One, counted from 0. For a qualifier, those of that group.
    Nth(usize),
    /// Those of the group whose head was named by its number just before.
    Previous,
}

/// A field that was given. An attribute that stands by itself has the term `TERM@ATTRIBUTE`.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub field: Field,
    pub which: Which,
}

impl From<Field> for Given {
    fn from(field: Field) -> Self {
        let which = Which::All;
        Self { field, which }
    }
}

impl Given {
    /// Reads the fields of a command about `record`, with their texts trimmed and their line ends
    /// as LF. It fails on a term that the profile lacks.
    pub fn read_all(profile: &Profile, typed: &[Field], record: &[Field]) -> Result<Vec<Self>> {
        let mut bare_labels = BareLabels::new(profile);
        let mut given = Vec::with_capacity(typed.len());
        for field in typed {
            if !field.children.is_empty() && profile.name == profile::VRA4 && vra4::is_root(field) {
                given.push(field.clone().into());
                continue;
            }
            let spelled = spelled_in(&field.term, record);
            let term = match bare_labels.term_for(spelled.term) {
                Some(term) => term.to_owned(),
                None => spelled.stored_term(profile)?,
            };
            bare_labels.pass(&term, spelled.term);
            given.push(Self::read(profile, field, &spelled, &term)?);
        }
        Ok(given)
    }

    fn read(profile: &Profile, typed: &Field, spelled: &Spelled<'_>, term: &str) -> Result<Self> {
        let mut field = Field {
            term: spelled.name_under(term),
            text: typed.text.trim().replace("\r\n", "\n").replace('\r', "\n"),
            attributes: typed.attributes.clone(),
            children: typed.children.clone(),
        };
        let spelling = || excerpt(&typed.term);
        if spelled.is_unpaired {
            if !can_be_unpaired(profile, &field.term) || spelled.occurrence.is_some() {
                let spelling = spelling();
                refuse!(
                    InvalidInput,
                    "{spelling}: only a qualifier of a group can be unpaired",
                    "{spelling}：只有成组的修饰词才可能未配对"
                );
            }
            field = mark_unpaired(field);
        }
        let which = match spelled.occurrence {
            None => Which::All,
            Some(0) => {
                let spelling = spelling();
                refuse!(
                    InvalidInput,
                    "{spelling}: occurrences are counted from 1",
                    "{spelling}：序号从 1 开始"
                );
            }
            Some(number) => Which::Nth(number - 1),
        };
        Ok(Self { field, which })
    }

    /// Its term, without the attribute that it may name.
    pub fn term(&self) -> &str {
        owner_of(&self.field.term)
    }

    pub fn is_attribute(&self) -> bool {
        attributes::split(&self.field.term).is_some()
    }
}

pub(super) fn owner_of(term: &str) -> &str {
    attributes::split(term).map_or(term, |(owner, _)| owner)
}

/// Brackets in the name of a local field are its own, unless the record has the field without them.
fn spelled_in<'a>(spelling: &'a str, record: &[Field]) -> Spelled<'a> {
    let spelled = Spelled::of(spelling);
    let has = |term: &str| record.iter().any(|field| field.term == term);
    let is_numbered = || spelled.occurrence.is_some() && has(spelled.term) && !has(spelling);
    if spelling.starts_with(field::LOCAL) && !is_numbered() {
        return Spelled {
            term: spelling,
            ..Spelled::default()
        };
    }
    spelled
}

/// Whether values of the term belong to the values of another.
pub fn can_be_unpaired(profile: &Profile, term: &str) -> bool {
    if profile.name == profile::VRA4 {
        return term.contains(['.', '@']) && !term.starts_with(field::LOCAL);
    }
    let term = owner_of(term);
    profile
        .group_of(term)
        .is_some_and(|terms| terms.is_qualifier(term))
}

/// A qualifier after `创作者[3]=…` is that creator's, as it would be after any other head.
pub(super) fn follow_numbered_heads(given: &mut [Given], is_head: impl Fn(&str) -> bool) {
    let mut is_after_numbered_head = false;
    for one in given {
        if is_head(&one.field.term) {
            is_after_numbered_head = one.which != Which::All;
        } else if is_after_numbered_head && one.which == Which::All && !is_unpaired(&one.field) {
            one.which = Which::Previous;
        }
    }
}

/// The items under their keys, in the order in which each key first stands.
pub(super) fn by_key<T>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> String,
) -> Vec<(String, Vec<T>)> {
    let mut lists: Vec<(String, Vec<T>)> = Vec::new();
    let mut indexes = HashMap::new();
    for item in items {
        let key = key(&item);
        let index = *indexes.entry(key.clone()).or_insert(lists.len());
        if index == lists.len() {
            lists.push((key, Vec::new()));
        }
        lists[index].1.push(item);
    }
    lists
}

/// The refusal of `TERM[N]`, where the record has only `count` of them. `index` counts from 0.
pub(crate) fn no_such_occurrence(
    profile: &Profile,
    term: &str,
    index: usize,
    count: usize,
) -> Error {
    let Text { en, zh } = profile.labels_of(owner_of(term));
    let number = index + 1;
    error!(
        InvalidInput,
        "{en}[{number}]: the record has {count}; see `shiqu object show`",
        "{zh}[{number}]：记录中只有 {count} 项，请查看 `shiqu object show`"
    )
}

/// The refusal of an attribute that could be of no value, or of several.
pub(super) fn attribute_without_owner(profile: &Profile, term: &str) -> Error {
    let (owner, name) = attributes::split(term).unwrap_or((term, ""));
    let Text { en, zh } = profile.labels_of(owner);
    error!(
        InvalidInput,
        "{term}: it is not clear which value of {en} has it; \
         give that value by itself with the attribute after it, or write {owner}[N]@{name}",
        "{term}：无法确定它属于“{zh}”的哪个值；请单独填写该值，并把属性紧接其后，或写作 {owner}[序号]@{name}"
    )
}
