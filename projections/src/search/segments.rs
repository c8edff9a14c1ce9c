//! Runs a query over the segments of the index, without scoring.

use tantivy::query::{EnableScoring, Query};
use tantivy::{DocId, Result, Searcher, SegmentReader};

/// Calls `visit` with each segment that has live documents that match, and with those documents.
pub(super) fn each_with_matches(
    searcher: &Searcher,
    query: &dyn Query,
    mut visit: impl FnMut(&SegmentReader, Vec<DocId>) -> Result<()>,
) -> Result<()> {
    let weight = query.weight(EnableScoring::disabled_from_searcher(searcher))?;
    for segment in searcher.segment_readers() {
        let is_live = |document: &&DocId| !segment.is_deleted(**document);
        let mut found = Vec::new();
        weight.for_each_no_score(segment, &mut |documents| {
            found.extend(documents.iter().filter(is_live));
        })?;
        if !found.is_empty() {
            visit(segment, found)?;
        }
    }
    Ok(())
}
