//! What a search asks for, and the queries that say so to tantivy.

use std::ops::Bound::{Included, Unbounded};
use std::ops::RangeInclusive;

use shiqu_domain::catalogue::measurements::Dimension;
use tantivy::query::{
    AllQuery, BooleanQuery, EmptyQuery, InvertedIndexRangeQuery, Query, RangeQuery, TermQuery,
};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{DocId, SegmentReader, Term};

use super::phrase::Phrase;
use super::schema::{Fields, MADE_GAPS, facet_key, number_key, size_key, title_key};
use super::tokens::{Wanted, wanted};
use crate::facet::Facet;

type AnyQuery = Box<dyn Query>;

/// What an object must be to match. The default matches every listed object.
#[derive(Clone, Debug, Default)]
pub struct Criteria {
    /// Words that must all be in the record, or its whole title or number. Blank asks for none.
    pub text: String,
    /// Values that it must all have. Whoever sets them checks that the caller may use each facet.
    pub facets: Vec<(Facet, String)>,
    /// The first and last of the years that one of the object's times of making must overlap.
    pub made: Option<(i64, i64)>,
    /// For each dimension, the centimetres or grams that one of the object's measurements must be.
    pub sizes: Vec<(Dimension, RangeInclusive<f64>)>,
    /// Whether restricted text is searched too.
    pub privileged: bool,
}

impl Criteria {
    /// A query for each rank of the results: the whole title or number, then words of a title,
    /// then words anywhere. An object can match several, and belongs to the first.
    pub(super) fn ranks(&self, fields: &Fields) -> Vec<AnyQuery> {
        let text = self.text.trim();
        if text.is_empty() {
            return vec![self.filtered(Box::new(AllQuery), fields)];
        }
        let words = wanted(text);

        let mut whole = Vec::new();
        if !words.is_empty() {
            whole.push(term(fields.keys, &title_key(text)));
        }
        whole.push(term(fields.keys, &number_key(text)));

        let mut anywhere = Vec::new();
        // A single word that is in a title was found by the rank before.
        if words.len() > 1 {
            anywhere.push(fields.title);
        }
        if self.privileged {
            anywhere.push(fields.restricted);
        }
        anywhere.extend([fields.creator, fields.text]);

        vec![
            self.filtered(any_of(whole), fields),
            self.filtered(every_word(&words, &[fields.title]), fields),
            self.filtered(every_word(&words, &anywhere), fields),
        ]
    }

    /// A query for the results of all ranks.
    pub(super) fn in_any_rank(&self, fields: &Fields) -> AnyQuery {
        any_of(self.ranks(fields))
    }

    /// Drops the matches of its queries that were made before its years and after them, but not in
    /// them. No query can say that, since it takes two values of one field together.
    pub(super) fn sift(
        &self,
        segment: &SegmentReader,
        documents: &mut Vec<DocId>,
    ) -> tantivy::Result<()> {
        let Some((first, last)) = self.made else {
            return Ok(());
        };
        if let Some(gaps) = segment.fast_fields().column_opt::<i64>(MADE_GAPS)? {
            documents.retain(|document| {
                let ends: Vec<_> = gaps.values_for_doc(*document).collect();
                let (gaps, _) = ends.as_chunks();
                !gaps.iter().any(|[from, to]| *from <= first && last <= *to)
            });
        }
        Ok(())
    }

    /// What matches `query` and has the facets, the years and the sizes.
    fn filtered(&self, query: AnyQuery, fields: &Fields) -> AnyQuery {
        let mut conditions = Vec::new();
        for (facet, value) in &self.facets {
            conditions.push(match facet {
                Facet::Creator => every_word(&wanted(value), &[fields.creator]),
                _ => term(fields.keys, &facet_key(*facet, value)),
            });
        }
        if let Some((first, last)) = self.made {
            let ends_from = Included(Term::from_field_i64(fields.made_to, first));
            let begins_by = Included(Term::from_field_i64(fields.made_from, last));
            conditions.push(Box::new(RangeQuery::new(ends_from, Unbounded)));
            conditions.push(Box::new(RangeQuery::new(Unbounded, begins_by)));
        }
        for (dimension, range) in &self.sizes {
            let end = |size: &f64| {
                Included(Term::from_field_u64(
                    fields.sizes,
                    size_key(*dimension, *size),
                ))
            };
            conditions.push(Box::new(RangeQuery::new(
                end(range.start()),
                end(range.end()),
            )));
        }
        conditions.push(query);
        all_of(conditions)
    }
}

fn all_of(queries: Vec<AnyQuery>) -> AnyQuery {
    Box::new(BooleanQuery::intersection(queries))
}

fn any_of(queries: Vec<AnyQuery>) -> AnyQuery {
    Box::new(BooleanQuery::union(queries))
}

fn term(field: Field, text: &str) -> AnyQuery {
    let term = Term::from_field_text(field, text);
    Box::new(TermQuery::new(term, IndexRecordOption::Basic))
}

/// Every word, each in any of the fields. Text without words, such as a lone comma, finds nothing.
fn every_word(words: &[Wanted], fields: &[Field]) -> AnyQuery {
    if words.is_empty() {
        return Box::new(EmptyQuery);
    }
    let in_any_field = |word| any_of(fields.iter().map(|field| word_in(word, *field)).collect());
    all_of(words.iter().map(in_any_field).collect())
}

fn word_in(word: &Wanted, field: Field) -> AnyQuery {
    let token = |text: &String| Term::from_field_text(field, text);
    match word {
        Wanted::Phrase(tokens) if tokens.len() == 1 => term(field, &tokens[0]),
        Wanted::Phrase(tokens) => Box::new(Phrase(tokens.iter().map(token).collect())),
        Wanted::Character(character) => {
            let alone = token(&character.to_string());
            let last_pair = token(&format!("{character}{}", char::MAX));
            Box::new(InvertedIndexRangeQuery::new(
                Included(alone),
                Included(last_pair),
            ))
        }
    }
}
