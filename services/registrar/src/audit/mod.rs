//! Proof: checkpoints, receipts, bundles, and the verification of a running node. Whatever an auditor
//! takes away is checked by code that needs no server.

pub mod bundle;
pub(crate) mod finding;
pub mod receipt;
mod report;
#[cfg(test)]
pub(crate) mod samples;
mod server;
mod stream;
mod verdict;

use shiqu_domain::access::Operation;
use shiqu_domain::{Lang, Position, Result, Text, form, t};
use shiqu_journal::keys::{self, Checkpoint, SigningKey, VerifierKey};
use shiqu_projections::view;

pub use self::report::ExportReport;
pub use self::server::Verify;
pub use self::verdict::Verdict;
pub use crate::chain::Fault;
use crate::chain::Succession;
use crate::{Caller, Registrar, from_journal};

form! {
    GetCheckpoint "Print a signed checkpoint", "输出签名的检查点" {}
}

view! {
    /// The signed size and root of the log. Keep it where the museum cannot change it.
    SignedCheckpoint {
        /// A C2SP signed note.
        checkpoint: String;
        verifier_key: String;
        size: u64;
        root: String;
    }
}

/// What the auditor brings, as the text of their files.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    pub key: Option<String>,
    /// An earlier checkpoint.
    pub since: Option<String>,
}

fn parse_checkpoint(text: &str, en: &str, zh: &str) -> Result<Checkpoint, Fault> {
    Checkpoint::parse(text).map_err(|cause| Fault::general(t!("{en}: {cause}", "{zh}：{cause}")))
}

impl Trust {
    fn earlier(&self) -> Result<Option<Checkpoint>, Fault> {
        self.since
            .as_deref()
            .map(|text| parse_checkpoint(text, "the earlier checkpoint", "较早的检查点"))
            .transpose()
    }

    /// Checks the keys of a log against the auditor's, and the signatures of both checkpoints.
    fn check_keys(
        &self,
        log: &Succession,
        latest: &Checkpoint,
        verdict: &mut Verdict,
        lang: Lang,
    ) -> Result<(), Fault> {
        let in_force = |size: Position| {
            log.keys
                .iter()
                .rfind(|(position, _)| *position <= size)
                .map(|(_, key)| key)
        };
        let is_signed = |checkpoint: &Checkpoint| {
            in_force(checkpoint.size)
                .is_some_and(|key| key.name == checkpoint.origin && checkpoint.is_signed_by(key))
        };
        if !is_signed(latest) {
            return Err(Fault::general(t!(
                "the checkpoint is not signed by the log's key",
                "检查点不是由该日志的密钥签署的"
            )));
        }
        match &self.key {
            None => verdict.note(t!("no --key was given, so the key that came with the evidence (the bundle's or the server's own key) was trusted", "未提供 --key，因此信任了证据（审计包或服务器）自带的密钥"), lang),
            Some(text) => {
                let key = VerifierKey::parse(text.trim_start_matches('\u{FEFF}')).map_err(|cause| Fault::general(t!("--key: {cause}", "--key：{cause}")))?;
                if log.keys.iter().all(|(_, own)| *own != key) {
                    return Err(Fault::general(t!("your key is not among the keys of this log", "您提供的密钥不在该日志的密钥之中")));
                }
            }
        }
        match self.earlier()? {
            Some(Checkpoint { size, .. }) if size > latest.size => Err(Fault::at(
                latest.size + 1,
                format!(
                    "the log has {} events, and the earlier checkpoint had {size}",
                    latest.size
                ),
            )),
            Some(earlier) if !is_signed(&earlier) => Err(Fault::general(t!(
                "the earlier checkpoint is not signed by the key that this log had then: it is of another log, or history was rewritten",
                "较早的检查点不是由该日志当时的密钥签署的：它属于另一份日志，或者历史已被改写"
            ))),
            Some(_) => Ok(()),
            None => {
                verdict.note(t!("no --since was given: only an earlier checkpoint that you kept shows that the past was not rewritten", "未提供 --since：只有您先前保存的检查点才能证明历史未被改写"), lang);
                Ok(())
            }
        }
    }
}

fn rewritten(size: u64) -> Fault {
    Fault::general(t!(
        "the first {size} events are not those that the earlier checkpoint vouched for: history was rewritten",
        "前 {size} 个事件与较早的检查点所证明的不同：历史已被改写"
    ))
}

fn extends(size: u64) -> Text {
    t!(
        "the log extends the earlier checkpoint: its first {size} events are unchanged",
        "该日志延续了较早的检查点：前 {size} 个事件未被改动"
    )
}

/// A name for a new log, which no other log has.
pub fn new_origin(collection: &str) -> String {
    format!(
        "shiqu/{collection}/{}",
        hex::encode(shiqu_journal::random::<6>())
    )
}

/// Adds a new key to a key file, under the name of the keys that are there, and returns its verifier key.
pub fn generate_key(file: &std::path::Path, collection: &str) -> Result<String> {
    let origin = keys::read_keys(file)
        .map_err(from_journal)?
        .first()
        .map_or_else(|| new_origin(collection), |key| key.verifier.name.clone());
    let key = SigningKey::generate(&origin);
    keys::add_key(file, &key)
        .map_err(from_journal)
        .map(|()| key.verifier.text())
}

impl Registrar {
    /// A checkpoint of everything that this node has applied, all of which is committed.
    pub fn own_checkpoint(&self) -> Result<SignedCheckpoint> {
        let (size, mut keys) = self
            .node
            .read(|state| Ok((state.position(), state.collection()?.keys)))?;
        let (verifier_key, root) = (
            keys.pop().unwrap_or_default().1,
            self.node.archive.root(size).map_err(from_journal)?,
        );
        Ok(SignedCheckpoint {
            checkpoint: self
                .node
                .signing_key(&verifier_key)?
                .checkpoint(size, root)
                .map_err(from_journal)?,
            verifier_key,
            size,
            root: root.to_string(),
        })
    }

    pub fn checkpoint(&self, caller: &Caller) -> Result<SignedCheckpoint> {
        self.authorise(caller, Operation::Audit)?;
        self.own_checkpoint()
    }
}
