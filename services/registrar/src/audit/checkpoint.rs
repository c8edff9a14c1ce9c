//! A node's checkpoints, and the names and keys under which they are signed.

use std::path::Path;

use shiqu_domain::access::Operation;
use shiqu_domain::{Result, form};
use shiqu_journal::keys::{self, SigningKey};
use shiqu_projections::view;

use crate::{Caller, Registrar, from_journal};

form! {
    GetCheckpoint "Print a signed checkpoint", "输出签名的检查点" {}
}

view! {
    /// The signed size and root of the log. Keep it where the museum cannot change it.
    SignedCheckpoint {
        /// A C2SP signed note.
        checkpoint: String;
        /// The key that verifies it, as `NAME+ID+KEY`.
        verifier_key: String;
        /// The number of events that it covers.
        size: u64;
        /// The root of their Merkle tree, in base64.
        root: String;
    }
}

/// A name for a new log, which no other log has.
pub fn new_origin(collection: &str) -> String {
    let unique = hex::encode(shiqu_journal::random::<6>());
    format!("shiqu/{collection}/{unique}")
}

/// Adds a new signing key to a key file, and gives its verifier key.
///
/// The key has the name of those that are there or, in a new file, a [`new_origin`]. It fails if
/// the file holds anything but keys, or cannot be written.
pub fn generate_key(file: &Path, collection: &str) -> Result<String> {
    let origin = match keys::read_keys(file).map_err(from_journal)?.first() {
        Some(key) => key.verifier.name.clone(),
        None => new_origin(collection),
    };
    let key = SigningKey::generate(&origin);
    keys::add_key(file, &key).map_err(from_journal)?;
    Ok(key.verifier.text())
}

impl Registrar {
    /// A checkpoint of everything that this node has applied, all of which is committed.
    ///
    /// It is for whoever runs the server, so it checks no right. It fails if the node's key file
    /// lacks the key in force.
    pub fn own_checkpoint(&self) -> Result<SignedCheckpoint> {
        let (size, mut collection) = self
            .node
            .read(|state| Ok((state.position(), state.collection()?)))?;
        let (_, verifier_key) = collection.keys.pop().unwrap_or_default();
        let root = self.node.archive.root(size).map_err(from_journal)?;
        let key = self.node.signing_key(&verifier_key)?;
        Ok(SignedCheckpoint {
            checkpoint: key.checkpoint(size, root).map_err(from_journal)?,
            verifier_key,
            size,
            root: root.to_string(),
        })
    }

    /// [`Registrar::own_checkpoint`], for a caller with the right to audit.
    pub fn checkpoint(&self, caller: &Caller) -> Result<SignedCheckpoint> {
        self.authorise(caller, Operation::Audit)?;
        self.own_checkpoint()
    }
}

#[cfg(test)]
mod tests {
    use shiqu_journal::keys::VerifierKey;

    use super::*;

    #[test]
    fn a_second_key_has_the_name_of_the_first() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("signing.key");
        let generate = |name| VerifierKey::read(&generate_key(&file, name).unwrap()).unwrap();

        let first = generate("main");
        let second = generate("other");

        assert!(first.name.starts_with("shiqu/main/"));
        assert_eq!(second.name, first.name);
        assert_ne!(second, first);
    }
}
