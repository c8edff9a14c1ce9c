//! Puts one value of a flat record into a VRA Core 4 tree.

use shiqu_domain::catalogue::relations;
use shiqu_domain::catalogue::vra4::{Path, Step, set_of};
use shiqu_domain::dates::{self, Point};
use shiqu_domain::{Field, field, fold};

use super::step::{field_for, fits};

/// Which element a part or an attribute may join.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joining {
    /// The first that lacks it: for records that list all values of a term together.
    First,
    /// Only the last one: for records in which a part follows what it is part of.
    Last,
    /// The one that there is, in a tree that holds a single group.
    Group,
    /// None, since it could be of several.
    Apart,
}

/// One value on its way into the tree.
pub(super) struct FlatValue<'a> {
    pub text: &'a str,
    /// What a date's years are read from: the text with its scheme, or the day that a text such as
    /// 3/4/1998 was settled to mean.
    pub date: &'a str,
    pub joining: Joining,
}

/// Where a value went.
pub(super) enum Placed<'a> {
    /// Into this element or part, which can take its attributes.
    Own(&'a mut Field),
    /// Into an attribute, or a text that it shares with others.
    Shared,
    /// Nowhere, since VRA does not allow it there.
    Refused,
}

/// Puts a value where `path` says.
pub(super) fn place<'a>(root: &'a mut Field, path: &Path, value: &FlatValue<'_>) -> Placed<'a> {
    let Some((element_step, part_steps)) = path.steps.split_first() else {
        return Placed::Refused;
    };
    if matches!(element_step.name.as_str(), "notes" | "display") {
        append_summary(set_of(root, &path.set), &element_step.name, value.text);
        return Placed::Shared;
    }
    if let Some(name) = &path.attribute {
        let Some(allowed) = attribute_value(&path.set, name, value.text) else {
            return Placed::Refused;
        };
        let is_open = |element: &Field| lacks_attribute(element, element_step, name);
        let set = set_of(root, &path.set);
        open_element(set, element_step, value.joining, is_open).set_attribute(name, allowed);
        return Placed::Shared;
    }

    let set = set_of(root, &path.set);
    if let Some(part_step) = part_steps.first() {
        let is_open = |element: &Field| match value.joining {
            Joining::Group => fits(element, element_step),
            _ => lacks_part(element, element_step, part_step),
        };
        add_part(
            open_element(set, element_step, value.joining, is_open),
            part_step,
            value.text,
        )
    } else if element_step.name == "date" {
        append_summary(set, "display", value.text);
        Placed::Own(pushed(set, date_of(element_step, value.date)))
    } else {
        Placed::Own(pushed(set, field_for(element_step, value.text)))
    }
}

fn pushed(parent: &mut Field, child: Field) -> &mut Field {
    let index = parent.children.len();
    parent.children.push(child);
    &mut parent.children[index]
}

/// An inscription has one author and one position, so further ones join their text.
fn add_part<'a>(element: &'a mut Field, step: &Step, text: &str) -> Placed<'a> {
    let is_single = element.term == "inscription" && step.name != "text";
    match element
        .children
        .iter()
        .position(|part| is_single && part.term == step.name)
    {
        Some(index) => {
            element.children[index]
                .text
                .extend([field::SEPARATOR, text]);
            Placed::Shared
        }
        None => Placed::Own(pushed(element, field_for(step, text))),
    }
}

/// The value that VRA allows in an attribute for this text, if there is one.
fn attribute_value(set: &str, attribute: &str, text: &str) -> Option<String> {
    match (set, attribute) {
        ("relation", "type") => relations::in_vra(text).map(str::to_owned),
        ("material", "type") => material_type(text).map(str::to_owned),
        (_, "href") => {
            // Browsers take square brackets in a query, and a URI has them only escaped.
            let link = text.replace('[', "%5B").replace(']', "%5D");
            is_plain_url(&link).then_some(link)
        }
        _ => Some(text.to_owned()),
    }
}

/// VRA's word for a 材质角色.
fn material_type(role: &str) -> Option<&'static str> {
    let role = fold::fold(role);
    if role.contains("支撑") {
        Some("support")
    } else if role.contains("媒介") {
        Some("medium")
    } else {
        None
    }
}

/// Whether each `%` opens an escape, and nothing else is out of place.
fn is_plain_url(text: &str) -> bool {
    let opens_with_hex = |rest: &str| {
        let digits = rest.as_bytes().get(..2);
        digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
    };
    let is_out_of_place =
        |character: char| character.is_whitespace() || "<>\"{}|\\^`[]".contains(character);
    text.split('%').skip(1).all(opens_with_hex) && !text.contains(is_out_of_place)
}

/// The element that a value joins: one that `is_open` accepts, or else a new one.
fn open_element<'a>(
    set: &'a mut Field,
    step: &Step,
    joining: Joining,
    is_open: impl Fn(&Field) -> bool,
) -> &'a mut Field {
    let count = set.children.len();
    let mut candidates = match joining {
        Joining::First | Joining::Group => 0..count,
        Joining::Apart => 0..0,
        Joining::Last => count.saturating_sub(1)..count,
    };
    if let Some(index) = candidates.find(|index| is_open(&set.children[*index])) {
        return &mut set.children[index];
    }
    pushed(set, field_for(step, ""))
}

fn lacks_attribute(element: &Field, step: &Step, attribute: &str) -> bool {
    if element.term != step.name {
        return false;
    }
    let kind = element.attribute("type");
    if attribute == "type" {
        // `relatedTo` is only what a relation is until its type is known.
        return kind.is_none_or(|kind| kind == "relatedTo");
    }
    // Digital objects and related works are both relations, and must not take each other's links.
    let is_of_image = kind == Some("imageIs");
    let is_for_image = step.attributes.iter().any(|(_, value)| value == "imageIs");
    element.attribute(attribute).is_none() && is_of_image == is_for_image
}

fn lacks_part(element: &Field, element_step: &Step, part_step: &Step) -> bool {
    // An agent has one name, of whichever type. A location may have one of each type.
    let is_agent = element_step.name == "agent";
    let is_in_the_way =
        |part: &Field| fits(part, part_step) || (is_agent && part.term == part_step.name);
    fits(element, element_step)
        && element.attributes.len() == element_step.attributes.len()
        && !element.children.iter().any(is_in_the_way)
}

/// Adds to a set's one `display` or `notes`, which stand first and in that order.
pub(super) fn append_summary(set: &mut Field, name: &str, text: &str) {
    if let Some(summary) = set.children.iter_mut().find(|child| child.term == name) {
        summary.text.extend([field::SEPARATOR, text]);
        return;
    }
    let follows_display = name == "notes" && set.child("display").is_some();
    let index = usize::from(follows_display);
    set.children.insert(index, Field::new(name, text));
}

/// A date with the ends that can be read from its words, which go into the set's `display`.
fn date_of(step: &Step, words: &str) -> Field {
    let mut date = field_for(step, "");
    let span = match date.attribute("type") {
        Some("exhibition" | "discovery") => dates::read_occasion(words),
        _ => dates::read(words),
    };
    for (name, end) in [("earliestDate", span.earliest), ("latestDate", span.latest)] {
        if let Some(end) = end {
            date.children.push(Field::new(name, point_text(end)));
        }
    }
    date
}

/// The year, with the month and the day as far as they are stated.
fn point_text(point: Point) -> String {
    let mut text = point.year.to_string();
    for part in [point.month, point.day] {
        if part > 0 {
            text += &format!("-{part:02}");
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::outline;

    /// The sets after each text has been placed at its path. One that is refused reads `refused`.
    fn placed(joining: Joining, values: &[(&str, &str)]) -> String {
        let mut root = Field::new("work", "");
        for (path, text) in values {
            let value = FlatValue {
                text,
                date: text,
                joining,
            };
            if let Placed::Refused = place(&mut root, &Path::parse(path).unwrap(), &value) {
                root.children.push(Field::new("refused", ""));
            }
        }
        outline(&root.children)
    }

    #[test]
    fn a_part_joins_the_first_or_the_last_element_as_the_record_is_ordered() {
        let values = [
            ("agent/name", "A"),
            ("agent/name", "B"),
            ("agent/role", "r"),
        ];

        assert_eq!(
            placed(Joining::First, &values),
            "agentSet(agent(name=A, role=r), agent(name=B))"
        );
        assert_eq!(
            placed(Joining::Last, &values),
            "agentSet(agent(name=A), agent(name=B, role=r))"
        );
    }

    #[test]
    fn in_a_group_every_part_joins_the_one_element() {
        let roles = [
            ("agent/name", "A"),
            ("agent/role", "r"),
            ("agent/role", "s"),
        ];
        let authors = [("inscription/author", "A"), ("inscription/author", "B")];

        assert_eq!(
            placed(Joining::Group, &roles),
            "agentSet(agent(name=A, role=r, role=s))"
        );
        assert_eq!(
            placed(Joining::Group, &authors),
            "inscriptionSet(inscription(author=A；B))"
        );
    }

    #[test]
    fn a_second_name_of_another_type_makes_a_new_agent_but_no_new_location() {
        let agents = [("agent/name[type=a]", "A"), ("agent/name[type=b]", "B")];
        let places = [
            ("location/name[type=a]", "A"),
            ("location/name[type=b]", "B"),
        ];

        assert!(placed(Joining::First, &agents).contains("=A), agent("));
        assert!(placed(Joining::First, &places).contains("=A, name["));
    }

    #[test]
    fn a_related_works_link_and_type_pass_over_a_digital_object() {
        let values = [
            ("relation[type=imageIs]", "photo"),
            ("relation[type=relatedTo]/@href", "http://a/b%20c"),
            ("relation[type=relatedTo]/@type", "摹本"),
        ];

        assert_eq!(
            placed(Joining::First, &values),
            "relationSet(relation[type=imageIs]=photo, relation[type=copyIs][href=http://a/b%20c])"
        );
    }

    #[test]
    fn a_value_that_vra_does_not_allow_in_an_attribute_is_refused() {
        for value in [
            ("relation/@href", "http://a/100%"),
            ("relation/@href", "see the card"),
            ("relation/@type", "同坑出土"),
            ("material/@type", "其他"),
        ] {
            assert_eq!(placed(Joining::First, &[value]), "refused");
        }
    }

    #[test]
    fn a_dates_words_go_to_the_display_which_stands_before_the_notes() {
        let values = [("date", "1962-03"), ("date.notes", "n"), ("date", "不详")];

        assert_eq!(
            placed(Joining::First, &values),
            "dateSet(display=1962-03；不详, notes=n, \
             date(earliestDate=1962-03, latestDate=1962-03), date)"
        );
    }
}
