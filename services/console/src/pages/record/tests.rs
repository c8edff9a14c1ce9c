use shiqu_domain::access::Role;
use shiqu_domain::{Field, profile};

use super::*;

fn profile_named(name: &str) -> &'static Profile {
    profile::built_in_named(name).unwrap()
}

fn sent(profile: &str, form: &str) -> Draft {
    Draft::of_form(profile_named(profile), &Values::parse(form.as_bytes())).unwrap()
}

fn html(profile: &str, purpose: Purpose, draft: &Draft) -> String {
    let form = TermForm {
        profile: profile_named(profile),
        purpose,
        draft,
        acted_on: None,
        lang: Lang::En,
    };
    form.sections().iter().map(Section::to_string).collect()
}

/// The texts of each row of the creators, after a press of the button with this value.
fn creators_after(button: &str) -> Vec<String> {
    let form = "row=creator&term:creator=A&term:role=&row=creator&term:creator=B&term:role=r";
    let mut draft = sent("ancient-book", form);
    Action::parse(button)
        .unwrap()
        .apply(profile_named("ancient-book"), &mut draft);
    let texts = |row: &Vec<Field>| row.iter().map(|value| value.text.as_str()).collect();
    draft.elements["creator"].rows.iter().map(texts).collect()
}

#[test]
fn an_edit_can_correct_the_event_that_wrote_the_mistake() {
    let frame = Frame::for_test(Role::Manager, Lang::En);
    let values = Values::parse(b"number=A1&corrects=7");

    let html = EditPage::new(frame, Vec::new(), &values, None)
        .render()
        .unwrap();

    assert!(html.contains(r#"name="corrects" value="7""#));
}

#[test]
fn an_edit_sends_only_the_elements_that_were_changed() {
    let opened = sent("relic", "term:title=Old&term:creator=Guo&version=1");
    let form = sent(
        "relic",
        "term:title=New&term:creator=+Guo+&term:materials=&version=2",
    );

    assert_eq!(
        form.changes_from(profile_named("relic"), &opened),
        [Field::new("title", "New")]
    );
}

#[test]
fn a_term_with_several_values_is_sent_whole_if_one_is_cleared() {
    let opened = sent("relic", "term:creator=Guo&term:creator=Li");
    let form = sent("relic", "term:creator=Guo&term:creator=");

    let expected = [Field::new("creator", "Guo"), Field::new("creator", "")];
    assert_eq!(form.changes_from(profile_named("relic"), &opened), expected);
}

#[test]
fn a_row_moves_and_goes_with_all_its_qualifiers() {
    assert_eq!(creators_after("up:1:creator"), ["Br", "A"]);
    assert_eq!(creators_after("down:0:creator"), ["Br", "A"]);
    assert_eq!(creators_after("remove:0:creator"), ["Br"]);
    assert_eq!(creators_after("add:2:creator"), ["A", "Br", ""]);
}

#[test]
fn a_button_for_a_row_that_is_not_there_does_nothing() {
    for button in [
        "up:0:creator",
        "down:1:creator",
        "remove:9:creator",
        "more:9:creator",
    ] {
        assert_eq!(creators_after(button), ["A", "Br"]);
    }
}

#[test]
fn a_value_takes_no_attribute_from_an_old_one_with_its_text() {
    let opened = sent(
        "vra4",
        "row=material&term:material=oil&term:material@refid=1",
    );
    let form = sent("vra4", "row=material&term:material=oil");

    let fields = form.changes_from(profile_named("vra4"), &opened);

    assert_eq!(fields[0].attribute("refid"), Some(""));
}

#[test]
fn only_a_new_record_takes_a_location() {
    let location = r#"name="term:currentLocation""#;
    assert!(html("relic", Purpose::Accession, &Draft::default()).contains(location));
    assert!(!html("relic", Purpose::Edit, &Draft::default()).contains(location));
}

#[test]
fn each_stored_value_gets_an_input_and_one_with_lines_gets_a_box() {
    let stored = [
        Field::new("local:seal", "one"),
        Field::new("local:seal", "two\nlines"),
    ];

    let html = html(
        "relic",
        Purpose::Edit,
        &Draft::of_record(profile_named("relic"), &stored),
    );

    assert!(html.contains(r#"<input type="text" name="term:local:seal" value="one""#));
    assert!(html.contains(r#"<textarea name="term:local:seal""#));
}

#[test]
fn a_qualifier_whose_owner_is_not_known_stands_in_no_row() {
    let stored = [
        Field::new("creator", "A"),
        Field::new("creator", "B"),
        Field::new("role", "r"),
    ];

    let html = html(
        "ancient-book",
        Purpose::Edit,
        &Draft::of_record(profile_named("ancient-book"), &stored),
    );

    assert!(html.contains(r#"name="term:role[?]" value="r""#));
    assert_eq!(html.matches(r#"name="term:role" value="""#).count(), 2);
}

#[test]
fn a_new_name_with_the_old_ones_id_is_pointed_out() {
    let form = |name, id| {
        sent(
            "vra4",
            &format!("row=agent&term:agent=&term:agent.name={name}&term:agent.name@refid={id}"),
        )
    };
    let cautions = |name, id| cautions::kept_ids(&form("Rubens", "7"), &form(name, id)).len();

    assert_eq!(cautions("Snyders", "7"), 1);
    assert_eq!(
        cautions("Snyders", "8") + cautions("Snyders", "") + cautions("Rubens", "7"),
        0
    );
}

#[test]
fn a_cleared_value_takes_its_attributes_along() {
    let form = |role| {
        sent(
            "ancient-book",
            &format!("row=creator&term:creator=A&term:role={role}&term:role@vocab=AAT"),
        )
    };

    let fields = form("").changes_from(profile_named("ancient-book"), &form("r"));

    assert_eq!(fields[1].attribute("vocab"), Some(""));
}

#[test]
fn a_colleagues_change_is_given_where_saving_would_replace_it() {
    let form = |title, creator| {
        sent(
            "relic",
            &format!("term:title={title}&term:creator={creator}"),
        )
    };
    let profile = profile_named("relic");

    let cautions =
        cautions::overwritten(profile, &form("a", "x"), &form("b", "x"), &form("c", "y"));

    let [caution] = &cautions[..] else {
        panic!("{cautions:?}")
    };
    assert!(caution.en.starts_with("Title now reads “c”"));
}
