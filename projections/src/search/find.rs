//! Finds objects, a page at a time.
//!
//! Results come by rank, and within a rank by their *order*: the number in natural order, then the
//! id. A cursor is the byte of a rank, then an order.

use std::collections::{BinaryHeap, HashMap};

use shiqu_domain::{ObjectId, Result};
use tantivy::columnar::TermOrdHit;
use tantivy::index::SegmentId;
use tantivy::{DocId, SegmentReader};

use super::{Criteria, Search, schema, segments};
use crate::failure;
use crate::table::last_id;

impl Search {
    /// Up to `most` objects, from the cursor `from` on, each with its own cursor. An empty cursor
    /// is the start. It sees what the last [`Search::catch_up`] made searchable.
    pub fn find(
        &self,
        criteria: &Criteria,
        from: &[u8],
        most: usize,
    ) -> Result<Vec<(ObjectId, Vec<u8>)>> {
        let searcher = self.reader.searcher();
        let first_rank = from.first().copied().unwrap_or(0);
        let first_order = from.get(1..).unwrap_or_default();
        let mut ranked = Ranked::default();
        let mut results = Vec::new();
        for (rank, query) in (0_u8..).zip(criteria.ranks(&self.fields)) {
            let room = most - results.len();
            let lowest = if rank == first_rank { first_order } else { &[] };
            let mut orders = Vec::new();
            segments::each_with_matches(&searcher, &query, |segment, mut documents| {
                criteria.sift(segment, &mut documents)?;
                // A rank before the cursor's still runs, so that its objects are not given again.
                ranked.keep_new(segment, &mut documents);
                if documents.is_empty() || rank < first_rank {
                    return Ok(());
                }
                add_first_orders(segment, &documents, lowest, room, &mut orders)
            })
            .map_err(failure::of_index)?;

            orders.sort_unstable();
            orders.truncate(room);
            for order in orders {
                let cursor = [&[rank], &order[..]].concat();
                results.push((last_id(&order), cursor));
            }
            if results.len() == most {
                break;
            }
        }
        Ok(results)
    }
}

/// For each document of each segment, whether it has its rank.
#[derive(Default)]
struct Ranked(HashMap<SegmentId, Vec<bool>>);

impl Ranked {
    /// Keeps the documents that had no rank, and notes that they have one.
    fn keep_new(&mut self, segment: &SegmentReader, documents: &mut Vec<DocId>) {
        let none_ranked = || vec![false; segment.max_doc() as usize];
        let is_ranked = self
            .0
            .entry(segment.segment_id())
            .or_insert_with(none_ranked);
        documents.retain(|document| !is_ranked[*document as usize]);
        for document in documents {
            is_ranked[*document as usize] = true;
        }
    }
}

/// Adds the first `most` of the documents' orders that are not before `lowest`.
///
/// A segment numbers its orders in sequence, so these ordinals are compared, and only the chosen
/// orders are read.
fn add_first_orders(
    segment: &SegmentReader,
    documents: &[DocId],
    lowest: &[u8],
    most: usize,
    orders: &mut Vec<Vec<u8>>,
) -> tantivy::Result<()> {
    let Some(column) = segment.fast_fields().bytes(schema::ORDER)? else {
        return Ok(());
    };
    let dictionary = column.dictionary();
    let (TermOrdHit::Exact(lowest) | TermOrdHit::Next(lowest)) =
        dictionary.term_ord_or_next(lowest)?;
    let ordinals = documents
        .iter()
        .filter_map(|document| column.ords().first(*document))
        .filter(|ordinal| *ordinal >= lowest);
    let chosen = smallest(ordinals, most);
    dictionary.sorted_ords_to_term_cb(&chosen, |order| orders.push(order.to_vec()))?;
    Ok(())
}

/// The `most` smallest, in order.
fn smallest(ordinals: impl Iterator<Item = u64>, most: usize) -> Vec<u64> {
    let mut kept = BinaryHeap::new();
    for ordinal in ordinals {
        if kept.len() < most {
            kept.push(ordinal);
        } else if let Some(mut largest) = kept.peek_mut()
            && ordinal < *largest
        {
            *largest = ordinal;
        }
    }
    kept.into_sorted_vec()
}
