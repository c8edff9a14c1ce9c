//! Verifies a backup.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use shiqu_domain::{Change, Error, Result, t};
use shiqu_projections::view;

use super::encryption;
use super::parts::{
    BLOCKS, FILES, MANIFEST, Manifest, Part, SECRETS, cut_short, damaged, each_part,
};
use crate::attachments::attachment_of;
use crate::audit::finding::check_block;
use crate::chain::Chain;
use crate::{from_journal, sha256, sha256_of};

view! {
    /// What a backup holds.
    Contents {
        collection: String => "Collection", "登记簿";
        position: u64 => "Events", "事件数";
        root: String => "Root", "根哈希";
        attachments: u64 => "Attachments", "附件数";
        /// The name of its log, which no other register has.
        origin: String;
        /// Each attachment that the log names and the backup lacks: its name, event and SHA-256.
        lacking: Vec<String> => "Lacks", "缺少的附件";
    }
}

/// A backup, as far as it has been read.
#[derive(Default)]
struct Reading {
    chain: Chain,
    collection: String,
    origin: String,
    /// The attachments that the log names and that have not come yet, by their hashes.
    awaited: BTreeMap<[u8; 32], String>,
    attachments: u64,
    secrets_sha256: [u8; 32],
    manifest: Option<Manifest>,
}

fn not_in_the_log(name: &str) -> Error {
    damaged(t!(
        "{name:?} is not what the log says it is",
        "{name:?} 与日志的记载不符"
    ))
}

impl Reading {
    fn take(&mut self, mut part: Part<'_>) -> Result<()> {
        match part.kind() {
            BLOCKS => self.take_block(&part.bytes()?)?,
            FILES => self.take_attachment(part)?,
            SECRETS => self.secrets_sha256 = sha256(part.bytes()?),
            MANIFEST => self.manifest = Some(part.json()?),
            _ => return Err(not_in_the_log(&part.name)),
        }
        Ok(())
    }

    fn take_block(&mut self, bytes: &[u8]) -> Result<()> {
        let accepted = check_block(&self.chain, Some(bytes))?;
        for event in &accepted.events {
            if let Change::CollectionOpened { name, origin, .. } = &event.change {
                self.origin.clone_from(origin);
                self.collection.clone_from(name);
            }
            if let Some(attachment) = attachment_of(&event.lifted()) {
                let sha256 = attachment.sha256.0;
                let named = format!(
                    "{} (#{}, {})",
                    attachment.name,
                    event.position,
                    hex::encode(sha256)
                );
                self.awaited.entry(sha256).or_insert(named);
            }
        }
        self.chain = accepted.chain;
        Ok(())
    }

    fn take_attachment(&mut self, part: Part<'_>) -> Result<()> {
        let sha256 = sha256_of(part.content).map_err(cut_short)?;
        if self.awaited.remove(&sha256).is_none() {
            return Err(not_in_the_log(&part.name));
        }
        self.attachments += 1;
        Ok(())
    }

    fn finish(self) -> Result<Contents> {
        let root = self.chain.frontier.root().to_string();
        let is_whole = |manifest: &Manifest| {
            manifest.root == root
                && manifest.secrets_sha256 == hex::encode(self.secrets_sha256)
                && self
                    .awaited
                    .keys()
                    .map(hex::encode)
                    .eq(manifest.lacking.iter().cloned())
        };
        let Some(manifest) = self.manifest.filter(is_whole) else {
            return Err(damaged(t!(
                "a part of it is missing or changed",
                "其中有内容缺失或被改动"
            )));
        };
        // Anybody can raise this number, so it must not stand in for a finding of damage.
        if manifest.format > Change::NEWEST_FORMAT {
            let newer = shiqu_journal::Error::NewerFormat(manifest.format);
            return Err(from_journal(newer));
        }
        Ok(Contents {
            collection: self.collection,
            position: self.chain.frontier.size(),
            root,
            attachments: self.attachments,
            origin: self.origin,
            lacking: self.awaited.into_values().collect(),
        })
    }
}

/// Checks every block, every attachment and the secrets, with no server. It blocks.
///
/// It fails with `UNREADABLE_FILE` if the file cannot be opened, with `NEWER_FORMAT` if only a
/// later release reads it, and otherwise with `VERIFICATION_FAILED`. The log's key is taken from
/// the backup itself. One that says which attachments it lacks passes: see [`Contents::lacking`].
pub fn verify(file: &Path) -> Result<Contents> {
    verify_with(file, None)
}

/// As [`verify`]. An encrypted backup is `INVALID_INPUT` unless the file `identity` has its key.
pub fn verify_with(file: &Path, identity: Option<&Path>) -> Result<Contents> {
    verify_from(encryption::open(file, identity)?)
}

pub(super) fn verify_from(backup: impl Read) -> Result<Contents> {
    let mut reading = Reading::default();
    each_part(backup, |part| reading.take(part))?;
    reading.finish()
}
