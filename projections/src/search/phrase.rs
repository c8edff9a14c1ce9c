//! A phrase query that passes quickly over the segments that cannot hold its phrase.
//!
//! tantivy opens the postings of each token in turn before it finds that a later one is missing. A
//! large collection has many segments, and a rare phrase lacks the same rare token in most of them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tantivy::query::{EmptyScorer, EnableScoring, Explanation, PhraseQuery, Query, Scorer, Weight};
use tantivy::{DocId, Result, Score, SegmentReader, Term};

/// Two or more tokens of one field, one after another.
#[derive(Clone, Debug)]
pub(super) struct Phrase(pub Vec<Term>);

/// tantivy's own weight of the phrase, which is asked only about a segment with all the tokens.
struct GuardedWeight {
    tokens: Vec<Term>,
    phrase: Box<dyn Weight>,
    /// Which token a segment last lacked. It is looked up first in the next.
    last_lacked: AtomicUsize,
}

impl Query for Phrase {
    fn weight(&self, scoring: EnableScoring<'_>) -> Result<Box<dyn Weight>> {
        let phrase = PhraseQuery::new(self.0.clone()).weight(scoring)?;
        Ok(Box::new(GuardedWeight {
            tokens: self.0.clone(),
            phrase,
            last_lacked: AtomicUsize::new(0),
        }))
    }
}

impl Weight for GuardedWeight {
    fn scorer(&self, segment: &SegmentReader, boost: Score) -> Result<Box<dyn Scorer>> {
        let postings = segment.inverted_index(self.tokens[0].field())?;
        let first = self.last_lacked.load(Relaxed);
        for index in (first..self.tokens.len()).chain(0..first) {
            let token = self.tokens[index].serialized_value_bytes();
            if postings.terms().term_ord(token)?.is_none() {
                self.last_lacked.store(index, Relaxed);
                return Ok(Box::new(EmptyScorer));
            }
        }
        self.phrase.scorer(segment, boost)
    }

    fn explain(&self, segment: &SegmentReader, document: DocId) -> Result<Explanation> {
        self.phrase.explain(segment, document)
    }
}
