//! A VRA Core 4 tree as simple Dublin Core, by the crosswalk of the `vra4` profile.

use shiqu_domain::catalogue::vra4::is_later_event;
use shiqu_domain::{Field, fold, profile};

use super::lost::Lost;
use super::statements::{in_words, link_of, statements, typed_name};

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
        for element in statement.elements {
            match statement.name {
                "agent" => add_agent(&mut fields, &element, lost),
                "location" => add_location(&mut fields, element, target, lost),
                "date" if is_later_event(&element) => lost.extend([typed_name(&element)]),
                "subject" if !element.children.is_empty() => {
                    fields.extend(element.children.iter().map(|term| named(target, term)));
                }
                _ => fields.push(named(target, &element)),
            }
        }
    }
    if root.term == "collection" {
        fields.push(Field::new("dc:type", "Collection"));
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

/// The Dublin Core element `name`, with the words and the language of an element or a part.
fn named(name: &str, source: &Field) -> Field {
    let mut field = Field::new(format!("dc:{name}"), text_of(source));
    let sole_part = match &source.children[..] {
        [part] => part,
        _ => source,
    };
    if let Some(language) = sole_part
        .attribute("xml:lang")
        .or(source.attribute("xml:lang"))
    {
        field.set_attribute("xml:lang", language);
    }
    field
}

/// Only its names, since a role or a date would read as part of one.
fn add_agent(fields: &mut Vec<Field>, agent: &Field, lost: &mut Lost) {
    let is_publishing = |part: &Field| {
        part.term == "role"
            && matches!(
                fold::key(&part.text).as_str(),
                "publisher" | "出版者" | "出版"
            )
    };
    let name = if agent.children.iter().any(is_publishing) {
        "publisher"
    } else {
        "creator"
    };
    if agent.children.is_empty() {
        fields.push(named(name, agent));
    }
    for part in &agent.children {
        if part.term == "name" {
            fields.push(named(name, part));
        } else if !part.deep_text().is_empty() && !is_publishing(part) {
            lost.insert(format!("agent.{}", part.term));
        }
    }
}

/// VRA keeps an object's numbers, its publisher and its printer in its locations, though they are
/// no places. Where it was once on show says nothing of the object itself.
fn add_location(fields: &mut Vec<Field>, mut location: Field, place: &str, lost: &mut Lost) {
    let body = match (location.attribute("type"), location.attribute("extent")) {
        (Some("exhibition"), _) => return lost.extend([typed_name(&location)]),
        (Some("publication"), _) => Some("publisher"),
        (_, Some("printing")) => Some("contributor"),
        _ => None,
    };
    location.children.retain(|part| {
        let name = match body {
            _ if part.term == "refid" => "identifier",
            Some(body) if part.attribute("type") != Some("geographic") => body,
            _ => return true,
        };
        fields.push(named(name, part));
        false
    });
    fields.push(named(place, &location));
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

    fn typed(kind: &str, mut field: Field) -> Field {
        field.set_attribute("type", kind);
        field
    }

    #[test]
    fn each_term_of_a_subject_is_an_element() {
        let subject = parent("subject", fields(&["term=山", "term=水"]));
        assert_eq!(crossed(subject), "dc:subject=山, dc:subject=水 {}");
    }

    #[test]
    fn a_publisher_is_no_place_and_no_creator() {
        let names = vec![
            typed("corporate", Field::new("name", "中华书局")),
            typed("geographic", Field::new("name", "上海")),
        ];
        let agent = parent("agent", fields(&["name=Cock", "role=publisher"]));
        assert_eq!(
            crossed(typed("publication", parent("location", names))),
            "dc:publisher=中华书局, dc:coverage=上海 {}"
        );
        assert_eq!(crossed(agent), "dc:publisher=Cock {}");
    }

    #[test]
    fn the_dates_of_an_exhibition_are_not_those_of_the_object() {
        let date = typed("exhibition", parent("date", fields(&["earliestDate=2005"])));
        assert_eq!(crossed(date), r#" {"date[type=exhibition]"}"#);
    }

    #[test]
    fn a_language_stays_with_its_text() {
        let mut title = Field::new("title", "Mist");
        title.set_attribute("xml:lang", "eng");
        assert_eq!(crossed(title), "dc:title[xml:lang=eng]=Mist {}");
    }
}
