//! What a viewer may not see of a record.

use crate::field::{self, Field};
use crate::record::terms::LOCATION;

/// Whether an element names an owner, a donor or a shelf.
pub fn is_private(field: &Field) -> bool {
    let kind = field.attribute("type").unwrap_or_default();
    match field.term.as_str() {
        "location" => matches!(kind, "owner" | "formerOwner"),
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

/// Removes the private elements, and the summaries of their sets.
pub fn redact(root: &mut Field) {
    for set in &mut root.children {
        if has_private_element(set) {
            set.children.retain(|child| !is_summary(child));
            remove_private(set);
        }
    }
}

fn remove_private(field: &mut Field) {
    field.children.retain(|child| !is_private(child));
    for child in &mut field.children {
        remove_private(child);
    }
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
}
