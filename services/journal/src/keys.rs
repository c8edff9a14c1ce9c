//! Ed25519 keys in the notation of C2SP signed notes, and the checkpoints that they sign.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use ed25519_dalek::{Signature, Signer, VerifyingKey};
use signed_note::{Note, StandardSigner, StandardVerifier, VerifierList};

use crate::error::{Flaw, Misconfiguration, SystemFailure};
use crate::tree::Hash;
use crate::{Error, Result};

/// The byte with which a signed note's key names its algorithm.
const ED25519: u8 = 1;
/// What sets the text of a signing key apart from that of a verifier key.
const PRIVATE_PREFIX: &str = "PRIVATE+KEY+";
/// A checkpoint is text and never holds a zero byte, so no signature can serve for both.
const ENDORSEMENT_DOMAIN: &[u8] = b"shiqu-key-rotation\0";

/// The parts of `NAME+ID+BASE64`.
struct KeyText<'a> {
    name: &'a str,
    id: u32,
    /// The public key, or the seed of a private one.
    bytes: [u8; 32],
}

impl<'a> KeyText<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        // Base64 may hold a plus sign itself.
        let mut parts = text.splitn(3, '+');
        let name = parts.next()?;
        let id = u32::from_str_radix(parts.next()?, 16).ok()?;
        let tagged = BASE64.decode(parts.next()?).ok()?;
        let bytes = tagged.strip_prefix(&[ED25519])?.try_into().ok()?;
        Some(Self { name, id, bytes })
    }
}

fn with_algorithm(key: &[u8; 32]) -> Vec<u8> {
    [&[ED25519], &key[..]].concat()
}

/// What a key signs to name the verifier key with this text as its successor.
fn endorsed_bytes(successor: &str) -> Vec<u8> {
    [ENDORSEMENT_DOMAIN, successor.as_bytes()].concat()
}

/// The public half of a key.
#[derive(Clone, Debug, PartialEq)]
pub struct VerifierKey {
    /// The origin of the log: the first line of each checkpoint.
    pub name: String,
    /// Four bytes of a hash over the name and the key. It tells keys apart, and proves nothing.
    pub id: u32,
    key: VerifyingKey,
}

impl VerifierKey {
    fn new(name: &str, key: VerifyingKey) -> Self {
        Self {
            name: name.to_owned(),
            id: signed_note::key_id(name, &with_algorithm(key.as_bytes())),
            key,
        }
    }

    /// Reads what [`VerifierKey::text`] gives, with any white space around it. Fails with
    /// [`Flaw::NotAVerifierKey`].
    pub fn read(text: &str) -> Result<Self> {
        let parts = KeyText::parse(text.trim()).ok_or(Flaw::NotAVerifierKey)?;
        let key = VerifyingKey::from_bytes(&parts.bytes).map_err(|_| Flaw::NotAVerifierKey)?;
        let verifier = Self::new(parts.name, key);
        if verifier.id != parts.id {
            return Err(Flaw::NotAVerifierKey.into());
        }
        Ok(verifier)
    }

    /// `NAME+ID+KEY`, as the log and an auditor hold it.
    pub fn text(&self) -> String {
        signed_note::new_ed25519_verifier_key(&self.name, &self.key)
    }

    pub(crate) fn verifies(&self, message: &[u8], signature: &[u8]) -> bool {
        Signature::from_slice(signature)
            .is_ok_and(|signature| self.key.verify_strict(message, &signature).is_ok())
    }

    /// The verifier key with the text `key`, if `endorsement` is what [`SigningKey::endorse`] gives
    /// for it with this key's private half. Otherwise it fails with [`Flaw::KeyNotEndorsed`].
    pub fn endorsed_successor(&self, key: &str, endorsement: &str) -> Result<Self> {
        let signature = BASE64
            .decode(endorsement)
            .map_err(|_| Flaw::KeyNotEndorsed)?;
        if !self.verifies(&endorsed_bytes(key), &signature) {
            return Err(Flaw::KeyNotEndorsed.into());
        }
        Self::read(key)
    }
}

/// A key that seals blocks and signs checkpoints. It has no `Debug`, so no log can show it.
#[derive(Clone)]
pub struct SigningKey {
    /// Its public half.
    pub verifier: VerifierKey,
    key: ed25519_dalek::SigningKey,
}

impl SigningKey {
    /// A new random key for the log whose origin is `name`.
    pub fn generate(name: &str) -> Self {
        Self::from_seed(name, &crate::random())
    }

    /// The one key that `seed` gives, for the log whose origin is `name`.
    pub fn from_seed(name: &str, seed: &[u8; 32]) -> Self {
        let key = ed25519_dalek::SigningKey::from_bytes(seed);
        Self {
            verifier: VerifierKey::new(name, key.verifying_key()),
            key,
        }
    }

    /// Reads a line of a key file.
    fn parse(line: &str) -> Option<Self> {
        let parts = KeyText::parse(line.strip_prefix(PRIVATE_PREFIX)?)?;
        Some(Self::from_seed(parts.name, &parts.bytes))
    }

    /// Its line in a key file.
    fn text(&self) -> String {
        let VerifierKey { name, id, .. } = &self.verifier;
        let seed = BASE64.encode(with_algorithm(self.key.as_bytes()));
        format!("{PRIVATE_PREFIX}{name}+{id:08x}+{seed}")
    }

    pub(crate) fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.key.sign(message).to_bytes()
    }

    /// The signature, in base64, by which this key hands the log on to `successor`.
    pub fn endorse(&self, successor: &VerifierKey) -> String {
        BASE64.encode(self.sign(&endorsed_bytes(&successor.text())))
    }

    /// The signed note for a size and a root, which must be committed. Fails with
    /// [`Misconfiguration::KeyCannotSign`] if the key's name cannot stand in a note.
    pub fn checkpoint(&self, size: u64, root: Hash) -> Result<String> {
        fn cannot_sign(cause: impl std::fmt::Display) -> Error {
            Misconfiguration::KeyCannotSign(cause.to_string()).into()
        }
        let origin = &self.verifier.name;
        let body = tlog_tiles::Checkpoint::new(origin, size, root, "").map_err(cannot_sign)?;
        let mut note = Note::new(&body.to_bytes(), &[]).map_err(cannot_sign)?;
        let signer = StandardSigner::new(&self.text()).map_err(cannot_sign)?;
        note.add_sigs(&[&signer]).map_err(cannot_sign)?;
        Ok(String::from_utf8_lossy(&note.to_bytes()).into_owned())
    }
}

/// The keys in a key file, a line each, in its order. A file that is not there has none. One that
/// cannot be read, or has any other line that is not blank, is a [`Misconfiguration`].
pub fn read_keys(path: &Path) -> Result<Vec<SigningKey>> {
    let text = match std::fs::read_to_string(path) {
        Ok(text) => text,
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
        Err(cause) => {
            return Err(Misconfiguration::UnreadableFile(SystemFailure::at(path, &cause)).into());
        }
    };
    let mut keys = Vec::new();
    for (index, line) in text.lines().map(str::trim).enumerate() {
        if line.is_empty() {
            continue;
        }
        let key = SigningKey::parse(line).ok_or_else(|| Misconfiguration::NotASigningKey {
            file: path.to_owned(),
            line: index + 1,
        })?;
        keys.push(key);
    }
    Ok(keys)
}

/// Adds a key at the end of a key file, durably, and makes the file if there is none. A file that
/// [`read_keys`] refuses is left as it is. It waits for any other process that is adding one.
pub fn add_key(path: &Path, key: &SigningKey) -> Result<()> {
    // The file is replaced whole, so a lock on the file itself would be left behind with it.
    let _lock = std::fs::File::open(crate::secret::folder_of(path))
        .and_then(|folder| folder.lock().map(|()| folder))
        .map_err(|cause| SystemFailure::at(path, &cause))?;
    let text: String = read_keys(path)?
        .iter()
        .chain([key])
        .map(|key| key.text() + "\n")
        .collect();
    crate::write_secret(path, text.as_bytes())
        .map_err(|cause| SystemFailure::at(path, &cause).into())
}

/// A signed note that names a size and a root. Nothing in it is trusted until
/// [`Checkpoint::is_signed_by`].
pub struct Checkpoint {
    /// The name of the log, and of its keys.
    pub origin: String,
    /// How many leaves it vouches for.
    pub size: u64,
    /// The root of the tree of those leaves.
    pub root: Hash,
    note: Note,
}

impl Checkpoint {
    /// Reads a note, also after a mail program or an editor has changed its line ends. Fails with
    /// [`Flaw::NotACheckpoint`].
    pub fn read(text: &str) -> Result<Self> {
        fn not_a_checkpoint(cause: impl std::fmt::Display) -> Error {
            Flaw::NotACheckpoint(cause.to_string()).into()
        }
        const BYTE_ORDER_MARK: char = '\u{FEFF}';
        let text = text.trim_start_matches(BYTE_ORDER_MARK).trim();
        let text = text.replace("\r\n", "\n") + "\n";
        let note = Note::from_bytes(text.as_bytes()).map_err(not_a_checkpoint)?;
        let body = tlog_tiles::Checkpoint::from_bytes(note.text()).map_err(not_a_checkpoint)?;
        Ok(Self {
            origin: body.origin().to_owned(),
            size: body.size(),
            root: *body.hash(),
            note,
        })
    }

    /// Whether one of its signatures is a valid one by `key`.
    pub fn is_signed_by(&self, key: &VerifierKey) -> bool {
        let Ok(verifier) = StandardVerifier::new(&key.text()) else {
            return false;
        };
        self.note
            .verify(&VerifierList::new(vec![Box::new(verifier)]))
            .is_ok_and(|(verified, _)| !verified.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::record_hash;

    fn key(seed: u8) -> SigningKey {
        SigningKey::from_seed("museum", &[seed; 32])
    }

    #[test]
    fn a_verifier_key_is_read_back_only_under_its_own_name() {
        let verifier = key(1).verifier;
        let text = verifier.text();
        assert_eq!(VerifierKey::read(&text).unwrap(), verifier);
        assert!(VerifierKey::read(&text.replace("museum", "other")).is_err());
    }

    #[test]
    fn only_the_key_in_force_can_name_a_successor() {
        let current = key(1);
        let next = key(2).verifier;
        let successor = |endorser: &SigningKey| {
            let endorsement = endorser.endorse(&next);
            current
                .verifier
                .endorsed_successor(&next.text(), &endorsement)
        };

        assert_eq!(successor(&current).unwrap(), next);
        let by_itself = successor(&key(2));
        assert!(matches!(
            by_itself,
            Err(Error::Flawed(Flaw::KeyNotEndorsed))
        ));
    }

    #[test]
    fn a_checkpoint_survives_an_editor_but_not_an_edit() {
        let note = key(1).checkpoint(77, record_hash(b"root")).unwrap();

        let saved = Checkpoint::read(&format!("\u{FEFF}{}", note.replace('\n', "\r\n"))).unwrap();
        let edited = Checkpoint::read(&note.replace("\n77\n", "\n78\n")).unwrap();

        assert_eq!(saved.size, 77);
        assert!(saved.is_signed_by(&key(1).verifier));
        assert!(!saved.is_signed_by(&key(2).verifier));
        assert!(!edited.is_signed_by(&key(1).verifier));
    }

    #[test]
    fn a_key_file_keeps_its_keys_in_order() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("signing.key");

        add_key(&file, &key(1)).unwrap();
        add_key(&file, &key(2)).unwrap();

        let keys = read_keys(&file).unwrap();
        let verifiers: Vec<_> = keys.into_iter().map(|key| key.verifier).collect();
        assert_eq!(verifiers, [key(1).verifier, key(2).verifier]);
    }

    #[test]
    fn a_file_with_a_foreign_line_is_refused_and_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("signing.key");
        let text = format!("{}\n\nnotes\n", key(1).text());
        std::fs::write(&file, &text).unwrap();

        let Err(Error::Misconfigured(found)) = add_key(&file, &key(2)) else {
            panic!("the file is refused");
        };

        assert!(matches!(
            found,
            Misconfiguration::NotASigningKey { line: 3, .. }
        ));
        assert_eq!(std::fs::read_to_string(&file).unwrap(), text);
    }

    #[test]
    fn keys_that_are_added_at_once_are_all_kept() {
        const WRITERS: usize = 16;
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("signing.key");

        std::thread::scope(|scope| {
            for _ in 0..WRITERS {
                scope.spawn(|| add_key(&file, &SigningKey::generate("log")).unwrap());
            }
        });

        assert_eq!(read_keys(&file).unwrap().len(), WRITERS);
    }
}
