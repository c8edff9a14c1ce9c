use crate::decision::Fact;
use crate::event::Change;
use crate::field::Field;
use crate::record::summary::DAY_ATTRIBUTE;
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::render::render;
use crate::rules::scenario::*;
use crate::stored::condition::{Assessment, Priority};
use crate::stored::exhibition::Showing;
use crate::time::Day;

/// The id of the exhibition 甲展 in 北京, with no curator and no dates.
const DERIVED_ID: &str = "H-dc759fc133f1";

/// Records for `A` what is new in the typed elements of a record, with no day of its own.
fn record(record: Vec<Field>) -> Step {
    Step::deciding(move |decision| {
        let mut typed = Typed::take(&mut record.clone())?;
        typed.keep_new(decision.register, &decision.register.object(A)?)?;
        typed.emit(decision, A, None, None)
    })
}

fn plain(pairs: &[&str]) -> Step {
    record(fields(pairs))
}

/// One row of a side table.
fn side_row(term: &str, on: &str, pairs: &[&str]) -> Field {
    let mut field = Field::new(term, "");
    field.children = fields(pairs);
    field.set_attribute(DAY_ATTRIBUTE, on);
    field
}

fn past_move(place: &str, on: &str) -> Field {
    let level = format!("currentLocation={place}");
    side_row("currentLocation", on, &[&level])
}

fn past_assessment(priority: &str, on: &str) -> Field {
    side_row("currentCondition", on, &[&format!("priority={priority}")])
}

fn present_place(place: &str) -> Field {
    Field::new("currentLocation", place)
}

fn moved(place: &str, on: Option<&str>) -> Fact {
    let change = Change::ObjectMoved {
        object: A,
        place: place.into(),
        handler: String::new(),
    };
    Fact {
        on: on.map(day),
        change,
    }
}

/// Each exhibition that the step creates, as `title@venue`.
fn exhibitions_created(step: Step) -> Vec<String> {
    let mut created = Vec::new();
    for fact in given_objects().when(step).then_accepted().facts {
        if let Change::ExhibitionCreated { details, .. } = fact.change {
            created.push(format!("{}@{}", details.title, details.venue_text()));
        }
    }
    created
}

/// The showing that the step records last.
fn showing(history: &Scenario, step: Step) -> Showing {
    match history.when(step).then_accepted().facts.pop() {
        Some(Fact {
            change: Change::ObjectExhibited { showing, .. },
            ..
        }) => showing,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_first_number_is_taken_and_the_others_stay_in_the_record() {
    let mut record = fields(&["title=山水", "generalRegistrationNumber= A ；B；C"]);
    let typed = Typed::take(&mut record).unwrap();
    assert_eq!(typed.number.as_deref(), Some("A"));
    assert_eq!(
        record,
        fields(&["title=山水", "generalRegistrationNumber=B；C"])
    );
}

#[test]
fn several_locations_are_the_levels_of_one_place() {
    let step = plain(&[
        "currentLocation=STORE",
        "currentLocation=",
        "currentLocation=甲架",
    ]);
    let accepted = given_objects().when(step).then_accepted();
    assert_eq!(accepted.facts, [moved("Store/甲架", None)]);
}

#[test]
fn past_moves_are_ordered_and_the_present_place_is_dated_to_outrank_them() {
    let step = record(vec![
        present_place("Store"),
        past_move("Lab", "2020-01-01"),
        past_move("Hall", "2010-01-01"),
    ]);
    let expected = [
        moved("Hall", Some("2010-01-01")),
        moved("Lab", Some("2020-01-01")),
        moved("Store", Some(TODAY)),
    ];
    assert_eq!(given_objects().when(step).then_accepted().facts, expected);
}

#[test]
fn the_present_place_is_no_further_move_if_the_last_one_led_there() {
    let step = record(vec![present_place("lab"), past_move("Lab", "2020-01-01")]);
    let accepted = given_objects().when(step).then_accepted();
    assert_eq!(accepted.facts, [moved("Lab", Some("2020-01-01"))]);
}

#[test]
fn a_move_or_an_assessment_is_dated_today_at_the_latest() {
    let dated = |on: &str| [past_move("Lab", on), past_assessment("stable", on)];
    for field in dated(TODAY) {
        given_objects().when(record(vec![field])).then_accepted();
    }
    for field in dated("2024-06-16") {
        given_objects()
            .when(record(vec![field]))
            .then_refused(Code::InvalidInput)
            .saying("in the future");
    }
}

#[test]
fn the_parts_of_a_condition_are_one_assessment_on_its_own_day() {
    let step = plain(&[
        "priority=需要修复",
        "currentCondition=虫蛀",
        "currentCondition=霉蚀",
        "levelOfCompleteness=残缺",
        "assessmentDate=2020-03-01",
    ]);
    let assessment = Assessment {
        priority: Some(Priority::Repair),
        wording: "需要修复".into(),
        completeness: "残缺".into(),
        note: "虫蛀；霉蚀".into(),
        ..Assessment::default()
    };
    let expected = Fact {
        on: Some(day("2020-03-01")),
        change: Change::ConditionAssessed {
            object: A,
            assessment,
        },
    };
    assert_eq!(given_objects().when(step).then_accepted().facts, [expected]);
}

#[test]
fn a_note_ranks_only_if_it_is_a_prioritys_own_words() {
    let is_unranked = |pair| Typed::take(&mut fields(&[pair])).unwrap().is_unranked();
    assert!(!is_unranked("currentCondition=急需修复"));
    assert!(is_unranked("currentCondition=Poor"));
    assert!(!is_unranked("levelOfCompleteness=完整"));
}

#[test]
fn a_priority_that_cannot_be_ranked_is_refused() {
    given_objects()
        .when(plain(&["priority=尚可"]))
        .then_refused(Code::PriorityUnranked);
}

#[test]
fn a_month_dates_an_assessment_and_a_period_stays_in_the_record_as_a_local_field() {
    let mut record = fields(&["priority=stable", "assessmentDate=2020年5月"]);
    let typed = Typed::take(&mut record).unwrap();
    assert_eq!(typed.assessments[0].on.unwrap().to_string(), "2020-05");
    assert!(record.is_empty());

    let mut record = fields(&["priority=stable", "assessmentDate=1990s"]);
    Typed::take(&mut record).unwrap();
    assert_eq!(record, fields(&["local:assessmentDate=1990s"]));
}

#[test]
fn a_repeated_part_opens_the_next_exhibition() {
    let step = plain(&[
        "exhibitionTitle=甲展",
        "venue=北京",
        "exhibitionTitle=乙展",
        "venue=上海",
    ]);
    assert_eq!(exhibitions_created(step), ["甲展@北京", "乙展@上海"]);
}

#[test]
fn lists_are_several_exhibitions_only_if_every_part_has_as_many_values_or_one() {
    let held_in = |venue| exhibitions_created(plain(&["exhibitionTitle=甲展；乙展", venue]));
    assert_eq!(held_in("venue=北京；上海"), ["甲展@北京", "乙展@上海"]);
    assert_eq!(held_in("venue=北京"), ["甲展@北京", "乙展@北京"]);
    assert_eq!(held_in("venue=京；沪；宁"), ["甲展；乙展@京；沪；宁"]);
}

#[test]
fn a_showing_is_history_and_takes_its_days_from_the_whole_period_if_it_must() {
    let step = plain(&["exhibitionTitle=甲展", "exhibitionDate=1998"]);
    let showing = showing(&given_objects(), step);
    assert!(showing.history);
    assert_eq!(showing.period.from, Day::new(1998, 0, 0));
    assert_eq!(showing.period.text, "1998");
}

#[test]
fn free_text_is_a_showing_without_an_exhibition() {
    let accepted = given_objects()
        .when(plain(&["exhibitionOrLoanHistory=曾在本馆展出"]))
        .then_accepted();
    assert_eq!(accepted.kinds(), ["ObjectExhibited"]);
}

#[test]
fn the_id_that_is_derived_from_an_exhibitions_details_never_changes() {
    let step = plain(&["exhibitionTitle=甲展", "venue=北京"]);
    assert_eq!(showing(&given_objects(), step).id, DERIVED_ID);
}

#[test]
fn an_exhibition_is_created_once_for_all_that_list_it() {
    let listed = ["exhibitionTitle=甲展", "venue=北京"];
    let accepted = given_objects()
        .and(amend("B", &listed))
        .when(plain(&listed))
        .then_accepted();
    assert_eq!(accepted.kinds(), ["ObjectExhibited"]);
    assert_eq!(exhibitions_created(plain(&listed.repeat(2))), ["甲展@北京"]);
}

#[test]
fn a_stated_id_is_used_unless_an_exhibition_of_another_title_has_it() {
    let step = plain(&["exhibitionId=E1", "exhibitionTitle=甲展", "venue=北京"]);
    let history = given_objects();
    assert_eq!(showing(&history, step.clone()).id, "E1");

    let history = history.and(exhibition("E1", "2020-01-01", "2020-01-31", &[]));
    assert_eq!(showing(&history, step.clone()).id, DERIVED_ID);

    history
        .and(exhibition(DERIVED_ID, "2020-01-01", "2020-01-31", &[]))
        .when(step)
        .then_refused(Code::AlreadyExists);
}

#[test]
fn what_is_rendered_comes_back_as_nothing_new() {
    let history = given_objects()
        .and(assess("A", "repair").on("2024-03-01"))
        .and(amend("A", &["provenance=清宫旧藏"]))
        .and(exhibition("E1", "2024-07-01", "2024-07-31", &["A"]));
    let register = history.register();
    let rendered = render(register, &register.object(A).unwrap()).unwrap();

    let mut expected = fields(&[
        "generalRegistrationNumber=A",
        "currentLocation=Store",
        "priority=部分损腐，需要修复",
        "assessmentDate=2024-03-01",
        "provenance=清宫旧藏",
    ]);
    expected.push(Field {
        children: fields(&[
            "exhibitionId=E1",
            "exhibitionTitle=Landscapes",
            "exhibitionStart=2024-07-01",
            "exhibitionEnd=2024-07-31",
        ]),
        ..Field::new("exhibitionOrLoanHistory", "")
    });
    assert_eq!(rendered, expected);
    history.when(record(rendered)).then_nothing_changes();
}

#[test]
fn the_rows_of_a_side_table_are_recorded_once() {
    let rows = record(vec![
        past_move("Hall", "2010-01-01"),
        past_move("Lab", "2020-01-01"),
        past_assessment("urgent", "2010-01-01"),
        past_assessment("stable", "2020-01-01"),
    ]);
    let history = given_objects().and(rows.clone());
    history.when(rows).then_nothing_changes();
    history
        .when(record(vec![past_move("Hall", "2015-01-01")]))
        .then_accepted();
}

#[test]
fn an_assessment_that_a_later_one_outranks_is_not_recorded_again() {
    let imported = plain(&["priority=urgent"]);
    given_objects()
        .and(imported.clone())
        .and(assess("A", "stable"))
        .when(imported)
        .then_nothing_changes();
}
