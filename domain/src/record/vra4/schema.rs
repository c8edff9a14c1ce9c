//! What the schema says of elements: which hold others, and in what order.

use crate::field::Field;
use crate::record::profile::{self, Profile};

/// Each element that holds no text of its own, with the part that says the most of it.
const MAIN_PARTS: [(&str, &str); 9] = [
    ("agent", "agent.name"),
    ("date", "date.display"),
    ("inscription", "inscription.text"),
    ("location", "location.name"),
    ("rights", "rights.text"),
    ("source", "source.name"),
    ("stateEdition", "stateEdition.name"),
    ("subject", "subject.term"),
    ("textref", "textref.name"),
];
const NESTED_CONTAINER: &str = "agent.dates";

/// The order of the children of a set or of an element. Any other child comes after these.
const CHILD_ORDER: [&str; 13] = [
    "display",
    "notes",
    "earliestDate",
    "latestDate",
    "name",
    "culture",
    "dates",
    "role",
    "attribution",
    "author",
    "position",
    "rightsHolder",
    "text",
];

/// The dotted term that takes the plain text which is given for an element with parts.
pub fn main_part(element: &str) -> Option<&'static str> {
    let (_, part) = MAIN_PARTS.iter().find(|(name, _)| *name == element)?;
    Some(part)
}

/// Whether a dotted term of the profile names an element that holds other elements.
pub fn is_container(profile: &Profile, term: &str) -> bool {
    profile.name == profile::VRA4 && (main_part(term).is_some() || term == NESTED_CONTAINER)
}

/// Whether a dotted term is the `display` or the `notes` of a set, which belongs to no element.
pub fn is_summary_term(term: &str) -> bool {
    matches!(term.split_once('.'), Some((_, "display" | "notes")))
}

/// The set for an element. One that the record lacks is added, in alphabetical order.
pub fn set_of<'a>(root: &'a mut Field, element: &str) -> &'a mut Field {
    let name = format!("{element}Set");
    let sets = &mut root.children;
    if let Some(index) = sets.iter().position(|set| set.term == name) {
        return &mut sets[index];
    }
    let index = sets
        .iter()
        .position(|set| set.term > name)
        .unwrap_or(sets.len());
    sets.insert(index, Field::new(name, ""));
    &mut sets[index]
}

/// Puts `new` where the parent's first child of this name stands, in the place of them all.
/// If it has none, they go where the schema wants them.
pub(crate) fn replace_children(parent: &mut Field, name: &str, new: Vec<Field>) {
    let rank = |name: &str| {
        CHILD_ORDER
            .iter()
            .position(|known| *known == name)
            .unwrap_or(usize::MAX)
    };
    let children = &mut parent.children;
    let first = children.iter().position(|child| child.term == name);
    let next = || {
        children
            .iter()
            .position(|child| rank(&child.term) > rank(name))
    };
    let index = first.or_else(next).unwrap_or(children.len());
    children.retain(|child| child.term != name);
    children.splice(index..index, new);
}
