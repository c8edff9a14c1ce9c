//! The checks as a release exported them. They fail with `Error::Broken`, which a verifier written
//! against that release looks for; their successors say which check failed, in `Error::Flawed`.
#![allow(deprecated)]

use crate::block::{Block, FORMAT, Growth, read_format};
use crate::error::{Error, Result};
use crate::keys::{Checkpoint, VerifierKey};
use crate::tree::{Frontier, Hash, verify_consistency, verify_inclusion};

fn as_released(error: Error) -> Error {
    match error {
        Error::Flawed(flaw) => Error::Broken(flaw.to_string()),
        other => other,
    }
}

impl Block {
    /// The format of a message, for a reader that knows only the first.
    #[deprecated(note = "use `Block::decode_up_to`")]
    pub fn format_of(bytes: &[u8]) -> Result<u32> {
        read_format(bytes, FORMAT).map_err(as_released)
    }

    /// Reads a message, for a reader that knows only the first format.
    #[deprecated(note = "use `Block::decode_up_to`")]
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Self::decode_up_to(FORMAT, bytes).map_err(as_released)
    }

    /// Checks that it continues the tree, that its leaves give its root, and that `key` signed it.
    #[deprecated(note = "use `Block::verify`")]
    pub fn check(&self, frontier: &Frontier, key: &VerifierKey) -> Result<Growth> {
        self.verify(frontier, key).map_err(as_released)
    }
}

impl VerifierKey {
    /// Reads `NAME+ID+KEY`.
    #[deprecated(note = "use `VerifierKey::read`")]
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(text).map_err(as_released)
    }

    /// The next key, if this one has endorsed it.
    #[deprecated(note = "use `VerifierKey::endorsed_successor`")]
    pub fn successor(&self, key: &str, endorsement: &str) -> Result<Self> {
        self.endorsed_successor(key, endorsement)
            .map_err(as_released)
    }
}

impl Checkpoint {
    /// Reads a signed note.
    #[deprecated(note = "use `Checkpoint::read`")]
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(text).map_err(as_released)
    }
}

/// Checks that `leaf` stands at `position` in the tree of this size and root.
#[deprecated(note = "use `verify_inclusion`")]
pub fn check_inclusion(
    proof: &[Hash],
    size: u64,
    root: Hash,
    position: u64,
    leaf: &[u8],
) -> Result<()> {
    verify_inclusion(proof, size, root, position, leaf).map_err(as_released)
}

/// Checks that the tree `new` extends the tree `old`.
#[deprecated(note = "use `verify_consistency`")]
pub fn check_consistency(proof: &[Hash], old: (u64, Hash), new: (u64, Hash)) -> Result<()> {
    verify_consistency(proof, old, new).map_err(as_released)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_released_check_fails_with_the_released_variant() {
        let root = Frontier::default().root();
        let failures = [
            Block::decode(b"text").err(),
            VerifierKey::parse("text").err(),
            Checkpoint::parse("text").err(),
            check_inclusion(&[], 1, root, 1, b"leaf").err(),
            check_consistency(&[], (2, root), (1, root)).err(),
        ];
        for failure in failures {
            assert!(matches!(failure, Some(Error::Broken(_))), "{failure:?}");
        }
        assert!(matches!(Block::decode(&[2]), Err(Error::NewerFormat(2))));
    }
}
