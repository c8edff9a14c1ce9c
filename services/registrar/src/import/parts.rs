//! Keeps each part of a set until the row of that set has been taken.

use std::collections::HashMap;

use shiqu_domain::number;

use super::reading::ReadRow;

/// So much is held at most. Past it a part goes on without waiting, and is warned of.
const WAITING_BYTES: usize = 64 << 20;

/// The sets and parts that one file has named so far.
#[derive(Default)]
pub(super) struct Parts {
    waiting: Vec<ReadRow>,
    waiting_bytes: usize,
    /// By the key of a part's number, the set whose row named it.
    sets: HashMap<String, String>,
}

impl Parts {
    /// Remembers the parts that a set's row names, and gives a part the set that named it.
    pub fn link(&mut self, read: &mut ReadRow) {
        let kin = &mut read.row.kin;
        let Some(own) = &read.row.typed.number else {
            return;
        };
        self.sets
            .extend(kin.parts.iter().map(|part| (part.clone(), own.clone())));
        if kin.set.is_none() && !self.sets.is_empty() {
            kin.set = self.sets.remove(&number::key(own));
        }
    }

    pub fn has_room(&self) -> bool {
        self.waiting_bytes < WAITING_BYTES
    }

    pub fn hold(&mut self, read: ReadRow) {
        self.waiting_bytes += read.bytes;
        self.waiting.push(read);
    }

    pub fn into_waiting(self) -> Vec<ReadRow> {
        self.waiting
    }
}
