//! Events and sealed logs for tests.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Event, Moment, Position};
use shiqu_journal::archive::Archive;
use shiqu_journal::block::{Block, Growth, Leaf};
use shiqu_journal::keys::SigningKey;
use shiqu_journal::tree::{Frontier, record_hash};

const ORIGIN: &str = "shiqu/test";

/// A file that the first release wrote.
pub fn released(name: &str) -> PathBuf {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    repository.join("tests/formats/1").join(name)
}

/// The blocks in the first release's backup.
pub fn released_blocks() -> Vec<Block> {
    let mut backup = tar::Archive::new(File::open(released("backup.tar")).unwrap());
    let mut blocks = Vec::new();
    for entry in backup.entries().unwrap() {
        let mut entry = entry.unwrap();
        if entry.path_bytes().starts_with(b"blocks/") {
            let mut bytes = Vec::new();
            entry.read_to_end(&mut bytes).unwrap();
            blocks.push(Block::decode_up_to(Change::NEWEST_FORMAT, &bytes).unwrap());
        }
    }
    blocks
}

/// The text of a file in the first release's bundle.
pub fn released_text(name: &str) -> String {
    std::fs::read_to_string(released("bundle").join(name)).unwrap()
}

/// The key of every sample log.
pub fn key() -> SigningKey {
    SigningKey::from_seed(ORIGIN, &[1; 32])
}

/// Another key under the same name.
pub fn stranger() -> SigningKey {
    SigningKey::from_seed(ORIGIN, &[2; 32])
}

/// An event of the administrator's, with nothing to say but its change.
pub fn event(position: Position, change: Change) -> Event {
    Event {
        position,
        recorded_at: Moment(0),
        on: None,
        actor: "admin".into(),
        command_id: format!("command-{position}"),
        command_digest: Digest([0; 16]),
        reason: String::new(),
        batch: String::new(),
        corrects: None,
        change,
    }
}

/// The first leaf of a log, which names [`key`].
pub fn opening() -> Vec<u8> {
    let change = Change::CollectionOpened {
        name: "test".into(),
        origin: ORIGIN.into(),
        time_zone: "UTC".into(),
        key: key().verifier.text(),
    };
    event(1, change).encode()
}

/// A leaf that adds a place.
pub fn place(position: Position, name: &str) -> Vec<u8> {
    event(position, Change::PlaceAdded { place: name.into() }).encode()
}

/// A leaf whose change has an index far past those of this release.
pub fn unknown(position: Position) -> Vec<u8> {
    let mut leaf = place(position, "");
    // The last two bytes are the index of the variant and the length of the place.
    leaf.truncate(leaf.len() - 2);
    leaf.extend([0xFF, 0x7F]);
    leaf
}

/// A leaf as a line of a bundle, whether or not this release knows its kind.
pub fn line(position: Position, leaf: &[u8]) -> String {
    super::bundle::line(leaf).unwrap_or_else(|_| {
        let bytes = BASE64.encode(leaf);
        format!(r#"{{"position":{position},"bytes":"{bytes}","event":{{"type":"Later"}}}}"#)
    })
}

/// Whether a message gives its cause in Chinese: outside brackets, no three Latin words in a row.
pub fn has_chinese_cause(message: &str) -> bool {
    let is_word = |word: &&str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphabetic());
    let mut unquoted = message.split(['（', '）', '`']).step_by(2);
    !message.is_ascii()
        && unquoted.all(|part| {
            let words: Vec<_> = part.split([' ', '：', '；', '，']).collect();
            !words.windows(3).any(|run| run.iter().all(is_word))
        })
}

/// The leaves of a log, to be sealed as they are.
pub struct SampleLog {
    pub leaves: Vec<Vec<u8>>,
}

impl SampleLog {
    /// The opening, and two places.
    pub fn of_three() -> Self {
        let leaves = vec![opening(), place(2, "库房"), place(3, "修复室")];
        Self { leaves }
    }

    pub fn with(mut self, leaf: Vec<u8>) -> Self {
        self.leaves.push(leaf);
        self
    }

    pub fn checkpoint(&self, key: &SigningKey) -> String {
        let mut frontier = Frontier::default();
        for leaf in &self.leaves {
            frontier.push(record_hash(leaf), drop);
        }
        key.checkpoint(frontier.size(), frontier.root()).unwrap()
    }

    /// A block for each leaf, sealed with [`key`].
    pub fn blocks(&self) -> Vec<Block> {
        let mut frontier = Frontier::default();
        let mut blocks = Vec::new();
        for leaf in &self.leaves {
            let (block, growth) = Block::seal(&frontier, vec![Leaf(leaf.clone())], &key());
            frontier = growth.frontier;
            blocks.push(block);
        }
        blocks
    }
}

/// A node's copy that holds these blocks, sound or not.
pub fn archive(folder: &Path, blocks: &[Block]) -> Archive {
    let archive = Archive::open(folder).unwrap();
    let mut frontier = Frontier::default();
    for (sequence, block) in (1..).zip(blocks) {
        let mut nodes = Vec::new();
        for leaf in &block.leaves {
            frontier.push(record_hash(&leaf.0), |node| nodes.push(node));
        }
        let frontier = frontier.clone();
        let growth = Growth { frontier, nodes };
        archive.append(sequence, block, &growth).unwrap();
    }
    archive
}
