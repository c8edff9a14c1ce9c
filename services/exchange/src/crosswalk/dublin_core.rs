//! A VRA Core 4 tree as simple Dublin Core, by the crosswalk of the `vra4` profile.

use shiqu_domain::{Field, profile};

use super::lost::Lost;
use super::statements::{in_words, link_of, statements};

/// The element for a number.
pub(crate) const IDENTIFIER: &str = "dc:identifier";

/// Whether Dublin Core has an element for a set of VRA Core 4, which is named without its `Set`.
pub fn in_dublin_core(set: &str) -> bool {
    element_for(set).is_some()
}

/// A VRA Core 4 record as fields named `dc:…`, none of them empty. The dotted name of what has no
/// element is added to `lost`.
pub fn to_dublin_core(root: &Field, lost: &mut Lost) -> Vec<Field> {
    let mut fields = Vec::new();
    for statement in statements(root, lost) {
        if statement.elements.is_empty() {
            continue;
        }
        let Some(target) = element_for(statement.name) else {
            lost.insert(statement.name.to_owned());
            continue;
        };
        for mut element in statement.elements {
            match statement.name {
                "location" => fields.extend(take_numbers(&mut element)),
                "agent" => keep_only_names(&mut element, lost),
                _ => {}
            }
            fields.push(Field::new(format!("dc:{target}"), text_of(&element)));
        }
    }
    fields.retain(|field| !field.text.is_empty());
    fields
}

/// The crosswalk offers two elements for some sets. The first is the usual one, but a place is no
/// contributor.
fn element_for(set: &str) -> Option<&'static str> {
    let term = profile::built_in_named(profile::VRA4)?.term(set)?;
    let mut offered = term.crosswalk.dc.split(", ");
    if set == "location" {
        offered.find(|name| *name == "coverage")
    } else {
        offered.find(|name| !name.is_empty())
    }
}

/// VRA keeps an object's numbers in its locations, but they identify the object and no place.
fn take_numbers(location: &mut Field) -> impl Iterator<Item = Field> {
    let numbers = location
        .children
        .extract_if(.., |part| part.term == "refid");
    numbers.map(|number| Field::new(IDENTIFIER, number.text.trim()))
}

/// A role or a date would read as part of the name.
fn keep_only_names(agent: &mut Field, lost: &mut Lost) {
    for part in agent.children.extract_if(.., |part| part.term != "name") {
        if !part.deep_text().is_empty() {
            lost.insert(format!("agent.{}", part.term));
        }
    }
}

/// A relation without words is given by its link.
fn text_of(element: &Field) -> String {
    let words = in_words(element);
    if words.is_empty() && element.term == "relation" {
        return link_of(element).unwrap_or_default().to_owned();
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, outline, parent};

    /// One element as Dublin Core, then what is lost.
    fn crossed(element: Field) -> String {
        let set = parent(&format!("{}Set", element.term), vec![element]);
        let mut lost = Lost::new();
        let flat = to_dublin_core(&parent("work", vec![set]), &mut lost);
        format!("{} {lost:?}", outline(&flat))
    }

    #[test]
    fn a_location_gives_an_identifier_and_a_coverage() {
        let location = parent("location", fields(&["name=北京", "refid=7"]));

        assert_eq!(crossed(location), "dc:identifier=7, dc:coverage=北京 {}");
    }

    #[test]
    fn a_creator_is_only_the_agents_name() {
        let agent = parent("agent", fields(&["name=A", "role=B", "culture="]));

        assert_eq!(crossed(agent), r#"dc:creator=A {"agent.role"}"#);
    }

    #[test]
    fn a_relation_without_words_is_its_link() {
        let mut relation = Field::new("relation", "");
        relation.set_attribute("href", "http://a");

        assert_eq!(crossed(relation), "dc:relation=http://a {}");
    }

    #[test]
    fn a_set_without_an_element_in_dublin_core_is_lost() {
        assert_eq!(
            crossed(Field::new("inscription", "A")),
            r#" {"inscription"}"#
        );
    }
}
