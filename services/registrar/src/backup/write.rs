//! Writes a backup of a running node.

use std::collections::BTreeSet;
use std::io::{Read, Write};

use shiqu_domain::access::Operation;
use shiqu_domain::{Code, Error, Event, Position, Problem, Result, Text, form, t};
use shiqu_journal::archive::Archive;
use shiqu_journal::tree::{Frontier, record_hash};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::Note;
use tokio::runtime::Handle;

use super::Recipients;
use super::parts::{BLOCKS, FILES, MANIFEST, Manifest, SECRETS, Secrets};
use crate::attachments::attached_by;
use crate::causes::{copy_damaged, from_journal};
use crate::export::Download;
use crate::sessions::{PASSWORDS, SECOND_FACTORS};
use crate::{ADMIN_TOKEN_FILE, Caller, Registrar, sha256};

/// Whoever unpacks a backup by hand gets files that only they can read.
const OWNER_ONLY: u32 = 0o600;
const MOST_WARNINGS: usize = 1_000;

form! {
    Backup "Write a backup of the log, attachments, users and keys", "备份日志、附件、用户和密钥" {
        may recipient: List =>
            "Encrypt it for this age public key", "用此 age 公钥加密备份";
    }
}

/// A backup that is being written: first the blocks, then the attachments, then the rest.
pub(super) struct Packer<W: Write> {
    tar: tar::Builder<W>,
    frontier: Frontier,
    /// The highest among the blocks.
    format: u32,
    /// The hashes of the attachments that are left out, in hexadecimal.
    lacking: BTreeSet<String>,
}

impl<W: Write> Packer<W> {
    pub fn new(out: W) -> Self {
        Self {
            tar: tar::Builder::new(out),
            frontier: Frontier::default(),
            format: shiqu_journal::block::FORMAT,
            lacking: BTreeSet::new(),
        }
    }

    /// Adds the blocks up to the event `last`, and gives the hashes of their attachments.
    pub fn add_log(&mut self, copy: &Archive, last: Position) -> Result<BTreeSet<[u8; 32]>> {
        let mut attachments = BTreeSet::new();
        let mut sequence = 0;
        while self.frontier.size() < last {
            sequence += 1;
            let block = copy.block(sequence).map_err(from_journal)?;
            for leaf in &block.leaves {
                self.frontier.push(record_hash(&leaf.0), drop);
            }
            // Such a backup could not be restored, and would look like a forgery.
            if self.frontier.root().0 != block.header.after {
                return Err(copy_damaged(t!(
                    "the events of block {sequence} do not give its root",
                    "第 {sequence} 个区块中的事件与其根哈希不符"
                )));
            }
            for leaf in &block.leaves {
                attachments.extend(attached_by(&Event::decode(&leaf.0)?));
            }
            self.format = self.format.max(block.header.format);
            self.add_bytes(&format!("{BLOCKS}/{sequence}"), &block.encode())?;
        }
        Ok(attachments)
    }

    pub fn add_attachment(&mut self, sha256: &[u8; 32], size: u64, file: impl Read) -> Result<()> {
        self.add(&format!("{FILES}/{}", hex::encode(sha256)), size, file)
    }

    /// Says in the manifest that an attachment is left out on purpose.
    pub fn leave_out(&mut self, sha256: &[u8; 32]) {
        self.lacking.insert(hex::encode(sha256));
    }

    pub fn finish(mut self, secrets: &Secrets) -> Result<W> {
        let secrets = serde_json::to_vec(secrets).map_err(Error::internal)?;
        let manifest = Manifest {
            format: self.format,
            root: self.frontier.root().to_string(),
            secrets_sha256: hex::encode(sha256(&secrets)),
            lacking: std::mem::take(&mut self.lacking),
        };
        let manifest = serde_json::to_vec(&manifest).map_err(Error::internal)?;
        self.add_bytes(SECRETS, &secrets)?;
        self.add_bytes(MANIFEST, &manifest)?;
        Ok(self.tar.into_inner()?)
    }

    fn add_bytes(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.add(name, bytes.len() as u64, bytes)
    }

    fn add(&mut self, name: &str, size: u64, content: impl Read) -> Result<()> {
        let mut header = tar::Header::new_gnu();
        header.set_size(size);
        header.set_mode(OWNER_ONLY);
        Ok(self.tar.append_data(&mut header, name, content)?)
    }
}

impl Registrar {
    /// Backs up everything up to the current position, while writes go on. It needs an
    /// administrator, and a blocking thread of a tokio runtime.
    ///
    /// An attachment that is missing or changed is left out, with the warning `BACKUP_INCOMPLETE`.
    /// It fails rather than give a backup that could not be restored: if the key file lacks the key
    /// in force, or if the node's copy is damaged.
    pub fn backup(&self, caller: &Caller, request: &Backup, _: &Scope) -> Result<Download> {
        self.authorise(caller, Operation::Administer)?;
        let recipients = Recipients::parse(&request.recipient)?;
        let runtime = Handle::current();
        let last = self.own_checkpoint()?.size;
        let mut packer = Packer::new(self.draft()?);
        let attachments = packer.add_log(&self.node.archive, last);
        let mut warnings = Vec::new();
        for sha256 in attachments.inspect_err(|error| self.node.notice(error))? {
            match runtime.block_on(self.fetch_attachment(&sha256)) {
                Ok(file) => packer.add_attachment(&sha256, file.metadata()?.len(), file)?,
                Err(error) if error.code() == Code::VerificationFailed => {
                    packer.leave_out(&sha256);
                    let message = Text::each(|lang| error.message(lang));
                    warnings.push(Problem::new(Code::BackupIncomplete, message));
                }
                Err(error) => return Err(error),
            }
        }
        // They travel in one message. The manifest has them all.
        warnings.truncate(MOST_WARNINGS);
        let draft = packer.finish(&runtime.block_on(self.secrets())?)?;
        let mut download = Download::finish(draft, "shiqu-backup.tar", Operation::Administer)?;
        if !recipients.is_empty() {
            let mut draft = self.draft()?;
            recipients.copy_verified(download.file, &mut draft)?;
            download = Download::finish(draft, "shiqu-backup.tar.age", Operation::Administer)?;
        }
        self.note_export(caller, &download.info.summary());
        download.info.warnings = Note::all(&warnings, caller.lang);
        Ok(download)
    }

    async fn secrets(&self) -> Result<Secrets> {
        let node = &self.node;
        let under = async |prefix| -> Result<_> {
            let entries = node.vault.entries(prefix).await.map_err(from_journal)?;
            let as_text =
                |(key, value): (String, Vec<u8>)| (key, String::from_utf8_lossy(&value).into());
            Ok(entries.into_iter().map(as_text).collect())
        };
        Ok(Secrets {
            signing_keys: std::fs::read_to_string(&node.key_file)?,
            admin_token: std::fs::read_to_string(node.data.join(ADMIN_TOKEN_FILE)).ok(),
            passwords: under(PASSWORDS).await?,
            second_factors: under(SECOND_FACTORS).await?,
        })
    }
}
