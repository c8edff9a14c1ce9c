//! One NATS message: the leaves of the commands that were waiting, sealed. **This is a stored
//! format.**
//!
//! A block says the highest format among its events. The journal does not know what a leaf means,
//! so the writer gives that number, and a reader gives the newest that it knows.

use serde::{Deserialize, Serialize};

use crate::error::Flaw;
use crate::keys::{SigningKey, VerifierKey};
use crate::tree::{Frontier, Node, record_hash};
use crate::{Error, Result};

/// The first format, which every release reads.
pub const FORMAT: u32 = 1;
/// No format will have a higher number. Text starts with a higher byte (a tab is 9), so a stray
/// line on the stream is never taken for a newer node's block.
pub const HIGHEST_POSSIBLE_FORMAT: u32 = 8;
/// The most bytes for the leaves of one block, with their lengths. It leaves room under NATS's
/// default payload limit of 1 MiB.
pub const LEAF_BYTES: usize = 1_000_000;
/// The most that a leaf's length takes in a block.
pub const LENGTH_BYTES: usize = 3;
/// Enough for an encoded header and the number of leaves.
const HEADER_BYTES: usize = 160;
/// A block can lose its race, so its signature must never pass for a checkpoint's.
const SIGNATURE_DOMAIN: &[u8] = b"shiqu-block\0";

/// What ties a block's leaves to the blocks before it and to a key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// The highest format among its events. It comes first, so that any release can read it.
    pub format: u32,
    /// The position of its first leaf.
    pub first: u64,
    /// The root of the tree without this block.
    pub before: [u8; 32],
    /// The root of the tree with this block.
    pub after: [u8; 32],
    /// The [`VerifierKey::id`] of the key that signed it.
    pub key_id: u32,
    /// An Ed25519 signature, in halves because serde knows no array longer than 32.
    pub signature: [[u8; 32]; 2],
}

/// The stored bytes of one event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Leaf(
    /// postcard writes a byte string as it writes a list of bytes, only faster.
    #[serde(with = "serde_bytes")]
    pub Vec<u8>,
);

/// Leaves that are appended together. One that was decoded is not trusted until [`Block::verify`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    /// Its place in the log, and its seal.
    pub header: Header,
    /// In the order of their positions. A block without any is never accepted.
    pub leaves: Vec<Leaf>,
}

/// What a block adds to the tree.
pub struct Growth {
    /// The tree after the block.
    pub frontier: Frontier,
    /// The subtrees that the block completed.
    pub nodes: Vec<Node>,
}

pub(crate) fn grow(frontier: &Frontier, leaves: &[Leaf]) -> Growth {
    let mut frontier = frontier.clone();
    let mut nodes = Vec::new();
    for leaf in leaves {
        frontier.push(record_hash(&leaf.0), |node| nodes.push(node));
    }
    Growth { frontier, nodes }
}

/// The number with which a message starts, if it is a format up to `newest`.
pub(crate) fn read_format(bytes: &[u8], newest: u32) -> Result<u32> {
    let Ok((format @ FORMAT..=HIGHEST_POSSIBLE_FORMAT, _)) = postcard::take_from_bytes(bytes)
    else {
        return Err(Flaw::NotABlock.into());
    };
    if format > newest {
        return Err(Error::NewerFormat(format));
    }
    Ok(format)
}

impl Block {
    /// What the signature covers. The leaves are covered through the root after them.
    fn signed_bytes(&self) -> Vec<u8> {
        let header = &self.header;
        [
            SIGNATURE_DOMAIN,
            &header.format.to_be_bytes(),
            &header.first.to_be_bytes(),
            &(self.leaves.len() as u64).to_be_bytes(),
            &header.before,
            &header.after,
        ]
        .concat()
    }

    /// [`Block::seal_as`] for leaves that are all of the first [`FORMAT`].
    pub fn seal(frontier: &Frontier, leaves: Vec<Leaf>, key: &SigningKey) -> (Self, Growth) {
        Self::seal_as(FORMAT, frontier, leaves, key)
    }

    /// Seals one leaf or more onto the tree. `format` is the highest among their events.
    pub fn seal_as(
        format: u32,
        frontier: &Frontier,
        leaves: Vec<Leaf>,
        key: &SigningKey,
    ) -> (Self, Growth) {
        let growth = grow(frontier, &leaves);
        let header = Header {
            format,
            first: frontier.size() + 1,
            before: frontier.root().0,
            after: growth.frontier.root().0,
            key_id: key.verifier.id,
            signature: Default::default(),
        };
        let mut block = Self { header, leaves };
        let signature = key.sign(&block.signed_bytes());
        let field = block.header.signature.as_flattened_mut();
        field.copy_from_slice(&signature);
        (block, growth)
    }

    /// Whether `key` signed its header. Only [`Block::check`] ties the leaves to that header.
    pub fn is_signed_by(&self, key: &VerifierKey) -> bool {
        key.verifies(&self.signed_bytes(), self.header.signature.as_flattened())
    }

    /// Checks that it continues the tree, that its leaves give its root, and that `key` signed it.
    /// Fails with the first [`Flaw`], in that order.
    pub fn verify(&self, frontier: &Frontier, key: &VerifierKey) -> Result<Growth> {
        let header = &self.header;
        let due = frontier.size() + 1;
        if header.first != due {
            let found = header.first;
            return Err(Flaw::WrongStart { found, due }.into());
        }
        if header.before != frontier.root().0 {
            return Err(Flaw::OtherHistory.into());
        }
        let growth = grow(frontier, &self.leaves);
        if header.after != growth.frontier.root().0 {
            return Err(Flaw::WrongRoot.into());
        }
        if header.key_id != key.id {
            let flaw = Flaw::OtherKey {
                named: header.key_id,
                current: key.id,
            };
            return Err(flaw.into());
        }
        if !self.is_signed_by(key) {
            return Err(Flaw::WrongSignature.into());
        }
        Ok(growth)
    }

    /// The message for the stream. Equal blocks give equal bytes.
    pub fn encode(&self) -> Vec<u8> {
        let leaf_bytes: usize = self
            .leaves
            .iter()
            .map(|leaf| leaf.0.len() + LENGTH_BYTES)
            .sum();
        postcard::to_extend(self, Vec::with_capacity(HEADER_BYTES + leaf_bytes))
            .expect("a block holds nothing that postcard refuses")
    }

    /// Reads a message. One whose format is higher than `newest` is [`Error::NewerFormat`],
    /// whatever follows the number. Anything but the one encoding that [`Block::encode`] gives is
    /// a [`Flaw`].
    pub fn decode_up_to(newest: u32, bytes: &[u8]) -> Result<Self> {
        read_format(bytes, newest)?;
        let block: Self = postcard::from_bytes(bytes)
            .map_err(|cause| Flaw::UndecodableBlock(cause.to_string()))?;
        if block.leaves.is_empty() {
            return Err(Flaw::EmptyBlock.into());
        }
        if postcard::experimental::serialized_size(&block) != Ok(bytes.len()) {
            return Err(Flaw::SpareBytes.into());
        }
        Ok(block)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key() -> SigningKey {
        SigningKey::from_seed("test", &[7; 32])
    }

    fn leaves() -> Vec<Leaf> {
        vec![Leaf(b"one".into()), Leaf(b"two".into())]
    }

    fn first_block(format: u32) -> Block {
        Block::seal_as(format, &Frontier::default(), leaves(), &key()).0
    }

    /// What a reader that knows formats 1 and 2 makes of a first message.
    fn read(bytes: &[u8]) -> Result<Block> {
        let block = Block::decode_up_to(2, bytes)?;
        block.verify(&Frontier::default(), &key().verifier)?;
        Ok(block)
    }

    fn flaw_of<T>(outcome: Result<T>) -> Option<Flaw> {
        match outcome {
            Err(Error::Flawed(flaw)) => Some(flaw),
            _ => None,
        }
    }

    #[test]
    fn no_byte_of_a_block_can_change_unseen() {
        let bytes = first_block(FORMAT).encode();
        assert!(read(&bytes).is_ok());
        assert!(read(&[&bytes[..], &[0]].concat()).is_err());
        for index in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[index] ^= 1;
            assert!(read(&changed).is_err(), "byte {index} changed");
            assert!(read(&bytes[..index]).is_err(), "cut at byte {index}");
        }
    }

    #[test]
    fn a_reader_of_format_2_reads_both_formats() {
        for format in [1, 2] {
            let block = read(&first_block(format).encode()).unwrap();
            assert_eq!(block.header.format, format);
            assert_eq!(block.leaves, leaves());
        }
    }

    #[test]
    fn a_higher_format_than_the_reader_knows_is_refused_by_its_number() {
        let second = first_block(2).encode();
        assert!(matches!(
            Block::decode_up_to(FORMAT, &second),
            Err(Error::NewerFormat(2))
        ));
        assert!(matches!(read(&[3, 0, 0]), Err(Error::NewerFormat(3))));
    }

    #[test]
    fn the_signature_covers_the_format() {
        let mut lowered = first_block(2);
        lowered.header.format = 1;
        assert_eq!(flaw_of(read(&lowered.encode())), Some(Flaw::WrongSignature));
    }

    #[test]
    fn text_is_not_taken_for_a_newer_format() {
        for text in ["hello", "\thello", "\n", "你好", ""] {
            assert_eq!(flaw_of(read(text.as_bytes())), Some(Flaw::NotABlock));
        }
    }

    #[test]
    fn a_block_without_leaves_is_refused() {
        let (empty, _) = Block::seal(&Frontier::default(), Vec::new(), &key());
        assert_eq!(flaw_of(read(&empty.encode())), Some(Flaw::EmptyBlock));
    }

    #[test]
    fn a_block_is_refused_on_any_tree_but_its_own() {
        let empty = Frontier::default();
        let ours = grow(&empty, &[Leaf(b"ours".into())]).frontier;
        let theirs = grow(&empty, &[Leaf(b"theirs".into())]).frontier;
        let (block, _) = Block::seal(&ours, leaves(), &key());

        let flaw_on = |frontier| flaw_of(block.verify(frontier, &key().verifier));

        assert_eq!(flaw_on(&ours), None);
        assert_eq!(flaw_on(&theirs), Some(Flaw::OtherHistory));
        assert_eq!(flaw_on(&empty), Some(Flaw::WrongStart { found: 2, due: 1 }));
    }
}
