//! From stored leaves to events, and from those to a store.

use std::path::Path;

use shiqu_domain::{Code, Event, Position, Result, Text};
use shiqu_journal::archive::Archive;
use shiqu_projections::{Changes, Log, Store};

use crate::causes::{copy_damaged, from_journal};

/// A batch is committed once it holds this many bytes of leaves.
const BATCH_BYTES: usize = 1 << 20;

/// Decodes a leaf that was checked when it was stored. If it is no event any more, the copy has
/// changed, which says nothing about the stream.
fn decode_stored(leaf: &[u8]) -> Result<Event> {
    Event::decode(leaf).map_err(|cause| match cause.code() {
        Code::NewerFormat => cause,
        _ => copy_damaged(Text::each(|lang| cause.message(lang))),
    })
}

/// The events in a node's own copy of the log, as they were stored.
pub struct Events<'a>(pub &'a Archive);

impl Log for Events<'_> {
    fn event(&self, position: Position) -> Result<Event> {
        decode_stored(&self.0.leaf(position).map_err(from_journal)?)
    }
}

/// Applies leaves that have been checked before to a store, a batch at a time. `committed` is given
/// each batch once it is in. After an error, the earlier batches stay.
pub fn replay(
    store: &Store,
    leaves: impl Iterator<Item = Result<Vec<u8>>>,
    mut committed: impl FnMut(Changes),
) -> Result<()> {
    let mut leaves = leaves.peekable();
    while leaves.peek().is_some() {
        let mut state = store.state()?;
        let mut bytes = 0;
        while bytes < BATCH_BYTES
            && let Some(leaf) = leaves.next()
        {
            let leaf = leaf?;
            bytes += leaf.len();
            state.apply(&decode_stored(&leaf)?)?;
        }
        let changes = state.into_changes();
        store.commit(&changes)?;
        committed(changes);
    }
    Ok(())
}

/// A store in a folder that is removed with it.
pub struct Scratch {
    pub store: Store,
    _folder: tempfile::TempDir,
}

impl Scratch {
    /// An empty store, in a new folder under `inside`.
    pub fn new(inside: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(inside)?;
        Ok(Self {
            store: Store::open(folder.path())?,
            _folder: folder,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_leaf_that_is_no_event_is_damage_to_the_copy() {
        assert_eq!(decode_stored(&[1]).unwrap_err().code(), Code::CopyDamaged);
    }
}
