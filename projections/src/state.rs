//! A consistent view of the projections, with changes of its own laid over it.

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use rocksdb::{DBRawIterator, ReadOptions, Snapshot};
use serde::Serialize;
use serde::de::DeserializeOwned;
use shiqu_domain::{Code, Error, ObjectId, Position, Result, Text, t};

use crate::failure;
use crate::table::{Key, Table, last_id};
use crate::totals::Totals;

const TOTALS: Table<Totals> = Table::new(b'#');

/// Each key that was written with its new value, or with none if it was deleted.
type Writes = BTreeMap<Vec<u8>, Option<Vec<u8>>>;

/// What a [`State`] has changed, ready to be committed.
pub struct Changes {
    pub(crate) writes: Writes,
    /// The totals after the changes.
    pub totals: Totals,
    /// The objects that search must read again.
    pub stale: BTreeSet<ObjectId>,
}

/// The register at one position. Applying events changes only this value, until it is committed.
///
/// Any method that reads it fails with `PROJECTIONS_DAMAGED` if the store under it is damaged.
pub struct State<'a> {
    /// Absent for a register that is only in memory.
    base: Option<Snapshot<'a>>,
    writes: Writes,
    pub(crate) totals: Totals,
    /// The last event that `base` has.
    base_position: Position,
    pub(crate) stale: BTreeSet<ObjectId>,
    /// It holds the history of a few objects only, so positions have gaps.
    pub(crate) partial: bool,
}

/// A walk through the committed keys of a state, in order.
pub(crate) struct Committed<'a>(Option<DBRawIterator<'a>>);

impl Committed<'_> {
    /// The key and value at which it stands. After the last, or after a failure, there is none.
    pub fn current(&self) -> Option<(&[u8], &[u8])> {
        self.0.as_ref()?.item()
    }

    /// Steps past the current key, of which there must be one.
    pub fn advance(&mut self) {
        if let Some(iterator) = &mut self.0 {
            iterator.next();
        }
    }

    /// Fails if the walk ended before its last key.
    fn check(&self) -> Result<()> {
        match &self.0 {
            Some(iterator) => iterator.status().map_err(failure::of_store),
            None => Ok(()),
        }
    }
}

fn decode<V: DeserializeOwned>(bytes: &[u8]) -> Result<V> {
    postcard::from_bytes(bytes).map_err(failure::of_value)
}

fn encode<V: Serialize + ?Sized>(value: &V) -> Vec<u8> {
    postcard::experimental::serialized_size(value)
        .and_then(|size| postcard::to_extend(value, Vec::with_capacity(size)))
        .expect("a projection holds nothing that postcard refuses")
}

/// The first key after all those that start with `prefix`.
fn end_of(prefix: &[u8]) -> Vec<u8> {
    match prefix.iter().rposition(|byte| *byte != u8::MAX) {
        Some(last) => [&prefix[..last], &[prefix[last] + 1]].concat(),
        // The prefix is empty, and every table's letter comes before this.
        None => vec![u8::MAX; 2],
    }
}

impl<'a> State<'a> {
    /// An empty register in memory.
    pub fn empty() -> Self {
        Self {
            base: None,
            writes: Writes::new(),
            totals: Totals::default(),
            base_position: 0,
            stale: BTreeSet::new(),
            partial: false,
        }
    }

    pub(crate) fn over(base: Snapshot<'a>) -> Result<Self> {
        let mut state = Self {
            base: Some(base),
            ..Self::empty()
        };
        state.totals = state.get(TOTALS.key())?.unwrap_or_default();
        state.base_position = state.totals.position;
        Ok(state)
    }

    /// The figures about the whole register, with the events that are not yet committed.
    pub fn totals(&self) -> &Totals {
        &self.totals
    }

    /// The last event that was applied, or 0.
    pub fn position(&self) -> Position {
        self.totals.position
    }

    /// What the applied events changed, for [`Store::commit`](crate::Store::commit).
    pub fn into_changes(mut self) -> Changes {
        self.put(TOTALS.key(), &self.totals.clone());
        Changes {
            writes: self.writes,
            totals: self.totals,
            stale: self.stale,
        }
    }

    /// The error for something that an event or another table says must be there, and is not.
    ///
    /// A register in memory holds whichever events its caller chose, so what it lacks says nothing
    /// against the stored projections.
    pub(crate) fn contradiction(&self, finding: Text) -> Error {
        match self.base {
            Some(_) => Error::projections_damaged(finding),
            None => Error::new(Code::StorageFailed, finding),
        }
    }

    /// A total after one object has left it.
    pub(crate) fn one_less(&self, total: u64) -> Result<u64> {
        total.checked_sub(1).ok_or_else(|| {
            self.contradiction(t!(
                "a count of objects is too low",
                "藏品的统计数少于实际件数"
            ))
        })
    }

    pub(crate) fn get<V: DeserializeOwned>(&self, key: Key<V>) -> Result<Option<V>> {
        if let Some(written) = self.writes.get(&key.bytes) {
            return written.as_deref().map(decode).transpose();
        }
        let Some(base) = &self.base else {
            return Ok(None);
        };
        let stored = base.get_pinned(&key.bytes).map_err(failure::of_store)?;
        stored.as_deref().map(decode).transpose()
    }

    pub(crate) fn put<V: Serialize>(&mut self, key: Key<V>, value: &V) {
        self.put_as(key, value);
    }

    /// As `put`, from a borrowed form of the value.
    pub(crate) fn put_as<V: Borrow<B>, B: Serialize + ?Sized>(&mut self, key: Key<V>, value: &B) {
        self.writes.insert(key.bytes, Some(encode(value)));
    }

    pub(crate) fn delete<V>(&mut self, key: Key<V>) {
        self.writes.insert(key.bytes, None);
    }

    /// Replaces one set of an object's index keys by another. A key that is in both is not written.
    pub(crate) fn reindex(&mut self, object: ObjectId, mut old: Vec<Key<()>>, new: Vec<Key<()>>) {
        for key in new {
            match old.iter().position(|old| old.bytes == key.bytes) {
                Some(kept) => drop(old.swap_remove(kept)),
                None => self.put(key, &()),
            }
        }
        // Each key ends with its object's id, so the store has none of an object that it lacks.
        let is_stored = object <= self.base_position;
        for key in old {
            if is_stored {
                self.delete(key);
            } else {
                self.writes.remove(&key.bytes);
            }
        }
    }

    /// The committed keys from `start` on, and before `end` if there is one.
    pub(crate) fn committed(&self, start: &[u8], end: Option<&[u8]>) -> Committed<'_> {
        let Some(base) = &self.base else {
            return Committed(None);
        };
        let mut options = ReadOptions::default();
        if let Some(end) = end {
            options.set_iterate_upper_bound(end);
        }
        let mut iterator = base.raw_iterator_opt(options);
        iterator.seek(start);
        Committed(Some(iterator))
    }

    /// Visits, in order, the keys that start with `prefix` and are not before `prefix + from`, for
    /// as long as `visit` says true. A key that this state wrote hides the committed one.
    pub(crate) fn scan_bytes(
        &self,
        prefix: &[u8],
        from: &[u8],
        visit: &mut impl FnMut(&[u8], &[u8]) -> Result<bool>,
    ) -> Result<()> {
        let start = [prefix, from].concat();
        let end = end_of(prefix);
        let range = (Bound::Included(&start[..]), Bound::Excluded(&end[..]));
        let mut written = self.writes.range::<[u8], _>(range).peekable();
        let mut committed = self.committed(&start, Some(&end));
        loop {
            let stored = committed.current();
            let stored_key = stored.map(|(key, _)| key);
            let comes_first = |key: &[u8]| stored_key.is_none_or(|stored_key| key <= stored_key);
            if let Some((key, value)) = written.next_if(|(key, _)| comes_first(key)) {
                if let Some(value) = value
                    && !visit(key, value)?
                {
                    return Ok(());
                }
                if stored_key == Some(key) {
                    committed.advance();
                }
            } else if let Some((key, value)) = stored {
                if !visit(key, value)? {
                    return Ok(());
                }
                committed.advance();
            } else {
                return committed.check();
            }
        }
    }

    /// As `scan_bytes`, with the rest of each key after the prefix, and its value.
    pub(crate) fn scan<V: DeserializeOwned>(
        &self,
        prefix: Key<V>,
        from: &[u8],
        mut visit: impl FnMut(&[u8], V) -> Result<bool>,
    ) -> Result<()> {
        self.scan_bytes(&prefix.bytes, from, &mut |key, value| {
            visit(&key[prefix.bytes.len()..], decode(value)?)
        })
    }

    /// The values of the keys that start with `prefix`, in the order of the keys.
    pub(crate) fn values<V: DeserializeOwned>(&self, prefix: Key<V>) -> Result<Vec<V>> {
        let mut values = Vec::new();
        self.scan(prefix, &[], |_, value| {
            values.push(value);
            Ok(true)
        })?;
        Ok(values)
    }

    /// The ids with which the keys that start with `prefix` end, in the order of the keys.
    pub(crate) fn ids(&self, prefix: Key<()>) -> Result<Vec<u64>> {
        let mut ids = Vec::new();
        self.scan(prefix, &[], |key, ()| {
            ids.push(last_id(key));
            Ok(true)
        })?;
        Ok(ids)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Lookup;

    use super::*;
    use crate::Store;

    const WORDS: Table<String> = Table::new(b'y');
    const INDEX: Table<()> = Table::new(b'z');

    fn with_committed_words(test: impl FnOnce(State<'_>)) {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        let mut state = store.state().unwrap();
        for id in [2, 4, 6] {
            state.put(WORDS.key().id(id), &format!("stored {id}"));
        }
        state.put(INDEX.key().id(1), &());
        store.commit(&state.into_changes()).unwrap();
        test(store.state().unwrap());
    }

    #[test]
    fn a_scan_lays_the_states_own_writes_over_the_store() {
        with_committed_words(|mut state| {
            for id in [1, 2, 7] {
                state.put(WORDS.key().id(id), &format!("own {id}"));
            }
            state.delete(WORDS.key().id(4));
            assert_eq!(
                state.values(WORDS.key()).unwrap(),
                ["own 1", "own 2", "stored 6", "own 7"]
            );
            assert_eq!(state.get(WORDS.key().id(4)).unwrap(), None);
        });
    }

    #[test]
    fn a_scan_starts_at_its_cursor_and_stops_when_told() {
        with_committed_words(|state| {
            let mut seen = Vec::new();
            let visit = |_: &[u8], word| {
                seen.push(word);
                Ok(false)
            };
            state
                .scan(WORDS.key(), &3_u64.to_be_bytes(), visit)
                .unwrap();
            assert_eq!(seen, ["stored 4"]);
        });
    }

    #[test]
    fn reindexing_writes_only_the_keys_that_differ() {
        let key = |id| INDEX.key().id(id);
        let mut state = State::empty();
        state.base_position = 9;
        state.reindex(9, vec![key(1), key(2)], vec![key(2), key(3)]);
        let expected = [(key(1).bytes, None), (key(3).bytes, Some(Vec::new()))];
        assert_eq!(state.writes, Writes::from(expected));

        // Nothing is stored of a newer object, so nothing need be deleted.
        state.reindex(10, vec![key(3)], Vec::new());
        assert_eq!(state.writes, Writes::from([(key(1).bytes, None)]));
    }

    #[test]
    fn a_missing_object_is_damage_only_in_stored_projections() {
        let code_in = |state: &State<'_>| state.object(9).unwrap_err().code();
        assert_eq!(code_in(&State::empty()), Code::StorageFailed);
        with_committed_words(|state| assert_eq!(code_in(&state), Code::ProjectionsDamaged));
    }
}
