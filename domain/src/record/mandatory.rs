//! Which of a profile's mandatory elements a record lacks.

use crate::field::Field;
use crate::record::profile::{self, Obligation, Profile, Term};
use crate::record::terms::LOCATION;

/// The mandatory elements that `fields` lack.
///
/// 所在位置 is always among them if the profile wants it, since it is kept as moves.
pub(crate) fn lacking(profile: &Profile, fields: &[Field]) -> Vec<String> {
    let is_lacking = |element: &&Term| match element.name.as_str() {
        // The register supplies these itself.
        "identifier" | "recordType" | profile::NUMBER => false,
        LOCATION => true,
        _ => !fields.iter().any(|field| supplies(profile, field, element)),
    };
    profile
        .terms
        .iter()
        .filter(|term| term.obligation == Obligation::Mandatory)
        .filter(is_lacking)
        .map(|term| term.name.clone())
        .collect()
}

/// Each mandatory element that only a qualifier supplies, with that qualifier's term.
pub(crate) fn stood_in_for<'a>(
    profile: &'a Profile,
    fields: &'a [Field],
) -> Vec<(&'a str, &'a str)> {
    let mut found = Vec::new();
    for element in profile
        .terms
        .iter()
        .filter(|term| term.obligation == Obligation::Mandatory)
    {
        let name = element.name.as_str();
        // The number is a qualifier of the one, and a move supplies the other.
        let is_supplied = ["identifier", LOCATION].contains(&name)
            || fields.iter().any(|field| field.term == name);
        if let Some(qualifier) = fields
            .iter()
            .find(|field| !is_supplied && supplies(profile, field, element))
        {
            found.push((name, qualifier.term.as_str()));
        }
    }
    found
}

/// Whether the field is the element, or one of its qualifiers.
fn supplies(profile: &Profile, field: &Field, element: &Term) -> bool {
    field.term == element.name
        || profile
            .term(&field.term)
            .is_some_and(|term| term.parent == element.name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lacks_title(fields: &[Field]) -> bool {
        let painting = profile::built_in_named("painting").unwrap();
        lacking(painting, fields).iter().any(|term| term == "title")
    }

    #[test]
    fn an_element_is_supplied_by_itself_or_by_a_qualifier() {
        assert!(lacks_title(&[Field::new("creator", "佚名")]));
        assert!(!lacks_title(&[Field::new("title", "山水")]));
        assert!(!lacks_title(&[Field::new("otherTitle", "山水")]));
    }
}
