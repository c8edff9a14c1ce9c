use shiqu_domain::catalogue::Grade;
use shiqu_domain::catalogue::commands::AccessionObject;
use shiqu_domain::command::Meta;
use shiqu_domain::condition::Priority;
use shiqu_domain::profile::Obligation;
use shiqu_domain::{Day, Field, Moment};
use shiqu_projections::queries::conservation::WorkRow;
use shiqu_projections::queries::record::{GetObject, Record, Years};
use shiqu_proto::v1;

use super::*;

/// Reads a value in which every word must be known.
fn read_whole<T: FromWire>(wire: T::Wire) -> T {
    let mut unknown = UnknownWords::new();
    let value = T::from_wire(wire, &mut unknown);
    assert_eq!(unknown, UnknownWords::new());
    value
}

#[test]
fn a_command_keeps_its_meta_and_its_tree_of_fields() {
    let mut title = Field::new("title", "溪山图");
    title.set_attribute("type", "cited");
    let mut work = Field::new("work", "");
    work.children.push(title);
    let sent = AccessionObject {
        number: "画1".into(),
        fields: vec![work.clone()],
        strict: true,
        ..Default::default()
    };
    let meta = Meta {
        command_id: "once".into(),
        corrects: 7,
        ..Meta::default()
    };

    let (received, meta) = AccessionObject::from_message(sent.into_message(meta));

    assert_eq!(received.number, "画1");
    assert_eq!(received.fields, [work]);
    assert!(received.strict);
    assert_eq!(meta.command_id, "once");
    assert_eq!(meta.corrects, 7);
}

#[test]
fn a_request_without_meta_or_scope_has_their_defaults() {
    let (_, meta) = AccessionObject::from_message(v1::AccessionObjectRequest::default());
    assert_eq!(meta.into_wire(), v1::Meta::default());

    let (_, scope) = GetObject::from_message(v1::GetObjectRequest::default());
    assert_eq!(scope.into_wire(), v1::Scope::default());
}

#[test]
fn a_word_travels_as_its_code_and_a_day_as_its_text() {
    let row = WorkRow {
        priority: Some(Priority::Urgent),
        grade: Some(Grade::One),
        next_check: Day::new(2024, 3, 31),
        ..Default::default()
    };

    let message = row.into_wire();

    assert_eq!(message.priority.as_deref(), Some("urgent"));
    assert_eq!(message.grade.as_deref(), Some("one"));
    assert_eq!(message.next_check.as_deref(), Some("2024-03-31"));
    let row: WorkRow = read_whole(message);
    assert_eq!(row.priority, Some(Priority::Urgent));
    assert_eq!(row.grade, Some(Grade::One));
}

#[test]
fn what_is_missing_stays_absent_and_what_is_empty_stays_present() {
    assert_eq!(Record::default().into_wire(), v1::Record::default());

    let record = Record {
        location: Some(String::new()),
        made: Some(Years::default()),
        ..Default::default()
    };
    let message = record.into_wire();
    assert_eq!(message.location.as_deref(), Some(""));
    assert_eq!(message.made, Some(v1::Years::default()));
}

#[test]
fn vague_days_and_exact_times_come_back_as_they_were() {
    for day in [
        Day::new(2024, 2, 29),
        Day::new(1958, 8, 0),
        Day::new(960, 0, 0),
    ] {
        assert!(day.is_some());
        assert_eq!(read_whole::<Option<Day>>(day.into_wire()), day);
    }
    let moment = Moment(1_700_000_000_000_001);
    assert_eq!(moment.into_wire(), "2023-11-14T22:13:20.000001Z");
    assert_eq!(read_whole::<Moment>(moment.into_wire()), moment);
}

#[test]
fn an_obligation_travels_as_a_profile_spells_it() {
    for (obligation, code) in [
        (Obligation::Mandatory, "mandatory"),
        (Obligation::Conditional, "conditional"),
        (Obligation::Optional, "optional"),
    ] {
        assert_eq!(obligation.into_wire(), code);
        assert_eq!(read_whole::<Obligation>(code.into()), obligation);
    }
}

#[test]
fn a_word_from_a_later_release_is_reported_and_the_rest_is_read() {
    let message = v1::WorkRow {
        number: "画1".into(),
        priority: Some("quarantined".into()),
        ..Default::default()
    };
    let mut unknown = UnknownWords::new();

    let row = WorkRow::from_wire(message, &mut unknown);

    assert_eq!(row.number, "画1");
    assert_eq!(row.priority, None);
    assert_eq!(unknown, UnknownWords::from(["quarantined".into()]));
}
