//! Each rule on loans and treatment, on both sides of its limit.

use crate::COMPLETE;
use crate::scene::Scene;

/// What approves a loan to a state museum.
const FILED: &str = "by=other agreement=协1 decision=filed authority=supervising document=文1";
/// An object that has never been shown at home may not go abroad.
const SHOWN_AT_HOME: &str =
    "CreateExhibition id=E0 title=旧展 from=2020-01-01 to=2020-02-01 numbers=A,B,C";

fn request(id: &str, borrower_kind: &str, from: &str, to: &str, numbers: &str) -> String {
    format!(
        "RequestLoan id={id} borrower=甲馆 borrower_kind={borrower_kind} from={from} \
             to={to} numbers={numbers}"
    )
}

/// A request for March to May, which are still to come.
fn spring_loan(id: &str, borrower_kind: &str, numbers: &str) -> String {
    request(id, borrower_kind, "2025-03-01", "2025-05-31", numbers)
}

/// A scene in which these objects left today on loan L, which ends on 31 May.
fn lent(numbers: &str) -> Scene {
    Scene::new().given(&format!(
        "{}; ApproveLoan id=L {FILED}; DispatchLoan id=L",
        request("L", "state", "2025-01-15", "2025-05-31", numbers)
    ))
}

#[test]
fn an_object_is_in_one_place_at_a_time() {
    Scene::new()
        .given(&spring_loan("L", "state", "A,B"))
        .then(
            &request("M", "state", "2025-05-31", "2025-07-01", "A,B,C,X"),
            "NOT_FOUND:X BOOKING_OVERLAP:A BOOKING_OVERLAP:B",
        )
        .then(
            "CreateExhibition id=E title=展 from=2025-02-01 to=2025-03-01 numbers=A",
            "BOOKING_OVERLAP:A",
        )
        .then(
            "CreateExhibition id=E title=展 from=2025-02-01 to=2025-02-28 numbers=A",
            "ok",
        )
        .then(
            &request("M", "state", "2025-06-01", "2025-07-01", "A,B,C"),
            "ok",
        )
        .then("CancelLoan id=L", "ok")
        .then(&spring_loan("N", "state", "B"), "ok");
}

#[test]
fn the_borrowers_own_exhibition_is_no_clash_within_the_loan() {
    Scene::new()
        .given(&spring_loan("L", "state", "A"))
        .then(
            "CreateExhibition id=E title=展 venue=乙馆 from=2025-03-10 to=2025-04-10 numbers=A",
            "BOOKING_OVERLAP:A",
        )
        .then(
            "CreateExhibition id=E title=展 venue=甲馆 from=2025-05-10 to=2025-06-01 numbers=A",
            "BOOKING_OVERLAP:A",
        )
        .then(
            "CreateExhibition id=E title=展 venue=甲馆 from=2025-05-10 to=2025-05-31 numbers=A",
            "ok",
        );
}

#[test]
fn a_return_frees_that_object_from_that_day() {
    lent("A,B")
        .later("2025-02-10")
        .given("ReturnLoan id=L numbers=A")
        .then(
            &request("M", "state", "2025-02-09", "2025-03-01", "A"),
            "BOOKING_OVERLAP:A",
        )
        .then(
            &request("M", "state", "2025-02-10", "2025-03-01", "A,B"),
            "BOOKING_OVERLAP:B",
        )
        .then(
            &request("M", "state", "2025-02-10", "2025-03-01", "A"),
            "ok",
        )
        .then("ReturnLoan id=L numbers=A", "WRONG_STATE:A")
        .then("MoveObjects numbers=A,B to=别处", "BOOKING_OVERLAP:B");
}

#[test]
fn a_loan_is_overdue_from_the_day_after_its_end_until_it_is_back() {
    lent("A")
        .given(&format!(
            "{}; ApproveLoan id=M {FILED}",
            request("M", "state", "2025-06-01", "2025-07-01", "A")
        ))
        .later("2025-05-31")
        .lists("ListLoans overdue=", "id", "")
        .lists("ListLoans due_soon=", "id", "L")
        .later("2025-06-01")
        .lists("ListLoans overdue=", "id", "L")
        .then("DispatchLoan id=M", "BOOKING_OVERLAP:A")
        .given("ReturnLoan id=L; DispatchLoan id=M")
        .lists("ListLoans overdue=", "id", "");
}

#[test]
fn history_books_nothing_and_is_never_overdue() {
    Scene::new()
        .then(
            "RecordPastLoan id=P borrower=甲馆 from=2009 numbers=A",
            "ok",
        )
        .then(
            "RecordPastLoan id=Q borrower=甲馆 from=2005-01-01 to=2009-12-31 numbers=A",
            "ok LOAN_TERM_EXCEEDED",
        )
        .then(
            &request("L", "state", "2009-03-01", "2009-04-01", "A"),
            "ok OUTSIDE_PERIOD",
        )
        .lists("ListLoans overdue=", "id", "");
}

#[test]
fn an_unfit_object_does_not_go_out_or_on_show() {
    Scene::new()
        .given("RecordCondition number=A priority=urgent")
        .given("RecordCondition number=B priority=repair")
        .given("ProposeTreatment number=C plan=补")
        .given("ApproveTreatment number=C")
        .given("StartTreatment number=C")
        .then(
            &spring_loan("L", "state", "A,B,C"),
            "CONDITION_UNFIT:A CONDITION_UNFIT:C",
        )
        .then(
            "CreateExhibition id=E title=展 from=2025-02-01 to=2025-02-20 numbers=A,B",
            "CONDITION_UNFIT:A",
        )
        .given(&format!(
            "CompleteTreatment number=C priority=stable; {}; ApproveLoan id=L {FILED}",
            spring_loan("L", "state", "B,C")
        ))
        .given("RecordCondition number=B priority=urgent")
        .lists("ListWork list=promised", "number", "B")
        .then("DispatchLoan id=L", "CONDITION_UNFIT:B")
        .given("RecordCondition number=B priority=repair; DispatchLoan id=L");
}

#[test]
fn nobody_approves_their_own_work() {
    Scene::new()
        .given(&spring_loan("L", "state", "A"))
        .then(
            &format!("ApproveLoan id=L {FILED} by=manager"),
            "SELF_APPROVAL",
        )
        .given("AmendLoan id=L to=2025-06-30 by=other")
        .then(&format!("ApproveLoan id=L {FILED}"), "SELF_APPROVAL")
        .given("ProposeDeaccession number=B disposal=transfer grounds=调出 by=other")
        .given("OpenStocktake id=S place=库房")
        .given("CloseStocktake id=S")
        .then("ApproveDeaccession number=B by=other", "SELF_APPROVAL:B")
        .then("ApproveDeaccession number=B", "ok")
        .then("SignStocktake id=S", "SELF_APPROVAL")
        .then("SignStocktake id=S by=other", "ok");
}

#[test]
fn a_loan_lasts_three_years_at_most_with_its_extensions() {
    Scene::new()
        .then(
            "RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-03-01 numbers=A",
            "LOAN_TERM_EXCEEDED",
        )
        .then(
            &request("L", "state", "2025-03-01", "2028-03-02", "A"),
            "LOAN_TERM_EXCEEDED",
        )
        .then(
            &request("L", "state", "2025-03-01", "2028-03-01", "A"),
            "ok",
        )
        .then(
            &request("M", "state", "2028-02-29", "2031-03-01", "B"),
            "LOAN_TERM_EXCEEDED",
        )
        .then(
            &request("M", "state", "2028-02-29", "2031-02-28", "B"),
            "ok",
        )
        .given(&format!(
            "{}; ApproveLoan id=N {FILED}",
            spring_loan("N", "state", "C")
        ))
        .then("ExtendLoan id=N to=2028-03-02", "LOAN_TERM_EXCEEDED")
        .then("ExtendLoan id=N to=2028-03-01", "ok")
        .given("SetPolicy loan-years=5; ExtendLoan id=N to=2030-03-01");
}

#[test]
fn a_loan_abroad_lasts_a_year_and_one_more_by_extension() {
    Scene::new()
        .given(SHOWN_AT_HOME)
        .then(
            &request("L", "abroad", "2025-03-01", "2026-03-02", "A"),
            "LOAN_TERM_EXCEEDED",
        )
        .then(
            &request("L", "abroad", "2025-03-01", "2026-03-01", "A"),
            "ok",
        )
        .given(&format!(
            "ApproveLoan id=L {FILED} decision=approved authority=national; ExtendLoan id=L \
             to=2026-09-01"
        ))
        .then("ExtendLoan id=L to=2027-03-02", "LOAN_TERM_EXCEEDED")
        .then("ExtendLoan id=L to=2027-03-01", "ok");
}

#[test]
fn each_kind_of_loan_needs_its_approval() {
    let check = |kind: &str, grade: &str, approval: &str, expected: &str| {
        let scene = Scene::new().given(&format!(
            "{SHOWN_AT_HOME}; AmendObject number=A 级别={grade}; {}",
            spring_loan("L", kind, "A")
        ));
        scene
            .then("DispatchLoan id=L", "APPROVAL_REQUIRED")
            .then(&format!("ApproveLoan id=L {FILED} {approval}"), expected);
    };
    check("state", "二级", "", "ok");
    check("state", "二级", "agreement=", "APPROVAL_REQUIRED");
    check("state", "二级", "decision=", "APPROVAL_REQUIRED");
    check("state", "二级", "document=", "APPROVAL_REQUIRED");
    check("other", "二级", "", "APPROVAL_REQUIRED");
    check("other", "二级", "decision=approved", "ok");
    check(
        "state",
        "一级",
        "authority=provincial",
        "APPROVAL_REQUIRED:A",
    );
    check("state", "一级文物", "authority=national", "ok");
    check(
        "abroad",
        "二级",
        "decision=approved authority=provincial",
        "APPROVAL_REQUIRED",
    );
    check("abroad", "二级", "authority=national", "APPROVAL_REQUIRED");
    check(
        "abroad",
        "二级",
        "decision=approved authority=national",
        "ok",
    );
}

#[test]
fn repair_needs_approval_by_grade() {
    let check = |grade: &str, authority: &str, expected: &str| {
        let scene = Scene::new().given(&format!(
            "AmendObject number=A 级别={grade}; ProposeTreatment number=A plan=补"
        ));
        scene
            .then("StartTreatment number=A", "APPROVAL_REQUIRED:A")
            .then(
                &format!("ApproveTreatment number=A authority={authority} document=文1"),
                expected,
            );
    };
    check("一级", "provincial", "APPROVAL_REQUIRED:A");
    check("一级", "national", "ok");
    check("二级", "provincial", "ok");
    check("三级", "supervising", "APPROVAL_REQUIRED:A");
    check("一般", "", "ok");
}

#[test]
fn an_incomplete_record_is_kept_and_not_lent() {
    Scene::new()
        .then(
            "AccessionObject number=D 名称=残片 strict=",
            "RECORD_INCOMPLETE:D",
        )
        .then(
            "AccessionObject number=D 名称=残片 文物类型=国画",
            "ok RECORD_INCOMPLETE:D",
        )
        .then(&spring_loan("L", "state", "D"), "RECORD_INCOMPLETE:D")
        .given("MoveObjects numbers=D to=库房")
        .then(&spring_loan("L", "state", "D"), "ok");
}

#[test]
fn export_bans_hold_until_the_legal_rules_are_turned_off() {
    Scene::new()
        .given("CreateExhibition id=E0 title=旧展 from=2020-01-01 to=2020-02-01 numbers=A,B")
        .given("AmendObject number=B 禁止出境=是")
        .given("CreateExhibition id=E1 title=外展 abroad= from=2021-01-01 to=2021-02-01 numbers=C")
        .then(
            &spring_loan("L", "abroad", "A,B,C"),
            "EXPORT_BANNED:B EXPORT_BANNED:C",
        )
        .then(&spring_loan("L", "abroad", "A"), "ok")
        .given("SetPolicy legal-rules=off")
        .then(&spring_loan("M", "abroad", "B,C"), "ok")
        .then(&spring_loan("N", "state", "B"), "BOOKING_OVERLAP:B");
}

#[test]
fn many_grade_one_objects_abroad_give_a_warning() {
    let check = |grade_one: usize, total: usize, expected: &str| {
        let mut scene = Scene::new();
        let mut numbers = Vec::new();
        for index in 0..total {
            let grade = if index < grade_one {
                "一级"
            } else {
                "二级"
            };
            scene = scene.given(&format!(
                "AccessionObject number={index} {COMPLETE} 展览史=旧展 级别={grade}"
            ));
            numbers.push(index.to_string());
        }
        scene.then(&spring_loan("L", "abroad", &numbers.join(",")), expected);
    };
    check(2, 10, "ok");
    check(2, 9, "ok STATE_COUNCIL_APPROVAL");
    check(120, 700, "ok");
    check(121, 700, "ok STATE_COUNCIL_APPROVAL");
}

#[test]
fn back_to_back_loans_of_a_grade_one_object_give_a_warning() {
    let scene = || {
        Scene::new().given(&format!(
            "AmendObject number=A 级别=一级; {}",
            request("L", "state", "2025-03-01", "2027-02-28", "A,B")
        ))
    };
    scene().then(
        &request("M", "state", "2027-03-01", "2028-03-01", "A,B"),
        "ok",
    );
    scene().then(
        &request("M", "state", "2027-03-01", "2028-03-02", "A,B"),
        "ok BACK_TO_BACK_LOANS:A",
    );
    scene().then(
        &request("M", "state", "2027-09-01", "2029-03-02", "A,B"),
        "ok",
    );
}

#[test]
fn a_part_shares_the_ban_the_grade_and_the_condition_of_its_set() {
    Scene::new()
        .given(&format!(
            "AccessionObject number=A-1 part_of=A {COMPLETE}; {SHOWN_AT_HOME}"
        ))
        .given("AmendObject number=A 级别=一级 禁止出境=是")
        .lists("ListShowings number=A-1", "id", "E0")
        .then(&spring_loan("L", "abroad", "A-1"), "EXPORT_BANNED:A-1")
        .then(
            "CreateExhibition id=E title=展 abroad=1 from=2025-03-01 to=2025-03-02 numbers=A,B",
            "EXPORT_BANNED:A",
        )
        .then(&spring_loan("L", "state", "A-1"), "ok")
        .then(
            &format!("ApproveLoan id=L {FILED}"),
            "APPROVAL_REQUIRED:A-1",
        )
        .given("CancelLoan id=L; RecordCondition number=A priority=urgent")
        .then(&spring_loan("M", "state", "A-1"), "CONDITION_UNFIT:A");
}

#[test]
fn a_showing_at_a_borrower_abroad_is_none_at_home() {
    Scene::new()
        .given(
            "RecordPastLoan id=P borrower=Louvre borrower_kind=abroad from=2020-01-01 \
             to=2020-06-01 numbers=A",
        )
        .given(
            "CreateExhibition id=E title=展 venue=Louvre from=2020-02-01 to=2020-03-01 numbers=A",
        )
        .then(&spring_loan("L", "abroad", "A"), "EXPORT_BANNED:A")
        .then("AmendLoan id=P to=2030-01-01", "INVALID_INPUT")
        .then("AmendExhibition id=E to=2030-01-01", "WRONG_STATE");
}

#[test]
fn an_exhibition_holds_an_object_only_while_its_venue_and_its_loan_do() {
    lent("A")
        .given("CreateExhibition id=E title=展 venue=一号厅 from=2025-01-15 to=2025-03-31")
        .given("AddVenue id=E venue=甲馆 from=2025-03-01 to=2025-03-31")
        .then(
            "AddExhibits id=E to=2025-03-01 numbers=A",
            "BOOKING_OVERLAP:A",
        )
        .then("AddExhibits id=E from=2025-03-01 numbers=A", "ok")
        .given("ReceiveLoan id=IN owner=乙馆 from=2025-01-15 to=2025-03-30 titles=卷")
        .then("AddExhibits id=E numbers=IN-1", "BOOKING_OVERLAP:IN-1")
        .then("AddExhibits id=E to=2025-03-30 numbers=IN-1", "ok")
        .given(&spring_loan("M", "state", "B"))
        .given("CreateExhibition id=F title=展 loan=M from=2025-03-01 to=2025-03-31 numbers=B")
        .given("CancelLoan id=M")
        .lists("ListShowings number=B", "id", "");
}

#[test]
fn a_mistaken_step_of_a_loan_is_corrected() {
    let scene = lent("A,B");
    // The positions of the events that the steps below record and then correct.
    let handover = scene.state.position();
    let extension = handover + 1;
    let wrong_return = handover + 3;
    let right_return = handover + 7;
    scene
        .given("ExtendLoan id=L to=2027-06-30")
        .then("ExtendLoan id=L to=2025-06-30", "INVALID_INPUT")
        .then(
            &format!("ExtendLoan id=L to=2025-06-30 reason=误 corrects={handover}"),
            "NOT_FOUND",
        )
        .then(
            &format!("ExtendLoan id=L to=2025-06-30 reason=误 corrects={extension}"),
            "ok",
        )
        .lists("ListLoans", "to", "2025-06-30")
        .given("ReturnLoan id=L numbers=A")
        .given(&spring_loan("M", "state", "A"))
        .then(
            &format!("ReturnLoan id=L numbers=B reason=误 corrects={wrong_return}"),
            "BOOKING_OVERLAP:A",
        )
        .given(&format!(
            "CancelLoan id=M; ReturnLoan id=L numbers=B reason=误 corrects={wrong_return}"
        ))
        .then(&spring_loan("N", "state", "A,B"), "BOOKING_OVERLAP:A")
        .then(
            &format!("CancelLoan id=L reason=误 corrects={handover}"),
            "NOT_FOUND",
        )
        .then(
            &format!("VoidEntry number=B by=conservator reason=误 corrects={right_return}"),
            "PERMISSION_DENIED",
        )
        .then(
            &format!("VoidEntry number=B reason=误 corrects={right_return}"),
            "ok",
        )
        .then(
            &spring_loan("N", "state", "A,B"),
            "BOOKING_OVERLAP:A BOOKING_OVERLAP:B",
        )
        .then(
            &format!("CancelLoan id=L reason=误 corrects={handover}"),
            "ok",
        )
        .then(&spring_loan("N", "state", "A,B"), "ok");
}

#[test]
fn what_is_lost_on_loan_can_be_written_off() {
    let scene = lent("A,B")
        .given("FileReport number=A kind=loss text=失窃")
        .given("ProposeDeaccession number=A disposal=lost grounds=失窃")
        .given("ProposeDeaccession number=B disposal=transfer grounds=调拨")
        .then("ApproveDeaccession number=B by=other", "BOOKING_OVERLAP:B")
        .then("ApproveDeaccession number=A by=other", "ok")
        .lists("ListLoans", "status", "dispatched")
        .given("ReturnLoan id=L")
        .lists("ListLoans", "status", "returned");
    let whereabouts = scene.ask("LocateObject number=A");
    assert_eq!(whereabouts["lost"], true);
    assert_eq!(whereabouts["standing"], "deaccessioned");
}
