//! Writing values into a record by their dotted names.

use super::tree::visit;
use crate::field::Field;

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

/// Makes `texts` the values of a dotted term, such as `agent.name`.
///
/// Elements that are there take the texts in order, and keep their attributes.
/// Those left over are removed, as is a set that this leaves empty.
pub fn write(root: &mut Field, term: &str, texts: &[&str]) {
    if texts_of(root, term) == texts {
        return;
    }
    let names: Vec<_> = term.split('.').collect();
    let set = set_of(root, names[0]);
    // A summary is a child of the set itself, not of an element in it.
    let path = match names[..] {
        [_, "display" | "notes"] => &names[1..],
        _ => &names[..],
    };
    let mut texts = texts.iter().copied();
    overwrite(set, path, &mut texts);
    for text in texts {
        add(set, path, text);
    }
    if set.children.is_empty() {
        let name = set.term.clone();
        root.children
            .retain(|set| set.term != name || !set.children.is_empty());
    }
}

fn texts_of<'a>(root: &'a Field, term: &str) -> Vec<&'a str> {
    let mut texts = Vec::new();
    visit(root, &mut |name, field, _| {
        let text = field.text.trim();
        if name == term && !text.is_empty() {
            texts.push(text);
        }
    });
    texts
}

/// Gives the next of `texts` to each element at `path` that has one, and removes the rest of those.
fn overwrite<'a>(parent: &mut Field, path: &[&str], texts: &mut impl Iterator<Item = &'a str>) {
    let Some((name, rest)) = path.split_first() else {
        return;
    };
    parent.children.retain_mut(|child| {
        if child.term != *name {
            return true;
        }
        if !rest.is_empty() {
            let was_empty = child.children.is_empty();
            overwrite(child, rest, texts);
            return was_empty || !child.children.is_empty();
        }
        if child.text.trim().is_empty() {
            return true;
        }
        let Some(text) = texts.next() else {
            return false;
        };
        child.text = text.to_owned();
        true
    });
}

/// Puts `text` into the first element that has nothing at `path`, or into a new one.
fn add(parent: &mut Field, path: &[&str], text: &str) {
    let Some((name, rest)) = path.split_first() else {
        parent.text = text.to_owned();
        return;
    };
    let has_room = |field: &Field| {
        let leaf = rest.iter().try_fold(field, |field, name| field.child(name));
        field.term == *name && leaf.is_none_or(|leaf| leaf.deep_text().is_empty())
    };
    let index = match parent.children.iter().position(has_room) {
        Some(index) => index,
        None => insert_child(parent, name),
    };
    add(&mut parent.children[index], rest, text);
}

/// Adds an empty child where the schema wants it, and gives its index.
fn insert_child(parent: &mut Field, name: &str) -> usize {
    let index = match name {
        "display" | "name" | "earliestDate" => 0,
        "notes" => usize::from(parent.child("display").is_some()),
        _ => parent.children.len(),
    };
    parent.children.insert(index, Field::new(name, ""));
    index
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(fields: &[Field]) -> Vec<&str> {
        fields.iter().map(|field| field.term.as_str()).collect()
    }

    #[test]
    fn new_sets_and_summaries_stand_in_the_schemas_order() {
        let mut root = Field::new("work", "");
        write(&mut root, "title", &["山水"]);
        write(&mut root, "title.notes", &["注"]);
        write(&mut root, "title.display", &["山水图"]);
        write(&mut root, "agent.name", &["佚名"]);
        assert_eq!(terms(&root.children), ["agentSet", "titleSet"]);
        assert_eq!(
            terms(&root.children[1].children),
            ["display", "notes", "title"]
        );
    }

    #[test]
    fn an_element_keeps_its_attributes_under_a_new_text() {
        let mut root = Field::new("work", "");
        write(&mut root, "title", &["山水"]);
        set_of(&mut root, "title").children[0].set_attribute("pref", "true");
        write(&mut root, "title", &["秋山"]);
        let title = &set_of(&mut root, "title").children[0];
        assert_eq!(title.text, "秋山");
        assert_eq!(title.attribute("pref"), Some("true"));
    }

    #[test]
    fn a_set_goes_with_its_last_value() {
        let mut root = Field::new("work", "");
        write(&mut root, "agent.name", &["甲", "乙"]);
        write(&mut root, "agent.name", &[]);
        assert_eq!(root.children, []);
    }
}
