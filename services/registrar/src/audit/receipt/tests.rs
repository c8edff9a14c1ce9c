use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde_json::value::RawValue;
use shiqu_domain::{Code, Lang, Result};
use shiqu_journal::archive::Archive;
use shiqu_journal::block::{Block, Growth};
use shiqu_journal::tree::Frontier;

use super::format::{Proof, ProvenEvent, ReceiptFile};
use super::prove::Claims;
use super::*;
use crate::audit::samples::{
    SampleLog, archive, has_chinese_cause, key, place, released_blocks, released_text, stranger,
    unknown,
};
use crate::audit::{SignedCheckpoint, Trust, Verdict};

/// A receipt of format 1 for event 20 of the first release's register. It is never rewritten.
const FORMAT_1: &str = include_str!("format-1.json");

/// A receipt for events 2 and 3, with a proof from the log's first two.
fn prove(log: &SampleLog, copy: &Archive) -> Result<ReceiptFile> {
    let signed = SignedCheckpoint {
        checkpoint: log.checkpoint(&key()),
        verifier_key: key().verifier.text(),
        size: log.leaves.len() as u64,
        ..SignedCheckpoint::default()
    };
    let claims = Claims {
        keys: [1].into(),
        events: [2, 3].into(),
        since_size: 2,
    };
    claims.prove(copy, signed)
}

fn genuine() -> ReceiptFile {
    let log = SampleLog::of_three();
    let folder = tempfile::tempdir().unwrap();
    prove(&log, &archive(folder.path(), &log.blocks())).unwrap()
}

/// A receipt as a later release would write it, which also has the unknown event 4.
fn of_a_later_release() -> (SampleLog, ReceiptFile) {
    let log = SampleLog::of_three().with(unknown(4));
    let folder = tempfile::tempdir().unwrap();
    let copy = archive(folder.path(), &log.blocks());
    let mut receipt = prove(&log, &copy).unwrap();
    receipt.events.push(ProvenEvent {
        position: 4,
        bytes: BASE64.encode(unknown(4)),
        event: RawValue::from_string("{}".into()).unwrap(),
        proof: Proof::new(&copy.prove_inclusion(4, 4).unwrap()),
    });
    (log, receipt)
}

/// The auditor's checkpoint of the log when it held only the opening and this second event.
fn since(second: &str) -> Trust {
    let mut log = SampleLog::of_three();
    log.leaves.truncate(1);
    Trust {
        key: Some(key().verifier.text()),
        since: Some(log.with(place(2, second)).checkpoint(&key())),
    }
}

fn json(receipt: &ReceiptFile) -> String {
    serde_json::to_string_pretty(receipt).unwrap()
}

/// The English verdict, which must fail, in Chinese too, and must not call for an upgrade.
#[track_caller]
fn in_doubt(json: &str, trust: &Trust) -> Verdict {
    let chinese = verify(json.as_bytes(), trust, Lang::Zh);
    assert!(!chinese.ok);
    let problem = &chinese.problems[0];
    assert!(has_chinese_cause(problem), "{problem}");
    assert!(!problem.contains("NEWER_FORMAT") && !problem.contains("升级"));
    verify(json.as_bytes(), trust, Lang::En)
}

#[test]
fn a_receipt_of_format_1_verifies() {
    let trust = Trust {
        key: Some(released_text("verifier.key")),
        since: Some(released_text("checkpoint")),
    };
    let verdict = verify(FORMAT_1.as_bytes(), &trust, Lang::En);
    assert!(verdict.ok, "{:?}", verdict.problems);
}

#[test]
fn a_receipt_is_written_byte_for_byte_as_in_format_1() {
    let checkpoint = released_text("checkpoint");
    let size = size_of(&checkpoint);
    let signed = SignedCheckpoint {
        checkpoint,
        verifier_key: released_text("verifier.key").trim().into(),
        size,
        ..SignedCheckpoint::default()
    };
    let claims = Claims {
        keys: [1, 14].into(),
        events: [20].into(),
        since_size: size,
    };
    let folder = tempfile::tempdir().unwrap();
    let copy = archive(folder.path(), &released_blocks());

    let receipt = claims.prove(&copy, signed).unwrap();

    assert_eq!(json(&receipt), FORMAT_1);
}

#[test]
fn a_receipt_verifies_against_the_auditors_key_and_checkpoint() {
    let verdict = verify(json(&genuine()).as_bytes(), &since("库房"), Lang::En);
    assert!(verdict.ok, "{:?}", verdict.problems);
    assert!(verdict.notes[0].contains("first 2 events are unchanged"));
    assert!(verdict.notes[1].starts_with("2 event(s) stand in the log"));
}

#[test]
fn an_event_that_was_changed_or_repeated_is_found_at_its_position() {
    let misread = json(&genuine()).replace("修复室", "别处");
    let mut unproven = genuine();
    unproven.events[1].proof = Proof::new(&[]);
    let mut made_unknown = genuine();
    made_unknown.events[1].bytes = BASE64.encode(unknown(3));
    let mut repeated = genuine();
    repeated.events.extend(genuine().events.pop());

    for changed in [
        misread,
        json(&unproven),
        json(&made_unknown),
        json(&repeated),
    ] {
        let verdict = in_doubt(&changed, &Trust::default());
        assert_eq!(verdict.first_bad_position, Some(3));
    }
}

#[test]
fn a_key_that_no_receipt_has_is_refused() {
    let annotated = json(&genuine()).replacen('{', r#"{"note": "approved","#, 1);
    let verdict = in_doubt(&annotated, &Trust::default());
    assert!(verdict.problems[0].starts_with("it is not a receipt"));
}

#[test]
fn an_earlier_checkpoint_needs_a_proof_that_leads_from_it() {
    let without_proof = ReceiptFile {
        since: None,
        ..genuine()
    };
    let unproven = in_doubt(&json(&without_proof), &since("库房"));
    let rewritten = in_doubt(&json(&genuine()), &since("别处"));
    assert!(unproven.problems[0].contains("make it with --since"));
    assert!(rewritten.problems[0].contains("history was rewritten"));
}

#[test]
fn an_unknown_event_under_the_checkpoint_is_a_newer_format() {
    let (_, receipt) = of_a_later_release();
    let verdict = verify(json(&receipt).as_bytes(), &since("库房"), Lang::En);
    assert!(!verdict.ok);
    assert!(verdict.problems[0].starts_with("NEWER_FORMAT: at event 4"));
}

#[test]
fn an_unknown_event_hides_neither_a_strangers_checkpoint_nor_a_rewritten_history() {
    let (log, mut receipt) = of_a_later_release();
    let rewritten = in_doubt(&json(&receipt), &since("别处"));
    receipt.checkpoint = log.checkpoint(&stranger());
    let forged = in_doubt(&json(&receipt), &Trust::default());

    assert!(rewritten.problems[0].contains("history was rewritten"));
    assert!(forged.problems[0].contains("not signed by the log's key"));
}

#[test]
fn a_damaged_copy_gives_no_receipt() {
    let mut log = SampleLog::of_three();
    log.leaves
        .extend((4..=20).map(|position| place(position, "展厅")));
    let folder = tempfile::tempdir().unwrap();
    let mut blocks: Vec<Block> = log.blocks();
    let copy = archive(folder.path(), &blocks);
    blocks[1].leaves[0].0 = place(2, "别处");
    let no_hashes = Growth {
        frontier: Frontier::default(),
        nodes: Vec::new(),
    };
    copy.append(2, &blocks[1], &no_hashes).unwrap();

    let receipt = prove(&log, &copy);

    assert!(receipt.is_err_and(|error| error.code() == Code::CopyDamaged));
}
