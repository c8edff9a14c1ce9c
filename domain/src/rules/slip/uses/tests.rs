//! A use, from its opening to its return.

use super::*;
use crate::rules::scenario::*;

fn open(purpose: &str, numbers: &[&str]) -> OpenUse {
    OpenUse {
        id: "U1".into(),
        purpose: purpose.into(),
        by: "摄影室".into(),
        due: "2024-06-20".into(),
        numbers: texts(numbers),
        ..OpenUse::default()
    }
}

fn give_back(numbers: &[&str]) -> ReturnUse {
    ReturnUse {
        id: "U1".into(),
        numbers: texts(numbers),
        ..ReturnUse::default()
    }
}

fn approval() -> ApproveUse {
    ApproveUse { id: "U1".into() }
}

#[test]
fn an_object_is_in_use_from_the_opening_until_the_day_of_its_return() {
    let history = given_objects()
        .and(open("research", &["A", "B"]).on("2024-06-10"))
        .and(give_back(&["A"]));
    assert_eq!(history.whereabouts("A", "2024-06-09"), "stored");
    assert_eq!(history.whereabouts("A", "2024-06-14"), "in-use");
    assert_eq!(history.whereabouts("A", TODAY), "stored");
    assert_eq!(history.whereabouts("B", TODAY), "in-use");
    history
        .when(give_back(&["A"]))
        .then_refused_for("A", Code::WrongState);
}

#[test]
fn it_books_as_a_loan_does_and_while_it_is_late_through_today() {
    let history = given_objects().and(open("photography", &["A"]));
    history
        .when(request("L1", "2024-06-20", "2024-06-30", &["A"]))
        .then_refused_for("A", Code::BookingOverlap)
        .saying("use U1");
    let lent_next = history.and(request("L1", "2024-06-21", "2024-06-30", &["A"]));
    let extension = ExtendUse {
        id: "U1".into(),
        due: "2024-06-21".into(),
    };
    lent_next
        .when(extension)
        .then_refused_for("A", Code::BookingOverlap);

    let late = OpenUse {
        due: "2024-06-02".into(),
        ..open("research", &["A"])
    };
    let history = given_objects().and(late.on("2024-06-01"));
    history
        .when(exhibition("E1", TODAY, "2024-06-30", &["A"]))
        .then_refused_for("A", Code::BookingOverlap);
    history
        .when(give_back(&[]))
        .then_warned(Code::OutsidePeriod);
}

#[test]
fn what_is_missing_is_not_used_and_what_is_urgent_only_with_a_warning() {
    let history = given_objects()
        .and(report("A", "loss"))
        .and(assess("B", "urgent"))
        .and_all(under_treatment("C"));
    history
        .when(open("conservation", &["A"]))
        .then_refused_for("A", Code::ConditionUnfit);
    history
        .when(open("research", &["B"]))
        .then_warned_for("B", Code::ConditionUnfit);
    history
        .when(open("research", &["C"]))
        .then_refused_for("C", Code::ConditionUnfit);
    history
        .when(open("conservation", &["B", "C"]))
        .then_accepted();
}

#[test]
fn a_treatment_can_start_only_during_a_use_for_conservation() {
    let approved = given_objects()
        .and(propose_treatment("A"))
        .and(approve_treatment("A"));
    let during = |purpose| {
        approved
            .clone()
            .and(open(purpose, &["A"]))
            .when(start_treatment("A"))
    };
    during("conservation").then_accepted();
    during("research").then_refused_for("A", Code::BookingOverlap);
}

#[test]
fn the_policy_can_ask_for_a_second_person_by_grade() {
    let history = given_objects()
        .and(grade_one("A"))
        .and(set_policy(&["use-approval-grade=1"]));
    history.when(open("research", &["B"])).then_accepted();
    history
        .when(open("research", &["A"]))
        .then_warned(Code::ApprovalRequired);

    let requested = history.and(open("research", &["A"]));
    assert_eq!(requested.whereabouts("A", TODAY), "stored");
    requested.when(approval()).then_refused(Code::SelfApproval);
    assert_eq!(
        requested
            .and(approval().by(COLLEAGUE))
            .whereabouts("A", TODAY),
        "in-use"
    );
}

#[test]
fn a_use_that_never_was_is_cancelled_with_a_reason() {
    let history = given_objects().and(open("research", &["A"]).on("2024-06-10"));
    let cancel = || CancelUse { id: "U1".into() };
    history.when(cancel()).then_refused(Code::ReasonRequired);
    let cancelled = history.and(cancel().because("a mistake"));
    assert_eq!(cancelled.whereabouts("A", "2024-06-12"), "stored");
}
