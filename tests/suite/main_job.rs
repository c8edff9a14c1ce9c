//! The main job, through the command line.

use serde_json::json;
use shiqu_proto::v1::AccessionObjectRequest;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_tests::run;
use shiqu_tests::server::{Server, User};

use crate::{COMPLETE, FILED};

#[test]
fn a_loan_goes_from_request_to_return_and_each_step_has_its_actor() {
    let admin = Server::start();
    let (manager, conservator) = (
        admin.add("保管员", "manager"),
        admin.add("修复师", "conservator"),
    );
    manager.ok(&format!(
        "object accession 画1 --profile painting {COMPLETE}"
    ));
    conservator.ok("condition record 画1 --priority 部分损腐，需要修复 --completeness 基本完整");
    manager.ok("provenance add 画1 清宫旧藏");
    manager.ok(
        "exhibition create E1 --title 秋展 --from 2020-09-01 --to 2020-10-01 --venue 一号厅 画1",
    );
    manager.ok("loan request L1 --borrower 甲馆 --borrower-kind state --from 2021-03-01 --to 2021-06-01 画1");
    manager.refused(&format!("loan approve L1 {FILED}"), "SELF_APPROVAL");
    admin.ok(&format!("loan approve L1 {FILED}"));
    manager.ok("loan dispatch L1 --on 2021-03-01");
    assert_eq!(manager.column("loan list --overdue", "id"), ["L1"]);
    assert!(
        manager
            .text("loan calendar")
            .contains("DTEND;VALUE=DATE:20210602\r\n")
    );
    manager.ok("loan return L1 --on 2021-06-01");
    assert_eq!(manager.column("loan list", "status"), ["returned"]);
    assert!(manager.list("loan list --overdue").is_empty());
    assert_eq!(
        manager.column("exhibition history 画1", "from"),
        ["2020-09-01"]
    );
    assert_eq!(manager.column("worklist", "priority"), ["repair"]);
    let steps: Vec<_> = admin
        .list("audit history 画1")
        .iter()
        .map(|event| {
            format!(
                "{}:{}",
                event["actor"].as_str().unwrap(),
                event["type"].as_str().unwrap()
            )
        })
        .collect();
    assert_eq!(
        steps.join(" "),
        "保管员:ObjectAccessioned 保管员:ObjectMoved 修复师:ConditionAssessed 保管员:ProvenanceAdded 保管员:ObjectExhibited \
         保管员:LoanRequested admin:LoanApproved 保管员:LoanDispatched 保管员:LoanReturned"
    );
    assert_eq!(
        admin.ok("export --format jsonl"),
        admin.ok("object show 画1")
    );
}

#[test]
fn of_fifty_simultaneous_accessions_of_one_number_one_succeeds() {
    let server = Server::start();
    let accession = |_| {
        let mut client = CatalogueServiceClient::new(server.channel());
        async move {
            client
                .accession_object(AccessionObjectRequest {
                    number: "画1".into(),
                    ..Default::default()
                })
                .await
                .map_err(|status| status.code())
                .err()
        }
    };
    let outcomes = run(futures::future::join_all((0..50).map(accession)));
    assert_eq!(
        [None, Some(tonic::Code::AlreadyExists)]
            .map(|code| outcomes.iter().filter(|outcome| **outcome == code).count()),
        [1, 49]
    );
}

#[test]
fn of_two_simultaneous_requests_for_one_object_one_wins() {
    let server = Server::start();
    server.ok(&format!("object accession A {COMPLETE}"));
    let request = |id| {
        server
            .command(&format!(
                "loan request {id} --borrower 甲 --borrower-kind state --from 2090-01-01 --to 2090-02-01 A"
            ))
            .stdout(std::process::Stdio::null())
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap()
    };
    assert_eq!(
        ["L1", "L2"]
            .map(request)
            .map(|mut child| child.wait().unwrap().code().unwrap())
            .iter()
            .sum::<i32>(),
        1
    );
}

#[test]
fn a_command_id_returns_its_first_result_even_after_a_crash() {
    let mut server = Server::start();
    let first = server.ok("object accession A 名称=甲 --command-id one")["position"].clone();
    server.ok("object accession B");
    server.restart();
    assert_eq!(
        server.ok("object accession A 名称=甲 --command-id one")["position"],
        first
    );
    server.refused("object accession C --command-id one", "COMMAND_ID_REUSED");
    assert_eq!(server.ok("object amend A 名称=甲")["unchanged"], true);
    assert_eq!(server.ok("status")["objects"], 2);
}

#[test]
fn the_projections_can_be_deleted_or_rebuilt_and_nothing_changes() {
    let mut server = Server::with("--demo");
    let everything = |user: &User| {
        [
            "export --format jsonl",
            "worklist --json",
            "search 山 --json",
        ]
        .map(|line| user.text(line))
    };
    let before = everything(&server);
    assert_eq!(server.stop(), Some(0));
    std::fs::remove_dir_all(server.data().join("projections")).unwrap();
    server.restart();
    assert_eq!(everything(&server), before);
    server.ok("admin rebuild");
    assert_eq!(everything(&server), before);
    assert!(before[0].contains("清明上河图") && before[2].lines().count() > 3);
}

#[test]
fn exit_statuses_tell_refusal_from_usage_from_no_server() {
    let mut server = Server::start();
    assert_eq!(
        server.fails("object show 无 --lang zh")["error"]["message"],
        "无：没有这个总登记号的藏品"
    );
    assert_eq!(
        [
            "object show",
            "user add x --role king",
            "object accession A 名称"
        ]
        .map(|line| server.run(line).status),
        [2; 3]
    );
    server.stop();
    let ran = server.run("status --json");
    assert_eq!(
        (ran.status, &ran.json()["error"]["code"]),
        (3, &json!("UNAVAILABLE"))
    );
}

#[test]
fn an_attachment_comes_back_as_it_went_and_is_checked() {
    let (nats, content) = (shiqu_tests::nats::Nats::start(), "画".repeat(200_000));
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.write("协议.txt", &content);
    server.ok("object accession A");
    server.ok("attachment add 协议.txt --number A");
    assert_eq!(server.text("attachment get 协议.txt --number A"), content);
    let (name, admin) = (
        server.ok("object show A")["attachments"][0]["sha256"]
            .as_str()
            .unwrap()
            .to_owned(),
        nats.admin(),
    );
    run(async {
        admin
            .get_object_store("SHIQU_main")
            .await
            .unwrap()
            .put(name.as_str(), &mut &b"forged"[..])
            .await
            .unwrap()
    });
    server.refused("attachment get 协议.txt --number A", "VERIFICATION_FAILED");
    assert_eq!(server.fails("audit verify")["firstBadPosition"], 5);
}
