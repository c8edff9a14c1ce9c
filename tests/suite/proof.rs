//! Replay and proof, where nobody has tampered.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use calamine::Reader;
use proptest::prelude::*;
use serde_json::Value;
use shiqu_tests::server::Server;
use shiqu_tests::until;

use crate::{COMPLETE, for_cases, text_of};

/// One of four kinds of command, in one of four variants. None is ever refused.
fn command(step: usize, kind: usize, variant: usize) -> String {
    let number = ["A", "B"][variant % 2];
    let priority = ["stable", "repair"][variant / 2];
    let place = ["库房/乙", "展厅"][variant / 2];
    let year = 2100 + step;
    match kind {
        0 => format!("condition record {number} --priority {priority}"),
        1 => format!("object amend {number} 名称=改{step}"),
        2 => format!("object move {number} --to {place}"),
        _ => format!(
            "loan request L{step} --borrower 甲 --borrower-kind state \
             --from {year}-01-01 --to {year}-02-01 {number}"
        ),
    }
}

#[test]
fn as_of_a_position_equals_what_was_live_there() {
    let questions = [
        "export --format jsonl",
        "worklist --json",
        "loan list --json",
        "place show 库房 --json",
        "object show A --json",
    ];
    let kinds_and_variants = prop::collection::vec((0..4_usize, 0..4_usize), 8);
    for_cases(2, kinds_and_variants, |steps| {
        let server = Server::start();
        server.ok(&format!("object accession A {COMPLETE}"));
        server.ok(&format!("object accession B {COMPLETE}"));
        let answers = |flags: &str| questions.map(|line| server.text(&format!("{line} {flags}")));
        let mut live_answers = Vec::new();
        for (step, (kind, variant)) in steps.into_iter().enumerate() {
            server.ok(&command(step, kind, variant));
            live_answers.push((server.position(), answers("")));
        }

        server.ok("audit export bundle");
        for (position, live) in live_answers.iter().rev() {
            let as_of = format!("--as-of {position}");
            prop_assert_eq!(&answers(&as_of), live);
            let [live_export, ..] = live;
            let replayed = server.text(&format!("audit replay --bundle bundle {as_of}"));
            prop_assert_eq!(&replayed, live_export);
        }
        Ok(())
    });
}

/// Object A at position 4, the user `m` at 5 and 6, and at 7 their back-dated change of its grade.
fn regraded() -> Server {
    let server = Server::start();
    server.ok("object accession A 名称=甲 级别=二级");
    let manager = server.add("m", "manager");
    manager.ok("object amend A 级别=一级 --reason 专家复核 --on 2020-05-01");
    server
}

#[test]
fn history_shows_before_and_after_and_both_dates() {
    let server = regraded();
    let event = server.ok("audit history --actor m --back-dated");
    assert_eq!(event["on"], "2020-05-01");
    assert_eq!(event["reason"], "专家复核");
    assert_eq!(event["changes"][0]["before"], "二级");
    assert_eq!(event["changes"][0]["after"], "一级");

    let accession = &server.list("audit history A")[0];
    let then = text_of(&accession["recordedAt"]);
    let record_then = server.ok(&format!("object show A --as-of {then}"));
    assert_eq!(record_then["grade"], "two");
    server.refused("object show A --as-of 2020-05-02", "NOT_FOUND");
    assert_eq!(server.column("audit diff --from 4", "term"), ["level"]);
    let kinds = server.column("audit history --from 5 --to 6", "type");
    assert_eq!(kinds, ["UserAdded", "TokenIssued"]);
}

#[test]
fn the_auditors_report_has_each_event_of_its_period_on_the_sheets_that_it_concerns() {
    let server = regraded();
    let backwards = "audit report --from 6 --to 2 -o report.xlsx";
    server.refused(backwards, "INVALID_INPUT");
    server.ok("audit report --from 4 -o report.xlsx");
    let mut report = calamine::open_workbook_auto(server.folder.join("report.xlsx")).unwrap();
    let mut rows = |sheet| report.worksheet_range(sheet).unwrap().height() - 1;
    assert_eq!(rows("Accessions"), 1);
    assert_eq!(rows("Deaccessions"), 0);
    assert_eq!(rows("Changes of grade"), 1);
    assert_eq!(rows("Back-dated entries"), 1);
    assert_eq!(rows("Users and policy"), 2);
    assert_eq!(rows("Overdue loans"), 0);
}

/// Object A, a rotation of the key, and at position 6 a new title. From before the rotation there
/// are the checkpoint `kept` and the key `old.key`, and from the end the proof `receipt.json`.
fn rotated() -> Server {
    let server = Server::start();
    server.ok("object accession A 名称=甲");
    server.write("kept", server.text("audit checkpoint"));
    server.write("old.key", server.text("audit key"));
    server.ok("admin rotate-key");
    server.ok("object amend A 名称=乙");
    server.ok("audit prove A --since kept -o receipt.json");
    server
}

#[test]
fn old_checkpoints_verify_after_the_key_is_rotated() {
    let mut server = rotated();
    assert_ne!(server.text("audit key"), server.read("old.key"));
    server.ok("audit verify --key old.key --since kept");
    server.ok("audit export bundle");
    server.write("stranger.key", server.text("admin keygen other.key"));
    server.stop();
    for evidence in ["--bundle bundle", "--receipt receipt.json"] {
        let verify = format!("audit verify {evidence}");
        server.ok(&format!("{verify} --key old.key --since kept"));
        server.fails(&format!("{verify} --key stranger.key"));
        assert!(server.text(&verify).contains("own key) was trusted"));
    }
}

#[test]
fn a_receipt_may_be_laid_out_anew_but_not_edited() {
    let mut server = rotated();
    server.stop();
    let receipt = server.read("receipt.json");
    let laid_out = format!("{:#}", receipt.parse::<Value>().unwrap());
    server.write("spaced.json", laid_out);
    server.ok("audit verify --receipt spaced.json");

    let verdict = |old: &str, new: &str| {
        server.write("edited.json", receipt.replace(old, new));
        server.fails("audit verify --receipt edited.json")
    };
    verdict(r#""actor":"admin""#, r#""actor":"nobody","actor":"admin""#);
    verdict(r#""verifierKey": ""#, r#""verifierKey": "x"#);
    verdict(r#""position": 6,"#, r#""position": 6, "note": "approved","#);
    assert_eq!(verdict("乙", "丙")["firstBadPosition"], 6);
}

#[test]
fn checkpoints_are_written_at_intervals() {
    let server = Server::with("--checkpoint-dir kept --checkpoint-seconds 1");
    server.ok("object accession A");
    // A name ends with the size of the log, and starts with a dot until the file is whole.
    let is_of_four_events = |name: &String| name.ends_with("004.checkpoint");
    let name = until("it is written", || {
        std::fs::read_dir(server.folder.join("kept"))
            .ok()?
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| !name.starts_with('.'))
            .find(is_of_four_events)
    });
    server.ok(&format!("audit verify --since kept/{name}"));
}

#[test]
fn watch_gives_the_past_and_then_follows() {
    let server = Server::start();
    server.ok("object accession A");
    server.ok("object accession B");
    let mut watcher = server
        .command("audit watch --json --after 4 --kind ObjectAccessioned --limit 2")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines();
    let mut next_number = || {
        let mut event: Value = lines.next()?.unwrap().parse().unwrap();
        Some(event["data"]["number"].take())
    };
    assert_eq!(next_number().unwrap(), "B");

    server.ok("place add 库房");
    server.ok("object accession C");
    assert_eq!(next_number().unwrap(), "C");
    assert_eq!(next_number(), None);
    assert!(watcher.wait().unwrap().success());
}
