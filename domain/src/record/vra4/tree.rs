//! Finding and visiting the elements of a record.

use super::privacy::{
    has_private_element, is_local, is_private, is_summary, name_in_set, name_within,
};
use crate::field::Field;

/// The terms that a record's root can have.
pub const ROOTS: [&str; 3] = ["work", "collection", "image"];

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
            descend(&name_in_set(element, child), child, is_hidden, each);
        }
    }
}

fn descend<'a>(
    name: &str,
    field: &'a Field,
    is_inside_hidden: bool,
    each: &mut dyn FnMut(&str, &'a Field, bool),
) {
    let is_hidden = is_inside_hidden || is_private(field) || is_local(name);
    each(name, field, is_hidden);
    for child in &field.children {
        descend(&name_within(name, child), child, is_hidden, each);
    }
}
