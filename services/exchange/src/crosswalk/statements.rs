//! What the sets of a VRA Core 4 record say, for a target that has no `display` and no `notes`.

use shiqu_domain::{Field, field, fold};

use super::lost::Lost;

/// What one set says.
pub(super) struct Statement<'a> {
    /// The name of its elements, such as `agent`.
    pub name: &'a str,
    /// Possibly none.
    pub elements: Vec<Field>,
}

/// A statement for each set, in order. What they leave out is added to `lost`.
pub(super) fn statements<'a>(root: &'a Field, lost: &mut Lost) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    for set in &root.children {
        let name = set.term.trim_end_matches("Set");
        let elements = elements_of(set, name, lost);
        // Ids mean nothing outside their own file.
        let only_points =
            |child: &Field| child.attribute("relids").is_some() && !is_telling(child, name);
        if set.children.iter().any(only_points) {
            lost.insert(format!("{name}.relids"));
        }
        if !set.child_text("notes").trim().is_empty() {
            lost.insert(format!("{name}.notes"));
        }
        for element in &elements {
            lose_authorities(name, element, lost);
        }
        statements.push(Statement { name, elements });
    }
    statements
}

/// Words cannot say which vocabulary a value is from, or which entry of it is meant.
fn lose_authorities(name: &str, element: &Field, lost: &mut Lost) {
    for attribute in ["vocab", "refid"] {
        // The `refid` of a relation is the other record's number, which is a value.
        let is_value = name == "relation" && attribute == "refid";
        if !is_value
            && element
                .attribute(attribute)
                .is_some_and(|value| !value.is_empty())
        {
            lost.insert(format!("{name}@{attribute}"));
        }
    }
    for part in &element.children {
        lose_authorities(&format!("{name}.{}", part.term), part, lost);
    }
}

/// The elements that say something. A `display` stands in for them if there are none, and is lost
/// if it is longer than all of them together.
fn elements_of(set: &Field, name: &str, lost: &mut Lost) -> Vec<Field> {
    let display = set.child_text("display").trim();
    if name == "date"
        && let Some(dates) = dates_as_displayed(set, display)
    {
        return dates;
    }
    let telling = set.children.iter().filter(|child| is_telling(child, name));
    let elements: Vec<_> = telling.cloned().collect();
    if elements.is_empty() && !display.is_empty() {
        return vec![Field::new(name, display)];
    }
    let length = |element: &Field| fold::key(&in_words(element)).len();
    if fold::key(display).len() > elements.iter().map(length).sum() {
        lost.insert(format!("{name}.display"));
    }
    elements
}

/// A date's words say it better than its years do. `None` unless `display` has a value for each.
fn dates_as_displayed(set: &Field, display: &str) -> Option<Vec<Field>> {
    let dates = || set.children.iter().filter(|child| child.term == "date");
    if field::values(display).count() != dates().count() {
        return None;
    }
    let displayed = |(date, text): (&Field, &str)| Field {
        attributes: date.attributes.clone(),
        ..Field::new("date", text)
    };
    Some(dates().zip(field::values(display)).map(displayed).collect())
}

/// Whether a child of a set is one of its elements, and has words or a link.
fn is_telling(child: &Field, name: &str) -> bool {
    child.term == name && (!in_words(child).is_empty() || link_of(child).is_some())
}

/// What is lost of an element of one type: `date[type=exhibition]`.
pub(super) fn typed_name(element: &Field) -> String {
    format!(
        "{}[type={}]",
        element.term,
        element.attribute("type").unwrap_or_default()
    )
}

/// What an element points to outside its file.
pub(super) fn link_of(element: &Field) -> Option<&str> {
    element.attribute("href").or(element.attribute("refid"))
}

/// The value of an element in words: its two dates, or what it measures with its number and unit,
/// or all its text.
pub(super) fn in_words(element: &Field) -> String {
    let date = |end: &str| {
        let date = element.child(end).map(Field::deep_text).unwrap_or_default();
        // VRA's -1500 is 1500 BCE. As plain text it would be read as EDTF, and be a year earlier.
        match date.strip_prefix('-') {
            Some(year) if year.len() == 4 => format!("{year} BCE"),
            _ => date,
        }
    };
    let earliest = date("earliestDate");
    let latest = date("latestDate");
    match (earliest.as_str(), latest.as_str()) {
        ("", "") => {}
        (_, "") => return format!("since {earliest}"),
        ("", _) => return format!("by {latest}"),
        _ if earliest == latest => return earliest,
        _ => return format!("{earliest} - {latest}"),
    }
    let text = element.text.trim();
    let attribute = |name| element.attribute(name).unwrap_or_default();
    let is_bare_number = element.term == "measurements" && text.parse::<f64>().is_ok();
    if text.is_empty() || (attribute("unit").is_empty() && !is_bare_number) {
        return element.deep_text();
    }
    let kind = attribute("type");
    let kind = if matches!(kind, "size" | "other") {
        ""
    } else {
        kind
    };
    let mut words = vec![attribute("extent"), kind, text, attribute("unit")];
    words.retain(|word| !word.is_empty());
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, outline, parent};

    /// The set's elements, then what is lost.
    fn stated(set: Field) -> String {
        let mut lost = Lost::new();
        let root = parent("work", vec![set]);
        let elements = outline(&statements(&root, &mut lost)[0].elements);
        format!("{elements} {lost:?}")
    }

    #[test]
    fn an_element_in_words_has_its_dates_or_its_unit() {
        let date = |ends: &[&str]| in_words(&parent("date", fields(ends)));
        let mut height = Field::new("measurements", " 30 ");
        height.set_attribute("unit", "cm");

        assert_eq!(date(&["earliestDate=17", "latestDate=18"]), "17 - 18");
        assert_eq!(date(&["earliestDate=17", "latestDate=17"]), "17");
        assert_eq!(date(&["latestDate=18"]), "by 18");
        assert_eq!(date(&["latestDate=-1500"]), "by 1500 BCE");
        assert_eq!(date(&["earliestDate=17"]), "since 17");
        assert_eq!(in_words(&height), "30 cm");
        height.set_attribute("type", "height");
        assert_eq!(in_words(&height), "height 30 cm");
    }

    #[test]
    fn a_display_stands_in_for_empty_elements_and_is_lost_if_it_says_more() {
        let set = |element| parent("materialSet", fields(&["display=oil on oak", element]));

        assert_eq!(stated(set("material=")), "material=oil on oak {}");
        assert_eq!(
            stated(set("material=oil")),
            r#"material=oil {"material.display"}"#
        );
    }

    #[test]
    fn dates_take_the_displays_words_only_if_there_are_as_many() {
        let set = |display| parent("dateSet", fields(&[display, "date=1745", "date=1900"]));

        assert_eq!(stated(set("display=清；近代")), "date=清, date=近代 {}");
        assert_eq!(stated(set("display=清")), "date=1745, date=1900 {}");
    }

    #[test]
    fn notes_and_relations_by_id_alone_are_lost() {
        let mut set = parent("relationSet", fields(&["notes=n", "relation="]));
        set.children[1].set_attribute("relids", "w1");

        assert_eq!(stated(set), r#" {"relation.notes", "relation.relids"}"#);
    }
}
