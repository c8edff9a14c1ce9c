//! Crosswalks. Every profile says where its terms go in VRA Core 4, and every other format is made from that.

mod lost;
mod nest;
mod placing;
mod statements;
mod step;

use std::collections::BTreeSet;

use shiqu_domain::catalogue::relations;
use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::catalogue::vra4::{Path, Step, set_of};
use shiqu_domain::dates::{self, Point};
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Field, field, fold};

/// The terms that a target had no place for.
pub type Lost = BTreeSet<String>;

fn matches(field: &Field, step: &Step) -> bool {
    field.term == step.name
        && step
            .attributes
            .iter()
            .all(|(name, value)| field.attribute(name) == Some(value))
}

fn element(step: &Step, text: &str) -> Field {
    let mut field = Field::new(&step.name, text);
    step.attributes
        .iter()
        .for_each(|(name, value)| field.set_attribute(name, value));
    field
}

/// The value that VRA allows in an attribute for this text, if there is one.
fn attribute_value(set: &str, name: &str, text: &str) -> Option<String> {
    match (set, name) {
        ("relation", "type") => relations::in_vra(text).map(Into::into),
        ("material", "type") => [("支撑", "support"), ("媒介", "medium")]
            .iter()
            .find(|(word, _)| fold::fold(text).contains(word))
            .map(|(_, kind)| (*kind).into()),
        (_, "href") => url_is_plain(text).then(|| text.into()),
        _ => Some(text.into()),
    }
}

/// Whether each `%` opens an escape, and nothing else is out of place.
fn url_is_plain(text: &str) -> bool {
    let escapes = text
        .split('%')
        .skip(1)
        .all(|rest| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2);
    escapes && !text.contains(|c: char| c.is_whitespace() || "<>\"{}|\\^`[]".contains(c))
}

fn append(set: &mut Field, name: &str, text: &str) {
    match set.children.iter_mut().find(|child| child.term == name) {
        Some(child) => child.text.extend([field::SEPARATOR, text]),
        None => set.children.insert(
            usize::from(name == "notes" && set.child("display").is_some()),
            Field::new(name, text),
        ),
    }
}

fn put_date(set: &mut Field, step: &Step, text: &str, read: &str) {
    let (span, mut date) = (dates::read(read), element(step, ""));
    let end = |name: &str, point: Option<Point>| {
        let Point { year, month, day } = point?;
        let parts: String = [month, day]
            .iter()
            .filter(|part| **part > 0)
            .map(|part| format!("-{part:02}"))
            .collect();
        Some(Field::new(name, format!("{year}{parts}")))
    };
    date.children.extend(
        [
            end("earliestDate", span.earliest),
            end("latestDate", span.latest),
        ]
        .into_iter()
        .flatten(),
    );
    append(set, "display", text);
    set.children.push(date);
}

/// Puts a value where `path` says. A part joins the first element that lacks it or, `in_sequence`, the last.
fn put(root: &mut Field, path: &Path, source: &Field, text: &str, in_sequence: bool) -> Option<()> {
    let value = path
        .attribute
        .as_ref()
        .map_or(Some(text.to_owned()), |name| {
            attribute_value(&path.set, name, text)
        })?;
    let (set, outer) = (set_of(root, &path.set), &path.steps[0]);
    let is_open = |field: &Field| match (&path.attribute, path.steps.get(1)) {
        // `relatedTo` is only what a relation is until its type is known.
        (Some(name), _) if name == "type" => {
            field.term == outer.name && field.attribute(name).is_none_or(|kind| kind == "relatedTo")
        }
        (Some(name), _) => {
            field.term == outer.name
                && field.attribute(name).is_none()
                && (field.attribute("type") == Some("imageIs"))
                    == outer.attributes.iter().any(|(_, kind)| kind == "imageIs")
        }
        (None, Some(inner)) => {
            matches(field, outer)
                && field.attributes.len() == outer.attributes.len()
                && !field.children.iter().any(|child| {
                    matches(child, inner) || (path.set == "agent" && child.term == inner.name)
                })
        }
        (None, None) => false,
    };
    match (outer.name.as_str(), &path.attribute, path.steps.get(1)) {
        ("notes" | "display", ..) => append(set, &outer.name, text),
        ("date", None, None) => put_date(
            set,
            outer,
            text,
            source.attribute(DAY_ATTRIBUTE).unwrap_or(text),
        ),
        (_, None, None) => set.children.push(element(outer, text)),
        (_, attribute, inner) => {
            let first = if in_sequence {
                set.children.len().saturating_sub(1)
            } else {
                0
            };
            let at = (first..set.children.len())
                .find(|at| is_open(&set.children[*at]))
                .unwrap_or_else(|| {
                    set.children.push(element(outer, ""));
                    set.children.len() - 1
                });
            match attribute {
                Some(name) => set.children[at].set_attribute(name, value),
                None => set.children[at]
                    .children
                    .extend(inner.map(|inner| element(inner, text))),
            }
        }
    }
    Some(())
}

/// Gives each set and element what the schema insists on.
fn complete(root: &mut Field) {
    const ORDER: [&str; 9] = [
        "name",
        "culture",
        "dates",
        "role",
        "attribution",
        "author",
        "position",
        "text",
        "refid",
    ];
    for set in &mut root.children {
        let name = set.term.trim_end_matches("Set").to_owned();
        if set.child(&name).is_none() {
            set.children.push(Field::new(&name, ""));
        }
        for element in set
            .children
            .iter_mut()
            .filter(|element| element.term == name)
        {
            element
                .children
                .sort_by_key(|part| ORDER.iter().position(|known| *known == part.term));
            if name == "inscription" && element.child("text").is_none() {
                element.children.push(Field::new("text", ""));
            }
        }
    }
}

/// A flat record as a VRA Core 4 one. `carried` says whether the final target has a place for a set.
pub fn to_vra4(
    profile: &Profile,
    fields: &[Field],
    carried: &dyn Fn(&str) -> bool,
    lost: &mut Lost,
) -> Field {
    let mut root = Field::new("work", "");
    let mut carry = |root: &mut Field, field: &Field, in_sequence: bool| {
        let unlisted = || profile.term(field.term.split_once('.')?.0);
        let term = profile.term(&field.term).or_else(unlisted);
        let path = term
            .and_then(|term| Path::parse(&term.vra4))
            .filter(|path| carried(&path.set));
        let is_prose = term.is_none_or(|term| {
            term.form == profile::Shape::Prose || term.means == "title" || profile.is_vra()
        });
        let texts: Vec<_> = if is_prose {
            vec![field.text.as_str()]
        } else {
            field::values(&field.text).collect()
        };
        for text in texts.into_iter().filter(|text| !text.is_empty()) {
            if path
                .as_ref()
                .and_then(|path| put(root, path, field, text, in_sequence))
                .is_none()
            {
                lost.insert(field.term.clone());
            }
        }
    };
    for field in fields {
        match field.term.as_str() {
            "recordType" if ["影像", "image"].contains(&fold::key(&field.text).as_str()) => {
                root.term = "image".into()
            }
            "recordType" => {}
            EXHIBITION => {
                let (start, end) = (
                    field.child_text("exhibitionStart"),
                    field.child_text("exhibitionEnd"),
                );
                let days =
                    (field.child("exhibitionDate").is_none() && !start.is_empty()).then(|| {
                        Field::new(
                            "exhibitionDate",
                            format!("{start} - {end}").trim_end_matches(" - "),
                        )
                    });
                let parts = field.children.iter().filter(|part| {
                    !["exhibitionStart", "exhibitionEnd"].contains(&part.term.as_str())
                });
                [field]
                    .into_iter()
                    .chain(parts)
                    .chain(&days)
                    .for_each(|part| carry(&mut root, part, true));
            }
            _ => carry(&mut root, field, profile.is_vra()),
        }
    }
    complete(&mut root);
    root
}

/// The value of an element in words: its unit, or its two dates, included.
fn words(element: &Field) -> String {
    let ends = ["earliestDate", "latestDate"]
        .map(|end| element.child(end).map(Field::deep_text).unwrap_or_default());
    match (&ends[0], &ends[1], element.attribute("unit")) {
        (first, last, _) if !first.is_empty() && !last.is_empty() && first != last => {
            format!("{first} - {last}")
        }
        (first, last, _) if !first.is_empty() || !last.is_empty() => first.max(last).clone(),
        (.., Some(unit)) if !element.text.trim().is_empty() => {
            format!("{} {unit}", element.text.trim())
        }
        _ => element.deep_text(),
    }
}

/// Each set's name and the elements that say something. A date's `display` says it better than its
/// years do, and any other `display` stands in for elements that are empty.
fn said<'a>(root: &'a Field, lost: &mut Lost) -> Vec<(&'a str, Vec<Field>)> {
    let mut sets = Vec::new();
    for set in &root.children {
        let name = set.term.trim_end_matches("Set");
        let speaks = |element: &&Field| {
            element.term == name
                && (!words(element).is_empty()
                    || element
                        .attribute("href")
                        .or(element.attribute("refid"))
                        .is_some())
        };
        let (mut elements, display): (Vec<_>, _) = (
            set.children.iter().filter(speaks).cloned().collect(),
            set.child_text("display").trim(),
        );
        let dates: Vec<_> = set
            .children
            .iter()
            .filter(|element| element.term == "date")
            .collect();
        if name == "date" && field::values(display).count() == dates.len() {
            elements = dates
                .into_iter()
                .zip(field::values(display))
                .map(|(date, text)| Field {
                    attributes: date.attributes.clone(),
                    ..Field::new(name, text)
                })
                .collect();
        } else if elements.is_empty() && !display.is_empty() {
            elements.push(Field::new(name, display));
        } else if fold::key(display).len()
            > elements
                .iter()
                .map(|element| fold::key(&words(element)).len())
                .sum()
        {
            lost.insert(format!("{name}.display"));
        }
        let only_points =
            |element: &Field| element.attribute("relids").is_some() && !speaks(&element);
        lost.extend(
            set.children
                .iter()
                .any(only_points)
                .then(|| format!("{name}.relids")),
        );
        lost.extend(
            set.child("notes")
                .filter(|notes| !notes.text.trim().is_empty())
                .map(|_| format!("{name}.notes")),
        );
        sets.push((name, elements));
    }
    sets
}

/// Whether VRA Core 3 has a category for a set of VRA Core 4.
pub fn in_vra3(set: &str) -> bool {
    !["inscription", "stateEdition", "textref"].contains(&set)
}

/// A VRA Core 4 record in the terms of `target`, each value under the term that fits it most closely.
pub fn from_vra4(target: &Profile, root: &Field, lost: &mut Lost) -> Vec<Field> {
    let paths: Vec<_> = target
        .terms
        .iter()
        .filter(|term| term.standard)
        .filter_map(|term| Some((&term.name, Path::parse(&term.vra4)?)))
        .collect();
    let mut fields = Vec::new();
    for (name, elements) in said(root, lost) {
        for element in &elements {
            let mut place = |part: Option<&Field>, attribute: Option<&str>, text: String| {
                let fits = |path: &Path| match (part, path.steps.get(1)) {
                    _ if !matches(element, &path.steps[0])
                        || path.attribute.as_deref() != attribute =>
                    {
                        false
                    }
                    (Some(part), inner) => inner.is_some_and(|inner| matches(part, inner)),
                    (None, inner) => inner.is_none_or(|inner| {
                        inner.attributes.is_empty()
                            && ["name", "term", "text"].contains(&inner.name.as_str())
                    }),
                };
                let closest = paths
                    .iter()
                    .rev()
                    .filter(|(_, path)| fits(path))
                    .max_by_key(|(_, path)| {
                        path.steps
                            .iter()
                            .map(|step| step.attributes.len())
                            .sum::<usize>()
                    });
                match closest {
                    _ if text.is_empty() => {}
                    Some((term, _)) => fields.push(Field::new(*term, text)),
                    None => lost.extend([[
                        Some(name),
                        part.map(|part| part.term.as_str()).or(attribute),
                    ]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join(".")]),
                }
            };
            if element.children.is_empty() || name == "date" {
                place(None, None, words(element));
            } else {
                element
                    .children
                    .iter()
                    .for_each(|part| place(Some(part), None, words(part)));
            }
            for attribute in ["refid", "type", "href"]
                .into_iter()
                .filter(|_| name == "relation")
            {
                place(
                    None,
                    Some(attribute),
                    element.attribute(attribute).unwrap_or_default().into(),
                );
            }
        }
    }
    fields
}

fn dublin_core_element(set: &str) -> Option<&'static str> {
    // The crosswalk offers two elements for some sets; the first is the usual one, but a place is no contributor.
    let offered = profile::built_in_named(profile::VRA4)?
        .term(set)?
        .crosswalk
        .dc
        .split(", ");
    offered
        .filter(|name| !name.is_empty())
        .find(|name| set != "location" || *name == "coverage")
}

pub fn in_dublin_core(set: &str) -> bool {
    dublin_core_element(set).is_some()
}

/// A VRA Core 4 record as simple Dublin Core.
pub fn to_dublin_core(root: &Field, lost: &mut Lost) -> Vec<Field> {
    let mut fields = Vec::new();
    for (name, elements) in said(root, lost)
        .into_iter()
        .filter(|(_, elements)| !elements.is_empty())
    {
        let Some(target) = dublin_core_element(name) else {
            lost.insert(name.to_owned());
            continue;
        };
        for mut element in elements {
            let numbers: Vec<_> = element
                .children
                .extract_if(.., |part| name == "location" && part.term == "refid")
                .collect();
            fields.extend(
                numbers
                    .iter()
                    .map(|refid| Field::new("dc:identifier", refid.text.trim())),
            );
            let rest = element
                .children
                .extract_if(.., |part| name == "agent" && part.term != "name")
                .filter(|part| !part.deep_text().is_empty());
            lost.extend(rest.map(|part| format!("agent.{}", part.term)));
            let link = element
                .attribute("href")
                .or(element.attribute("refid"))
                .filter(|_| name == "relation")
                .unwrap_or_default();
            fields.push(Field::new(
                format!("dc:{target}"),
                Some(words(&element))
                    .filter(|text| !text.is_empty())
                    .unwrap_or(link.into()),
            ));
        }
    }
    fields.retain(|field| !field.text.is_empty());
    fields
}
