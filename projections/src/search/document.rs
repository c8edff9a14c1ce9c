//! What the index holds about an object.
//!
//! What a [`PublicObject`] does not give goes only into the restricted text, or into a facet that
//! it does not have.

use std::collections::HashMap;

use shiqu_domain::catalogue::summary::{self, Summary, Value};
use shiqu_domain::custody::moves::lineage;
use shiqu_domain::dates::{self, Span};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::profile::Shape;
use shiqu_domain::{Lookup, Object, Result, number};
use tantivy::TantivyDocument;

use super::schema::{Fields, counted_value, facet_key, number_key, title_key};
use crate::State;
use crate::facet::Facet;
use crate::public::PublicObject;

const REMEMBERED_DATES: usize = 50_000;
const CENTURY_YEARS: i64 = 100;

/// Builds documents. A collection has few distinct dates, so each is read once.
pub(super) struct Documents {
    fields: Fields,
    dates: HashMap<String, Span>,
}

impl Documents {
    pub fn new(fields: Fields) -> Self {
        Self {
            fields,
            dates: HashMap::new(),
        }
    }

    pub fn of(&mut self, state: &State<'_>, object: &Object) -> Result<TantivyDocument> {
        let public = PublicObject::from(object);
        let profile = state.profile(public.profile())?;
        let record = state.fields(public.id())?;
        let summary = PublicObject::summary(&profile, &record);
        let mut draft = Draft {
            fields: self.fields,
            document: TantivyDocument::new(),
        };

        draft.add_names(&public);
        for value in summary::values(&profile, &record) {
            draft.add_value(&value);
        }
        draft.add_provenance(state, object)?;

        let made = self.made(&summary);
        let century = draft.add_years(&made).map(century_of);
        let mut facets = public_facets(&public, &summary, century.as_deref());
        facets.push((Facet::Location, object.place_text()));
        draft.add_facets(facets);
        Ok(draft.document)
    }

    fn made(&mut self, summary: &Summary<'_>) -> Span {
        if self.dates.len() > REMEMBERED_DATES {
            self.dates.clear();
        }
        summary.made_with(|text| {
            let span = self.dates.entry(text.to_owned());
            span.or_insert_with(|| dates::read(text)).clone()
        })
    }
}

/// A document that is being filled.
struct Draft {
    fields: Fields,
    document: TantivyDocument,
}

impl Draft {
    /// Its id, its place in the order, its numbers and its whole title.
    fn add_names(&mut self, object: &PublicObject<'_>) {
        let Self { fields, document } = self;
        document.add_u64(fields.id, object.id());
        let mut order = number::sort_key(object.number());
        order.extend(object.id().to_be_bytes());
        document.add_bytes(fields.order, &order);

        let former_numbers = object.former_numbers().iter().map(String::as_str);
        for number in former_numbers.chain([object.number()]) {
            document.add_text(fields.keys, number_key(number));
            document.add_text(fields.text, number);
        }
        document.add_text(fields.keys, title_key(object.title()));
    }

    fn add_value(&mut self, value: &Value<'_>) {
        let Self { fields, document } = self;
        let text = &value.field.text;
        if !PublicObject::has_value(value) {
            return document.add_text(fields.restricted, text);
        }
        let is_link = value.term.is_some_and(|term| term.form == Shape::Link);
        match value.term.map_or("", |term| &term.means) {
            "title" | "formerTitle" | "otherTitle" => document.add_text(fields.title, text),
            "creator" => document.add_text(fields.creator, text),
            _ if is_link => {}
            _ => document.add_text(fields.text, text),
        }
    }

    fn add_provenance(&mut self, state: &State<'_>, object: &Object) -> Result<()> {
        if !object.has_provenance {
            return Ok(());
        }
        for entry in state.entries(object.id, Kind::Provenance)? {
            if let Body::Provenance(ownership) = entry.body {
                self.document
                    .add_text(self.fields.restricted, ownership.summary());
            }
        }
        Ok(())
    }

    /// Adds the years in which it was made, and gives the first. A span that is open at one end
    /// counts as the year at its other.
    fn add_years(&mut self, made: &Span) -> Option<i64> {
        let first = made.earliest_year().or(made.latest_year())?;
        let last = made.latest_year().unwrap_or(first);
        self.document.add_i64(self.fields.made_from, first);
        self.document.add_i64(self.fields.made_to, last);
        Some(first)
    }

    /// Adds each value once to be counted and, if a filter takes it whole, to be found.
    fn add_facets(&mut self, mut facets: Vec<(Facet, &str)>) {
        let Self { fields, document } = self;
        facets.retain(|(_, value)| !value.is_empty());
        facets.sort_unstable();
        facets.dedup();
        for (facet, value) in facets {
            document.add_bytes(fields.facets, &counted_value(facet, value));
            match facet {
                // A filter on a place finds what is in the places inside it too.
                Facet::Location => {
                    for place in lineage(value) {
                        document.add_text(fields.keys, facet_key(facet, place));
                    }
                }
                // A creator is found by its words, and a century by its years.
                Facet::Creator | Facet::Century => {}
                _ => document.add_text(fields.keys, facet_key(facet, value)),
            }
        }
    }
}

fn public_facets<'a>(
    object: &'a PublicObject<'_>,
    summary: &Summary<'a>,
    century: Option<&'a str>,
) -> Vec<(Facet, &'a str)> {
    let mut facets = Vec::with_capacity(Facet::ALL.len());
    facets.extend(object.grade().map(|grade| (Facet::Grade, grade.code())));
    facets.extend(
        object
            .priority()
            .map(|priority| (Facet::Priority, priority.code())),
    );
    facets.extend(summary.types.iter().map(|name| (Facet::Type, *name)));
    facets.extend(summary.creators.iter().map(|name| (Facet::Creator, *name)));
    facets.extend(century.map(|years| (Facet::Century, years)));
    facets.push((Facet::Profile, object.profile()));
    facets
}

/// The hundred years that hold this one, such as `1600..1699`. There is no year 0.
fn century_of(year: i64) -> String {
    let start = year.div_euclid(CENTURY_YEARS) * CENTURY_YEARS;
    let first = if start == 0 { 1 } else { start };
    let last = start + CENTURY_YEARS - 1;
    format!("{first}..{last}")
}

/// The values that the index is given for an object, by field, and the tokens of each text.
#[cfg(test)]
pub(crate) fn given_to_index(state: &State<'_>, object: &Object) -> String {
    use tantivy::Document;
    use tantivy::schema::OwnedValue;
    use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

    let (schema, fields) = super::schema::schema();
    let document = Documents::new(fields).of(state, object).unwrap();
    let mut given = document.to_json(&schema);
    let mut words = super::tokens::Words::default();
    for value in document.to_named_doc(&schema).0.values().flatten() {
        if let OwnedValue::Str(text) = value {
            let mut add = |token: &Token| given += &format!(" {}:{}", token.position, token.text);
            words.token_stream(text).process(&mut add);
        }
    }
    given
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_century_is_named_by_its_years() {
        assert_eq!(century_of(1600), "1600..1699");
        assert_eq!(century_of(25), "1..99");
        assert_eq!(century_of(-221), "-300..-201");
    }
}
