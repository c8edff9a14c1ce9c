//! Which objects wait to be indexed.

use std::collections::{BTreeSet, HashSet};

use shiqu_domain::{ObjectId, Position};

/// A query indexes what was put off before it answers, so this bounds its wait.
const MOST_PUT_OFF: usize = 10_000;

/// The objects whose documents are out of date.
///
/// A document holds all of its object's notes, and no query sees it before a commit. So an object
/// that changes again and again is indexed ahead of a commit only once.
#[derive(Default)]
pub(super) struct Stale {
    waiting: BTreeSet<ObjectId>,
    /// Those that were taken ahead of the next commit, up to [`MOST_PUT_OFF`].
    taken_ahead: HashSet<ObjectId>,
    /// Those of `taken_ahead` that have changed since.
    put_off: BTreeSet<ObjectId>,
    /// Exhibitions that were amended while the index was closed. Their objects are stale too.
    pub exhibitions: BTreeSet<String>,
    /// Every change up to here is noted in this or is in the index.
    pub position: Position,
}

impl Stale {
    pub fn add(&mut self, objects: impl IntoIterator<Item = ObjectId>) {
        for id in objects {
            if self.taken_ahead.contains(&id) {
                self.put_off.insert(id);
            } else {
                self.waiting.insert(id);
            }
        }
    }

    /// How many objects are worth indexing ahead of a commit.
    pub fn backlog(&self) -> usize {
        self.waiting.len()
    }

    /// The position that the index has reached once it holds all that was taken.
    pub fn complete_until(&self) -> Option<Position> {
        (self.waiting.is_empty() && self.put_off.is_empty()).then_some(self.position)
    }

    /// Up to `most` objects of the backlog.
    pub fn take_ahead(&mut self, most: usize) -> Vec<ObjectId> {
        let taken: Vec<_> = std::iter::from_fn(|| self.waiting.pop_first())
            .take(most)
            .collect();
        let room = MOST_PUT_OFF - self.taken_ahead.len();
        self.taken_ahead.extend(taken.iter().take(room));
        taken
    }

    /// Every stale object, for a commit.
    pub fn take_all(&mut self) -> Vec<ObjectId> {
        self.taken_ahead.clear();
        self.waiting.append(&mut self.put_off);
        std::mem::take(&mut self.waiting).into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_object_that_changes_again_waits_for_the_commit() {
        let mut stale = Stale::default();
        stale.add([1, 2]);
        assert_eq!(stale.take_ahead(9), [1, 2]);

        stale.add([2, 3]);
        assert_eq!(stale.take_ahead(9), [3]);
        assert_eq!(stale.complete_until(), None);

        assert_eq!(stale.take_all(), [2]);
        assert_eq!(stale.complete_until(), Some(0));
        stale.add([2]);
        assert_eq!(stale.backlog(), 1);
    }

    #[test]
    fn what_is_put_off_is_bounded() {
        let objects = 1..=MOST_PUT_OFF as ObjectId + 5;
        let mut stale = Stale::default();
        stale.add(objects.clone());
        stale.take_ahead(usize::MAX);

        stale.add(objects);
        assert_eq!(stale.backlog(), 5);
    }
}
