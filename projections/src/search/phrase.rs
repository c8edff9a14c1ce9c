//! A phrase query that passes quickly over the segments that cannot hold its phrase.
//!
//! tantivy opens the postings of each token in turn before it finds that a later one is missing. A large
//! collection has many segments, and a rare phrase lacks the same rare token in most of them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tantivy::query::{EmptyScorer, EnableScoring, Explanation, PhraseQuery, Query, Scorer, Weight};
use tantivy::{DocId, Result, Score, SegmentReader, Term};

/// Two or more tokens of one field, one after another.
#[derive(Clone, Debug)]
pub struct Phrase(pub Vec<Term>);

struct Guarded {
    tokens: Vec<Term>,
    phrase: Box<dyn Weight>,
    /// The token that a segment last lacked, which is looked up first in the next.
    lacked: AtomicUsize,
}

impl Query for Phrase {
    fn weight(&self, scoring: EnableScoring<'_>) -> Result<Box<dyn Weight>> {
        let phrase = PhraseQuery::new(self.0.clone()).weight(scoring)?;
        Ok(Box::new(Guarded {
            tokens: self.0.clone(),
            phrase,
            lacked: AtomicUsize::new(0),
        }))
    }
}

impl Weight for Guarded {
    fn scorer(&self, segment: &SegmentReader, boost: Score) -> Result<Box<dyn Scorer>> {
        let (index, first) = (
            segment.inverted_index(self.tokens[0].field())?,
            self.lacked.load(Relaxed),
        );
        for at in (first..self.tokens.len()).chain(0..first) {
            if index
                .terms()
                .term_ord(self.tokens[at].serialized_value_bytes())?
                .is_none()
            {
                self.lacked.store(at, Relaxed);
                return Ok(Box::new(EmptyScorer));
            }
        }
        self.phrase.scorer(segment, boost)
    }

    fn explain(&self, segment: &SegmentReader, document: DocId) -> Result<Explanation> {
        self.phrase.explain(segment, document)
    }
}
