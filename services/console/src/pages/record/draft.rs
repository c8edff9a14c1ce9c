//! A record as its form holds it: for each element, rows that can be added, removed and moved.

use std::collections::BTreeMap;

use shiqu_domain::catalogue::groups::{Grouping, is_unpaired, mark_unpaired};
use shiqu_domain::catalogue::{attributes, vra4};
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Field, Result, limits, refuse};

use super::shape::{self, Row, element_of};
use crate::values::Values;

/// What the name of a term's input starts with.
pub const TERM_PREFIX: &str = "term:";
/// What the name of an unpaired qualifier's input ends with.
pub const UNPAIRED_SUFFIX: &str = "[?]";
/// The hidden input that opens a row. Its value is the row's element.
pub const ROW: &str = "row";

/// All that a form says of one element.
#[derive(Clone, Debug, Default)]
pub struct Element {
    /// An element that does not repeat in groups has one, with all its values.
    pub rows: Vec<Row>,
    /// The qualifiers whose owners are not known, marked as that.
    pub unpaired: Vec<Field>,
    /// Its rows came from a form that showed them all, so what they lack is to go.
    pub is_whole: bool,
}

/// The elements of one record, by their names.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub elements: BTreeMap<String, Element>,
}

fn with_stated_attributes(term: &str, text: &str, source: &Field) -> Field {
    let mut value = Field::new(term, text.trim());
    for attribute in attributes::stated(source) {
        value.set_attribute(&attribute.name, attribute.value.trim());
    }
    value
}

impl Draft {
    /// A stored record's fields, without its number.
    pub fn of_record(profile: &Profile, fields: &[Field]) -> Self {
        let mut draft = Self::default();
        for terms in profile.groups() {
            let Grouping { groups, unpaired } =
                Grouping::stored(profile, terms, fields).separated(profile);
            let shown = |field: &Field| with_stated_attributes(&field.term, &field.text, field);
            let element = draft.element(terms.name());
            element.rows.extend(
                groups
                    .iter()
                    .map(|group| group.fields().map(shown).collect()),
            );
            element
                .unpaired
                .extend(unpaired.iter().map(shown).map(mark_unpaired));
        }
        for field in fields
            .iter()
            .filter(|field| profile.group_of(&field.term).is_none())
        {
            if profile.name == profile::VRA4 && vra4::is_root(field) {
                draft.add_tree(profile, field);
            } else if is_unpaired(field) {
                draft
                    .element(element_of(profile, &field.term))
                    .unpaired
                    .push(field.clone());
            } else if !field.text.trim().is_empty() {
                let row = draft.last_row(&field.term);
                row.push(with_stated_attributes(&field.term, &field.text, field));
            }
        }
        draft
    }

    fn add_tree(&mut self, profile: &Profile, root: &Field) {
        let record_type = with_stated_attributes(shape::RECORD_TYPE, &root.term, root);
        self.last_row(shape::RECORD_TYPE).push(record_type);
        for set in &root.children {
            let name = set.term.trim_end_matches("Set");
            for child in &set.children {
                let mut row = Row::new();
                if child.term == name {
                    add_parts(profile, name, child, &mut row);
                    self.element(name).rows.push(row);
                } else {
                    let term = format!("{name}.{}", child.term);
                    add_parts(profile, &term, child, &mut row);
                    self.last_row(&term).extend(row);
                }
            }
        }
    }

    /// What a form sent. Fails if it has more inputs than a record can have fields.
    pub fn of_form(profile: &Profile, values: &Values) -> Result<Self> {
        let most = limits::RECORD_FIELDS;
        if values.iter().count() > most {
            refuse!(
                LimitExceeded,
                "a form has at most {most} inputs; use the command line for a record of this size",
                "表单最多 {most} 个输入项；这样大的记录请用命令行修改"
            );
        }
        let mut draft = Self::default();
        for (name, text) in values.iter() {
            if name == ROW {
                let element = draft.element(text);
                element.rows.push(Row::new());
                element.is_whole = true;
            } else if let Some(term) = name.strip_prefix(TERM_PREFIX) {
                draft.add_sent(profile, term, text.trim());
            }
        }
        Ok(draft)
    }

    fn add_sent(&mut self, profile: &Profile, term: &str, text: &str) {
        if let Some(term) = term.strip_suffix(UNPAIRED_SUFFIX) {
            let unpaired = &mut self.element(element_of(profile, term)).unpaired;
            return unpaired.push(mark_unpaired(Field::new(term, text)));
        }
        let row = self.last_row(element_of(profile, term));
        if let Some((owner, name)) = attributes::split(term)
            && let Some(value) = row.iter_mut().rfind(|value| value.term == owner)
        {
            return value.set_attribute(name, text);
        }
        row.push(Field::new(term, text));
    }

    pub fn element(&mut self, name: &str) -> &mut Element {
        self.elements.entry(name.to_owned()).or_default()
    }

    fn last_row(&mut self, element: &str) -> &mut Row {
        let rows = &mut self.element(element).rows;
        if rows.is_empty() {
            rows.push(Row::new());
        }
        let last = rows.len() - 1;
        &mut rows[last]
    }

    /// The fields of the elements that say something else than in `opened`. The other elements are
    /// left out, so that an edit cannot undo a colleague's change to them.
    pub fn changes_from(&self, profile: &Profile, opened: &Self) -> Vec<Field> {
        let blank = Element::default();
        let mut fields = Vec::new();
        for (name, sent) in &self.elements {
            let old = opened.elements.get(name).unwrap_or(&blank);
            if !sent.says_the_same_as(old) {
                fields.extend(sent.replacing(profile, name, old));
            }
        }
        fields
    }

    /// The fields of a new record.
    pub fn fields(&self, profile: &Profile) -> Vec<Field> {
        self.changes_from(profile, &Self::default())
    }
}

/// Adds an element of a tree, and its parts, to a row. One that holds others is a blank.
fn add_parts(profile: &Profile, term: &str, element: &Field, row: &mut Row) {
    if !vra4::is_container(profile, term) {
        let is_known = profile.term(term).is_some();
        return row
            .extend(is_known.then(|| with_stated_attributes(term, &element.deep_text(), element)));
    }
    row.push(with_stated_attributes(term, "", element));
    for part in &element.children {
        add_parts(profile, &format!("{term}.{}", part.term), part, row);
    }
}

impl Element {
    /// Its rows, then its unpaired qualifiers, without any blank.
    fn meaning(&self) -> (Vec<Row>, Vec<(&str, &str)>) {
        let mut rows = self.rows.clone();
        for row in &mut rows {
            for value in row.iter_mut() {
                value
                    .attributes
                    .retain(|attribute| !attribute.value.trim().is_empty());
                value
                    .attributes
                    .sort_by(|one, other| one.name.cmp(&other.name));
            }
            row.retain(|value| !value.text.is_empty() || !value.attributes.is_empty());
        }
        rows.retain(|row| !row.is_empty());
        let unpaired = self.unpaired.iter().filter(|field| !field.text.is_empty());
        (
            rows,
            unpaired
                .map(|field| (field.term.as_str(), field.text.as_str()))
                .collect(),
        )
    }

    /// Whether a blank that was sent has only the attributes of a text that stood here. They go
    /// with it.
    fn was_cleared(&self, sent: &Field) -> bool {
        let has_its_attributes = |old: &&Field| {
            let mut stated = sent
                .attributes
                .iter()
                .filter(|attribute| !attribute.value.is_empty());
            old.term == sent.term && stated.all(|attribute| old.attributes.contains(attribute))
        };
        let alike: Vec<_> = self
            .rows
            .iter()
            .flatten()
            .filter(has_its_attributes)
            .collect();
        sent.text.is_empty() && !alike.is_empty() && alike.iter().all(|old| !old.text.is_empty())
    }

    /// Whether the two say the same, whatever their blanks.
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        self.meaning() == other.meaning()
    }

    /// The fields that make `old` say this. A blank takes out a term or an attribute that is gone.
    fn replacing(&self, profile: &Profile, name: &str, old: &Self) -> Vec<Field> {
        let mut fields = self.rows.concat();
        let old_values = || old.rows.iter().flatten();
        for value in fields.iter_mut().filter(|value| old.was_cleared(value)) {
            value.attributes.clear();
        }
        if self.is_whole {
            fields.extend(shape::completed(profile, name, Row::new()));
            for gone in old_values() {
                if fields.iter().all(|field| field.term != gone.term) {
                    fields.push(Field::new(&gone.term, ""));
                }
            }
            // A value would otherwise inherit the attributes of an old one with the same text.
            for field in &mut fields {
                let term = field.term.clone();
                for attribute in old_values()
                    .filter(|old| old.term == term)
                    .flat_map(|old| &old.attributes)
                {
                    if field.attribute(&attribute.name).is_none() {
                        field.set_attribute(&attribute.name, "");
                    }
                }
            }
        }
        fields.extend(self.unpaired.iter().cloned());
        fields
    }
}
