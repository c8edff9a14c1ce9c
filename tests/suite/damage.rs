//! Faults of a node that nobody meant. Each has its own code and status, and none is taken for
//! tampering.

use std::process::Command;

use shiqu_domain::Change;
use shiqu_journal::block::{Block, Leaf};
use shiqu_journal::keys::read_keys;
use shiqu_journal::tree::Frontier;
use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_proto::v1::query_service_client::QueryServiceClient;
use shiqu_proto::v1::{ExportLogRequest, ExportRequest, ImportRequest, Upload};
use shiqu_tests::faults::damage_largest_table;
use shiqu_tests::nats::Nats;
use shiqu_tests::rpc::{assess, code_of};
use shiqu_tests::server::{Ran, Server};
use shiqu_tests::{Random, run, table, until};
use tonic::{Code, Response, Status, Streaming};

use crate::{items, text_of};

const RECORDS: usize = 500;

/// A stopped server whose stores are mostly the descriptions of imported records. Damage to the
/// first half of either then lies in one of those, which a start does not read.
fn stopped_with_records() -> Server {
    let mut server = Server::start();
    let mut random = Random(1);
    let row = |index| {
        let words: String = (0..200)
            .map(|_| format!("{} ", random.below(1 << 30)))
            .collect();
        format!("{index},{words}")
    };
    server.write("a.csv", table("编号,描述", 0..RECORDS, row));
    server.ok("import a.csv");
    server.ok("object accession last");
    assert_eq!(server.stop(), Some(0));
    server
}

/// The error with which a streamed answer is refused or cut off.
#[track_caller]
fn error_of<T>(response: Result<Response<Streaming<T>>, Status>) -> Status {
    let read_all = async {
        let mut parts = response?.into_inner();
        while parts.message().await?.is_some() {}
        Ok(())
    };
    run(read_all).expect_err("the answer fails")
}

#[track_caller]
fn assert_is(error: &Status, status: Code, code: &str) {
    assert_eq!(code_of(error), code, "{error}");
    assert_eq!(error.code(), status, "{error}");
    assert_suggests_no_tampering(error.message());
}

/// These are what a node says, and advises, when the stream is not its history.
#[track_caller]
fn assert_suggests_no_tampering(text: &str) {
    for words in ["CHAIN_BROKEN", "VERIFICATION_FAILED", "admin repair"] {
        assert!(!text.contains(words), "{text}");
    }
}

/// A verification fails with this one cause, and the node raises no alarm.
#[track_caller]
fn assert_verification_finds(server: &Server, cause: &str) {
    let verdict = server.fails("audit verify");
    let [problem] = items(&verdict["problems"]) else {
        panic!("{verdict}");
    };
    assert!(text_of(problem).contains(cause), "{problem}");
    assert_suggests_no_tampering(text_of(problem));
    assert_eq!(server.metric("shiqu_alarm"), Some(0.0));
}

#[test]
fn damage_to_the_nodes_copy_is_named_and_a_restart_mends_it() {
    let mut server = stopped_with_records();
    let blocks = server.data().join("blocks");
    damage_largest_table(&blocks, &mut Random(1));
    server.restart();

    let mut audit = AuditServiceClient::new(server.channel());
    let error = error_of(run(audit.export_log(ExportLogRequest {})));
    assert_is(&error, Code::DataLoss, "COPY_DAMAGED");
    server.refused("audit history", "COPY_DAMAGED");
    server.refused("admin rebuild", "COPY_DAMAGED");
    assert_verification_finds(&server, "own copy of the log is damaged");
    assert!(server.text("status").contains("blocks/ is damaged"));

    server.stop();
    server.restart();
    server.ok("audit verify");
    assert_eq!(server.ok("status")["objects"], RECORDS + 1);
    assert_suggests_no_tampering(&server.log());
}

#[test]
fn a_damaged_copy_is_not_replaced_from_a_stream_that_has_lost_its_tail() {
    let nats = Nats::start();
    let mut server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("object accession A");
    server.stop();
    server.write("data/blocks.needs-refill", "");
    nats.rewrite(nats.messages()[..1].to_vec());

    server.restart();

    assert_eq!(server.metric("shiqu_alarm"), Some(1.0));
    server.ok("object show A");
}

#[test]
fn damaged_projections_are_named_and_the_next_start_builds_them_again() {
    let mut server = stopped_with_records();
    damage_largest_table(&server.records(), &mut Random(1));
    server.restart();

    let everything = ExportRequest {
        format: "jsonl".into(),
        ..Default::default()
    };
    let mut queries = QueryServiceClient::new(server.channel());
    let error = error_of(run(queries.export(everything)));
    assert_is(&error, Code::Unavailable, "PROJECTIONS_DAMAGED");
    assert_ne!(until("the node stops", || server.exit_status()), 0);

    server.restart();
    assert_eq!(server.list("export --format jsonl").len(), RECORDS + 1);
    server.ok("audit verify");
    assert_suggests_no_tampering(&server.log());
}

/// More text than fits on the disk of [`nearly_full`].
fn too_long() -> String {
    "长".repeat(30_000)
}

/// A server with an object A. No file of its own can grow much, but those of its NATS can.
fn nearly_full() -> Server {
    let server = Server::start();
    server.ok("object accession A");
    let pid = format!("--pid={}", server.pid());
    Ran::successfully(Command::new("prlimit").args([&pid, "--fsize=80000:"]));
    server
}

#[test]
fn an_upload_to_a_full_disk_is_refused_as_that_and_the_node_goes_on() {
    let server = nearly_full();
    let upload = Upload {
        name: "a.csv".into(),
        join: false,
        data: format!("编号,描述\nB,{}\n", too_long()).into(),
    };
    let parts = tokio_stream::once(ImportRequest {
        upload: Some(upload),
        end: true,
        ..Default::default()
    });
    let mut catalogue = CatalogueServiceClient::new(server.channel());
    let error = error_of(run(catalogue.import(parts)));
    assert_is(&error, Code::ResourceExhausted, "DISK_FULL");
    server.ok("object accession B");
}

#[test]
fn a_write_to_a_full_disk_stops_the_node_and_is_found_again_under_its_id() {
    let mut server = nearly_full();
    let projections = server.records();
    let write = format!(
        "object amend A 描述={} --command-id once --json",
        too_long()
    );

    // The block is in the stream by the time that the node fails to keep it.
    let ran = server.run(&write);
    let error = &ran.json()["error"];
    assert_eq!(ran.status, 3);
    assert_eq!(error["code"], "OUTCOME_UNKNOWN");
    assert!(text_of(&error["message"]).contains("the disk is full"));
    assert_eq!(until("the node stops", || server.exit_status()), 1);
    assert!(server.log().contains("DISK_FULL"));

    server.restart();
    assert_eq!(server.records(), projections, "they were thrown away");
    assert_eq!(server.position(), 5);
    assert_eq!(server.run(&write).json()["position"], 5);
    server.ok("audit verify");
    assert_suggests_no_tampering(&server.log());
}

/// Appends a block of the next format, rightly sealed, whose one leaf this release cannot read.
fn append_block_of_a_later_release(nats: &Nats, server: &Server) {
    let key = &read_keys(&server.data().join("signing.key")).unwrap()[0];
    let mut frontier = Frontier::default();
    for message in nats.messages() {
        let leaves = Block::decode_up_to(Change::NEWEST_FORMAT, &message)
            .unwrap()
            .leaves;
        let (_, growth) = Block::seal(&frontier, leaves, key);
        frontier = growth.frontier;
    }
    let leaves = vec![Leaf(b"unreadable".into())];
    let (block, _) = Block::seal_as(Change::NEWEST_FORMAT + 1, &frontier, leaves, key);
    nats.publish(block.encode().into());
}

#[test]
fn a_newer_format_is_named_and_raises_no_alarm() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("object accession A");
    append_block_of_a_later_release(&nats, &server);

    let error = run(assess(server.channel(), "A", "repair", "", "")).unwrap_err();
    assert_is(&error, Code::FailedPrecondition, "NEWER_FORMAT");
    assert_verification_finds(&server, "upgrade Shiqu");
    assert!(server.get("/readyz").contains("NEWER_FORMAT"));
    server.refused(
        "admin repair --reason why --unsealed --force",
        "NEWER_FORMAT",
    );
    server.ok("object show A");
    assert_suggests_no_tampering(&server.log());
}

#[test]
fn a_newer_format_whose_seal_cannot_be_read_is_set_aside_only_when_asked() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    nats.publish(vec![Change::NEWEST_FORMAT as u8 + 1, 0, 0].into());

    let verdict = server.fails("audit verify");

    server.refused("admin repair --reason why --force", "NEWER_FORMAT");
    assert!(verdict.to_string().contains("--unsealed"), "{verdict}");
    server.ok("admin repair --reason why --unsealed");
    server.ok("audit verify");
}
