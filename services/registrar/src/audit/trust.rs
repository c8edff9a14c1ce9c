//! What an auditor brings to a verification, and the checks that a bundle and a receipt share.

use shiqu_domain::{Label, Lang, Text, t};
use shiqu_journal::keys::{Checkpoint, VerifierKey};

use super::Verdict;
use crate::causes::cause_in_words;
use crate::chain::{Fault, Succession};

/// What the auditor brings, as the text of their files.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    /// A verifier key that the log has, or once had. Without one, the evidence's own is trusted.
    pub key: Option<String>,
    /// An earlier checkpoint. Without one, nothing shows that the past was not rewritten.
    pub since: Option<String>,
}

/// Reads a checkpoint, which a fault calls by this `name`. Its signature is not checked.
pub(super) fn parse_checkpoint(text: &str, name: Label) -> Result<Checkpoint, Fault> {
    Checkpoint::read(text).map_err(|cause| {
        let Label(name_en, name_zh) = name;
        let Text { en, zh } = cause_in_words(&cause);
        Fault::general(t!("{name_en}: {en}", "{name_zh}：{zh}"))
    })
}

/// Whether it is signed by the last key that the log names within its size.
fn is_signed(checkpoint: &Checkpoint, log: &Succession) -> bool {
    let mut keys = log.keys.iter();
    let Some((_, key)) = keys.rfind(|(named_at, _)| *named_at <= checkpoint.size) else {
        return false;
    };
    key.name == checkpoint.origin && checkpoint.is_signed_by(key)
}

fn check_own_key(text: &str, log: &Succession) -> Result<(), Fault> {
    let own = VerifierKey::read(text.trim_start_matches('\u{FEFF}'))
        .map_err(|cause| Fault::general(cause_in_words(&cause).at("--key")))?;
    if !log.keys.iter().any(|(_, key)| *key == own) {
        return Err(Fault::general(t!(
            "your key is not among the keys of this log",
            "您提供的密钥不在该日志的密钥之中"
        )));
    }
    Ok(())
}

fn check_earlier(earlier: &Checkpoint, latest: &Checkpoint, log: &Succession) -> Result<(), Fault> {
    let then = earlier.size;
    let now = latest.size;
    if then > now {
        let cause = t!(
            "the log has {now} events, and the earlier checkpoint had {then}",
            "日志现有 {now} 个事件，而较早的检查点已有 {then} 个"
        );
        return Err(Fault::at_event(now + 1, cause));
    }
    if !is_signed(earlier, log) {
        return Err(Fault::general(t!(
            "the earlier checkpoint is not signed by the key that this log had then: \
             it is of another log, or history was rewritten",
            "较早的检查点不是由该日志当时的密钥签署的：它属于另一份日志，或者历史已被改写"
        )));
    }
    Ok(())
}

impl Trust {
    pub(super) fn earlier(&self) -> Result<Option<Checkpoint>, Fault> {
        let Some(text) = &self.since else {
            return Ok(None);
        };
        parse_checkpoint(text, Label("the earlier checkpoint", "较早的检查点")).map(Some)
    }

    /// Checks the keys of a log against the auditor's, and the signatures of both checkpoints. It
    /// notes in `verdict` what the auditor did not bring. The caller compares the two roots.
    pub(super) fn check_signatures(
        &self,
        log: &Succession,
        latest: &Checkpoint,
        verdict: &mut Verdict,
        lang: Lang,
    ) -> Result<(), Fault> {
        if !is_signed(latest, log) {
            return Err(Fault::general(t!(
                "the checkpoint is not signed by the log's key",
                "检查点不是由该日志的密钥签署的"
            )));
        }
        match &self.key {
            Some(text) => check_own_key(text, log)?,
            None => verdict.note(no_key_given(), lang),
        }
        match self.earlier()? {
            Some(earlier) => check_earlier(&earlier, latest, log)?,
            None => verdict.note(no_checkpoint_given(), lang),
        }
        Ok(())
    }
}

fn no_key_given() -> Text {
    t!(
        "no --key was given, so the key that came with the evidence \
         (the bundle's or the server's own key) was trusted",
        "未提供 --key，因此信任了证据（审计包或服务器）自带的密钥"
    )
}

fn no_checkpoint_given() -> Text {
    t!(
        "no --since was given: only an earlier checkpoint that you kept shows that the past \
         was not rewritten",
        "未提供 --since：只有您先前保存的检查点才能证明历史未被改写"
    )
}

/// The log's first `size` events do not give the root of the earlier checkpoint.
pub(super) fn rewritten(size: u64) -> Fault {
    Fault::general(t!(
        "the first {size} events are not those that the earlier checkpoint vouched for: \
         history was rewritten",
        "前 {size} 个事件与较早的检查点所证明的不同：历史已被改写"
    ))
}

/// The log's first `size` events give the root of the earlier checkpoint.
pub(super) fn extends(size: u64) -> Text {
    t!(
        "the log extends the earlier checkpoint: its first {size} events are unchanged",
        "该日志延续了较早的检查点：前 {size} 个事件未被改动"
    )
}
