//! The shape of a VRA Core 4 record: one root field, its `…Set` children, and their elements.

use crate::field::Field;

pub const ROOTS: [&str; 3] = ["work", "collection", "image"];
/// The term of text that stands between child elements.
pub const TEXT: &str = "#text";

pub fn is_root(field: &Field) -> bool {
    ROOTS.contains(&field.term.as_str())
}

/// The elements of one kind, such as every `title` of every `titleSet`.
pub fn elements<'a>(root: &'a Field, name: &'a str) -> impl Iterator<Item = &'a Field> {
    let sets = root
        .children
        .iter()
        .filter(move |set| set.term.strip_suffix("Set") == Some(name));
    sets.flat_map(|set| &set.children)
        .filter(move |element| element.term == name)
}

/// Whether an element names an owner, a donor or a shelf.
fn is_private(field: &Field) -> bool {
    let kind = field.attribute("type").unwrap_or_default();
    match field.term.as_str() {
        "location" => matches!(kind, "owner" | "formerOwner"),
        "refid" => matches!(kind, "shelfList" | "barcode"),
        "name" => {
            kind == "donor" || field.attribute("extent") == Some(crate::record::terms::LOCATION)
        }
        "description" => field.attribute("extent") == Some("provenance"),
        _ => false,
    }
}

/// A set's `display` and `notes` repeat its elements, so they are private if any element is.
fn hides_summary(set: &Field) -> bool {
    let mut private = false;
    crate::field::walk(&set.children, &mut |field| private |= is_private(field));
    private
}

fn is_summary(field: &Field) -> bool {
    matches!(field.term.as_str(), "display" | "notes")
}

pub(super) fn redact(root: &mut Field) {
    fn prune(field: &mut Field) {
        field.children.retain(|child| !is_private(child));
        field.children.iter_mut().for_each(prune);
    }
    for set in &mut root.children {
        if hides_summary(set) {
            set.children.retain(|child| !is_summary(child));
            prune(set);
        }
    }
}

/// Visits every element below the sets with its dotted name, such as `agent.name` or `agent.display`,
/// and whether it is hidden from viewers.
pub fn visit<'a>(root: &'a Field, each: &mut dyn FnMut(&str, &'a Field, bool)) {
    fn descend<'a>(
        name: &str,
        field: &'a Field,
        private: bool,
        each: &mut dyn FnMut(&str, &'a Field, bool),
    ) {
        let private = private || is_private(field);
        each(name, field, private);
        for child in &field.children {
            // Some files wrap a date's text in one more element.
            let wrapped = child.term == TEXT || (child.term == "date" && name.ends_with("estDate"));
            descend(
                &if wrapped {
                    name.to_owned()
                } else {
                    format!("{name}.{}", child.term)
                },
                child,
                private,
                each,
            );
        }
    }
    for set in &root.children {
        let Some(element) = set.term.strip_suffix("Set") else {
            descend(&set.term, set, false, each);
            continue;
        };
        let hidden = hides_summary(set);
        for child in &set.children {
            let name = if child.term == element {
                child.term.clone()
            } else {
                format!("{element}.{}", child.term)
            };
            descend(&name, child, hidden && is_summary(child), each);
        }
    }
}

/// When it was made, from the indexed dates, in words that the date reader knows.
pub(super) fn made(root: &Field) -> Option<String> {
    let year = |date: &Field, end: &str| {
        let text = date.child(end)?.deep_text();
        let (sign, digits) = text
            .strip_prefix('-')
            .map_or((1, text.as_str()), |digits| (-1, digits));
        digits
            .split('-')
            .next()?
            .parse::<i64>()
            .ok()
            .filter(|year| *year > 0)
            .map(|year| sign * year)
    };
    let span = |date: &Field| {
        let (first, last) = (year(date, "earliestDate"), year(date, "latestDate"));
        Some((first.or(last)?, last.or(first)?))
    };
    let is_creation = |date: &&Field| date.attribute("type") == Some("creation");
    let created = elements(root, "date")
        .filter(is_creation)
        .filter_map(span)
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let is_later = |date: &&Field| {
        matches!(
            date.attribute("type"),
            Some("discovery" | "alteration" | "destruction" | "restoration" | "exhibition")
        )
    };
    let (first, last) = created.or_else(|| {
        elements(root, "date")
            .filter(|date| !is_later(date))
            .find_map(span)
    })?;
    let words = |year: i64| match year {
        ..0 => format!("{} BCE", -year),
        0..1000 => format!("{year} CE"),
        _ => year.to_string(),
    };
    Some(if first == last {
        words(first)
    } else {
        format!("{} - {}", words(first.min(last)), words(first.max(last)))
    })
}

/// The set for an element, added if the record lacks it.
pub fn set_of<'a>(root: &'a mut Field, element: &str) -> &'a mut Field {
    let name = format!("{element}Set");
    let at = root
        .children
        .iter()
        .position(|set| set.term == name)
        .unwrap_or_else(|| {
            let at = root
                .children
                .iter()
                .position(|set| set.term > name)
                .unwrap_or(root.children.len());
            root.children.insert(at, Field::new(name, ""));
            at
        });
    &mut root.children[at]
}

/// Makes `texts` the values of a dotted term. Elements that are there keep their attributes.
pub fn write(root: &mut Field, term: &str, texts: &[&str]) {
    fn overwrite<'a>(
        parent: &mut Field,
        path: &[&str],
        texts: &mut impl Iterator<Item = &'a &'a str>,
    ) {
        parent.children.retain_mut(|child| match path {
            [name, ..] if child.term != *name => true,
            [_] if child.text.trim().is_empty() => true,
            [_] => texts
                .next()
                .map(|text| child.text = (*text).to_owned())
                .is_some(),
            _ => {
                let had = child.children.len();
                overwrite(child, &path[1..], texts);
                had == 0 || !child.children.is_empty()
            }
        });
    }
    fn add(parent: &mut Field, path: &[&str], text: &str) {
        let Some((name, rest)) = path.split_first() else {
            return parent.text = text.to_owned();
        };
        let is_free = |field: &Field| {
            let leaf = rest.iter().try_fold(field, |field, name| field.child(name));
            field.term == *name && leaf.is_none_or(|leaf| leaf.deep_text().is_empty())
        };
        let at = parent.children.iter().position(is_free).unwrap_or_else(|| {
            let at = match *name {
                "display" | "name" | "earliestDate" => 0,
                "notes" => usize::from(parent.child("display").is_some()),
                _ => parent.children.len(),
            };
            parent.children.insert(at, Field::new(*name, ""));
            at
        });
        add(&mut parent.children[at], rest, text);
    }
    let mut held = Vec::new();
    visit(root, &mut |name, field, _| {
        held.extend(Some(field.text.trim()).filter(|text| name == term && !text.is_empty()))
    });
    if held == texts {
        return;
    }
    let path: Vec<_> = term.split('.').collect();
    let set = set_of(root, path[0]);
    let path = if matches!(path[..], [_, "display" | "notes"]) {
        &path[1..]
    } else {
        &path[..]
    };
    let mut texts = texts.iter();
    overwrite(set, path, &mut texts);
    texts.for_each(|text| add(set, path, text));
    if set.children.is_empty() {
        let name = set.term.clone();
        root.children
            .retain(|set| set.term != name || !set.children.is_empty());
    }
}

/// An element's name and the attributes that it must have.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub name: String,
    pub attributes: Vec<(String, String)>,
}

/// Where a profile's term goes in a record: `location[type=repository]/name`, `relation/@href`, `agent.notes`.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// The element whose set it is in.
    pub set: String,
    /// From the set's child down.
    pub steps: Vec<Step>,
    pub attribute: Option<String>,
}

impl Path {
    pub fn parse(text: &str) -> Option<Self> {
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic());
        if let Some((set, name @ ("notes" | "display"))) = text.split_once('.') {
            let steps = vec![Step {
                name: name.into(),
                attributes: Vec::new(),
            }];
            return is_name(set).then(|| Self {
                set: set.into(),
                steps,
                attribute: None,
            });
        }
        let (text, attribute) = text
            .split_once("/@")
            .map_or((text, None), |(text, name)| (text, Some(name)));
        let step = |text: &str| {
            let mut parts = text.split('[');
            let name = parts.next().filter(|name| is_name(name))?.to_owned();
            let pair = |part: &str| {
                let (name, value) = part.strip_suffix(']')?.split_once('=')?;
                is_name(name).then(|| (name.to_owned(), value.to_owned()))
            };
            Some(Step {
                name,
                attributes: parts.map(pair).collect::<Option<_>>()?,
            })
        };
        let steps: Vec<_> = text.split('/').map(step).collect::<Option<_>>()?;
        let sound = steps.len() <= 2 && attribute.is_none_or(is_name);
        sound.then(|| Self {
            set: steps[0].name.clone(),
            steps,
            attribute: attribute.map(Into::into),
        })
    }
}
