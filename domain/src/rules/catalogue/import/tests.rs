use sha2::{Digest as _, Sha256};

use crate::decision::Fact;
use crate::event::Change;
use crate::rules::catalogue::accession::AccessionObject;
use crate::rules::catalogue::import::row::{Outcome, Row, Rules};
use crate::rules::catalogue::import::undo::Undo;
use crate::rules::catalogue::merge::{ApproveMerge, MergeObjects};
use crate::rules::catalogue::numbers::RenumberObject;
use crate::rules::scenario::*;
use crate::stored::entry::Kind;
use crate::stored::identity::Digest;
use crate::stored::import::Origin;

/// The id of the first object of an empty register.
const FIRST: u64 = 1;

/// A row of a file, and the rules under which it is imported.
#[derive(Clone)]
struct Import {
    profile: &'static str,
    /// Empty if the row has none.
    number: &'static str,
    title: &'static str,
    place: &'static str,
    other_cells: &'static [&'static str],
    row: u64,
    /// The object that an earlier run made of it.
    made: Option<u64>,
    rules: Rules,
}

/// A row that says what [`accession`] does.
fn row(number: &'static str) -> Import {
    Import {
        profile: "relic",
        number,
        title: "山水",
        place: "Store",
        other_cells: &[],
        row: 1,
        made: None,
        rules: Rules::default(),
    }
}

fn retitled(number: &'static str) -> Import {
    Import {
        title: "花鸟",
        ..row(number)
    }
}

fn unnumbered(row_in_file: u64) -> Import {
    let mut import = row("");
    import.row = row_in_file;
    import.rules.number_prefix = "N".into();
    import
}

impl Import {
    fn updating(mut self) -> Self {
        self.rules.update = true;
        self
    }

    fn cells(&self) -> Vec<String> {
        let mut cells = vec![
            format!("generalRegistrationNumber={}", self.number),
            format!("title={}", self.title),
            format!("currentLocation={}", self.place),
            "workType=绘画".to_owned(),
        ];
        cells.extend(texts(self.other_cells));
        cells.retain(|cell| !cell.ends_with('='));
        cells
    }

    fn origin(&self) -> Origin {
        let hash: [u8; 32] = Sha256::digest(self.cells().concat()).into();
        Origin {
            file: Digest([1; 16]),
            row: self.row,
            content: hash.into(),
            numbered: self.number.is_empty(),
        }
    }
}

impl From<Import> for Step {
    /// It also checks that the outcome agrees with the facts.
    fn from(import: Import) -> Self {
        Step::deciding(move |decision| {
            let cells = import.cells();
            let cells: Vec<_> = cells.iter().map(String::as_str).collect();
            let profile = decision.register.profile(import.profile)?;
            let mut row = Row::new(profile, fields(&cells), import.origin())?;
            row.earlier.object = import.made;
            let outcome = row.decide(&import.rules, decision)?;
            let by_facts = match decision.facts.first().map(|fact| &fact.change) {
                None => Outcome::Unchanged,
                Some(Change::ObjectAmended { .. }) => Outcome::Updated,
                Some(_) => Outcome::Created,
            };
            assert_eq!(outcome, by_facts);
            Ok(())
        })
    }
}

impl From<Undo> for Step {
    fn from(undo: Undo) -> Self {
        Step::deciding(move |decision| undo.decide(decision))
    }
}

fn moved(place: &str) -> Change {
    Change::ObjectMoved {
        object: FIRST,
        place: place.into(),
        handler: String::new(),
    }
}

fn amended(import: &Import, terms: &[&str], pairs: &[&str]) -> Change {
    Change::ObjectAmended {
        object: FIRST,
        terms: texts(terms),
        fields: fields(pairs),
        origin: Some(import.origin()),
    }
}

#[test]
fn a_new_row_brings_in_an_object_and_dates_nothing() {
    let accessioned = Change::ObjectAccessioned {
        object: FIRST,
        number: "A".into(),
        profile: "relic".into(),
        fields: fields(&["workType=绘画", "title=山水"]),
        origin: Some(row("A").origin()),
        set: None,
    };
    let undated = |change| Fact { on: None, change };
    let accepted = given_nothing().when(row("A")).then_accepted();
    assert_eq!(accepted.facts, [accessioned, moved("Store")].map(undated));
}

#[test]
fn an_incomplete_row_is_kept_with_a_warning_unless_the_import_is_strict() {
    let mut import = Import {
        title: "",
        ..row("A")
    };
    given_nothing()
        .when(import.clone())
        .then_warned_for("A", Code::RecordIncomplete);
    import.rules.strict = true;
    given_nothing()
        .when(import)
        .then_refused_for("A", Code::RecordIncomplete);
}

#[test]
fn a_condition_that_is_no_priority_is_kept_as_a_note_with_a_warning() {
    let import = Import {
        other_cells: &["currentCondition=Good"],
        ..row("A")
    };
    let accepted = given_nothing()
        .when(import)
        .then_warned(Code::PriorityUnranked);
    assert!(accepted.kinds().contains(&"ConditionAssessed"));
}

#[test]
fn a_word_that_is_no_priority_keeps_its_row_as_a_note() {
    let import = Import {
        other_cells: &["priority=较好"],
        ..row("A")
    };
    let accepted = given_nothing()
        .when(import)
        .then_warned(Code::PriorityUnranked)
        .saying("较好");
    let Change::ConditionAssessed { assessment, .. } = &accepted.facts[2].change else {
        panic!("no assessment");
    };
    assert_eq!(
        (assessment.priority, assessment.note.as_str()),
        (None, "较好")
    );
}

#[test]
fn a_row_without_a_number_needs_a_prefix() {
    given_nothing()
        .when(row(""))
        .then_refused(Code::NumberMissing);
}

#[test]
fn a_prefix_does_not_end_in_a_digit() {
    let validate = |prefix: &str| {
        let rules = Rules {
            number_prefix: prefix.into(),
            ..Rules::default()
        };
        rules.validate().map_err(|error| error.code())
    };
    assert_eq!(validate(""), Ok(()));
    assert_eq!(validate("2024-"), Ok(()));
    assert_eq!(validate("2024"), Err(Code::InvalidInput));
    assert_eq!(validate("藏２"), Err(Code::InvalidInput));
}

#[test]
fn a_row_is_numbered_after_the_highest_serial_number_and_only_once() {
    let history = given(accession("N9"));
    let id = history.next_position();
    let history = history.and(unnumbered(1));
    assert_eq!(history.register().object(id).unwrap().number, "N10");
    history
        .when(unnumbered(1).updating())
        .then_nothing_changes();
    history.when(unnumbered(2)).then_accepted();
}

#[test]
fn serial_numbers_can_run_out() {
    given(accession(&format!("N{}", u64::MAX)))
        .when(unnumbered(1))
        .then_refused(Code::LimitExceeded);
}

#[test]
fn a_reverted_row_comes_back_under_its_id_and_its_number() {
    let history = given(unnumbered(1)).and(import_reverted(FIRST));
    let reinstated = Change::ObjectReinstated {
        object: FIRST,
        number: "N1".into(),
        profile: "relic".into(),
        fields: fields(&["workType=绘画", "title=山水"]),
        origin: Some(unnumbered(1).origin()),
    };
    history
        .when(unnumbered(1))
        .then([reinstated, moved("Store")]);
}

#[test]
fn a_row_that_says_what_the_record_does_changes_nothing() {
    given(accession("A")).when(row("a")).then_nothing_changes();
}

#[test]
fn a_row_that_differs_is_refused_with_the_terms_in_which_it_does() {
    let import = Import {
        place: "Hall",
        ..retitled("A")
    };
    given(row("A"))
        .when(import)
        .then_refused_for("A", Code::NumberTaken)
        .saying("differs in: Title, Current location;");
}

#[test]
fn an_update_amends_what_differs_and_leaves_what_is_blank() {
    let import = Import {
        place: "",
        ..retitled("A").updating()
    };
    let expected = amended(&import, &["title"], &["title=花鸟"]);
    given(row("A")).when(import).then([expected]);
}

#[test]
fn an_update_moves_the_object_today_so_that_it_outranks_earlier_moves() {
    let import = Import {
        place: "Hall",
        ..row("A").updating()
    };
    let expected = [amended(&import, &[], &[]), moved("Hall")];
    let accepted = given(row("A")).when(import).then_accepted();
    assert_eq!(accepted.facts[1].on, Some(day(TODAY)));
    accepted.and_records(expected);
}

#[test]
fn the_same_row_again_restores_its_fields_only_in_an_update_and_never_its_place() {
    let history = given(row("A"))
        .and(amend("A", &["title=花鸟"]))
        .and(move_to("Hall", &["A"]));
    history.when(row("A")).then_nothing_changes();
    history
        .when(row("A").updating())
        .then([amended(&row("A"), &["title"], &["title=山水"])]);
}

#[test]
fn an_old_number_names_its_object_only_in_the_row_that_brought_it() {
    let history = given(row("A")).and(RenumberObject {
        number: "A".into(),
        to: "X".into(),
    });
    history.when(row("A").updating()).then_nothing_changes();
    history
        .when(retitled("A").updating())
        .then_refused_for("A", Code::NumberTaken)
        .saying("was the number of X");
}

#[test]
fn a_row_of_another_profile_fits_unless_it_has_a_term_that_the_record_cannot() {
    let painting = Import {
        profile: "painting",
        ..retitled("A").updating()
    };
    let history = given(row("A"));
    history.when(painting.clone()).then_accepted();
    history
        .when(Import {
            profile: "vra4",
            ..painting
        })
        .then_refused_for("A", Code::NumberTaken)
        .saying("profile relic, not vra4");
}

#[test]
fn a_vra_record_takes_no_row_of_another_profile() {
    let vra_record = AccessionObject {
        profile: "vra4".into(),
        fields: Vec::new(),
        ..accession("A")
    };
    given(vra_record)
        .when(row("A").updating())
        .then_refused_for("A", Code::NumberTaken)
        .saying("profile vra4, not relic");
}

#[test]
fn an_update_leaves_alone_what_is_not_in_the_collection() {
    given(row("A"))
        .and_all(deaccessioned("A"))
        .when(retitled("A").updating())
        .then_refused_for("A", Code::WrongState);
}

#[test]
fn an_update_amends_an_object_on_loan_but_does_not_move_it() {
    let history = given(row("A")).and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]));
    history.when(retitled("A").updating()).then_accepted();
    history
        .when(Import {
            place: "Hall",
            ..row("A").updating()
        })
        .then_refused_for("A", Code::BookingOverlap);
}

fn undo_of_creation(untouched_until: Option<u64>) -> Undo {
    Undo {
        object: FIRST,
        untouched_until,
        created: true,
        ..Undo::default()
    }
}

#[test]
fn undoing_withdraws_an_object_that_the_import_created() {
    let history = given(row("A"));
    let undo = undo_of_creation(Some(history.last_position()));
    history
        .when(undo.clone())
        .then([Change::ObjectWithdrawn { object: FIRST }]);
    history
        .and(undo)
        .when(move_to("Hall", &["A"]))
        .then_refused_for("A", Code::NotFound);
}

#[test]
fn undoing_an_update_takes_back_its_entries_and_restores_the_terms() {
    let history = given(row("A")).and(Import {
        place: "Hall",
        ..retitled("A").updating()
    });
    let the_move = history.last_position();
    let undo = Undo {
        object: FIRST,
        untouched_until: Some(the_move),
        created: false,
        terms: texts(&["title"]),
        fields: fields(&["title=山水"]),
        origin: Some(row("A").origin()),
        entries: vec![(Kind::Move, the_move)],
    };
    let voided = Change::EntryVoided {
        object: FIRST,
        kind: Kind::Move,
        entry: the_move,
    };
    history
        .when(undo)
        .then([voided, amended(&row("A"), &["title"], &["title=山水"])]);
}

#[test]
fn an_object_that_was_changed_since_stays() {
    let history = given(row("A"));
    let planned_before_the_change = undo_of_creation(Some(history.last_position()));
    let history = history.and(assess("A", "stable"));
    for undo in [planned_before_the_change, undo_of_creation(None)] {
        history.when(undo).then_refused_for("A", Code::ChangedSince);
    }
}

#[test]
fn a_row_whose_record_was_merged_into_another_changes_nothing() {
    given_objects()
        .and(MergeObjects {
            number: "A".into(),
            into: "B".into(),
        })
        .and(ApproveMerge { number: "A".into() }.by(COLLEAGUE))
        .when(Import {
            made: Some(A),
            ..row("A")
        })
        .then_nothing_changes();
}
