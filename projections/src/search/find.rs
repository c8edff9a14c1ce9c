//! Finding and counting in the index.

use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::ops::Bound;

use shiqu_domain::{Error, ObjectId, Result};
use tantivy::query::{
    AllQuery, BooleanQuery, EmptyQuery, EnableScoring, InvertedIndexRangeQuery, Occur, Query,
    RangeQuery, TermQuery,
};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{DocId, SegmentReader, Term};

use super::phrase::Phrase;
use super::tokens::{Wanted, wanted};
use super::{Facet, Search, document};
use crate::table::last_id;

#[derive(Clone, Debug, Default)]
pub struct Criteria {
    pub text: String,
    pub facets: Vec<(Facet, String)>,
    /// Years that the object's own span must overlap.
    pub made: Option<(i64, i64)>,
    /// Whether restricted text is searched too.
    pub privileged: bool,
}

type Counts = BTreeMap<(Facet, String), u64>;
type Boxed = Box<dyn Query>;

fn joined(occur: Occur, queries: impl IntoIterator<Item = Boxed>) -> Boxed {
    Box::new(BooleanQuery::new(
        queries.into_iter().map(|query| (occur, query)).collect(),
    ))
}

fn term(field: Field, text: &str) -> Boxed {
    Box::new(TermQuery::new(
        Term::from_field_text(field, text),
        IndexRecordOption::Basic,
    ))
}

/// Every word of `text`, each in any of the fields.
fn words(text: &str, fields: &[Field]) -> Boxed {
    let one = |wanted: &Wanted, field: Field| -> Boxed {
        let of = |text: &str| Term::from_field_text(field, text);
        match wanted {
            Wanted::Phrase(tokens) if tokens.len() == 1 => term(field, &tokens[0]),
            Wanted::Phrase(tokens) => {
                Box::new(Phrase(tokens.iter().map(|token| of(token)).collect()))
            }
            Wanted::Character(c) => Box::new(InvertedIndexRangeQuery::new(
                Bound::Included(of(&c.to_string())),
                Bound::Included(of(&format!("{c}{}", char::MAX))),
            )),
        }
    };
    match wanted(text) {
        wanted if wanted.is_empty() => Box::new(EmptyQuery),
        wanted => joined(
            Occur::Must,
            wanted.iter().map(|wanted| {
                joined(
                    Occur::Should,
                    fields.iter().map(|field| one(wanted, *field)),
                )
            }),
        ),
    }
}

impl Search {
    /// The results in ranks: the whole title or number, then words of a title, then words anywhere.
    /// An object can match several, and belongs to the first.
    fn ranks(&self, criteria: &Criteria) -> Vec<Boxed> {
        let (at, text) = (self.fields, criteria.text.trim());
        let filtered = |query: Boxed| {
            let facet = |(facet, value): &(Facet, String)| match facet {
                Facet::Creator => words(value, &[at.creator]),
                _ => term(at.keys, &document::facet_key(*facet, value)),
            };
            let mut filters: Vec<Boxed> = criteria.facets.iter().map(facet).collect();
            if let Some((first, last)) = criteria.made {
                filters.push(Box::new(RangeQuery::new(
                    Bound::Included(Term::from_field_i64(at.made_to, first)),
                    Bound::Unbounded,
                )));
                filters.push(Box::new(RangeQuery::new(
                    Bound::Unbounded,
                    Bound::Included(Term::from_field_i64(at.made_from, last)),
                )));
            }
            joined(Occur::Must, filters.into_iter().chain([query]))
        };
        if text.is_empty() {
            return vec![filtered(Box::new(AllQuery))];
        }
        // A single word that is in a title was found by the rank before.
        let count = wanted(text).len();
        let everywhere = [
            (count > 1).then_some(at.title),
            criteria.privileged.then_some(at.restricted),
        ];
        let everywhere: Vec<_> = everywhere
            .into_iter()
            .flatten()
            .chain([at.creator, at.text])
            .collect();
        let title = (count > 0).then(|| term(at.keys, &document::title_key(text)));
        let exact = joined(
            Occur::Should,
            title
                .into_iter()
                .chain([term(at.keys, &document::number_key(text))]),
        );
        [exact, words(text, &[at.title]), words(text, &everywhere)]
            .map(filtered)
            .into()
    }

    /// Calls `visit` with each segment and its live documents that match.
    fn each_segment(
        searcher: &tantivy::Searcher,
        query: &dyn Query,
        mut visit: impl FnMut(&SegmentReader, &[DocId]) -> tantivy::Result<()>,
    ) -> Result<()> {
        let mut run = || {
            let weight = query.weight(EnableScoring::disabled_from_searcher(searcher))?;
            for segment in searcher.segment_readers() {
                let mut found = Vec::new();
                weight.for_each_no_score(segment, &mut |docs| {
                    found.extend(docs.iter().filter(|doc| !segment.is_deleted(**doc)))
                })?;
                if !found.is_empty() {
                    visit(segment, &found)?;
                }
            }
            Ok(())
        };
        run().map_err(|cause: tantivy::TantivyError| Error::storage(cause))
    }

    /// Up to `most` objects, from the cursor `from` on, each with its own cursor.
    pub fn find(
        &self,
        criteria: &Criteria,
        from: &[u8],
        most: usize,
    ) -> Result<Vec<(ObjectId, Vec<u8>)>> {
        let (searcher, mut results) = (self.reader.searcher(), Vec::new());
        let (first_rank, from) = from
            .split_first()
            .map_or((0, from), |(rank, rest)| (usize::from(*rank), rest));
        let mut ranked = HashMap::new();
        for (rank, query) in self.ranks(criteria).iter().enumerate() {
            let (wanted, mut orders) = (most - results.len(), Vec::new());
            Self::each_segment(&searcher, query, |segment, docs| {
                let ranked = ranked
                    .entry(segment.segment_id())
                    .or_insert_with(|| vec![false; segment.max_doc() as usize]);
                let docs: Vec<_> = docs
                    .iter()
                    .copied()
                    .filter(|doc| !std::mem::replace(&mut ranked[*doc as usize], true))
                    .collect();
                if docs.is_empty() || rank < first_rank {
                    return Ok(());
                }
                let Some(column) = segment.fast_fields().bytes("order")? else {
                    return Ok(());
                };
                let lowest = match column
                    .dictionary()
                    .term_ord_or_next(if rank == first_rank { from } else { &[] })?
                {
                    tantivy::columnar::TermOrdHit::Exact(ordinal)
                    | tantivy::columnar::TermOrdHit::Next(ordinal) => ordinal,
                };
                let mut first = BinaryHeap::new();
                for ordinal in docs
                    .iter()
                    .filter_map(|doc| column.ords().first(*doc))
                    .filter(|ordinal| *ordinal >= lowest)
                {
                    if first.len() < wanted || first.peek().is_some_and(|last| ordinal < *last) {
                        first.push(ordinal);
                    }
                    if first.len() > wanted {
                        first.pop();
                    }
                }
                column
                    .dictionary()
                    .sorted_ords_to_term_cb(&first.into_sorted_vec(), |order| {
                        orders.push(order.to_vec())
                    })?;
                Ok(())
            })?;
            orders.sort_unstable();
            results.extend(
                orders
                    .into_iter()
                    .take(wanted)
                    .map(|order| (last_id(&order), [vec![rank as u8], order].concat())),
            );
            if results.len() == most {
                break;
            }
        }
        Ok(results)
    }

    /// How many objects match, and how many of them have each value of each facet.
    pub fn count(&self, criteria: &Criteria) -> Result<(u64, Counts)> {
        let (searcher, mut total, mut counts) = (self.reader.searcher(), 0, BTreeMap::new());
        Self::each_segment(
            &searcher,
            &joined(Occur::Should, self.ranks(criteria)),
            |segment, docs| {
                total += docs.len() as u64;
                let Some(column) = segment.fast_fields().bytes("facets")? else {
                    return Ok(());
                };
                let mut by_ordinal = vec![0_u64; column.num_terms()];
                docs.iter()
                    .flat_map(|doc| column.term_ords(*doc))
                    .for_each(|ordinal| by_ordinal[ordinal as usize] += 1);
                let used: Vec<u64> = (0..by_ordinal.len() as u64)
                    .filter(|ordinal| by_ordinal[*ordinal as usize] > 0)
                    .collect();
                let mut each = used.iter().map(|ordinal| by_ordinal[*ordinal as usize]);
                column.dictionary().sorted_ords_to_term_cb(&used, |value| {
                    let count = each.next().unwrap_or(0);
                    if let Some((facet, text)) = value.split_first().and_then(|(facet, text)| {
                        Some((Facet::ALL.get(usize::from(*facet))?, text))
                    }) {
                        *counts
                            .entry((*facet, String::from_utf8_lossy(text).into_owned()))
                            .or_default() += count;
                    }
                })?;
                Ok(())
            },
        )?;
        Ok((total, counts))
    }
}
