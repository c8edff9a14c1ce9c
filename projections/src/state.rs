//! A consistent view of the projections, with changes of its own laid over it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use rocksdb::{DB, ReadOptions, SnapshotWithThreadMode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shiqu_domain::{Error, Moment, ObjectId, Position, Result};

use crate::table::{Key, Table};

pub(crate) const TOTALS: Table<Totals> = Table::new(b'#');

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    /// The last event that was applied.
    pub position: Position,
    pub recorded_at: Moment,
    /// The last event that changed a user or a token.
    pub access_changed: Position,
    /// Accessioned objects, the deaccessioned among them.
    pub objects: u64,
    /// Objects in care that are urgent, need repair, are stable, and were never ranked.
    pub by_priority: [u64; 4],
}

/// What a [`State`] has changed, ready to be committed.
pub struct Changes {
    pub(crate) writes: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    pub totals: Totals,
    /// The objects that search must read again.
    pub stale: BTreeSet<ObjectId>,
}

/// The register at one position. Applying events changes only this value, until it is committed.
pub struct State<'a> {
    base: Option<SnapshotWithThreadMode<'a, DB>>,
    writes: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    pub(crate) totals: Totals,
    pub(crate) stale: BTreeSet<ObjectId>,
    /// It holds the history of a few objects only, so positions have gaps.
    pub(crate) partial: bool,
}

pub(crate) fn decode<V: DeserializeOwned>(bytes: &[u8]) -> Result<V> {
    postcard::from_bytes(bytes).map_err(|cause| {
        Error::storage(format!(
            "a projection is damaged ({cause}); run `shiqu admin rebuild`"
        ))
    })
}

/// The first key that does not start with `prefix`.
fn end_of(prefix: &[u8]) -> Vec<u8> {
    match prefix.iter().rposition(|byte| *byte != 0xFF) {
        Some(at) => [&prefix[..at], &[prefix[at] + 1]].concat(),
        None => vec![0xFF; 2],
    }
}

impl<'a> State<'a> {
    /// An empty register in memory.
    pub fn empty() -> Self {
        Self {
            base: None,
            writes: BTreeMap::new(),
            totals: Totals::default(),
            stale: BTreeSet::new(),
            partial: false,
        }
    }

    pub(crate) fn over(base: SnapshotWithThreadMode<'a, DB>) -> Result<Self> {
        let mut state = Self {
            base: Some(base),
            ..Self::empty()
        };
        state.totals = state.get(TOTALS.key())?.unwrap_or_default();
        Ok(state)
    }

    pub fn totals(&self) -> &Totals {
        &self.totals
    }

    pub fn position(&self) -> Position {
        self.totals.position
    }

    pub fn into_changes(mut self) -> Changes {
        self.put(TOTALS.key(), &self.totals.clone());
        Changes {
            writes: self.writes,
            totals: self.totals,
            stale: self.stale,
        }
    }

    pub(crate) fn get<V: DeserializeOwned>(&self, key: Key<V>) -> Result<Option<V>> {
        match (self.writes.get(&key.bytes), &self.base) {
            (Some(written), _) => written.as_deref().map(decode).transpose(),
            (None, Some(base)) => base
                .get_pinned(&key.bytes)
                .map_err(Error::storage)?
                .as_deref()
                .map(decode)
                .transpose(),
            (None, None) => Ok(None),
        }
    }

    pub(crate) fn put<V: Serialize>(&mut self, key: Key<V>, value: &V) {
        self.put_as(key, value);
    }

    /// As `put`, from a borrowed form of the value.
    pub(crate) fn put_as<V: std::borrow::Borrow<B>, B: Serialize + ?Sized>(
        &mut self,
        key: Key<V>,
        value: &B,
    ) {
        let bytes = postcard::experimental::serialized_size(value)
            .and_then(|size| postcard::to_extend(value, Vec::with_capacity(size)));
        let bytes = bytes.expect("a projection holds nothing that postcard refuses");
        self.writes.insert(key.bytes, Some(bytes));
    }

    pub(crate) fn delete<V>(&mut self, key: Key<V>) {
        self.writes.insert(key.bytes, None);
    }

    /// Replaces one set of index keys by another.
    pub(crate) fn reindex(&mut self, old: Vec<Key<()>>, new: Vec<Key<()>>) {
        for key in old
            .iter()
            .filter(|old| new.iter().all(|new| new.bytes != old.bytes))
        {
            self.writes.insert(key.bytes.clone(), None);
        }
        new.into_iter()
            .filter(|new| old.iter().all(|old| new.bytes != old.bytes))
            .for_each(|key| self.put(key, &()));
    }

    /// Visits, in order, the keys that start with `prefix` and are not before `prefix + from`, for as
    /// long as `visit` says true.
    pub(crate) fn scan_bytes(
        &self,
        prefix: &[u8],
        from: &[u8],
        visit: &mut impl FnMut(&[u8], &[u8]) -> Result<bool>,
    ) -> Result<()> {
        let (start, end) = ([prefix, from].concat(), end_of(prefix));
        let mut own = self
            .writes
            .range::<[u8], _>((Bound::Included(&start[..]), Bound::Excluded(&end[..])))
            .peekable();
        let mut stored = self.base.as_ref().map(|base| {
            let mut options = ReadOptions::default();
            options.set_iterate_upper_bound(end.clone());
            let mut stored = base.raw_iterator_opt(options);
            stored.seek(&start);
            stored
        });
        loop {
            let item = stored.as_ref().and_then(|stored| stored.item());
            let (goes_on, passed) = match (
                own.next_if(|(key, _)| item.is_none_or(|(next, _)| &key[..] <= next)),
                item,
            ) {
                (Some((key, value)), _) => (
                    value.as_ref().map_or(Ok(true), |value| visit(key, value))?,
                    item.is_some_and(|(next, _)| next == &key[..]),
                ),
                (None, Some((key, value))) => (visit(key, value)?, true),
                (None, None) => {
                    return stored.map_or(Ok(()), |stored| stored.status().map_err(Error::storage));
                }
            };
            if !goes_on {
                return Ok(());
            }
            if let Some(stored) = stored.as_mut().filter(|_| passed) {
                stored.next();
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

    pub(crate) fn values<V: DeserializeOwned>(&self, prefix: Key<V>) -> Result<Vec<V>> {
        let mut values = Vec::new();
        self.scan(prefix, &[], |_, value| {
            values.push(value);
            Ok(true)
        })?;
        Ok(values)
    }

    /// The ids with which the keys of an index end.
    pub(crate) fn ids(&self, prefix: Key<()>, from: &[u8]) -> Result<Vec<u64>> {
        let mut ids = Vec::new();
        self.scan(prefix, from, |key, ()| {
            ids.push(crate::table::last_id(key));
            Ok(true)
        })?;
        Ok(ids)
    }

    /// The first key whose value differs between two committed states, described for a person.
    pub fn first_difference(&self, other: &State<'_>) -> Result<Option<String>> {
        let mut theirs = other
            .base
            .as_ref()
            .map(SnapshotWithThreadMode::raw_iterator);
        theirs.iter_mut().for_each(|theirs| theirs.seek_to_first());
        let mut differing = None;
        self.scan_bytes(&[], &[], &mut |key, value| {
            match theirs.as_ref().and_then(|theirs| theirs.item()) {
                Some(item) if item == (key, value) => {
                    theirs.iter_mut().for_each(|theirs| theirs.next())
                }
                item => {
                    differing = Some(
                        item.map_or(key, |(their_key, _)| their_key.min(key))
                            .to_vec(),
                    )
                }
            }
            Ok(differing.is_none())
        })?;
        let Some(key) = differing.or_else(|| theirs.as_ref()?.key().map(<[u8]>::to_vec)) else {
            return Ok(None);
        };
        let id = key.get(1..9).map(crate::table::last_id).unwrap_or_default();
        let object = shiqu_domain::Lookup::find_object(self, id).ok().flatten();
        let about = object
            .map(|object| format!(", {}", object.number))
            .unwrap_or_default();
        Ok(Some(format!(
            "{}{about}",
            hex::encode(&key[..key.len().min(40)])
        )))
    }
}
