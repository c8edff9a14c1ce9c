//! Search: a tantivy index that follows the other projections. It is told which objects are stale,
//! reads them when it has time, and commits when a query needs it to be current.

mod document;
mod find;
mod phrase;
mod tokens;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use shiqu_domain::{Error, Lookup, ObjectId, Position, Result};
use tantivy::directory::MmapDirectory;
use tantivy::{Index, IndexReader, IndexWriter, ReloadPolicy, Term};

pub use self::document::Facet;
pub use self::find::Criteria;
use crate::{Log, Store};

const WRITER_BYTES: usize = 160 << 20;
/// A merge maps all of its segments into memory at once.
const LARGEST_MERGED_DOCUMENTS: usize = 100_000;

pub struct Search {
    fields: document::Fields,
    reader: IndexReader,
    stale: Mutex<Stale>,
    indexer: Mutex<Indexer>,
    /// After an error tantivy's writer drops documents and then blocks, so it is never used again.
    failure: OnceLock<Error>,
}

struct Stale {
    objects: BTreeSet<ObjectId>,
    /// Every change up to here is in `objects` or in the index.
    position: Position,
}

struct Indexer {
    writer: IndexWriter,
    documents: document::Writer,
    /// No object with a higher id was ever added, so it has no old document to delete.
    newest: ObjectId,
    added_until: Position,
    committed: Position,
    pending: bool,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Search {
    /// Opens the index and notes what it missed of the events up to `applied`. An index that knows
    /// more than the `logged` events is an error.
    pub fn open(folder: &Path, log: &dyn Log, applied: Position, logged: Position) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let (schema, fields) = document::schema();
        let index =
            Index::open_or_create(MmapDirectory::open(folder).map_err(Error::storage)?, schema)
                .map_err(Error::storage)?;
        index
            .tokenizers()
            .register(document::TOKENIZER, tokens::Words::default());
        let payload = index
            .load_metas()
            .map_err(Error::storage)?
            .payload
            .unwrap_or_default();
        let (committed, newest) = payload
            .split_once(' ')
            .and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()))
            .unwrap_or((0, 0));
        if committed > logged {
            return Err(Error::storage("the search index is ahead of the log"));
        }
        let mut objects = BTreeSet::new();
        for position in committed + 1..=applied {
            objects.extend(log.event(position)?.change.objects());
        }
        let writer = index
            .writer_with_num_threads(1, WRITER_BYTES)
            .map_err(Error::storage)?;
        let mut merging = tantivy::indexer::LogMergePolicy::default();
        merging.set_max_docs_before_merge(LARGEST_MERGED_DOCUMENTS);
        writer.set_merge_policy(Box::new(merging));
        let documents = document::Writer {
            fields,
            dates: HashMap::new(),
        };
        Ok(Self {
            fields,
            failure: OnceLock::new(),
            reader: index
                .reader_builder()
                .reload_policy(ReloadPolicy::Manual)
                .try_into()
                .map_err(Error::storage)?,
            stale: Mutex::new(Stale {
                objects,
                position: applied,
            }),
            indexer: Mutex::new(Indexer {
                writer,
                documents,
                newest,
                added_until: committed,
                committed,
                pending: false,
            }),
        })
    }

    /// Call this after each commit of the store.
    pub fn mark(&self, objects: BTreeSet<ObjectId>, position: Position) {
        let mut stale = locked(&self.stale);
        stale.objects.extend(objects);
        stale.position = position;
    }

    /// How many objects wait to be indexed.
    pub fn backlog(&self) -> usize {
        locked(&self.stale).objects.len()
    }

    /// Indexes up to `most` stale objects, without making them searchable yet.
    pub fn index_some(&self, store: &Store, most: usize) -> Result<()> {
        self.write(|indexer| self.index(indexer, store, most))
    }

    /// Why the index no longer follows. Opening it again goes on from its last good commit.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.get()
    }

    fn write(&self, work: impl FnOnce(&mut Indexer) -> Result<()>) -> Result<()> {
        let mut indexer = locked(&self.indexer);
        self.failure().cloned().map_or(Ok(()), Err)?;
        work(&mut indexer).map_err(|error| self.failure.get_or_init(|| error).clone())
    }

    fn index(&self, indexer: &mut Indexer, store: &Store, most: usize) -> Result<()> {
        let (objects, until) = {
            let mut stale = locked(&self.stale);
            let objects: Vec<_> = std::iter::from_fn(|| stale.objects.pop_first())
                .take(most)
                .collect();
            (objects, stale.objects.is_empty().then_some(stale.position))
        };
        let state = store.state()?;
        let mut add = |id: ObjectId| {
            if id <= indexer.newest {
                indexer
                    .writer
                    .delete_term(Term::from_field_u64(self.fields.id, id));
            }
            (indexer.newest, indexer.pending) = (indexer.newest.max(id), true);
            match state.find_object(id)?.filter(crate::objects::is_listed) {
                Some(object) => indexer
                    .writer
                    .add_document(indexer.documents.document(&state, &object)?)
                    .map(drop)
                    .map_err(Error::storage),
                None => Ok(()),
            }
        };
        objects.into_iter().try_for_each(&mut add)?;
        indexer.added_until = indexer.added_until.max(until.unwrap_or(0));
        Ok(())
    }

    /// Makes everything that was marked searchable. With `durably`, the position is saved even if no
    /// document changed.
    pub fn catch_up(&self, store: &Store, durably: bool) -> Result<()> {
        self.write(|indexer| {
            self.index(indexer, store, usize::MAX)
                .and_then(|()| self.commit(indexer, durably))
        })
    }

    fn commit(&self, indexer: &mut Indexer, durably: bool) -> Result<()> {
        if indexer.pending || (durably && indexer.added_until > indexer.committed) {
            let payload = format!("{} {}", indexer.added_until, indexer.newest);
            let mut commit = indexer.writer.prepare_commit().map_err(Error::storage)?;
            commit.set_payload(&payload);
            commit.commit().map_err(Error::storage)?;
            self.reader.reload().map_err(Error::storage)?;
            (indexer.committed, indexer.pending) = (indexer.added_until, false);
        }
        Ok(())
    }
}

/// The values that the index is given for an object, by field, and the tokens of each text.
#[cfg(test)]
pub(crate) fn given_to_index(state: &crate::State<'_>, object: &shiqu_domain::Object) -> String {
    use tantivy::Document;
    use tantivy::schema::OwnedValue;
    use tantivy::tokenizer::{TokenStream, Tokenizer};

    let (schema, fields) = document::schema();
    let mut documents = document::Writer {
        fields,
        dates: HashMap::new(),
    };
    let document = documents.document(state, object).unwrap();
    let mut given = document.to_json(&schema);
    for value in document.to_named_doc(&schema).0.values().flatten() {
        if let OwnedValue::Str(text) = value {
            let mut add = |token: &tantivy::tokenizer::Token| {
                given += &format!(" {}:{}", token.position, token.text);
            };
            tokens::Words::default()
                .token_stream(text)
                .process(&mut add);
        }
    }
    given
}
