//! What events, objects and bytes are known by.

use serde::{Deserialize, Serialize, Serializer};

/// The position of the event that brought the object into the register. It never changes.
pub type ObjectId = u64;

/// An event's place in the log, counted from 1.
pub type Position = u64;

/// A hash of `N` bytes. It reads as hexadecimal in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(bound = "[u8; N]: Deserialize<'de>")]
pub struct Digest<const N: usize>(pub [u8; N]);

impl<const N: usize> Serialize for Digest<N>
where
    [u8; N]: Serialize,
{
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.serialize_str(&hex::encode(self.0))
        } else {
            self.0.serialize(out)
        }
    }
}

/// The first half of a SHA-256.
impl From<[u8; 32]> for Digest<16> {
    fn from(hash: [u8; 32]) -> Self {
        Self(std::array::from_fn(|index| hash[index]))
    }
}
