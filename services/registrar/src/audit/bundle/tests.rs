use shiqu_domain::Lang;
use tempfile::TempDir;

use super::*;
use crate::audit::samples::{
    self, SampleLog, has_chinese_cause, key, place, released, released_text, stranger, unknown,
};
use crate::audit::{Trust, Verdict};

fn lines_of(log: &SampleLog) -> Vec<String> {
    let leaves = (1..).zip(&log.leaves);
    let lines = leaves.map(|(position, leaf)| samples::line(position, leaf));
    lines.collect()
}

fn bundle(lines: &[String], checkpoint: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write(EVENTS, &lines.join("\n"));
    write(CHECKPOINT, checkpoint);
    write(KEY, &key().verifier.text());
    folder
}

fn sealed(log: &SampleLog) -> TempDir {
    bundle(&lines_of(log), &log.checkpoint(&key()))
}

/// A bundle of three events, whose second line was replaced after the checkpoint was signed.
fn with_second_line(line: String) -> TempDir {
    let log = SampleLog::of_three();
    let mut lines = lines_of(&log);
    lines[1] = line;
    bundle(&lines, &log.checkpoint(&key()))
}

fn since(log: &SampleLog) -> Trust {
    Trust {
        key: Some(key().verifier.text()),
        since: Some(log.checkpoint(&key())),
    }
}

/// The English verdict, which must fail, in Chinese too, and must not call for an upgrade.
#[track_caller]
fn in_doubt(bundle: &TempDir, trust: &Trust) -> Verdict {
    let chinese = verify(bundle.path(), trust, Lang::Zh);
    assert!(!chinese.ok);
    for problem in &chinese.problems {
        assert!(has_chinese_cause(problem), "{problem}");
        assert!(!problem.contains("NEWER_FORMAT") && !problem.contains("升级"));
    }
    verify(bundle.path(), trust, Lang::En)
}

#[test]
fn the_bundle_of_the_first_release_verifies() {
    let trust = Trust {
        key: Some(released_text(KEY)),
        since: Some(released_text(CHECKPOINT)),
    };

    let verdict = verify(&released("bundle"), &trust, Lang::En);

    assert!(verdict.ok, "{:?}", verdict.problems);
    assert!(verdict.notes[0].starts_with("the log extends"));
}

#[test]
fn a_replay_gives_a_record_from_the_position_of_its_accession_on() {
    let replayed = |as_of: u64| {
        let mut out = Vec::new();
        replay(&released("bundle"), &as_of.to_string(), "", &mut out).unwrap();
        String::from_utf8(out).unwrap().lines().count()
    };
    let events = released_text(EVENTS);
    let mut lines = events.lines();
    let before = lines.position(|line| line.contains("ObjectAccessioned"));
    let before = before.unwrap() as u64;

    assert_eq!(replayed(before), 0);
    assert_eq!(replayed(before + 1), 1);
}

#[test]
fn what_the_auditor_did_not_bring_is_noted() {
    let bundle = sealed(&SampleLog::of_three());
    let verdict = verify(bundle.path(), &Trust::default(), Lang::En);
    assert!(verdict.ok);
    assert!(verdict.notes[0].starts_with("no --key"));
    assert!(verdict.notes[1].starts_with("no --since"));
}

#[test]
fn a_line_that_was_changed_is_found_at_its_position() {
    let genuine = samples::line(2, &place(2, "库房"));
    let changed = [
        genuine.replace("库房", "别处"),
        genuine.replace(r#""bytes":""#, r#""bytes":"!"#),
        "not JSON".into(),
        samples::line(2, &[1, 2, 3]),
        samples::line(3, &place(3, "库房")),
        samples::line(2, &unknown(2)),
    ];
    for line in changed {
        let verdict = in_doubt(&with_second_line(line), &Trust::default());
        assert_eq!(verdict.first_bad_position, Some(2));
    }
}

#[test]
fn an_event_that_was_replaced_whole_does_not_give_the_root() {
    let bundle = with_second_line(samples::line(2, &place(2, "别处")));
    let verdict = in_doubt(&bundle, &Trust::default());
    assert!(verdict.problems[0].contains("do not give the checkpoint's root"));
}

#[test]
fn a_missing_tail_is_found_against_either_checkpoint() {
    let longer = SampleLog::of_three().with(place(4, "展厅"));
    let cut = bundle(&lines_of(&longer)[..3], &longer.checkpoint(&key()));
    let signed_anew = sealed(&SampleLog::of_three());

    let against_its_own = in_doubt(&cut, &Trust::default());
    let against_the_auditors = in_doubt(&signed_anew, &since(&longer));

    assert_eq!(against_its_own.first_bad_position, Some(4));
    assert_eq!(against_the_auditors.first_bad_position, Some(4));
}

#[test]
fn a_file_that_is_missing_or_is_not_what_it_should_be_fails() {
    for name in [CHECKPOINT, KEY, EVENTS] {
        let bundle = sealed(&SampleLog::of_three());
        std::fs::write(bundle.path().join(name), "something else").unwrap();
        in_doubt(&bundle, &Trust::default());
        std::fs::remove_file(bundle.path().join(name)).unwrap();
        assert!(in_doubt(&bundle, &Trust::default()).problems[0].contains("cannot be read"));
    }
}

#[test]
fn a_key_or_a_checkpoint_of_the_auditors_that_is_not_of_this_log_fails() {
    let log = SampleLog::of_three();
    let bundle = sealed(&log);
    for key in [stranger().verifier.text(), "no key".into()] {
        let key = Some(key);
        in_doubt(&bundle, &Trust { key, since: None });
    }
    for since in [log.checkpoint(&stranger()), "no checkpoint".into()] {
        let since = Some(since);
        in_doubt(&bundle, &Trust { key: None, since });
    }
}

#[test]
fn an_unknown_event_under_the_checkpoint_is_a_newer_format() {
    let newer = SampleLog::of_three()
        .with(unknown(4))
        .with(place(5, "展厅"));

    let trust = since(&SampleLog::of_three());
    let verdict = verify(sealed(&newer).path(), &trust, Lang::En);

    assert!(!verdict.ok);
    assert_eq!(verdict.problems.len(), 1);
    assert!(verdict.problems[0].starts_with("NEWER_FORMAT: at event 4"));
}

#[test]
fn an_unknown_event_under_a_strangers_checkpoint_is_a_forgery() {
    let forged = SampleLog::of_three().with(unknown(4));
    let bundle = bundle(&lines_of(&forged), &forged.checkpoint(&stranger()));
    let verdict = in_doubt(&bundle, &Trust::default());
    assert_eq!(verdict.first_bad_position, Some(4));
}

#[test]
fn an_unknown_event_does_not_hide_a_rewritten_history() {
    let mut rewritten = SampleLog::of_three().with(unknown(4));
    rewritten.leaves[1] = place(2, "别处");
    let verdict = in_doubt(&sealed(&rewritten), &since(&SampleLog::of_three()));
    assert!(verdict.problems[1].contains("history was rewritten"));
}
