//! Given a record, when it is checked, what is found.

use super::*;
use crate::error::Code;
use crate::field::Field;
use crate::record::profile;
use crate::state::object::Object;

/// Given a record of these terms and texts, when it is checked, the codes of what is found.
fn found(profile: &str, fields: &[(&str, &str)]) -> Vec<Code> {
    let fields: Vec<_> = fields
        .iter()
        .map(|(term, text)| Field::new(*term, *text))
        .collect();
    found_in(profile, &fields)
}

fn found_in(name: &str, fields: &[Field]) -> Vec<Code> {
    let profile = profile::built_in_named(name).unwrap();
    let findings = record(profile, &Object::new(1, "A", name), fields);
    findings.iter().map(|finding| finding.code).collect()
}

fn work_with(set: &str, elements: Vec<Field>) -> [Field; 1] {
    let set = Field {
        children: elements,
        ..Field::new(set, "")
    };
    [Field {
        children: vec![set],
        ..Field::new("work", "")
    }]
}

#[test]
fn a_missing_mandatory_element_is_found_under_its_clause() {
    let painting = profile::built_in_named("painting").unwrap();
    let mut object = Object::new(1, "A", "painting");
    object.describe(painting, &[]);
    let findings = record(painting, &object, &[]);
    let title = findings
        .iter()
        .find(|finding| finding.term == "title")
        .unwrap();
    assert_eq!(title.code, Code::RecordIncomplete);
    assert!(
        title
            .clause
            .ends_with(&painting.term("title").unwrap().clause)
    );
}

#[test]
fn a_listed_value_may_have_any_known_spelling() {
    assert_eq!(found("relic", &[("level", "壹级")]), []);
    assert_eq!(found("relic", &[("level", "特级")]), [Code::ValueNotListed]);
}

#[test]
fn a_set_has_one_display_and_any_number_of_elements() {
    let twice = |term| {
        found_in(
            "vra4",
            &work_with("titleSet", vec![Field::new(term, "a"); 2]),
        )
    };
    assert_eq!(twice("display"), [Code::NotRepeatable]);
    assert_eq!(twice("title"), []);
}

#[test]
fn a_filler_is_found_in_vra_3_alone() {
    assert_eq!(found("vra3", &[("title", "N/A")]), [Code::FillerValue]);
    assert_eq!(found("relic", &[("title", "N/A")]), []);
}

#[test]
fn a_book_is_not_printed_before_it_is_published() {
    let printed = |year| found("ancient-book", &[("issued", "1800"), ("printedDate", year)]);
    assert_eq!(printed("1799"), [Code::PrintedBeforeIssued]);
    assert_eq!(printed("1800"), []);
}

#[test]
fn vra_4_knows_its_elements_attributes_and_their_values() {
    let title = |name: &str, value: &str| {
        let mut title = Field::new("title", "Ink");
        title.set_attribute(name, value);
        found_in("vra4", &work_with("titleSet", vec![title]))
    };
    assert_eq!(title("type", "cited"), []);
    assert_eq!(title("type", "Cited"), [Code::ValueNotListed]);
    assert_eq!(title("colour", "red"), [Code::NotInStandard]);

    let unknown = work_with("titleSet", vec![Field::new("subtitle", "Ink")]);
    assert_eq!(found_in("vra4", &unknown), [Code::NotInStandard]);
}

#[test]
fn the_same_warning_is_given_once_on_entry() {
    let fields = [Field::new("level", "特级"), Field::new("level", "特级")];
    let warnings = on_entry(profile::built_in_named("relic").unwrap(), "A", &fields);
    assert_eq!(warnings.len(), 1);
    assert_eq!(warnings[0].object, "A");
}

#[test]
fn a_qualifier_does_not_stand_in_for_a_mandatory_element() {
    let painting = profile::built_in_named("painting").unwrap();
    let fields = [
        Field::new("formerTitle", "山水"),
        Field::new("localClassification", "画"),
    ];
    let mut object = Object::new(1, "A", "painting");
    object.describe(painting, &fields);

    let findings = record(painting, &object, &fields);

    let terms: Vec<_> = findings
        .iter()
        .map(|finding| finding.term.as_str())
        .collect();
    assert_eq!(terms, ["currentLocation", "workType", "title"]);
    // What decides whether it can be lent is as it was.
    assert_eq!(object.missing(), ["currentLocation"]);
}

#[test]
fn the_punctuation_of_a_number_is_full_width_in_the_chinese_standards() {
    let found_for = |number, name| {
        let findings = record(
            profile::built_in_named(name).unwrap(),
            &Object::new(1, number, name),
            &[],
        );
        findings
            .iter()
            .map(|finding| finding.code)
            .collect::<Vec<_>>()
    };
    assert_eq!(found_for("故1(2)", "painting"), [Code::IdentifierForm]);
    assert_eq!(found_for("故1（2）-58.31", "painting"), []);
    assert_eq!(found_for("1977/2.15", "vra3"), []);
    assert_eq!(
        found("relic", &[("otherLocalNumber", "留3:1")]),
        [Code::IdentifierForm]
    );
}

#[test]
fn two_grades_are_found_but_not_two_spellings_of_one() {
    assert_eq!(
        found("relic", &[("level", "一级；二级")]),
        [Code::NotRepeatable]
    );
    assert_eq!(
        found("relic", &[("level", "一级"), ("level", "一级文物")]),
        []
    );
}

#[test]
fn a_measurement_needs_a_unit() {
    assert_eq!(
        found("relic", &[("dimensions", "纵30，横20")]),
        [Code::UnitMissing]
    );
    assert_eq!(found("relic", &[("mass", "305")]), [Code::UnitMissing]);
    assert_eq!(found("relic", &[("quantity", "1")]), []);
}

#[test]
fn a_stored_role_that_may_be_of_either_creator_is_named() {
    let stored = [("creator", "司马迁"), ("creator", "裴骃"), ("role", "集解")];
    assert_eq!(found("ancient-book", &stored), [Code::GroupAmbiguous]);
    assert_eq!(found("ancient-book", &stored[1..]), []);
}

#[test]
fn a_type_of_relation_qualifies_the_category_in_vra_3() {
    for term in [
        "relation.Part of",
        "relation.為...的來源",
        "relation.references",
    ] {
        assert_eq!(found("vra3", &[(term, "A")]), [], "{term}");
    }
    assert_eq!(
        found("vra3", &[("relation.Colour", "A")]),
        [Code::NotInStandard]
    );
}

#[test]
fn vra_4_allows_bit_depth_and_one_preferred_title() {
    let with = |term: &str, attributes: &[(&str, &str)]| {
        let mut element = Field::new(term, "24");
        for (name, value) in attributes {
            element.set_attribute(name, *value);
        }
        element
    };
    let depth = with("measurements", &[("type", "bit-depth"), ("unit", "bit")]);
    assert_eq!(
        found_in("vra4", &work_with("measurementsSet", vec![depth])),
        []
    );

    let titles = vec![with("title", &[("pref", "true")]); 2];
    assert_eq!(
        found_in("vra4", &work_with("titleSet", titles)),
        [Code::NotRepeatable]
    );
    let linked = vec![with(
        "title",
        &[("href", "http:/a"), ("dataDate", "2006-13")],
    )];
    assert_eq!(
        found_in("vra4", &work_with("titleSet", linked)),
        [Code::DateForm, Code::LinkForm]
    );
}

#[test]
fn a_date_does_not_end_before_it_begins() {
    let found_for = |earliest, latest| {
        let date = Field {
            children: vec![
                Field::new("earliestDate", earliest),
                Field::new("latestDate", latest),
            ],
            ..Field::new("date", "")
        };
        found_in("vra4", &work_with("dateSet", vec![date]))
    };
    assert_eq!(found_for("1700", "1600"), [Code::DateForm]);
    assert_eq!(found_for("1700-05", "1700"), []);
    assert_eq!(found_for("-765", "-735"), []);
}
