//! What a search asks for, and the queries that say so to tantivy.

use shiqu_domain::ObjectId;
use shiqu_domain::catalogue::Standing;
use std::ops::Bound::{Included, Unbounded};
use std::ops::RangeInclusive;

use shiqu_domain::catalogue::measurements::Dimension;
use tantivy::query::{
    AllQuery, BooleanQuery, EmptyQuery, InvertedIndexRangeQuery, Occur, Query, RangeQuery,
    RegexQuery, TermQuery, TermSetQuery,
};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{DocId, SegmentReader, Term};

use super::numbers::{self, Patterns};
use super::phrase::Phrase;
use super::schema::{
    Fields, MADE_GAPS, RESTRICTED_YEARS, facet_key, restricted_key, size_key, standing_key,
    title_key,
};
use super::sounds;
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
    /// `made` is a dynasty or a reign. The one before it ends in the year in which it begins, and is
    /// not meant.
    pub is_made_a_period: bool,
    /// For each dimension, the centimetres or grams that one of the object's measurements must be.
    pub sizes: Vec<(Dimension, RangeInclusive<f64>)>,
    /// Whether restricted text is searched too.
    pub privileged: bool,
    /// It must have one of these. None stands for [`Standing::LISTED`].
    pub standings: Vec<Standing>,
    /// It must be one of these objects.
    pub only: Option<Vec<ObjectId>>,
    /// It must be none of these.
    pub except: Vec<ObjectId>,
}

impl Criteria {
    /// A query for each rank of the results. An object can match several, and belongs to the first.
    ///
    /// 1. The whole title or number.
    /// 2. The number but for its zeros, then its first parts, then its last parts.
    /// 3. Words of a title, then words anywhere.
    /// 4. Any other start or end of the number.
    /// 5. Pinyin, then its initials.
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
        whole.push(term(fields.keys, &numbers::key(text)));

        let mut anywhere = vec![fields.title, fields.creator, fields.text];
        if self.privileged {
            anywhere.push(fields.restricted);
        }
        // A single word that is in a title was found by the rank before.
        let elsewhere = &anywhere[usize::from(words.len() == 1)..];

        let Patterns { close, loose } = Patterns::of(text);
        let matching = |pattern: &String| keys_matching(pattern, fields.keys);
        let mut ranks = vec![any_of(whole)];
        ranks.extend(close.iter().map(matching));
        ranks.push(every_word(&words, &[fields.title]));
        ranks.push(every_word(&words, elsewhere));
        ranks.extend(loose.iter().map(matching));
        ranks.extend(by_sound(&words, &anywhere, fields.sounds, sounds::cuttings));
        ranks.extend(by_sound(
            &words,
            &anywhere,
            fields.sounds,
            syllables_or_initials,
        ));
        let filtered = |rank| self.filtered(rank, fields);
        ranks.into_iter().map(filtered).collect()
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

    /// What matches `query` and passes every filter.
    fn filtered(&self, query: AnyQuery, fields: &Fields) -> AnyQuery {
        let mut conditions = Vec::new();
        for (facet, value) in &self.facets {
            conditions.push(match facet {
                Facet::Creator => every_word(&wanted(value), &[fields.creator]),
                _ if self.privileged => any_of(vec![
                    term(fields.keys, &facet_key(*facet, value)),
                    term(fields.keys, &restricted_key(*facet, value)),
                ]),
                _ => term(fields.keys, &facet_key(*facet, value)),
            });
        }
        if let Some((first, last)) = self.made {
            let between = |field, lower: Option<i64>, upper: Option<i64>| -> AnyQuery {
                let bound = |year: Option<i64>| {
                    year.map_or(Unbounded, |year| {
                        Included(Term::from_field_i64(field, year))
                    })
                };
                Box::new(RangeQuery::new(bound(lower), bound(upper)))
            };
            let overlapping = |first, last| {
                all_of(vec![
                    between(fields.made_to, Some(first), None),
                    between(fields.made_from, None, Some(last)),
                ])
            };
            conditions.push(if self.is_made_a_period && last.saturating_sub(first) > 1 {
                let within = vec![
                    between(fields.made_from, Some(first), None),
                    between(fields.made_to, None, Some(last)),
                ];
                any_of(vec![overlapping(first + 1, last - 1), all_of(within)])
            } else {
                overlapping(first, last)
            });
            if !self.privileged {
                conditions.push(Box::new(BooleanQuery::new(vec![
                    (Occur::Must, Box::new(AllQuery)),
                    (Occur::MustNot, term(fields.keys, RESTRICTED_YEARS)),
                ])));
            }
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
        let among = |ids: &[ObjectId]| -> AnyQuery {
            let terms = ids.iter().map(|id| Term::from_field_u64(fields.id, *id));
            Box::new(TermSetQuery::new(terms))
        };
        conditions.extend(self.only.as_deref().map(among));
        conditions.push(query);

        let wanted = match self.standings.as_slice() {
            [] => Standing::LISTED,
            standings => standings,
        };
        let having = |standing: &Standing| term(fields.keys, &standing_key(*standing));
        // What is held has no key, so it is found by lacking the others.
        if !wanted.contains(&Standing::Held) {
            conditions.push(any_of(wanted.iter().map(having).collect()));
        }
        let unwanted = Standing::ALL.iter().filter(|one| !wanted.contains(one));
        let mut excluded: Vec<_> = unwanted.map(having).collect();
        excluded.extend((!self.except.is_empty()).then(|| among(&self.except)));
        Box::new(BooleanQuery::new(vec![
            (Occur::Must, all_of(conditions)),
            (Occur::MustNot, any_of(excluded)),
        ]))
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

/// A pattern that is too large for the index's automaton finds nothing.
fn keys_matching(pattern: &str, keys: Field) -> AnyQuery {
    match RegexQuery::from_pattern(pattern, keys) {
        Ok(query) => Box::new(query),
        Err(_) => Box::new(EmptyQuery),
    }
}

fn syllables_or_initials(word: &str) -> Vec<Vec<String>> {
    let mut phrases = sounds::cuttings(word);
    phrases.push(sounds::initials(word));
    phrases.retain(|phrase| !phrase.is_empty());
    phrases
}

/// Every word, each as it is in one of the `written` fields, or as one of its `readings` among the
/// sounds. `None` if no word has a reading.
fn by_sound(
    words: &[Wanted],
    written: &[Field],
    sounds: Field,
    readings: fn(&str) -> Vec<Vec<String>>,
) -> Option<AnyQuery> {
    let mut has_reading = false;
    let mut conditions = Vec::new();
    for word in words {
        let mut forms: Vec<_> = written.iter().map(|field| word_in(word, *field)).collect();
        if let Wanted::Phrase(tokens) = word {
            for reading in readings(&tokens[0]) {
                has_reading = true;
                forms.push(word_in(&Wanted::Phrase(reading), sounds));
            }
        }
        conditions.push(any_of(forms));
    }
    has_reading.then(|| all_of(conditions))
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
