//! The parts of a backup, and the reading of them. **This is a stored format.**

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shiqu_domain::{Error, Result, Text, error, t};

/// The folder of the blocks, each named by its sequence.
pub(super) const BLOCKS: &str = "blocks";
/// The folder of the attachments, each named by its SHA-256.
pub(super) const FILES: &str = "files";
pub(super) const SECRETS: &str = "secrets.json";
pub(super) const MANIFEST: &str = "manifest.json";
/// No more than this of a part is read into memory.
const LARGEST_PART_BYTES: u64 = 64 << 20;

/// It comes last, so a backup that was cut short lacks it. Nobody signs it.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    /// The highest format among the blocks.
    pub format: u32,
    /// The root after the last block, in base64.
    pub root: String,
    /// In hexadecimal.
    pub secrets_sha256: String,
    /// The hashes of the attachments that the node had lost, in hexadecimal.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub lacking: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Secrets {
    /// The text of the key file.
    pub signing_keys: String,
    pub admin_token: Option<String>,
    /// Their hashes, by their keys in the vault.
    pub passwords: BTreeMap<String, String>,
    /// As the vault holds them, by their keys there.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub second_factors: BTreeMap<String, String>,
}

pub(super) fn damaged(cause: Text) -> Error {
    let Text { en, zh } = cause;
    error!(
        VerificationFailed,
        "the backup is damaged, or is no backup: {en}", "备份文件已损坏或不是备份：{zh}"
    )
}

/// A failure to read the archive, which is either the system's or the archive's own.
pub(super) fn cut_short(cause: io::Error) -> Error {
    match cause.raw_os_error() {
        Some(_) => damaged(Text::from(&cause)),
        None => damaged(t!("it is not a whole tar archive", "它不是完整的 tar 归档")),
    }
}

/// One file in the archive. Its name is never used as a path.
pub(super) struct Part<'a> {
    pub name: String,
    pub content: &'a mut dyn Read,
}

impl Part<'_> {
    /// The folder that it is in or, without one, its own name.
    pub fn kind(&self) -> &str {
        self.name.split('/').next().unwrap_or_default()
    }

    pub fn bytes(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut limited = (&mut self.content).take(LARGEST_PART_BYTES);
        limited.read_to_end(&mut bytes).map_err(cut_short)?;
        Ok(bytes)
    }

    pub fn json<T: DeserializeOwned>(&mut self) -> Result<T> {
        let bytes = self.bytes()?;
        let name = &self.name;
        serde_json::from_slice(&bytes).map_err(|cause| {
            damaged(t!(
                "{name:?} cannot be read ({cause})",
                "无法解读 {name:?}（{cause}）"
            ))
        })
    }
}

/// Visits each part of a backup, in the order of the archive, and reads on to its very end.
pub(super) fn each_part(
    backup: impl Read,
    mut visit: impl FnMut(Part<'_>) -> Result<()>,
) -> Result<()> {
    let mut archive = tar::Archive::new(backup);
    for entry in archive.entries().map_err(cut_short)? {
        let mut entry = entry.map_err(cut_short)?;
        visit(Part {
            name: String::from_utf8_lossy(&entry.path_bytes()).into_owned(),
            content: &mut entry,
        })?;
    }
    io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(cut_short)?;
    Ok(())
}
