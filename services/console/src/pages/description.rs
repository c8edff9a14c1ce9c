//! What every page about an object says of it: its title and its catalogued fields.

use shiqu_domain::catalogue::summary;
use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{Profile, Shape};
use shiqu_domain::{Field, Lang};
use shiqu_projections::queries::record::Record;

use crate::components::{Cell, Facts};

// VRA Core 4's attributes for a link and for the unit of a measurement.
const LINK_ATTRIBUTE: &str = "href";
const UNIT_ATTRIBUTE: &str = "unit";

/// The object's title, short enough to head a page. It is never empty.
pub fn heading(record: &Record, lang: Lang) -> String {
    if record.title.is_empty() {
        lang.pick("Untitled", "未命名").into()
    } else {
        excerpt(&record.title)
    }
}

/// The values of a record under the labels of their profile, in the record's order.
pub fn fields(profile: &Profile, fields: &[Field], lang: Lang) -> Facts {
    let mut facts = Facts::default();
    for value in summary::values(profile, fields) {
        facts.add(profile.label_of(&value.name, lang), cell(profile, &value));
    }
    facts
}

fn cell(profile: &Profile, value: &summary::Value<'_>) -> Cell {
    // The parts of a VRA field are values of their own.
    let text = if profile.is_vra() {
        value.field.text.trim().to_owned()
    } else {
        value.field.deep_text()
    };
    let cell = match value.field.attribute(UNIT_ATTRIBUTE) {
        Some(unit) if !text.is_empty() => Cell::new(format!("{text} {unit}")),
        _ => Cell::new(&text),
    };
    let is_link_term = value.term.is_some_and(|term| term.form == Shape::Link);
    let target = match value.field.attribute(LINK_ATTRIBUTE) {
        Some(target) => target,
        None if is_link_term => &text,
        None => return cell,
    };
    // Any other scheme, such as `javascript:`, could act in the user's name.
    if target.starts_with("https://") || target.starts_with("http://") {
        cell.linked(target)
    } else {
        cell
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::profile;

    use super::*;

    fn html(field: Field) -> String {
        let profile = profile::built_in_named(profile::DEFAULT).unwrap();
        fields(profile, &[field], Lang::En).to_string()
    }

    #[test]
    fn only_a_web_address_becomes_a_link() {
        let linking = |target| {
            let mut field = Field::new("local:source", "see");
            field.set_attribute(LINK_ATTRIBUTE, target);
            html(field)
        };
        assert!(linking("https://museum.example/1").contains(r#"href="https://museum.example/1""#));
        assert!(!linking("javascript:alert(1)").contains("href"));
    }

    #[test]
    fn a_measurement_is_shown_with_its_unit() {
        let mut height = Field::new("local:height", "31.5");
        height.set_attribute(UNIT_ATTRIBUTE, "cm");
        assert!(html(height).contains(">31.5 cm<"));
    }

    #[test]
    fn an_object_without_a_title_still_has_a_heading() {
        assert_eq!(heading(&Record::default(), Lang::Zh), "未命名");
    }
}
