//! Compares two sets of projections, such as a node's own and those of a fresh replay.

use shiqu_domain::{Lookup, Result};

use crate::State;
use crate::table::first_id;

const SHOWN_KEY_BYTES: usize = 40;

impl State<'_> {
    /// The first key whose value differs between two committed states, or that only one has. It is
    /// given in hexadecimal, with the number of the object that it concerns if there is one.
    pub fn first_difference(&self, other: &State<'_>) -> Result<Option<String>> {
        let Some(key) = self.first_differing_key(other)? else {
            return Ok(None);
        };
        let shown = hex::encode(&key[..key.len().min(SHOWN_KEY_BYTES)]);
        // The keys of most tables start with an object's id, after the table's letter.
        let id = first_id(key.get(1..).unwrap_or_default());
        Ok(Some(match self.find_object(id) {
            Ok(Some(object)) => format!("{shown}, {}", object.number),
            _ => shown,
        }))
    }

    fn first_differing_key(&self, other: &State<'_>) -> Result<Option<Vec<u8>>> {
        let mut theirs = other.committed(&[], None);
        let mut differing = None;
        self.scan_bytes(&[], &[], &mut |key, value| {
            match theirs.current() {
                Some(same) if same == (key, value) => theirs.advance(),
                Some((their_key, _)) => differing = Some(their_key.min(key).to_vec()),
                None => differing = Some(key.to_vec()),
            }
            Ok(differing.is_none())
        })?;
        let only_theirs = || theirs.current().map(|(key, _)| key.to_vec());
        Ok(differing.or_else(only_theirs))
    }
}
