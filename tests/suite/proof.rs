//! Replay and proof, where nobody has tampered.

use calamine::Reader;
use proptest::prelude::*;
use serde_json::json;
use shiqu_tests::server::Server;
use shiqu_tests::until;

use crate::COMPLETE;

#[test]
fn as_of_a_position_equals_what_was_live_there() {
    let questions = [
        "export --format jsonl",
        "worklist --json",
        "loan list --json",
        "place show 库房 --json",
        "object show A --json",
    ];
    let check = |steps: Vec<(usize, usize)>| {
        let (server, mut seen) = (Server::start(), Vec::new());
        ["A", "B"]
            .iter()
            .for_each(|number| drop(server.ok(&format!("object accession {number} {COMPLETE}"))));
        for (index, (kind, choice)) in steps.into_iter().enumerate() {
            let number = ["A", "B"][choice % 2];
            server.ok(&match kind {
                0 => format!("condition record {number} --priority {}", ["stable", "repair"][choice / 2]),
                1 => format!("object amend {number} 名称=改{index}"),
                2 => format!("object move {number} --to {}", ["库房/乙", "展厅"][choice / 2]),
                _ => format!("loan request L{index} --borrower 甲 --borrower-kind state --from 21{index:02}-01-01 --to 21{index:02}-02-01 {number}"),
            });
            seen.push((
                server.ok("status")["position"].clone(),
                questions.map(|question| server.text(question)),
            ));
        }
        server.ok("audit export bundle");
        for (position, live) in seen.iter().rev() {
            prop_assert_eq!(
                &questions.map(|question| server.text(&format!("{question} --as-of {position}"))),
                live
            );
            prop_assert_eq!(
                &server.text(&format!("audit replay --bundle bundle --as-of {position}")),
                &live[0]
            );
        }
        Ok(())
    };
    proptest::test_runner::TestRunner::new(crate::seeded(2))
        .run(&prop::collection::vec((0..4_usize, 0..4_usize), 8), check)
        .unwrap();
}

#[test]
fn history_shows_before_and_after_and_both_dates() {
    let server = Server::start();
    server.ok("object accession A 名称=甲 级别=二级");
    let then = server.ok("audit history A")["recordedAt"]
        .as_str()
        .unwrap()
        .to_owned();
    server
        .add("m", "manager")
        .ok("object amend A 级别=一级 --reason 专家复核 --on 2020-05-01");
    let event = server.ok("audit history --actor m --back-dated");
    assert_eq!(
        json!([
            event["on"],
            event["reason"],
            event["changes"][0]["before"],
            event["changes"][0]["after"]
        ]),
        json!(["2020-05-01", "专家复核", "二级", "一级"])
    );
    assert_eq!(
        server.ok(&format!("object show A --as-of {then}"))["grade"],
        "two"
    );
    server.refused("object show A --as-of 2020-05-02", "NOT_FOUND");
    assert_eq!(server.column("audit diff --from 4", "term"), ["level"]);
    assert_eq!(
        server.column("audit history --from 5 --to 6", "type"),
        ["UserAdded", "TokenIssued"]
    );
    server.refused(
        "audit report --from 6 --to 2 -o report.xlsx",
        "INVALID_INPUT",
    );
    server.ok("audit report --from 4 -o report.xlsx");
    let mut report = calamine::open_workbook_auto(server.folder.join("report.xlsx")).unwrap();
    let sheets = [
        "Accessions",
        "Deaccessions",
        "Changes of grade",
        "Back-dated entries",
        "Users and policy",
        "Overdue loans",
    ];
    assert_eq!(
        sheets.map(|name| report.worksheet_range(name).unwrap().height() - 1),
        [1, 0, 1, 1, 2, 0]
    );
}

#[test]
fn old_checkpoints_verify_after_the_key_is_rotated() {
    let mut server = Server::start();
    server.ok("object accession A 名称=甲");
    server.write("kept", server.text("audit checkpoint"));
    server.write("old.key", server.text("audit key"));
    server.ok("admin rotate-key");
    server.ok("object amend A 名称=乙");
    assert_ne!(server.text("audit key"), server.read("old.key"));
    server.ok("audit verify --key old.key --since kept");
    server.ok("audit export bundle");
    server.ok("audit prove A --since kept -o receipt.json");
    server.write("stranger.key", server.text("admin keygen other.key"));
    server.stop();
    for evidence in ["--bundle bundle", "--receipt receipt.json"] {
        server.ok(&format!(
            "audit verify {evidence} --key old.key --since kept"
        ));
        server.fails(&format!("audit verify {evidence} --key stranger.key"));
        assert!(
            server
                .text(&format!("audit verify {evidence}"))
                .contains("own key) was trusted")
        );
    }
    let receipt = server.read("receipt.json");
    for (old, new) in [
        (r#""actor":"admin""#, r#""actor":"nobody","actor":"admin""#),
        (r#""verifierKey": ""#, r#""verifierKey": "x"#),
        (r#""position": 6,"#, r#""position": 6, "note": "approved","#),
    ] {
        server.write("edited.json", receipt.replace(old, new));
        server.fails("audit verify --receipt edited.json");
    }
    server.write(
        "spaced.json",
        format!("{:#}", receipt.parse::<serde_json::Value>().unwrap()),
    );
    server.ok("audit verify --receipt spaced.json");
    server.write("receipt.json", receipt.replace('乙', "丙"));
    assert_eq!(
        server.fails("audit verify --receipt receipt.json")["firstBadPosition"],
        6
    );
}

#[test]
fn checkpoints_are_written_at_intervals() {
    let server = Server::with("--checkpoint-dir kept --checkpoint-seconds 1");
    server.ok("object accession A");
    let is_new = |path: &std::path::PathBuf| {
        path.to_string_lossy().ends_with("004.checkpoint")
            && !path.file_name().unwrap().to_string_lossy().starts_with('.')
    };
    let file = until("it is written", || {
        std::fs::read_dir(server.folder.join("kept"))
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .find(is_new)
    });
    server.ok(&format!("audit verify --since {}", file.display()));
}

#[test]
fn watch_gives_the_past_and_then_follows() {
    let server = Server::start();
    ["A", "B"]
        .iter()
        .for_each(|number| drop(server.ok(&format!("object accession {number}"))));
    let watcher = server
        .command("audit watch --json --after 4 --kind ObjectAccessioned --limit 2")
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    server.ok("place add 库房");
    server.ok("object accession C");
    let lines = String::from_utf8(watcher.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(
        lines
            .lines()
            .map(
                |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["data"]["number"]
                    .clone()
            )
            .collect::<Vec<_>>(),
        ["B", "C"]
    );
}
