//! What holds for every command: how it finds its objects, and its day, reason and correction.

use std::collections::BTreeSet;

use crate::command::Command;
use crate::error::Result;
use crate::field::Field;
use crate::form::{Arguments, Parameter};
use crate::rules::exhibition::AmendExhibition;
use crate::rules::loan::commands::{AmendLoan, CancelLoan};
use crate::rules::scenario::*;
use crate::rules::{catalogue, provenance, stocktake};

/// Leaves every parameter out.
struct NoArguments;

impl Arguments for NoArguments {
    fn text(&self, _: &Parameter) -> Result<String> {
        Ok(String::new())
    }

    fn list(&self, _: &Parameter) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn flag(&self, _: &Parameter) -> Result<bool> {
        Ok(false)
    }

    fn count(&self, _: &Parameter) -> Result<u64> {
        Ok(0)
    }

    fn fields(&self, _: &Parameter) -> Result<Vec<Field>> {
        Ok(Vec::new())
    }
}

/// A history whose last event is a mistake, and the command that mends it.
struct Correction {
    history: Scenario,
    command: Command,
}

fn corrections() -> Vec<Correction> {
    let mend = |history: Scenario, command: Command| Correction { history, command };
    let renumber = |to: &str| catalogue::commands::RenumberObject {
        number: "A".into(),
        to: to.into(),
    };
    let held_by = |holder: &str| provenance::AddProvenance {
        number: "A".into(),
        holder: holder.into(),
        ..Default::default()
    };
    let acquired_by = |mode: &str| provenance::RecordAcquisition {
        number: "A".into(),
        mode: mode.into(),
        ..Default::default()
    };
    let count = |number: &str| stocktake::CountObjects {
        id: "S1".into(),
        numbers: texts(&[number]),
        ..Default::default()
    };
    let open_stocktake = stocktake::OpenStocktake {
        id: "S1".into(),
        place: "Store".into(),
    };
    let amend_loan = AmendLoan {
        id: "L1".into(),
        purpose: "study".into(),
        ..Default::default()
    };
    let amend_exhibition = AmendExhibition {
        id: "E1".into(),
        title: "Flowers".into(),
        ..Default::default()
    };
    let out_on_loan = || given_objects().and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]));
    let after = |mistake: Step| given_objects().and(mistake);
    vec![
        mend(
            after(amend("A", &["title=花"]).into()),
            amend("A", &["title=鸟"]).into(),
        ),
        mend(after(value("A", "1").into()), value("A", "2").into()),
        mend(after(renumber("X").into()), renumber("Y").into()),
        mend(after(held_by("甲").into()), held_by("乙").into()),
        mend(
            after(acquired_by("收购").into()),
            acquired_by("接受捐赠").into(),
        ),
        mend(after(assess("A", "urgent").into()), void_entry("A").into()),
        mend(
            after(report("A", "loss").into()),
            report("A", "damage").into(),
        ),
        mend(
            after(move_to("Hall", &["A"]).into()),
            move_to("Lab", &["A"]).into(),
        ),
        mend(
            after(open_stocktake.into()).and(count("A")),
            count("B").into(),
        ),
        mend(
            after(request("L1", "2024-07-01", "2024-07-31", &["A"]).into()),
            amend_loan.into(),
        ),
        mend(out_on_loan(), CancelLoan { id: "L1".into() }.into()),
        mend(
            out_on_loan().and(extend("L1", "2024-08-31")),
            extend("L1", "2024-07-31").into(),
        ),
        mend(
            out_on_loan().and(return_from("L1", &[]).on("2024-06-10")),
            return_from("L1", &[]).into(),
        ),
        mend(
            after(exhibition("E1", "2024-07-01", "2024-07-31", &[]).into()),
            amend_exhibition.into(),
        ),
        mend(
            after(assess("A", "urgent").into()),
            assess("A", "stable").into(),
        ),
    ]
}

#[test]
fn every_command_that_is_marked_as_correcting_takes_a_correction() {
    let mut tried = BTreeSet::new();
    for Correction { history, command } in corrections() {
        tried.insert(command.name());
        let correction = command.correcting(history.last_position()).by(ADMIN);
        history.when(correction).then_accepted();
    }
    let marked = Command::KINDS.iter().filter(|kind| kind.can_correct);
    assert_eq!(tried, marked.map(|kind| kind.form.name).collect());
}

#[test]
fn every_other_command_refuses_a_correction() {
    let history = given_objects();
    for kind in Command::KINDS.iter().filter(|kind| !kind.can_correct) {
        let command = (kind.from_arguments)(&NoArguments).unwrap();
        history
            .when(command.correcting(A))
            .then_refused(Code::InvalidInput)
            .saying("cannot correct an event");
    }
}

#[test]
fn every_command_refuses_to_go_without_its_required_parameters() {
    let history = given_objects();
    for kind in Command::KINDS {
        let command = (kind.from_arguments)(&NoArguments).unwrap();
        history
            .when(command)
            .then_refused(Code::InvalidInput)
            .saying("is required");
    }
}

#[test]
fn a_correction_needs_a_reason() {
    let history = given_objects().and(assess("A", "urgent"));
    let correction = assess("A", "stable").correcting(history.last_position());
    history
        .when(correction.because(" "))
        .then_refused(Code::ReasonRequired);
}

#[test]
fn a_command_may_be_dated_today_and_no_later() {
    let history = given_objects();
    history
        .when(assess("A", "stable").on(TODAY))
        .then_accepted();
    history
        .when(assess("A", "stable").on("2024-06-16"))
        .then_refused(Code::InvalidInput)
        .saying("in the future");
}

#[test]
fn a_fact_bears_the_day_that_its_command_names() {
    let accepted = given_objects()
        .when(assess("A", "stable").on("2024-01-31"))
        .then_accepted();
    assert_eq!(accepted.facts[0].on, Some(day("2024-01-31")));
}

#[test]
fn every_number_that_names_no_object_in_care_is_reported() {
    given_objects()
        .and_all(deaccessioned("B"))
        .and(borrow("IN", "2024-06-01", "2024-06-30"))
        .and(return_from("IN", &[]))
        .when(move_to("Hall", &["Z", "A", "B", "IN-1"]))
        .then_refused_for_all(&[
            ("Z", Code::NotFound),
            ("B", Code::WrongState),
            ("IN-1", Code::WrongState),
        ])
        .saying("was deaccessioned")
        .saying("went back to its owner");
}

#[test]
fn an_object_named_twice_in_any_spelling_counts_once() {
    let accepted = given_objects()
        .when(move_to("Hall", &["A", "ａ", " a"]))
        .then_accepted();
    assert_eq!(accepted.facts.len(), 1);
}

#[test]
fn an_id_without_its_object_is_damage_to_the_projections() {
    let error = given_nothing().register().object(A).unwrap_err();
    assert_eq!(error.code(), Code::ProjectionsDamaged);
}

/// The log holds a hash of each command's bytes, by which a repeat of it is known after an upgrade.
#[test]
fn the_bytes_of_the_released_commands_stay_as_they_were() {
    /// The index of each, its name, and its length with every parameter blank.
    const RELEASED: &str = "
        0:AccessionObject:6 1:AmendObject:4 2:RenumberObject:3 3:AddProvenance:9
        4:RecordAcquisition:6 5:VoidEntry:2 6:FileReport:4 7:ApproveTreatment:4 8:AddPlace:2
        9:MoveObjects:4 10:OpenStocktake:3 11:CountObjects:4 12:CloseStocktake:2
        13:SignStocktake:2 14:ProposeDeaccession:4 15:ApproveDeaccession:3 16:DeclineDeaccession:2
        17:RequestLoan:12 18:AmendLoan:12 19:ApproveLoan:6 20:DeclineLoan:2 21:CancelLoan:2
        22:DispatchLoan:4 23:ExtendLoan:4 24:ReturnLoan:4 25:RecordPastLoan:8 26:ReceiveLoan:10
        27:CreateExhibition:12 28:AmendExhibition:7 29:CancelExhibition:2 30:AddVenue:5
        31:AddExhibits:5 32:WithdrawExhibits:4 33:RotateExhibit:5 34:RecordCondition:9
        35:ProposeTreatment:4 36:StartTreatment:3 37:CompleteTreatment:6 38:CancelTreatment:2
        39:AddUser:4 40:ChangeRole:3 41:DisableUser:2 42:EnableUser:2 43:IssueToken:3
        44:RevokeTokens:3 45:SetPolicy:2 46:AddProfile:2 47:SetMuseum:3 48:UnmarkInstitution:2";
    let mut lines = Vec::new();
    for kind in Command::KINDS {
        let bytes =
            postcard::to_extend(&(kind.from_arguments)(&NoArguments).unwrap(), Vec::new()).unwrap();
        lines.push(format!("{}:{}:{}", bytes[0], kind.form.name, bytes.len()));
    }
    let released: Vec<_> = RELEASED.split_whitespace().collect();
    assert_eq!(lines[..released.len()].join(" "), released.join(" "));
}

#[test]
fn numbers_may_be_listed_with_any_separator_that_is_no_part_of_a_stored_one() {
    let history = given_objects().and(accession("X，Y")).and(accession("AB"));
    let moved = |list: &str| {
        let accepted = history.when(move_to("Hall", &[list])).then_accepted();
        let id = |fact: &crate::decision::Fact| fact.change.objects()[0];
        let number = |fact| history.register().object(id(fact)).unwrap().number;
        Vec::from_iter(accepted.facts.iter().map(number)).join(" ")
    };
    assert_eq!(moved("A、B; C，"), "A B C");
    assert_eq!(moved("A\r\nB"), "A B");
    assert_eq!(moved("C,X,Y,A"), "C X，Y A");
    history
        .when(move_to("Hall", &["A,X"]))
        .then_refused_for("X", Code::NotFound);
    history
        .when(move_to("Hall", &["、"]))
        .then_refused(Code::InvalidInput);
    history
        .when(move_to("Hall", &[&"A,".repeat(5_001)]))
        .then_refused(Code::LimitExceeded);
}
