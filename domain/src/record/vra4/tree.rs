//! Finding and visiting the elements of a record.

use super::privacy::{has_private_element, is_private, is_summary};
use crate::field::Field;

/// The terms that a record's root can have.
pub const ROOTS: [&str; 3] = ["work", "collection", "image"];
/// The term of text that stands between child elements.
pub const TEXT: &str = "#text";

/// Whether the field is the root of a VRA Core 4 record.
pub fn is_root(field: &Field) -> bool {
    ROOTS.contains(&field.term.as_str())
}

/// The elements of one kind, such as every `title` of every `titleSet`.
pub fn elements<'a>(root: &'a Field, name: &'a str) -> impl Iterator<Item = &'a Field> {
    root.children
        .iter()
        .filter(move |set| set.term.strip_suffix("Set") == Some(name))
        .flat_map(|set| &set.children)
        .filter(move |element| element.term == name)
}

/// Visits every element below the sets, parents first.
///
/// `each` gets its dotted name, such as `agent.name` or `agent.display`, the element, and whether
/// it is hidden from viewers.
pub fn visit<'a>(root: &'a Field, each: &mut dyn FnMut(&str, &'a Field, bool)) {
    for set in &root.children {
        let Some(element) = set.term.strip_suffix("Set") else {
            descend(&set.term, set, false, each);
            continue;
        };
        let hides_summary = has_private_element(set);
        for child in &set.children {
            let is_hidden = hides_summary && is_summary(child);
            if child.term == element {
                descend(element, child, is_hidden, each);
            } else {
                descend(&format!("{element}.{}", child.term), child, is_hidden, each);
            }
        }
    }
}

fn descend<'a>(
    name: &str,
    field: &'a Field,
    is_inside_hidden: bool,
    each: &mut dyn FnMut(&str, &'a Field, bool),
) {
    let is_hidden = is_inside_hidden || is_private(field);
    each(name, field, is_hidden);
    for child in &field.children {
        // Some files wrap the text of an earliestDate or a latestDate in one more element.
        let is_wrapped_date = child.term == "date" && name.ends_with("estDate");
        if child.term == TEXT || is_wrapped_date {
            descend(name, child, is_hidden, each);
        } else {
            descend(&format!("{name}.{}", child.term), child, is_hidden, each);
        }
    }
}
