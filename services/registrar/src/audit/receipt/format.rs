//! A receipt's JSON. A released verifier refuses an unknown key, so these structs gain none.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shiqu_domain::Position;
use shiqu_journal::tree::Hash;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(super) struct ReceiptFile {
    /// The signed note that every proof leads to.
    pub checkpoint: String,
    pub verifier_key: String,
    /// The events that name the log's keys.
    pub keys: Vec<ProvenEvent>,
    /// The events that were asked for, in the order of the log.
    pub events: Vec<ProvenEvent>,
    pub since: Option<Since>,
}

/// A line of a bundle, and the proof that the checkpoint covers it.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProvenEvent {
    pub position: Position,
    /// The leaf, in base64.
    pub bytes: String,
    /// What the leaf says. It is kept as text, so that a key which stands twice is noticed.
    pub event: Box<RawValue>,
    pub proof: Proof,
}

/// The proof that the log extends its first `size` events.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Since {
    pub size: u64,
    pub proof: Proof,
}

/// Hashes in base64.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Proof(Vec<String>);

impl Proof {
    pub fn new(hashes: &[Hash]) -> Self {
        Self(hashes.iter().map(Hash::to_string).collect())
    }

    /// A hash that cannot be read becomes one that proves nothing.
    pub fn hashes(&self) -> Vec<Hash> {
        let read = |text: &String| {
            let bytes = BASE64.decode(text).unwrap_or_default();
            Hash(bytes.try_into().unwrap_or_default())
        };
        self.0.iter().map(read).collect()
    }
}

impl ProvenEvent {
    /// The event without its proof, as a bundle would have it.
    pub fn to_line(&self) -> Vec<u8> {
        #[derive(Serialize)]
        struct Line<'a> {
            position: Position,
            bytes: &'a str,
            event: &'a RawValue,
        }
        let line = Line {
            position: self.position,
            bytes: &self.bytes,
            event: &self.event,
        };
        serde_json::to_vec(&line).expect("a line holds nothing that JSON refuses")
    }
}
