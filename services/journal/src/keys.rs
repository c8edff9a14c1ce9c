//! Ed25519 keys in the notation of C2SP signed notes, and the checkpoints that they sign.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use ed25519_dalek::{Signature, Signer, VerifyingKey};
use signed_note::{Note, StandardSigner, StandardVerifier, VerifierList};

use crate::tree::Hash;
use crate::{Error, Result};

const ED25519: u8 = 1;
/// A checkpoint is text and never holds a zero byte, so no signature can serve for both.
const ENDORSEMENT_DOMAIN: &[u8] = b"shiqu-key-rotation\0";

/// Reads `NAME+ID+BASE64`.
fn parts(text: &str) -> Option<(&str, u32, [u8; 32])> {
    let mut parts = text.splitn(3, '+');
    let (name, id, bytes) = (
        parts.next()?,
        u32::from_str_radix(parts.next()?, 16).ok()?,
        BASE64.decode(parts.next()?).ok()?,
    );
    Some((name, id, bytes.strip_prefix(&[ED25519])?.try_into().ok()?))
}

/// The public half of a key. Its name is the origin of the log.
#[derive(Clone, Debug, PartialEq)]
pub struct VerifierKey {
    pub name: String,
    pub id: u32,
    key: VerifyingKey,
}

impl VerifierKey {
    fn new(name: &str, key: VerifyingKey) -> Self {
        Self {
            name: name.to_owned(),
            id: signed_note::key_id(name, &[&[ED25519], &key.as_bytes()[..]].concat()),
            key,
        }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let read = |(name, id, bytes): (&str, u32, [u8; 32])| {
            Some(Self::new(name, VerifyingKey::from_bytes(&bytes).ok()?)).filter(|key| key.id == id)
        };
        parts(text.trim())
            .and_then(read)
            .ok_or_else(|| Error::Broken("it is not a verifier key of the form NAME+ID+KEY".into()))
    }

    pub fn text(&self) -> String {
        signed_note::new_ed25519_verifier_key(&self.name, &self.key)
    }

    pub(crate) fn verifies(&self, message: &[u8], signature: &[u8]) -> bool {
        Signature::from_slice(signature)
            .is_ok_and(|signature| self.key.verify_strict(message, &signature).is_ok())
    }

    /// The key that follows this one, if this one endorsed it.
    pub fn successor(&self, key: &str, endorsement: &str) -> Result<Self> {
        match BASE64.decode(endorsement).is_ok_and(|signature| {
            self.verifies(&[ENDORSEMENT_DOMAIN, key.as_bytes()].concat(), &signature)
        }) {
            true => Self::parse(key),
            false => Err(Error::Broken(
                "the new key is not endorsed by the key before it".into(),
            )),
        }
    }
}

#[derive(Clone)]
pub struct SigningKey {
    pub verifier: VerifierKey,
    key: ed25519_dalek::SigningKey,
}

impl SigningKey {
    pub fn generate(name: &str) -> Self {
        Self::from_seed(name, &crate::random())
    }

    pub fn from_seed(name: &str, seed: &[u8; 32]) -> Self {
        let key = ed25519_dalek::SigningKey::from_bytes(seed);
        Self {
            verifier: VerifierKey::new(name, key.verifying_key()),
            key,
        }
    }

    fn text(&self) -> String {
        let VerifierKey { name, id, .. } = &self.verifier;
        format!(
            "PRIVATE+KEY+{name}+{id:08x}+{}",
            BASE64.encode([&[ED25519], &self.key.as_bytes()[..]].concat())
        )
    }

    pub(crate) fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.key.sign(message).to_bytes()
    }

    pub fn endorse(&self, successor: &VerifierKey) -> String {
        BASE64.encode(self.sign(&[ENDORSEMENT_DOMAIN, successor.text().as_bytes()].concat()))
    }

    /// The signed note for a committed size and root.
    pub fn checkpoint(&self, size: u64, root: Hash) -> Result<String> {
        let broken = |cause: &dyn std::fmt::Display| {
            Error::Unfit(format!("the signing key cannot sign a checkpoint: {cause}"))
        };
        let text = tlog_tiles::Checkpoint::new(&self.verifier.name, size, root, "")
            .map_err(|cause| broken(&cause))?
            .to_bytes();
        let mut note = Note::new(&text, &[]).map_err(|cause| broken(&cause))?;
        note.add_sigs(&[&StandardSigner::new(&self.text()).map_err(|cause| broken(&cause))?])
            .map_err(|cause| broken(&cause))?;
        Ok(String::from_utf8_lossy(&note.to_bytes()).into_owned())
    }
}

/// The keys in a key file, a line each. A file that is not there has none.
pub fn read_keys(path: &Path) -> Result<Vec<SigningKey>> {
    let text = match std::fs::read_to_string(path) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => String::new(),
        read => read.map_err(|cause| Error::Unfit(format!("{}: {cause}", path.display())))?,
    };
    let key = |(index, line): (usize, &str)| {
        let read = line
            .trim()
            .strip_prefix("PRIVATE+KEY+")
            .and_then(parts)
            .map(|(name, _, seed)| SigningKey::from_seed(name, &seed));
        read.ok_or_else(|| {
            Error::Unfit(format!(
                "{}, line {}: it is not a signing key",
                path.display(),
                index + 1
            ))
        })
    };
    text.lines()
        .enumerate()
        .filter(|(_, line)| !line.trim().is_empty())
        .map(key)
        .collect()
}

/// Adds a key to a key file, durably.
pub fn add_key(path: &Path, key: &SigningKey) -> Result<()> {
    let text: String = read_keys(path)?
        .iter()
        .chain([key])
        .map(|key| key.text() + "\n")
        .collect();
    crate::write_secret(path, text.as_bytes())
        .map_err(|cause| Error::Storage(format!("{}: {cause}", path.display())))
}

/// A signed note that names a size and a root. Nothing in it is trusted until [`Checkpoint::is_signed_by`].
pub struct Checkpoint {
    pub origin: String,
    pub size: u64,
    pub root: Hash,
    note: Note,
}

impl Checkpoint {
    /// Reads a note, also after a mail program or an editor has changed its line ends.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text
            .trim_start_matches('\u{FEFF}')
            .trim()
            .replace("\r\n", "\n")
            + "\n";
        let broken = |cause: &dyn std::fmt::Display| {
            Error::Broken(format!("it is not a signed checkpoint ({cause})"))
        };
        let note = Note::from_bytes(text.as_bytes()).map_err(|cause| broken(&cause))?;
        let body =
            tlog_tiles::Checkpoint::from_bytes(note.text()).map_err(|cause| broken(&cause))?;
        Ok(Self {
            origin: body.origin().to_owned(),
            size: body.size(),
            root: *body.hash(),
            note,
        })
    }

    pub fn is_signed_by(&self, key: &VerifierKey) -> bool {
        let Ok(verifier) = StandardVerifier::new(&key.text()) else {
            return false;
        };
        self.note
            .verify(&VerifierList::new(vec![Box::new(verifier)]))
            .is_ok_and(|(verified, _)| !verified.is_empty())
    }
}
