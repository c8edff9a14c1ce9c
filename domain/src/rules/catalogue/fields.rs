//! From the fields that a person or a file gives to those that an event holds.

use crate::error::Result;
use crate::field::Field;
use crate::record::profile::{self, Profile};
use crate::record::vra4;
use crate::rules::catalogue::typed::terms::EXHIBITION;
use crate::{field, refuse};

/// The fields under their stored terms, with their texts trimmed and their line ends as LF.
///
/// It fails on a term that the profile lacks. Only an exhibition and the root of a VRA 4 record may
/// have fields inside them.
pub(super) fn under_stored_terms(profile: &Profile, fields: &[Field]) -> Result<Vec<Field>> {
    fields
        .iter()
        .map(|field| under_stored_term(profile, field))
        .collect()
}

fn under_stored_term(profile: &Profile, field: &Field) -> Result<Field> {
    let has_children = !field.children.is_empty();
    if has_children && profile.name == profile::VRA4 && vra4::is_root(field) {
        return Ok(field.clone());
    }
    let term = profile.stored_name(&field.term)?;
    if has_children && term != EXHIBITION {
        refuse!(
            InvalidInput,
            "{term} takes text, and no fields inside it",
            "{term} 只能填写文字，不能包含下级字段"
        );
    }
    Ok(Field {
        term,
        text: field.text.trim().replace("\r\n", "\n").replace('\r', "\n"),
        attributes: field.attributes.clone(),
        children: field.children.clone(),
    })
}

/// The first root of a VRA 4 tree among the fields.
pub(super) fn vra_root(fields: &[Field]) -> Option<&Field> {
    fields.iter().find(|field| vra4::is_root(field))
}

/// Moves the values of VRA 4's own terms into the record's tree, which becomes the first field.
/// Under any other profile it does nothing.
///
/// The tree is the one among `fields`, or else a copy of `stored_root`, or else an empty work.
pub(super) fn gather_into_tree(
    profile: &Profile,
    fields: &mut Vec<Field>,
    stored_root: Option<&Field>,
) -> Result<()> {
    if profile.name != profile::VRA4 {
        return Ok(());
    }
    let mut root = match (fields.iter().position(vra4::is_root), stored_root) {
        (Some(index), _) => fields.remove(index),
        (None, Some(stored)) => stored.clone(),
        (None, None) => Field::new("work", ""),
    };
    let is_standard =
        |field: &mut Field| profile.term(&field.term).is_some_and(|term| term.standard);
    let values: Vec<_> = fields.extract_if(.., is_standard).collect();
    for (index, value) in values.iter().enumerate() {
        let has_its_term = |other: &&Field| other.term == value.term;
        let is_written = values[..index].iter().any(|other| has_its_term(&other));
        if is_written {
            continue;
        }
        let texts: Vec<_> = values
            .iter()
            .filter(has_its_term)
            .map(|other| other.text.as_str())
            .filter(|text| !text.is_empty())
            .collect();
        write_to_tree(&mut root, &value.term, &texts)?;
    }
    fields.insert(0, root);
    Ok(())
}

fn write_to_tree(root: &mut Field, term: &str, texts: &[&str]) -> Result<()> {
    if term == "recordType" {
        match texts {
            [kind] if vra4::ROOTS.contains(kind) => root.term = (*kind).to_owned(),
            _ => refuse!(
                InvalidInput,
                "recordType is work, collection or image",
                "recordType 应为 work、collection 或 image"
            ),
        }
        return Ok(());
    }
    // These elements hold no text of their own, so plain text goes where it is shown.
    let dotted_term = match term {
        "agent" => "agent.name",
        "date" => "date.display",
        "inscription" => "inscription.text",
        "location" => "location.name",
        "rights" => "rights.text",
        "source" => "source.name",
        "stateEdition" => "stateEdition.name",
        "subject" => "subject.term",
        "textref" => "textref.name",
        _ => term,
    };
    vra4::write(root, dotted_term, texts);
    Ok(())
}

/// What an amendment changes: `fields` take the place of all fields with one of `terms`.
pub(super) struct Difference {
    pub terms: Vec<String>,
    pub fields: Vec<Field>,
}

impl Difference {
    /// The terms of `new` that say something else in `old`. An empty field removes its term.
    pub fn between(old: &[Field], new: Vec<Field>) -> Self {
        let mut terms: Vec<String> = Vec::new();
        for field in &new {
            if !terms.contains(&field.term) && !say_the_same(old, &new, &field.term) {
                terms.push(field.term.clone());
            }
        }
        let mut fields = new;
        fields.retain(|field| {
            let says_something = !field.text.is_empty() || vra4::is_root(field);
            says_something && terms.contains(&field.term)
        });
        // A work that becomes an image loses its old root.
        if let Some(old_root) = vra_root(old)
            && let Some(new_root) = vra_root(&fields)
            && old_root.term != new_root.term
        {
            terms.push(old_root.term.clone());
        }
        Self { terms, fields }
    }
}

/// Whether a term has the same values, however they are spread over fields, and the same trees.
fn say_the_same(one: &[Field], other: &[Field], term: &str) -> bool {
    let values = |fields| with_term(fields, term).flat_map(|field| field::values(&field.text));
    let trees = |fields| with_term(fields, term).filter(|field| vra4::is_root(field));
    values(one).eq(values(other)) && trees(one).eq(trees(other))
}

fn with_term<'a>(fields: &'a [Field], term: &'a str) -> impl Iterator<Item = &'a Field> {
    fields.iter().filter(move |field| field.term == term)
}
