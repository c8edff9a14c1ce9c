//! What a viewer may not see of a record.

use std::borrow::Cow;

use crate::field::{self, Attribute, Field};
use crate::fold;
use crate::record::terms::LOCATION;
use crate::record::{attributes, profile};

/// The term of text that stands between child elements.
pub const TEXT: &str = "#text";
/// The elements that only set a text in type.
const MARKUP: [&str; 10] = [
    "i", "b", "u", "em", "strong", "sub", "sup", "br", "p", "span",
];

/// The roles of an agent who had the work and did not make it, as keys.
const DONORS: [&str; 9] = [
    "donor",
    "owner",
    "formerowner",
    "seller",
    "lender",
    "捐赠人",
    "捐赠者",
    "原藏者",
    "出借人",
];

/// Whether an element names an owner, a donor or a shelf.
pub fn is_private(field: &Field) -> bool {
    let kind = field.attribute("type").unwrap_or_default();
    match field.term.as_str() {
        "location" => matches!(kind, "owner" | "formerOwner"),
        "agent" => field
            .children
            .iter()
            .any(|part| part.term == "role" && DONORS.contains(&fold::key(&part.text).as_str())),
        "refid" => matches!(kind, "shelfList" | "barcode"),
        "name" => kind == "donor" || field.attribute("extent") == Some(LOCATION),
        "description" => field.attribute("extent") == Some("provenance"),
        _ => false,
    }
}

/// Whether anything in a set, at any depth, is private.
pub fn has_private_element(set: &Field) -> bool {
    let mut has_private = false;
    field::walk(&set.children, &mut |field| has_private |= is_private(field));
    has_private
}

/// A set's `display` and `notes` repeat its elements, so they are private if any element is.
pub fn is_summary(field: &Field) -> bool {
    matches!(field.term.as_str(), "display" | "notes")
}

/// Whether an element with this dotted name is no part of the standard, nor mere markup of a text.
/// Nobody knows what such a one holds.
pub fn is_local(name: &str) -> bool {
    let is_known = |name| {
        profile::built_in_named(profile::VRA4)
            .and_then(|vra4| vra4.term(name))
            .is_some()
    };
    let is_markup = |(parent, own): (&str, &str)| MARKUP.contains(&own) && !is_local(parent);
    !is_known(name) && !name.rsplit_once('.').is_some_and(is_markup)
}

/// The dotted name of a child of the element `parent`.
pub fn name_within<'a>(parent: &'a str, child: &Field) -> Cow<'a, str> {
    // Some files wrap the text of an earliestDate or a latestDate in one more element.
    let is_wrapped_date = child.term == "date" && parent.ends_with("estDate");
    if child.term == TEXT || is_wrapped_date {
        return parent.into();
    }
    format!("{parent}.{}", child.term).into()
}

/// The dotted name of a child of the set of `element`.
pub fn name_in_set<'a>(element: &'a str, child: &Field) -> Cow<'a, str> {
    if child.term == element {
        return element.into();
    }
    format!("{element}.{}", child.term).into()
}

/// Whether a viewer may see an attribute of an element that they may see.
pub fn is_public_attribute(attribute: &Attribute) -> bool {
    !attributes::is_stated(attribute) || attributes::is_of_vra4(&attribute.name)
}

/// Removes what is private or local, and the summaries of the sets that had anything private.
pub fn redact(root: &mut Field) {
    root.attributes.retain(is_public_attribute);
    root.children.retain_mut(|set| {
        let Some(element) = set.term.strip_suffix("Set").filter(|name| !is_local(name)) else {
            let name = set.term.clone();
            return keep_public(&name, set);
        };
        if has_private_element(set) {
            set.children.retain(|child| !is_summary(child));
        }
        set.attributes.retain(is_public_attribute);
        set.children
            .retain_mut(|child| keep_public(&name_in_set(element, child), child));
        true
    });
}

/// Redacts the inside of an element, and says whether the element itself stays.
fn keep_public(name: &str, field: &mut Field) -> bool {
    field.attributes.retain(is_public_attribute);
    field
        .children
        .retain_mut(|child| keep_public(&name_within(name, child), child));
    !is_private(field) && !is_local(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn location(kind: &str, text: &str) -> Field {
        let mut location = Field::new("location", text);
        location.set_attribute("type", kind);
        location
    }

    fn redacted(children: Vec<Field>) -> String {
        let set = Field {
            children,
            ..Field::new("locationSet", "")
        };
        let mut root = Field {
            children: vec![set],
            ..Field::new("work", "")
        };
        redact(&mut root);
        root.deep_text()
    }

    #[test]
    fn an_owner_is_removed_with_the_display_that_may_repeat_it() {
        let set = vec![
            Field::new("display", "Museum; once 内府"),
            location("repository", "Museum"),
            location("formerOwner", "内府"),
        ];
        assert_eq!(redacted(set), "Museum");
    }

    #[test]
    fn a_set_with_nothing_private_keeps_its_display() {
        let set = vec![
            Field::new("display", "Shown"),
            location("repository", "Museum"),
        ];
        assert_eq!(redacted(set), "Shown Museum");
    }

    #[test]
    fn a_local_element_goes_and_the_markup_of_a_text_stays() {
        let marked = Field {
            children: vec![Field::new("i", "Louvre"), Field::new("shelf", "A3")],
            ..Field::new("name", "")
        };
        let location = Field {
            children: vec![marked],
            ..location("repository", "")
        };

        assert_eq!(redacted(vec![location, Field::new("box", "7")]), "Louvre");
    }
}
