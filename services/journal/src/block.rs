//! One NATS message: the leaves of the commands that were waiting, sealed. **This is a stored format.**

use serde::{Deserialize, Serialize};

use crate::keys::{SigningKey, VerifierKey};
use crate::tree::{Frontier, Node, record_hash};
use crate::{Error, Result};

/// The format of blocks and of the events in them.
pub const FORMAT: u32 = 1;
/// The leaves of one block, with their lengths. It leaves room under NATS's default payload limit of 1 MiB.
pub const LEAF_BYTES: usize = 1_000_000;
/// The most that a leaf's length takes in a block.
pub const LENGTH_BYTES: usize = 3;
/// A block can lose its race, so its signature must never pass for a checkpoint's.
const DOMAIN: &[u8] = b"shiqu-block\0";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub format: u32,
    /// The position of its first leaf.
    pub first: u64,
    pub before: [u8; 32],
    pub after: [u8; 32],
    pub key_id: u32,
    pub signature: [[u8; 32]; 2],
}

/// postcard writes a byte string as it writes a list of bytes, only faster.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Leaf(#[serde(with = "serde_bytes")] pub Vec<u8>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub header: Header,
    pub leaves: Vec<Leaf>,
}

/// The tree after a block, and the subtrees that the block completed.
pub struct Growth {
    pub frontier: Frontier,
    pub nodes: Vec<Node>,
}

fn grow(frontier: &Frontier, leaves: &[Leaf]) -> Growth {
    let (mut frontier, mut nodes) = (frontier.clone(), Vec::new());
    leaves
        .iter()
        .for_each(|leaf| frontier.push(record_hash(&leaf.0), |node| nodes.push(node)));
    Growth { frontier, nodes }
}

impl Block {
    fn signed_bytes(&self) -> Vec<u8> {
        let Header {
            format,
            first,
            before,
            after,
            ..
        } = &self.header;
        [
            DOMAIN,
            &format.to_be_bytes(),
            &first.to_be_bytes(),
            &(self.leaves.len() as u64).to_be_bytes(),
            before,
            after,
        ]
        .concat()
    }

    /// Seals the leaves onto the tree.
    pub fn seal(frontier: &Frontier, leaves: Vec<Leaf>, key: &SigningKey) -> (Self, Growth) {
        let growth = grow(frontier, &leaves);
        let (before, after) = (frontier.root().0, growth.frontier.root().0);
        let header = Header {
            format: FORMAT,
            first: frontier.size() + 1,
            before,
            after,
            key_id: key.verifier.id,
            signature: [[0; 32]; 2],
        };
        let mut block = Self { header, leaves };
        let signature = key.sign(&block.signed_bytes());
        block
            .header
            .signature
            .as_flattened_mut()
            .copy_from_slice(&signature);
        (block, growth)
    }

    pub fn is_signed_by(&self, key: &VerifierKey) -> bool {
        key.verifies(&self.signed_bytes(), self.header.signature.as_flattened())
    }

    /// Checks that it continues the tree, that its leaves give its root, and that `key` signed it.
    pub fn check(&self, frontier: &Frontier, key: &VerifierKey) -> Result<Growth> {
        let (header, expected, growth) = (
            &self.header,
            frontier.size() + 1,
            grow(frontier, &self.leaves),
        );
        let fault = match () {
            () if header.first != expected => {
                format!(
                    "it starts at event {}, where event {expected} was due",
                    header.first
                )
            }
            () if header.before != frontier.root().0 => {
                "it follows another history than the one before it".into()
            }
            () if header.after != growth.frontier.root().0 => {
                "its events do not give its root".into()
            }
            () if header.key_id != key.id => {
                format!(
                    "it names the key {:08x}, not the current key {:08x}",
                    header.key_id, key.id
                )
            }
            () if !self.is_signed_by(key) => "its signature is wrong".into(),
            () => return Ok(growth),
        };
        Err(Error::Broken(fault))
    }

    pub fn encode(&self) -> Vec<u8> {
        let bytes = self
            .leaves
            .iter()
            .map(|leaf| leaf.0.len() + LENGTH_BYTES)
            .sum::<usize>()
            + 160;
        postcard::to_extend(self, Vec::with_capacity(bytes))
            .expect("a block holds nothing that postcard refuses")
    }

    /// The format of a message, if this release reads it.
    pub fn format_of(bytes: &[u8]) -> Result<u32> {
        match postcard::take_from_bytes::<u32>(bytes) {
            Ok((FORMAT, _)) => Ok(FORMAT),
            // Text starts with a higher byte than any format will have.
            Ok((newer @ 2..9, _)) => Err(Error::NewerFormat(newer)),
            _ => Err(Error::Broken("it is not a block".into())),
        }
    }

    /// Reads a message. Only the one encoding that [`Block::encode`] gives is accepted.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Self::format_of(bytes)?;
        let broken = |cause: &str| Error::Broken(format!("it is not a block ({cause})"));
        match postcard::from_bytes::<Self>(bytes) {
            Err(cause) => Err(broken(&cause.to_string())),
            Ok(block) if block.leaves.is_empty() => Err(broken("it is empty")),
            Ok(block)
                if postcard::experimental::serialized_size(&block).ok() != Some(bytes.len()) =>
            {
                Err(broken("it has bytes to spare"))
            }
            Ok(block) => Ok(block),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_byte_of_a_block_can_change_unseen() {
        let (key, empty) = (SigningKey::from_seed("test", &[7; 32]), Frontier::default());
        let bytes = Block::seal(&empty, vec![Leaf(b"one".into()), Leaf(b"two".into())], &key)
            .0
            .encode();
        let accepts = |bytes: &[u8]| {
            Block::decode(bytes)
                .and_then(|block| block.check(&empty, &key.verifier))
                .is_ok()
        };
        assert!(accepts(&bytes));
        assert!(!accepts(&[&bytes[..], &[0]].concat()));
        for at in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 1;
            assert!(!accepts(&changed) && !accepts(&bytes[..at]), "byte {at}");
        }
    }
}
