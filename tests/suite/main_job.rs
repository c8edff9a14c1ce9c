//! The main job, through the command line.

use std::process::Stdio;

use serde_json::Value;
use shiqu_proto::v1::AccessionObjectRequest;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_tests::nats::{Nats, STREAM};
use shiqu_tests::run;
use shiqu_tests::server::{Server, User};
use tonic::Code;

use crate::{COMPLETE, FILED, text_of};

#[test]
fn a_loan_goes_from_request_to_return_and_each_step_has_its_actor() {
    let admin = Server::start();
    let manager = admin.add("保管员", "manager");
    let conservator = admin.add("修复师", "conservator");
    manager.ok(&format!(
        "object accession 画1 --profile painting {COMPLETE}"
    ));
    conservator.ok("condition record 画1 --priority 部分损腐，需要修复 --completeness 基本完整");
    manager.ok("provenance add 画1 清宫旧藏");
    manager.ok(
        "exhibition create E1 --title 秋展 --from 2020-09-01 --to 2020-10-01 --venue 一号厅 画1",
    );

    let terms = "--borrower 甲馆 --borrower-kind state --from 2021-03-01 --to 2021-06-01";
    manager.ok(&format!("loan request L1 {terms} 画1"));
    manager.refused(&format!("loan approve L1 {FILED}"), "SELF_APPROVAL");
    admin.ok(&format!("loan approve L1 {FILED}"));
    manager.ok("loan dispatch L1 --on 2021-03-01");
    assert_eq!(manager.column("loan list --overdue", "id"), ["L1"]);
    let calendar = manager.text("loan calendar");
    assert!(calendar.contains("DTEND;VALUE=DATE:20210602\r\n"));
    manager.ok("loan return L1 --on 2021-06-01");
    assert_eq!(manager.column("loan list", "status"), ["returned"]);
    assert!(manager.list("loan list --overdue").is_empty());

    let openings = manager.column("exhibition history 画1", "from");
    assert_eq!(openings, ["2020-09-01"]);
    assert_eq!(manager.column("worklist", "priority"), ["repair"]);
    let step = |event: &Value| format!("{} {}", text_of(&event["actor"]), text_of(&event["type"]));
    let steps: Vec<_> = admin.list("audit history 画1").iter().map(step).collect();
    assert_eq!(
        steps,
        [
            "保管员 ObjectAccessioned",
            "保管员 ObjectMoved",
            "修复师 ConditionAssessed",
            "保管员 ProvenanceAdded",
            "保管员 ObjectExhibited",
            "保管员 LoanRequested",
            "admin LoanApproved",
            "保管员 LoanDispatched",
            "保管员 LoanReturned",
        ]
    );
    let exported = admin.ok("export --format jsonl");
    assert_eq!(exported, admin.ok("object show 画1"));
}

#[test]
fn of_fifty_simultaneous_accessions_of_one_number_one_succeeds() {
    let server = Server::start();
    let accession = async |channel| {
        let request = AccessionObjectRequest {
            number: "画1".into(),
            ..Default::default()
        };
        let mut client = CatalogueServiceClient::new(channel);
        match client.accession_object(request).await {
            Ok(_) => Code::Ok,
            Err(status) => status.code(),
        }
    };
    let calls = (0..50).map(|_| accession(server.channel()));
    let codes = run(futures::future::join_all(calls));
    let count = |wanted| codes.iter().filter(|code| **code == wanted).count();
    assert_eq!(count(Code::Ok), 1);
    assert_eq!(count(Code::AlreadyExists), 49);
}

#[test]
fn of_two_simultaneous_requests_for_one_object_one_wins() {
    let server = Server::start();
    server.ok(&format!("object accession A {COMPLETE}"));
    let terms = "--borrower 甲 --borrower-kind state --from 2090-01-01 --to 2090-02-01";
    let request = |id| {
        server
            .command(&format!("loan request {id} {terms} A"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let requests = ["L1", "L2"].map(request);
    let mut statuses = requests.map(|mut child| child.wait().unwrap().code().unwrap());
    statuses.sort();
    assert_eq!(statuses, [0, 1]);
}

#[test]
fn a_command_id_returns_its_first_result_even_after_a_crash() {
    let mut server = Server::start();
    let accession = "object accession A 名称=甲 --command-id one";
    let first = server.ok(accession)["position"].as_u64().unwrap();
    server.ok("object accession B");
    server.restart();
    assert_eq!(server.ok(accession)["position"], first);
    server.refused("object accession C --command-id one", "COMMAND_ID_REUSED");
    assert_eq!(server.ok("object amend A 名称=甲")["unchanged"], true);
    assert_eq!(server.ok("status")["objects"], 2);
}

#[test]
fn the_projections_can_be_deleted_or_rebuilt_and_nothing_changes() {
    let mut server = Server::with("--demo");
    let export = "export --format jsonl";
    let search = "search 山 --json";
    assert!(server.text(export).contains("清明上河图"));
    assert!(server.text(search).lines().count() > 3);
    let answers = |user: &User| [export, "worklist --json", search].map(|line| user.text(line));
    let before = answers(&server);

    assert_eq!(server.stop(), Some(0));
    std::fs::remove_dir_all(server.data().join("projections")).unwrap();
    server.restart();
    assert_eq!(answers(&server), before);
    server.ok("admin rebuild");
    assert_eq!(answers(&server), before);
}

#[test]
fn exit_statuses_tell_refusal_from_usage_from_no_server() {
    let mut server = Server::start();
    let refusal = server.fails("object show 无 --lang zh");
    assert_eq!(refusal["error"]["message"], "无：没有这个总登记号的藏品");

    assert_eq!(server.run("object show").status, 2);
    assert_eq!(server.run("user add x --role king").status, 2);
    assert_eq!(server.run("object accession A 名称").status, 2);

    server.stop();
    let ran = server.run("status --json");
    assert_eq!(ran.status, 3);
    assert_eq!(ran.json()["error"]["code"], "UNAVAILABLE");
}

#[test]
fn an_attachment_comes_back_as_it_went_and_is_checked() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    let content = "画".repeat(200_000);
    server.write("协议.txt", &content);
    server.ok("object accession A");
    server.ok("attachment add 协议.txt --number A");
    assert_eq!(server.text("attachment get 协议.txt --number A"), content);

    let record = server.ok("object show A");
    let stored_name = text_of(&record["attachments"][0]["sha256"]);
    let store = run(nats.admin().get_object_store(STREAM)).unwrap();
    run(store.put(stored_name, &mut &b"forged"[..])).unwrap();
    server.refused("attachment get 协议.txt --number A", "VERIFICATION_FAILED");
    assert_eq!(server.fails("audit verify")["firstBadPosition"], 5);
}
