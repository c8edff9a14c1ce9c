//! Replaces all values of some terms, in one set or in one element.

use super::rows::{self, Row};
use crate::error::Result;
use crate::field::{Attribute, Field};
use crate::record::edit::flat_one::set_on_each;
use crate::record::edit::given::by_key;
use crate::record::edit::staying::{owners_among, reword, staying};
use crate::record::groups::pairing::Order;
use crate::record::profile::Profile;
use crate::record::{attributes, vra4};

/// Writes into one tree.
pub(super) struct Writer<'a> {
    pub profile: &'a Profile,
    pub order: Order,
    /// The parts that could be of several elements, and are in none.
    pub doubtful: Vec<Field>,
}

/// The name of the element that a dotted term ends in.
pub(super) fn last_name(term: &str) -> &str {
    term.rsplit('.').next().unwrap_or(term)
}

/// The part by whose text one element is told from another. A date has none.
pub(super) fn head_of(term: &str) -> Option<&'static str> {
    vra4::main_part(term).filter(|part| !vra4::is_summary_term(part))
}

/// Whether it is more than an empty tag.
pub(super) fn says_something(element: &Field) -> bool {
    !element.text.trim().is_empty()
        || element
            .attributes
            .iter()
            .any(|attribute| !attribute.value.is_empty())
        || element.children.iter().any(says_something)
}

fn children_named(parent: &Field, name: &str) -> Vec<Field> {
    parent
        .children
        .iter()
        .filter(|child| child.term == name)
        .cloned()
        .collect()
}

/// The texts of the heads that an element has.
fn heads_in(element: &Field, head: &str) -> Vec<String> {
    let heads = element
        .children
        .iter()
        .filter(|part| part.term == last_name(head));
    heads
        .map(Field::deep_text)
        .filter(|text| !text.is_empty())
        .collect()
}

/// What an element of `term` has under the dotted term `part`, which may be an attribute.
fn texts_in(element: &Field, term: &str, part: &str) -> Vec<String> {
    let (path, attribute) = match attributes::split(part) {
        Some((path, attribute)) => (path, Some(attribute)),
        None => (part, None),
    };
    let mut found = vec![element];
    for name in path[term.len()..].split('.').skip(1) {
        let children = found.iter().flat_map(|parent| &parent.children);
        found = children.filter(|child| child.term == name).collect();
    }
    let text = |field: &Field| match attribute {
        Some(name) => field.attribute(name).map(str::to_owned),
        None => Some(field.deep_text()),
    };
    found.into_iter().filter_map(text).collect()
}

/// One element on its way into the tree.
struct Draft {
    element: Field,
    row: Row,
}

impl Writer<'_> {
    /// Gives `parent` the children of the dotted `term` that the fields state. Each field is of
    /// that term, or of a part or an attribute of it.
    pub fn write(&mut self, parent: &mut Field, term: &str, given: Vec<Field>) -> Result<()> {
        let name = last_name(term);
        let old = children_named(parent, name);
        let new = if vra4::is_container(self.profile, term) {
            self.containers(old, term, given)?
        } else {
            self.leaves(old, term, given)?
        };
        vra4::replace_children(parent, name, new);
        Ok(())
    }

    /// Elements that hold text. One without any, such as a relation by its id alone, is a value
    /// too.
    fn leaves(&self, old: Vec<Field>, term: &str, given: Vec<Field>) -> Result<Vec<Field>> {
        let (values, attributes): (Vec<_>, Vec<_>) =
            given.into_iter().partition(|field| field.term == term);
        let mut new = if values.is_empty() {
            old
        } else {
            replaced_leaves(old, term, values)
        };
        for (term, given) in by_key(attributes, |field| field.term.clone()) {
            let texts: Vec<_> = given.iter().map(|field| field.text.as_str()).collect();
            set_on_each(self.profile, new.iter_mut().collect(), &term, &texts)?;
        }
        Ok(new)
    }

    fn containers(&mut self, old: Vec<Field>, term: &str, given: Vec<Field>) -> Result<Vec<Field>> {
        let mut parts: Vec<_> = given.iter().map(|field| field.term.clone()).collect();
        parts.retain(|part| part != term && attributes::split(part).is_none());
        parts.sort_unstable();
        parts.dedup();
        let has = |wanted: &str| given.iter().any(|field| field.term == wanted);
        let drafts = match head_of(term) {
            _ if has(term) => delimited(old, term, given),
            Some(head) if has(head) => self.by_heads(old, term, head, given),
            _ => self.by_elements(old, term, given),
        };
        let mut elements = Vec::new();
        for Draft {
            mut element,
            mut row,
        } in drafts
        {
            // A term's values are replaced in every element, so one that is given none loses its
            // own.
            for part in &parts {
                if row.iter().all(|field| field.term != *part)
                    && !texts_in(&element, term, part).is_empty()
                {
                    row.push(Field::new(part, ""));
                }
            }
            let had_parts = !element.children.is_empty();
            let is_touched = !row.is_empty();
            self.fill(&mut element, term, row)?;
            let is_emptied =
                !says_something(&element) || (had_parts && element.children.is_empty());
            if !(is_touched && is_emptied) {
                elements.push(element);
            }
        }
        Ok(elements)
    }

    /// Writes one row into one element of `term`.
    pub fn fill(&mut self, element: &mut Field, term: &str, row: Row) -> Result<()> {
        let child_of = |field: &Field| {
            let below = field.term[term.len()..].strip_prefix('.');
            match below.and_then(|below| below.split(['.', '@']).next()) {
                Some(name) => format!("{term}.{name}"),
                None => field.term.clone(),
            }
        };
        for (child, mut fields) in by_key(row, child_of) {
            if let Some((_, name)) = attributes::split(&child) {
                let first_filled = fields.iter().position(|field| !field.text.is_empty());
                let value = fields.remove(first_filled.unwrap_or(0)).text;
                self.doubtful
                    .extend(fields.into_iter().filter(|other| other.text != value));
                let name = name.to_owned();
                attributes::overlay(element, &[Attribute { name, value }]);
            } else if child == term {
                for own in fields {
                    element.text = own.text;
                    attributes::overlay(element, &own.attributes);
                }
            } else {
                self.write(element, &child, fields)?;
            }
        }
        Ok(())
    }

    /// Each head that stays is in its old element, and each new one in an element of its own.
    fn by_heads(
        &mut self,
        old: Vec<Field>,
        term: &str,
        head: &str,
        given: Vec<Field>,
    ) -> Vec<Draft> {
        let mut rows = rows::by_head(given, head, self.order, &mut self.doubtful);
        rows.retain(|row| row.iter().any(says_something));
        let mut sources = sources_of(&old, head, &rows);
        let is_headless = |element: &Field| heads_in(element, head).is_empty();
        if old.len() == rows.len() && old.iter().all(is_headless) {
            sources = (0..rows.len()).map(Some).collect();
        }
        let mut drafts: Vec<Draft> = Vec::new();
        let mut draft_of = vec![None; old.len()];
        for (row, source) in rows.into_iter().zip(sources) {
            if let Some(index) = source.and_then(|source| draft_of[source]) {
                let draft: &mut Draft = &mut drafts[index];
                draft.row.extend(row);
                continue;
            }
            let mut element = Field::new(last_name(term), "");
            if let Some(source) = source {
                element.clone_from(&old[source]);
                draft_of[source] = Some(drafts.len());
            }
            drafts.push(Draft { element, row });
        }
        for (element, draft) in old.into_iter().zip(draft_of) {
            if draft.is_none() && is_headless(&element) && says_something(&element) {
                let row = Row::new();
                drafts.push(Draft { element, row });
            }
        }
        drafts
    }

    /// Parts that are given without heads go to the elements that are there.
    fn by_elements(&mut self, mut old: Vec<Field>, term: &str, given: Vec<Field>) -> Vec<Draft> {
        old.retain(says_something);
        let by_term = by_key(given.iter().enumerate(), |(_, field)| field.term.clone());
        let most = by_term
            .iter()
            .map(|(_, fields)| fields.len())
            .max()
            .unwrap_or(0);
        // Dates have no head, so more of a part than there are dates states them anew.
        if old.is_empty() || (head_of(term).is_none() && most > old.len()) {
            let Some(first) = given.iter().find(|field| says_something(field)) else {
                return Vec::new();
            };
            let stand_in = first.term.clone();
            let rows = rows::by_head(given, &stand_in, self.order, &mut self.doubtful);
            return rows.into_iter().map(|row| new_draft(term, row)).collect();
        }
        let mut owners = vec![Vec::new(); given.len()];
        for (part, fields) in by_term {
            let texts: Vec<_> = fields
                .iter()
                .map(|(_, field)| field.text.as_str())
                .collect();
            let holders: Vec<_> = old
                .iter()
                .map(|element| texts_in(element, term, &part))
                .collect();
            for ((place, _), owner) in fields.iter().zip(owners_among(&holders, &texts)) {
                owners[*place] = if texts == [""] {
                    (0..old.len()).collect()
                } else {
                    Vec::from_iter(owner)
                };
            }
        }
        let draft = |element| Draft {
            element,
            row: Row::new(),
        };
        let mut drafts: Vec<_> = old.into_iter().map(draft).collect();
        for (field, owners) in given.into_iter().zip(owners) {
            for owner in &owners {
                drafts[*owner].row.push(field.clone());
            }
            if owners.is_empty() {
                self.doubtful.push(field);
            }
        }
        drafts
    }
}

fn new_draft(term: &str, row: Row) -> Draft {
    let element = Field::new(last_name(term), "");
    Draft { element, row }
}

/// The elements are stated one by one, and no other stays.
fn delimited(old: Vec<Field>, term: &str, given: Vec<Field>) -> Vec<Draft> {
    let rows = rows::delimited(given, term);
    let sources = match head_of(term) {
        Some(head) => sources_of(&old, head, &rows),
        None => vec![None; rows.len()],
    };
    let mut is_taken = vec![false; old.len()];
    let mut drafts = Vec::new();
    for (row, source) in rows.into_iter().zip(sources) {
        let mut draft = new_draft(term, row);
        if let Some(source) = source
            && !std::mem::replace(&mut is_taken[source], true)
        {
            draft.element.clone_from(&old[source]);
        }
        drafts.push(draft);
    }
    drafts
}

/// For each row, the index of the old element that has its first head.
fn sources_of(old: &[Field], head: &str, rows: &[Row]) -> Vec<Option<usize>> {
    let mut elements = Vec::new();
    let mut old_texts = Vec::new();
    for (index, element) in old.iter().enumerate() {
        for text in heads_in(element, head) {
            elements.push(index);
            old_texts.push(text);
        }
    }
    let first_head = |row: &Row| {
        let head = row
            .iter()
            .find(|field| field.term == head && !field.text.is_empty());
        head.map(|head| head.text.clone()).unwrap_or_default()
    };
    let new_texts: Vec<_> = rows.iter().map(first_head).collect();
    staying(&old_texts, &new_texts)
        .into_iter()
        .map(|index| Some(elements[index?]))
        .collect()
}

fn replaced_leaves(old: Vec<Field>, term: &str, mut values: Vec<Field>) -> Vec<Field> {
    // Those without a text can only be meant by a blank that comes with attributes.
    let names_textless = values
        .iter()
        .any(|value| value.text.is_empty() && !value.attributes.is_empty());
    values.retain(says_something);
    let old_texts: Vec<_> = old.iter().map(Field::deep_text).collect();
    let new_texts: Vec<_> = values.iter().map(|value| value.text.as_str()).collect();
    let mut leaves = Vec::new();
    for (value, source) in values.iter().zip(staying(&old_texts, &new_texts)) {
        let mut leaf = source.map_or_else(
            || Field::new(last_name(term), ""),
            |index| old[index].clone(),
        );
        reword(&mut leaf, value);
        leaves.push(leaf);
    }
    if !names_textless {
        let is_textless = |leaf: &Field| leaf.deep_text().is_empty() && says_something(leaf);
        leaves.extend(old.into_iter().filter(is_textless));
    }
    leaves
}
