//! Conservation, exhibitions, provenance, custody and corrections, as decisions.

use serde_json::json;
use shiqu_tests::server::Server;

use crate::COMPLETE;
use crate::scene::Scene;

#[test]
fn the_worklist_orders_by_priority_grade_completeness_wait_and_number() {
    let mut scene = Scene::new();
    for (number, grade, priority, completeness, on) in [
        ("S", "一级", "stable", "残缺", "2020-01-01"),
        ("书10", "二级", "repair", "完整", "2025-01-10"),
        ("书2", "二级", "repair", "完整", "2025-01-10"),
        ("W", "二级", "repair", "完整", "2020-01-01"),
        ("F", "二级", "repair", "严重残缺", "2025-01-10"),
        ("G", "一级", "repair", "完整", "2025-01-10"),
        ("U", "三级", "urgent", "完整", "2025-01-10"),
    ] {
        scene = scene.given(&format!(
            "AccessionObject number={number} 级别={grade};
             RecordCondition number={number} priority={priority} completeness={completeness}
                 on={on}"
        ));
    }
    scene
        .lists("ListWork", "number", "U G F W 书2 书10")
        .lists("ListWork priority=stable", "number", "S")
        .lists("ListWork list=never-assessed", "number", "A B C")
        .lists("ListBacklog", "repair", "1 5");
}

#[test]
fn the_latest_assessment_by_date_counts() {
    Scene::new()
        .given(
            "RecordCondition number=A priority=repair on=2025-01-10 next_check=2025-01-15 \
             assignee=修一",
        )
        .then(
            "RecordCondition number=A priority=urgent on=2025-01-09",
            "ok SUPERSEDED:A",
        )
        .lists("ListWork assignee=修一", "priority", "repair")
        .lists("ListWork list=checks-overdue", "number", "")
        .later("2025-01-16")
        .lists("ListWork list=checks-overdue", "number", "A")
        .given("RecordCondition number=A priority=urgent on=2025-01-10")
        .lists("ListWork", "priority", "urgent")
        .then(
            "RecordCondition number=A priority=尚可",
            "PRIORITY_UNRANKED",
        )
        .then(
            "RecordCondition number=A priority=stable on=2025-01-17",
            "INVALID_INPUT",
        );
}

#[test]
fn a_correction_names_the_mistake_and_needs_a_reason() {
    let scene = Scene::new()
        .given("RecordCondition number=A priority=repair on=2024-01-01")
        .given("RecordCondition number=A priority=urgent");
    let wrong = scene.state.position();
    scene
        .then(
            &format!("VoidEntry number=A corrects={wrong} by=conservator"),
            "REASON_REQUIRED",
        )
        .then(
            &format!("VoidEntry number=B corrects={wrong} by=conservator reason=误"),
            "NOT_FOUND:B",
        )
        .then(
            &format!("VoidEntry number=A corrects={wrong} reason=误"),
            "PERMISSION_DENIED",
        )
        .then(
            &format!("VoidEntry number=A corrects={wrong} by=conservator reason=误"),
            "ok",
        )
        .lists("ListWork", "priority", "repair")
        .lists(
            "ListHistory number=A kind=EntryVoided",
            "corrects",
            &wrong.to_string(),
        );
}

#[test]
fn an_edit_of_a_stale_version_says_who_changed_what() {
    let version = Scene::new().ask("GetObject number=A")["version"].clone();
    let amend = format!("AmendObject number=A expected_version={version}");
    let mut scene = Scene::new().given(&format!("{amend} 作者=佚名 by=other"));
    let refusal = scene.when(&format!("{amend} 名称=花鸟")).unwrap_err();
    let message = refusal.to_string();
    assert!(message.starts_with("STALE_VERSION"), "{message}");
    assert!(message.contains("other"), "{message}");
    assert!(message.contains("Creator"), "{message}");
}

#[test]
fn objects_are_rotated_withdrawn_and_counted_in_the_light() {
    let scene = Scene::new()
        .then(
            "CreateExhibition id=E title=展 from=2025-02-01 to=2025-05-01 numbers=A",
            "ok",
        )
        .then(
            "CreateExhibition id=F title=展 from=2025-02-01 to=2025-05-02 numbers=C",
            "ok LIGHT_EXPOSURE:C",
        )
        .given("RotateExhibit id=E out=A replacement=B from=2025-03-01")
        .given("WithdrawExhibits id=E numbers=B from=2025-04-01")
        .lists("ListShowings number=A", "to", "2025-02-28")
        .lists(
            "ListExposure from=2025-01-01 to=2025-12-31",
            "days",
            "28 31 91",
        )
        .then("AmendExhibition id=F to=2025-03-01", "ok")
        .lists("ListShowings number=C", "to", "2025-03-01")
        .then("AddExhibits id=F numbers=A", "BOOKING_OVERLAP:A")
        .given("CancelExhibition id=F")
        .lists("ListShowings number=C", "id", "");
    assert_eq!(scene.ask("GetExhibition id=E")["objectCount"], 2);
}

#[test]
fn the_chain_of_holders_is_ordered_and_shows_its_gaps() {
    Scene::new()
        .given("AddProvenance number=A holder=丙 from=1800 to=1850")
        .given("AddProvenance number=A text=传为旧藏")
        .given("AddProvenance number=A holder=甲 from=明万历元年 to=1600")
        .given("AddProvenance number=A holder=乙 from=1601 to=1700")
        .lists("ListProvenance number=A", "holder", "甲 乙 丙 ")
        .lists(
            "ListProvenance number=A",
            "gapBefore",
            "null null 1700–1800 null",
        )
        .then(
            "RecordAcquisition number=A mode=继承",
            "ok VALUE_NOT_LISTED:A",
        );
}

#[test]
fn the_register_knows_where_a_thing_was_on_any_day() {
    let scene = Scene::new()
        .given("MoveObjects numbers=A to=二库/乙 on=2024-06-01")
        .given("MoveObjects numbers=A to=展厅 on=2024-09-01");
    for (on, place) in [
        ("2024-05-31", "库房/甲"),
        ("2024-06-01", "二库/乙"),
        ("2025-01-01", "展厅"),
    ] {
        assert_eq!(
            scene.ask(&format!("LocateObject number=A on={on}"))["location"],
            place
        );
    }
    scene
        .lists("ListContents place=库房", "number", "B C")
        .lists("ListPlaces", "place", "二库 二库/乙 展厅 库房 库房/甲");
}

#[test]
fn a_set_and_its_parts_move_and_are_booked_together() {
    Scene::new()
        .given("AccessionObject number=A-1 part_of=A 名称=上册 文物类型=古籍")
        .given("MoveObjects numbers=A to=二库")
        .lists("ListContents place=二库", "number", "A A-1")
        .given(
            "RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-03-01 to=2025-04-01 \
             numbers=A",
        )
        .then(
            "CreateExhibition id=E title=展 from=2025-03-01 to=2025-03-10 numbers=A-1",
            "BOOKING_OVERLAP:A-1",
        );
}

#[test]
fn an_old_number_is_still_found_and_never_used_again() {
    let scene = Scene::new()
        .given("RenumberObject number=A to=新1")
        .then("AccessionObject number=ａ", "NUMBER_TAKEN:ａ")
        .then("RenumberObject number=B to=A", "NUMBER_TAKEN:A");
    assert_eq!(scene.ask("GetObject number=a")["number"], "新1");
}

#[test]
fn a_stocktake_tells_found_from_misplaced_from_missing() {
    let scene = Scene::new()
        .given("MoveObjects numbers=B to=二库")
        .given("OpenStocktake id=S place=库房")
        .given("CountObjects id=S numbers=A,B")
        .given("CloseStocktake id=S");
    let result = scene.ask("GetStocktake id=S");
    assert_eq!(result["found"], 1);
    assert_eq!(result["misplaced"][0]["number"], "B");
    assert_eq!(result["missing"][0]["number"], "C");
    scene.then("CountObjects id=S numbers=C", "WRONG_STATE");
}

#[test]
fn a_deaccessioned_object_keeps_its_record_and_leaves_the_work() {
    let scene = Scene::new()
        .given("RecordCondition number=A priority=repair")
        .given("ProposeDeaccession number=A disposal=transfer grounds=调出")
        .given("ApproveDeaccession number=A by=other")
        .lists("ListWork", "number", "")
        .then("MoveObjects numbers=A to=二库", "WRONG_STATE:A");
    assert_eq!(scene.ask("GetObject number=A")["standing"], "deaccessioned");
}

#[test]
fn a_borrowed_object_is_held_and_not_accessioned() {
    let scene = Scene::new()
        .given("ReceiveLoan id=入1 owner=乙馆 from=2025-01-01 to=2025-06-01 titles=手卷")
        .given("MoveObjects numbers=入1-1 to=展厅")
        .lists("ListObjects", "number", "A B C")
        .then(
            "RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-03-01 to=2025-04-01 \
             numbers=入1-1",
            "WRONG_STATE:入1-1",
        );
    assert_eq!(scene.ask("GetObject number=入1-1")["owner"], "乙馆");
    scene
        .given("ReturnLoan id=入1")
        .lists("ListContents place=展厅", "number", "");
}

#[test]
fn the_check_cites_the_clause_of_each_broken_rule() {
    let scene = Scene::new()
        .given(
            "AccessionObject number=书 profile=ancient-book 名称=书 出版时间=清乾隆十年 \
             印刷时间=1700 内容语种=中文 入藏日期=去年 数字对象识别号=1.jpg",
        )
        .lists(
            "CheckRecords number=书",
            "code",
            "RECORD_INCOMPLETE RECORD_INCOMPLETE DATE_FORM IDENTIFIER_FORM LANGUAGE_CODE \
             PRINTED_BEFORE_ISSUED",
        )
        .given("AccessionObject number=V profile=vra3 title=T culture=N/A")
        .lists("CheckRecords number=V", "code", "FILLER_VALUE")
        .lists("CheckRecords number=A", "code", "");
    assert!(
        scene.ask("CheckRecords")["rows"]
            .to_string()
            .contains("7.2.2.6")
    );
}

#[test]
fn a_relation_shows_from_both_records() {
    let scene =
        Scene::new().given("AmendObject number=A 相关文物识别号=B；C 相关文物关系类型=组件");
    assert_eq!(
        scene.ask("GetObject number=B")["relations"],
        json!([{ "kind": "部分", "number": "A", "title": "山水", "derived": true }])
    );
    assert_eq!(
        scene
            .given("AmendObject number=A 相关文物识别号=C")
            .ask("GetObject number=B")["relations"],
        json!([])
    );
}

#[test]
fn a_museums_own_profile_extends_a_standard() {
    let server = Server::start();
    let profile = "
        name = 'bronze'
        labels = ['青铜器', '青銅器', 'Bronze']
        extends = 'relic'
        [[terms]]
        name = 'patina'
        labels = ['锈色', '鏽色', 'Patina']
        repeatable = false";
    server.write("bronze.toml", profile);
    server.ok("profile add bronze.toml");
    server.ok(&format!(
        "object accession 铜1 --profile bronze 锈色=绿；红 {COMPLETE}"
    ));
    assert_eq!(
        server.column("object check 铜1", "code"),
        ["NOT_REPEATABLE"]
    );
    assert!(server.text("object show 铜1").contains("Patina"));
    assert_eq!(
        server.column("audit history --kind ProfileAdded", "actor"),
        ["admin"]
    );
    server.refused("object accession 画1 锈色=绿", "UNKNOWN_TERM");
}

#[test]
fn a_mistaken_count_is_replaced() {
    let scene = Scene::new()
        .given("MoveObjects numbers=A,B to=甲库")
        .given("OpenStocktake id=S place=甲库")
        .given("CountObjects id=S numbers=A");
    let correction = format!(
        "CountObjects id=S numbers=B reason=误 corrects={}",
        scene.state.position()
    );
    let result = scene
        .then(&correction, "ok")
        .then(&correction, "NOT_FOUND")
        .ask("GetStocktake id=S");
    assert_eq!(result["found"], 1);
    assert_eq!(result["missing"][0]["number"], "A");
}

#[test]
fn a_treatment_does_not_end_before_it_began() {
    Scene::new()
        .given("ProposeTreatment number=A plan=补")
        .given("ApproveTreatment number=A")
        .given("StartTreatment number=A on=2025-01-10")
        .then(
            "CompleteTreatment number=A priority=stable on=2025-01-09",
            "INVALID_INPUT",
        )
        .then(
            "CompleteTreatment number=A priority=stable on=2025-01-10",
            "ok",
        );
}
