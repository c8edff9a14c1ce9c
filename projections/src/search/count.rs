//! Counts the results of a search by their facets.

use std::collections::BTreeMap;

use shiqu_domain::Result;
use tantivy::{DocId, SegmentReader};

use super::{Criteria, Search, schema, segments};
use crate::facet::Facet;
use crate::failure;

/// Facet and value → how many objects have it.
type Counts = BTreeMap<(Facet, String), u64>;

impl Search {
    /// How many objects match, and how many of them have each value of each facet. Every facet is
    /// counted, whether or not a viewer may see it, but a restricted value only for the privileged.
    pub fn count(&self, criteria: &Criteria) -> Result<(u64, Counts)> {
        let query = criteria.in_any_rank(&self.fields);
        let mut total = 0;
        let mut counts = Counts::new();
        segments::each_with_matches(&self.reader.searcher(), &query, |segment, mut documents| {
            criteria.sift(segment, &mut documents)?;
            total += documents.len() as u64;
            add_counts(segment, &documents, criteria.privileged, &mut counts)
        })
        .map_err(failure::of_index)?;
        Ok((total, counts))
    }
}

/// A segment numbers its values, so these ordinals are counted, and each value is read once.
fn add_counts(
    segment: &SegmentReader,
    documents: &[DocId],
    privileged: bool,
    counts: &mut Counts,
) -> tantivy::Result<()> {
    let Some(column) = segment.fast_fields().bytes(schema::FACETS)? else {
        return Ok(());
    };
    let mut by_ordinal = vec![0_u64; column.num_terms()];
    for document in documents {
        for ordinal in column.term_ords(*document) {
            by_ordinal[ordinal as usize] += 1;
        }
    }
    let used: Vec<u64> = (0..by_ordinal.len() as u64)
        .filter(|ordinal| by_ordinal[*ordinal as usize] > 0)
        .collect();
    let mut counts_of_used = used.iter().map(|ordinal| by_ordinal[*ordinal as usize]);
    column.dictionary().sorted_ords_to_term_cb(&used, |value| {
        let count = counts_of_used.next().unwrap_or(0);
        if let Some(value) = schema::read_counted_value(value, privileged) {
            *counts.entry(value).or_default() += count;
        }
    })?;
    Ok(())
}
