//! What every page about an object says of it: its title and its catalogued fields.

use shiqu_domain::catalogue::outline::{self, Line};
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

/// The values of a record under the labels of their profile, each qualifier under its head.
pub fn fields(profile: &Profile, fields: &[Field], lang: Lang) -> Facts {
    let mut facts = Facts::default();
    for line in outline::lines(profile, fields) {
        let label = line.label(profile, lang);
        let is_inner = line.depth > 0;
        let opens_group = line.number.is_some();
        let cell = cell(profile, line, lang);
        if opens_group || !cell.text.is_empty() {
            facts.add_line(&label, cell, is_inner);
        }
    }
    facts
}

fn cell(profile: &Profile, mut line: Line, lang: Lang) -> Cell {
    let is_link_term = profile
        .term(&line.name)
        .is_some_and(|term| term.form == Shape::Link);
    let target = match line.field.attribute(LINK_ATTRIBUTE) {
        Some(target) => target.to_owned(),
        None if is_link_term => line.field.text.clone(),
        None => String::new(),
    };
    let value = &mut line.field;
    if let Some(unit) = value.attribute(UNIT_ATTRIBUTE)
        && !value.text.is_empty()
    {
        value.text = format!("{} {unit}", value.text);
        value
            .attributes
            .retain(|attribute| attribute.name != UNIT_ATTRIBUTE);
    }
    let cell = Cell::new(line.in_words(lang));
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
        assert!(!linking("javascript:alert(1)").contains("<a "));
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

    #[test]
    fn a_qualifier_stands_under_its_head_and_an_attribute_beside_its_value() {
        let profile = profile::built_in_named("ancient-book").unwrap();
        let mut record = [
            Field::new("creator", "甲；乙"),
            Field::new("role", "撰；注"),
        ];
        record[1].set_attribute("vocab", "AAT");

        let html = fields(profile, &record, Lang::Zh).to_string();

        let at = |text| html.find(text).unwrap_or_else(|| panic!("{text}: {html}"));
        assert!(
            at("甲") < at("撰 [词表=AAT]") && at("撰") < at("创作者[2]") && at("乙") < at("注")
        );
    }
}
