//! Search: a tantivy index that follows the other projections. It is told which objects are stale,
//! reads them when it has time, and commits when a query needs it to be current.

mod check;
mod count;
mod criteria;
mod document;
mod find;
mod folding;
mod indexer;
mod numbers;
mod phrase;
mod schema;
mod segments;
mod sounds;
mod stale;
mod tokens;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use shiqu_domain::{Change, Error, Lookup, ObjectId, Position, Result, t};
use tantivy::{IndexReader, ReloadPolicy};

pub use self::criteria::Criteria;
#[cfg(test)]
pub(crate) use self::document::given_to_index;
use self::indexer::{Indexer, Progress};
use self::schema::Fields;
use self::stale::Stale;
pub use crate::facet::Facet;
use crate::{Log, Store, failure};

/// The search index of one [`Store`]. Threads can share it.
pub struct Search {
    fields: Fields,
    reader: IndexReader,
    stale: Mutex<Stale>,
    indexer: Mutex<Indexer>,
    /// After an error tantivy's writer drops documents and then blocks, so it is never used again.
    failure: OnceLock<Error>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Search {
    /// Opens the index, or starts an empty one, and notes what it missed of the events up to
    /// `applied`. It fails with `PROJECTIONS_DAMAGED` if the index cannot be read, or knows more
    /// than the `logged` events.
    pub fn open(folder: &Path, log: &dyn Log, applied: Position, logged: Position) -> Result<Self> {
        let (index, fields) = schema::open_index(folder)?;
        let saved = Progress::saved_in(&index)?;
        if saved.position > logged {
            return Err(Error::projections_damaged(t!(
                "the search index is ahead of the log",
                "检索索引含有日志中没有的事件"
            )));
        }
        let mut stale = Stale::default();
        stale.position = applied;
        for position in saved.position + 1..=applied {
            let change = log.event(position)?.change;
            stale.add(change.objects());
            if let Change::ExhibitionAmended { id, .. } = change {
                stale.exhibitions.insert(id);
            }
        }
        let indexer = Indexer::new(&index, fields, saved)?;
        let reader = index
            .reader_builder()
            .reload_policy(ReloadPolicy::Manual)
            .try_into()
            .map_err(failure::of_index)?;
        Ok(Self {
            fields,
            reader,
            stale: Mutex::new(stale),
            indexer: Mutex::new(indexer),
            failure: OnceLock::new(),
        })
    }

    /// Notes the objects that the events up to `position` made stale. Call it after each commit of
    /// the store.
    pub fn mark(&self, objects: BTreeSet<ObjectId>, position: Position) {
        let mut stale = locked(&self.stale);
        stale.add(objects);
        stale.position = position;
    }

    /// How many objects [`Search::index_some`] would take.
    pub fn backlog(&self) -> usize {
        locked(&self.stale).backlog()
    }

    /// Indexes up to `most` stale objects, without making them searchable yet. An error is final:
    /// see [`Search::failure`].
    pub fn index_some(&self, store: &Store, most: usize) -> Result<()> {
        self.write(|indexer| self.index(indexer, store, |stale| stale.take_ahead(most)))
    }

    /// Makes everything that was marked searchable. With `durably`, the position is saved even if
    /// no document changed. An error is final: see [`Search::failure`].
    pub fn catch_up(&self, store: &Store, durably: bool) -> Result<()> {
        self.write(|indexer| {
            self.index(indexer, store, Stale::take_all)?;
            if indexer.has_new_documents() || (durably && indexer.has_new_position()) {
                indexer.commit()?;
                self.reader.reload().map_err(failure::of_index)?;
            }
            Ok(())
        })
    }

    /// Why the index no longer follows. Opening it again goes on from its last good commit.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.get()
    }

    /// Does `work` unless earlier work failed, and remembers if it fails.
    fn write(&self, work: impl FnOnce(&mut Indexer) -> Result<()>) -> Result<()> {
        let mut indexer = locked(&self.indexer);
        if let Some(failure) = self.failure() {
            return Err(failure.clone());
        }
        work(&mut indexer).map_err(|error| self.failure.get_or_init(|| error).clone())
    }

    fn index(
        &self,
        indexer: &mut Indexer,
        store: &Store,
        take: impl FnOnce(&mut Stale) -> Vec<ObjectId>,
    ) -> Result<()> {
        let mut stale = locked(&self.stale);
        while let Some(id) = stale.exhibitions.pop_first() {
            stale.add(store.state()?.exhibited(&id)?);
        }
        let objects = take(&mut stale);
        let complete_until = stale.complete_until();
        drop(stale);

        // The state is taken after the objects, so it has every change for which they were marked.
        let state = store.state()?;
        for id in objects {
            indexer.replace(&state, id)?;
        }
        if let Some(position) = complete_until {
            indexer.reach(position);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
