//! A VRA Core 4 tree as a flat record of another profile.

use std::cmp::Reverse;

use shiqu_domain::Field;
use shiqu_domain::catalogue::attributes::GROUP_ATTRIBUTE;
use shiqu_domain::catalogue::groups::in_typed_order;
use shiqu_domain::catalogue::vra4::{Path, Step, is_later_event};
use shiqu_domain::profile::Profile;

use super::lost::Lost;
use super::statements::{in_words, statements, typed_name};
use super::step::fits;

/// The attributes of a relation that have terms of their own.
const RELATION_ATTRIBUTES: [&str; 3] = ["refid", "type", "href"];

/// Whether VRA Core 3 has a category for a set of VRA Core 4, which is named without its `Set`.
pub fn in_vra3(set: &str) -> bool {
    !matches!(set, "inscription" | "stateEdition" | "textref")
}

/// A VRA Core 4 record in the standard terms of `target`, each value under the term that fits it
/// most closely. The dotted name of what no term fits is added to `lost`.
///
/// Each qualifier follows its own head. A blank field keeps a place where that needs one.
pub fn from_vra4(target: &Profile, root: &Field, lost: &mut Lost) -> Vec<Field> {
    let places = places_in(target);
    let mut fields = Vec::new();
    for statement in statements(root, lost) {
        for element in &statement.elements {
            let first = fields.len();
            for piece in pieces_of(element) {
                let text = piece.text(element);
                if text.is_empty() {
                    continue;
                }
                let Some(place) = closest_place(&places, element, piece) else {
                    lost.insert(piece.dotted_name(element));
                    continue;
                };
                let says_type = place.path.steps[0]
                    .attributes
                    .iter()
                    .any(|(name, _)| name == "type");
                if says_type || !piece.misleads_without_type(element) {
                    fields.push(Field::new(place.term, text));
                } else {
                    lost.insert(typed_name(element));
                }
            }
            mark_as_group(target, &mut fields[first..], first);
        }
    }
    let (mut fields, unpaired) = in_typed_order(target, &fields);
    lost.extend(unpaired.into_iter().map(|field| field.term));
    for field in &mut fields {
        field.attributes.clear();
    }
    fields
}

/// Notes that the fields of one element belong together, under a number from `first` on. A second
/// name stands by itself.
fn mark_as_group(target: &Profile, fields: &mut [Field], first: usize) {
    let mut has_head = false;
    for (index, field) in fields.iter_mut().enumerate() {
        let Some(terms) = target.group_of(&field.term) else {
            continue;
        };
        let is_second_head =
            !terms.is_qualifier(&field.term) && std::mem::replace(&mut has_head, true);
        let number = if is_second_head { first + index } else { first };
        field.set_attribute(GROUP_ATTRIBUTE, number.to_string());
    }
}

/// A term of the target, and where it stands in a tree.
struct Place<'a> {
    term: &'a str,
    path: Path,
}

fn places_in(target: &Profile) -> Vec<Place<'_>> {
    let mut places = Vec::new();
    for term in target.terms.iter().filter(|term| term.standard) {
        if let Some(path) = Path::parse(&term.vra4) {
            let term = &term.name;
            places.push(Place { term, path });
        }
    }
    places
}

/// What of an element becomes one flat field.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Whole,
    Part(&'a Field),
    Attribute(&'static str),
}

/// The two ends of a date are one value, so a date is not taken apart.
fn pieces_of(element: &Field) -> Vec<Piece<'_>> {
    let mut pieces = if element.children.is_empty() || element.term == "date" {
        vec![Piece::Whole]
    } else {
        element.children.iter().map(Piece::Part).collect()
    };
    if element.term == "relation" {
        pieces.extend(RELATION_ATTRIBUTES.map(Piece::Attribute));
    }
    pieces
}

impl Piece<'_> {
    fn text(self, element: &Field) -> String {
        match self {
            Self::Whole => in_words(element),
            Self::Part(part) => in_words(part),
            Self::Attribute(name) => element.attribute(name).unwrap_or_default().to_owned(),
        }
    }

    fn dotted_name(self, element: &Field) -> String {
        match self {
            Self::Whole => element.term.clone(),
            Self::Part(part) => format!("{}.{}", element.term, part.term),
            Self::Attribute(name) => format!("{}.{name}", element.term),
        }
    }

    /// Whether it would be taken for the work's own date or place, under a plain Date or Location.
    fn misleads_without_type(self, element: &Field) -> bool {
        let is_place =
            matches!(self, Self::Part(part) if part.attribute("type") == Some("geographic"));
        match (element.term.as_str(), element.attribute("type")) {
            ("date", _) => is_later_event(element),
            ("location", Some("exhibition" | "formerOwner")) => true,
            ("location", Some("publication")) => !is_place,
            ("location", _) => element.attribute("extent") == Some("printing") && !is_place,
            _ => false,
        }
    }

    fn is_at(self, element: &Field, path: &Path) -> bool {
        if !path.steps.first().is_some_and(|step| fits(element, step)) {
            return false;
        }
        let part_step = path.steps.get(1);
        let attribute = path.attribute.as_deref();
        match self {
            Self::Whole => attribute.is_none() && part_step.is_none_or(is_main_part),
            Self::Part(part) => {
                attribute.is_none() && part_step.is_some_and(|step| fits(part, step))
            }
            Self::Attribute(name) => attribute == Some(name) && part_step.is_none_or(is_main_part),
        }
    }
}

/// An element without parts, such as one made of a `display`, goes where its main part would.
fn is_main_part(step: &Step) -> bool {
    step.attributes.is_empty() && matches!(step.name.as_str(), "name" | "term" | "text")
}

/// Of the terms that fit, the first of those whose paths ask for the most attributes.
fn closest_place<'a>(
    places: &'a [Place<'a>],
    element: &Field,
    piece: Piece<'_>,
) -> Option<&'a Place<'a>> {
    let attributes_asked = |place: &Place<'_>| -> usize {
        let steps = place.path.steps.iter();
        steps.map(|step| step.attributes.len()).sum()
    };
    places
        .iter()
        .filter(|place| piece.is_at(element, &place.path))
        .min_by_key(|place| Reverse(attributes_asked(place)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_in, fields, outline, parent};

    /// A set's children as VRA Core 3, then what is lost.
    fn flattened(set: &str, children: Vec<Field>) -> String {
        let root = parent("work", vec![parent(set, children)]);
        let mut lost = Lost::new();
        let flat = from_vra4(&built_in("vra3").unwrap(), &root, &mut lost);
        format!("{} {lost:?}", outline(&flat))
    }

    #[test]
    fn the_term_that_asks_for_the_most_attributes_wins() {
        let mut titles = fields(&["title=A", "title=B"]);
        titles[0].set_attribute("type", "cited");
        titles[1].set_attribute("type", "other");
        titles[1].set_attribute("extent", "series");

        assert_eq!(flattened("titleSet", titles), "title=A, title.series=B {}");
    }

    #[test]
    fn each_part_finds_its_own_term_or_is_lost() {
        let agent = parent("agent", fields(&["name=A", "culture=B", "role=C"]));

        assert_eq!(
            flattened("agentSet", vec![agent]),
            r#"creator=A, creator.role=C {"agent.culture"}"#
        );
    }

    #[test]
    fn a_display_alone_goes_where_the_name_would() {
        assert_eq!(
            flattened("agentSet", fields(&["display=A"])),
            "creator=A {}"
        );
    }

    #[test]
    fn a_relations_attributes_are_values_too() {
        let mut relation = Field::new("relation", "A");
        relation.set_attribute("type", "partOf");
        relation.set_attribute("href", "http://a");

        assert_eq!(
            flattened("relationSet", vec![relation]),
            r#"relation=A, relation.type=partOf {"relation.href"}"#
        );
    }

    #[test]
    fn a_blank_keeps_a_role_from_the_agent_before() {
        let agents = vec![
            parent("agent", fields(&["name=A"])),
            parent("agent", fields(&["role=r"])),
        ];
        assert_eq!(
            flattened("agentSet", agents),
            "creator=A, creator.role, creator, creator.role=r {}"
        );
    }

    #[test]
    fn the_date_of_an_exhibition_does_not_become_the_works() {
        let mut dates = fields(&["date=2005", "date=1990"]);
        dates[0].set_attribute("type", "exhibition");
        dates[1].set_attribute("type", "restoration");
        assert_eq!(
            flattened("dateSet", dates),
            r#"date.restoration=1990 {"date[type=exhibition]"}"#
        );
    }
}
