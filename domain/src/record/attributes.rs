//! The attributes of a value: those of VRA Core 4, and three that the register keeps for itself.

use crate::field::{self, Attribute, Field};
use crate::fold;
use crate::language::Lang;
use crate::record::profile::{self, Profile, Term};

/// The attribute that holds the day meant by a text such as 3/4/1998, where its column settled it.
pub const DAY_ATTRIBUTE: &str = "date";
/// The attribute that keeps a label of VRA Core 3 as it was written.
pub const LABEL_ATTRIBUTE: &str = "label";
/// The attribute that says which group a field is in, where the order of the fields does not.
/// It is a number that the group's fields share, or [`NO_GROUP`].
pub const GROUP_ATTRIBUTE: &str = "group";
/// The [`GROUP_ATTRIBUTE`] of a qualifier whose owner is not known.
pub const NO_GROUP: &str = "none";

/// The attributes that say which thing a text names, and so are false of another text.
const IDENTIFYING: [&str; 4] = ["refid", "href", "relids", DAY_ATTRIBUTE];

/// Whether a cataloguer stated it, and it is not a note that a reader or the register made.
pub fn is_stated(attribute: &Attribute) -> bool {
    let name = attribute.name.as_str();
    ![DAY_ATTRIBUTE, LABEL_ATTRIBUTE, GROUP_ATTRIBUTE].contains(&name) && !name.starts_with("xmlns")
}

/// The attributes of a field that a cataloguer stated.
pub fn stated(field: &Field) -> impl Iterator<Item = &Attribute> {
    field
        .attributes
        .iter()
        .filter(|attribute| is_stated(attribute))
}

pub(crate) fn is_identifying(attribute: &Attribute) -> bool {
    IDENTIFYING.contains(&attribute.name.as_str())
}

/// The term and the attribute that `title@type` names. A local field has no attributes.
pub fn split(term: &str) -> Option<(&str, &str)> {
    if term.starts_with(field::LOCAL) {
        return None;
    }
    term.split_once('@')
}

fn vra4() -> &'static Profile {
    profile::built_in_named(profile::VRA4).expect("vra4 is built in")
}

/// Each attribute of VRA Core 4 by its name, with a term that describes it.
fn all() -> impl Iterator<Item = (&'static str, &'static Term)> {
    let terms = vra4().terms.iter();
    terms.filter_map(|term| Some((split(&term.name)?.1, term)))
}

/// Whether VRA Core 4 has an attribute of this name, on any element.
pub(crate) fn is_of_vra4(name: &str) -> bool {
    name == "id" || all().any(|(known, _)| known == name)
}

/// A label without that of its element: 类别 of 标题@类别, and `type` of `Title: type`.
fn own_part(label: &str) -> &str {
    label.rsplit(['@', ':']).next().unwrap_or(label).trim()
}

/// The name of the attribute of VRA Core 4 that a person means by a name or a label.
pub fn named(spelling: &str) -> Option<&'static str> {
    let key = fold::key(spelling);
    let is_spelled = |word: &str| fold::key(own_part(word)) == key;
    let (name, _) = all().find(|(name, term)| {
        fold::key(name) == key
            || is_spelled(name)
            || term.labels.iter().any(|label| is_spelled(label))
    })?;
    Some(name)
}

/// What to call an attribute. In English that is its name, as VRA's own text has it.
pub fn label(name: &str, lang: Lang) -> &str {
    match all().find(|(known, _)| *known == name) {
        Some((_, term)) => lang.pick(name, own_part(term.label(lang))),
        None => name,
    }
}

/// Takes from a list of values the attributes that can be true of only one, such as a `refid`. Each
/// comes back as a field whose term is `TERM@ATTRIBUTE`.
pub(crate) fn take_unshareable(profile: &Profile, field: &mut Field) -> Vec<Field> {
    if field.attributes.is_empty()
        || !profile.takes_a_list(&field.term)
        || field::values(&field.text).count() < 2
    {
        return Vec::new();
    }
    let is_of_one =
        |one: &mut Attribute| is_identifying(one) && is_stated(one) && !one.value.is_empty();
    let term = &field.term;
    let taken = field.attributes.extract_if(.., is_of_one);
    taken
        .map(|one| Field::new(format!("{term}@{}", one.name), one.value))
        .collect()
}

pub(crate) fn remove(field: &mut Field, name: &str) {
    field.attributes.retain(|attribute| attribute.name != name);
}

/// Sets each attribute on the field. One that is blank is removed from it.
pub(crate) fn overlay(field: &mut Field, attributes: &[Attribute]) {
    for Attribute { name, value } in attributes {
        if value.is_empty() {
            remove(field, name);
        } else {
            field.set_attribute(name, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_attribute_is_known_by_its_name_or_its_label_in_either_script() {
        assert_eq!(named("Unit"), Some("unit"));
        assert_eq!(named("類別"), Some("type"));
        assert_eq!(named("词表"), Some("vocab"));
        assert_eq!(named("lang"), Some("xml:lang"));
        assert_eq!(named("xml:lang"), Some("xml:lang"));
        assert_eq!(named("colour"), None);
        assert_eq!(named(GROUP_ATTRIBUTE), None);
    }

    #[test]
    fn every_label_leads_back_to_its_attribute() {
        for (name, _) in all() {
            assert_eq!(named(label(name, Lang::Zh)), Some(name));
        }
    }
}
