//! Verifies a receipt.

use std::collections::BTreeMap;

use shiqu_domain::{Event, Label, Lang, Position, t};
use shiqu_journal::keys::Checkpoint;
use shiqu_journal::tree;

use super::format::{ProvenEvent, ReceiptFile};
use crate::audit::finding::Finding;
use crate::audit::trust::{extends, parse_checkpoint, rewritten};
use crate::audit::{Trust, Verdict, line};
use crate::causes::cause_in_words;
use crate::chain::{Fault, Succession};

/// A receipt's events by their positions. One of a kind that this release lacks is `None`.
type Events = BTreeMap<Position, Option<Event>>;

impl ProvenEvent {
    /// Checks that the checkpoint covers its bytes, and gives what they say if that can be read.
    fn open(&self, checkpoint: &Checkpoint) -> Result<Option<Event>, Fault> {
        let fault = |cause| Fault::at_event(self.position, cause);
        let opened = line::open(&self.to_line()).map_err(fault)?;
        tree::verify_inclusion(
            &self.proof.hashes(),
            checkpoint.size,
            checkpoint.root,
            self.position,
            &opened.leaf,
        )
        .map_err(|cause| fault(cause_in_words(&cause)))?;
        Ok(opened.event)
    }
}

impl ReceiptFile {
    fn check_order(&self) -> Result<(), Fault> {
        let later_ones = self.events.iter().skip(1);
        for (earlier, later) in self.events.iter().zip(later_ones) {
            if later.position <= earlier.position {
                let cause = t!(
                    "the receipt has this event twice, or out of order",
                    "该事件在凭证中重复出现，或顺序有误"
                );
                return Err(Fault::at_event(later.position, cause));
            }
        }
        Ok(())
    }

    fn open_events(&self, checkpoint: &Checkpoint) -> Result<Events, Fault> {
        let mut events = Events::new();
        for proven in self.keys.iter().chain(&self.events) {
            events.insert(proven.position, proven.open(checkpoint)?);
        }
        Ok(events)
    }

    /// The log's keys. A rotation counts wherever the receipt shows it.
    fn follow_keys(&self, events: &Events) -> Result<Succession, Fault> {
        let mut log = Succession::default();
        for event in events.values().flatten() {
            log.note_key(event)?;
        }
        if log.key().is_none_or(|key| key.text() != self.verifier_key) {
            return Err(Fault::general(t!(
                "the receipt's verifierKey is not the last key that its events name",
                "凭证中的 verifierKey 不是其事件所指明的最新密钥"
            )));
        }
        Ok(log)
    }

    fn check_extends(&self, earlier: &Checkpoint, latest: &Checkpoint) -> Result<(), Fault> {
        let size = earlier.size;
        let hashes = match &self.since {
            Some(since) if since.size == size => since.proof.hashes(),
            _ => {
                return Err(Fault::general(t!(
                    "the receipt has no proof from event {size}; make it with --since",
                    "凭证中没有自事件 {size} 起的证明；请加 --since 重新出具"
                )));
            }
        };
        tree::verify_consistency(&hashes, (size, earlier.root), (latest.size, latest.root))
            .map_err(|_| rewritten(size))
    }
}

fn check(text: &[u8], trust: &Trust, verdict: &mut Verdict, lang: Lang) -> Result<(), Finding> {
    let receipt: ReceiptFile = serde_json::from_slice(text).map_err(|cause| {
        Fault::general(t!(
            "it is not a receipt: {cause}",
            "这不是凭证文件（{cause}）"
        ))
    })?;
    let name = Label("the receipt's checkpoint", "凭证中的检查点");
    let latest = parse_checkpoint(&receipt.checkpoint, name)?;
    verdict.size = latest.size;
    verdict.root = latest.root.to_string();

    receipt.check_order()?;
    let events = receipt.open_events(&latest)?;
    let log = receipt.follow_keys(&events)?;
    trust.check_signatures(&log, &latest, verdict, lang)?;
    if let Some(earlier) = trust.earlier()? {
        receipt.check_extends(&earlier, &latest)?;
        verdict.note(extends(earlier.size), lang);
    }
    // Only here is it known that the log's key vouches for the bytes.
    if let Some((position, _)) = events.iter().find(|(_, event)| event.is_none()) {
        return Err(Finding::newer_event(*position));
    }

    let count = receipt.events.len();
    if count > 0 {
        let note = t!(
            "{count} event(s) stand in the log as shown; \
             a receipt does not show that there are no others",
            "{count} 个事件确如所示存在于日志中；凭证不能证明此外没有其他事件"
        );
        verdict.note(note, lang);
    }
    Ok(())
}

/// Verifies a receipt's JSON with no server, and words the verdict in `lang`.
///
/// Text that is no receipt fails too. One with a kind of event that this release lacks fails as
/// `NEWER_FORMAT`, but only if every other check holds.
pub fn verify(text: &[u8], trust: &Trust, lang: Lang) -> Verdict {
    let mut verdict = Verdict::passing();
    if let Err(finding) = check(text, trust, &mut verdict, lang) {
        verdict.report(finding, lang);
    }
    verdict
}
