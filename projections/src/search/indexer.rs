//! Writes the index, and keeps in each commit how far it has come.

use shiqu_domain::{Lookup, ObjectId, Position, Result};
use tantivy::indexer::LogMergePolicy;
use tantivy::{Index, IndexWriter, Term};

use super::document::Documents;
use super::schema::Fields;
use crate::objects::is_indexed;
use crate::{State, failure};

/// Indexing costs more than all the rest of an import. With one thread it ends long after that,
/// while the other cores idle.
const WRITER_THREADS: usize = 2;
/// For all threads together.
const WRITER_BYTES: usize = 160 << 20;
/// A merge maps all of its segments into memory at once.
const LARGEST_MERGED_DOCUMENTS: usize = 100_000;

/// How far the index has come. A commit's payload is its two numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// It has every change up to this event.
    pub position: Position,
    /// No object with a higher id was ever added, so such a one has no old document to delete.
    newest: ObjectId,
}

impl Progress {
    /// That of the last commit. An index that states none is read as empty.
    pub fn saved_in(index: &Index) -> Result<Self> {
        let payload = index.load_metas().map_err(failure::of_index)?.payload;
        Ok(payload.as_deref().and_then(Self::read).unwrap_or_default())
    }

    fn read(payload: &str) -> Option<Self> {
        let (position, newest) = payload.split_once(' ')?;
        Some(Self {
            position: position.parse().ok()?,
            newest: newest.parse().ok()?,
        })
    }

    fn payload(self) -> String {
        format!("{} {}", self.position, self.newest)
    }
}

/// The one writer of an index.
pub(super) struct Indexer {
    writer: IndexWriter,
    fields: Fields,
    documents: Documents,
    /// With what is not yet committed.
    progress: Progress,
    committed_position: Position,
    has_new_documents: bool,
}

impl Indexer {
    pub fn new(index: &Index, fields: Fields, saved: Progress) -> Result<Self> {
        let writer = index
            .writer_with_num_threads(WRITER_THREADS, WRITER_BYTES)
            .map_err(failure::of_index)?;
        let mut merging = LogMergePolicy::default();
        merging.set_max_docs_before_merge(LARGEST_MERGED_DOCUMENTS);
        writer.set_merge_policy(Box::new(merging));
        Ok(Self {
            writer,
            fields,
            documents: Documents::new(fields),
            progress: saved,
            committed_position: saved.position,
            has_new_documents: false,
        })
    }

    /// Deletes the object's document and, if the object is one to index, adds its present one.
    pub fn replace(&mut self, state: &State<'_>, id: ObjectId) -> Result<()> {
        if id <= self.progress.newest {
            self.writer
                .delete_term(Term::from_field_u64(self.fields.id, id));
        }
        self.progress.newest = self.progress.newest.max(id);
        self.has_new_documents = true;
        if let Some(object) = state.find_object(id)?
            && is_indexed(&object)
        {
            let document = self.documents.of(state, &object)?;
            self.writer
                .add_document(document)
                .map_err(failure::of_index)?;
        }
        Ok(())
    }

    /// Notes that it was given every change up to this event.
    pub fn reach(&mut self, position: Position) {
        self.progress.position = self.progress.position.max(position);
    }

    /// Whether a document was replaced since the last commit.
    pub fn has_new_documents(&self) -> bool {
        self.has_new_documents
    }

    /// Whether it has come further than the last commit says.
    pub fn has_new_position(&self) -> bool {
        self.progress.position > self.committed_position
    }

    pub fn commit(&mut self) -> Result<()> {
        let mut commit = self.writer.prepare_commit().map_err(failure::of_index)?;
        commit.set_payload(&self.progress.payload());
        commit.commit().map_err(failure::of_index)?;
        self.committed_position = self.progress.position;
        self.has_new_documents = false;
        Ok(())
    }
}
