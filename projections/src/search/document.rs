//! What the index holds about an object.
//!
//! What a [`PublicObject`] does not give goes only into the restricted text, into a facet that it
//! does not have, or under a mark that keeps it from viewers.

use std::collections::HashMap;

use shiqu_domain::catalogue::summary::{self, Summary, Value};
use shiqu_domain::catalogue::{Standing, attributes, measurements, vra4};
use shiqu_domain::condition::Priority;
use shiqu_domain::custody::moves::lineage;
use shiqu_domain::dates::{self, Span};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::field::Attribute;
use shiqu_domain::profile::{Shape, VRA4};
use shiqu_domain::{Field, Lookup, Object, Result, number};
use tantivy::TantivyDocument;

use super::numbers;
use super::schema::{
    Fields, RESTRICTED_YEARS, counted_value, facet_key, restricted_key, size_key, standing_key,
    title_key,
};
use crate::State;
use crate::facet::Facet;
use crate::public::PublicObject;

const REMEMBERED_DATES: usize = 50_000;
const CENTURY_YEARS: i64 = 100;

/// Builds documents. A collection has few distinct dates, so each is read once.
pub(super) struct Documents {
    fields: Fields,
    dates: HashMap<String, Vec<Span>>,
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
        let summary = Summary::of(&profile, &record);
        let mut draft = Draft {
            fields: self.fields,
            document: TantivyDocument::new(),
        };

        draft.add_names(&public);
        for value in summary::values(&profile, &record) {
            draft.add_value(&value, profile.name == VRA4);
        }
        for root in record.iter().filter(|field| vra4::is_root(field)) {
            draft.add_attributes(root, vra4::is_public_attribute);
        }
        for measured in measurements::of_record(&profile, &record) {
            let key = size_key(measured.dimension, measured.standard_value());
            draft.document.add_u64(self.fields.sizes, key);
        }
        if object.has_showings {
            draft.add_showings(state, object)?;
        }
        draft.add_restricted_entries(state, object)?;

        let times = self.times(&summary);
        draft.add_years(&times);
        let centuries = centuries_of(&times);
        let mut facets = facets_of(&summary, object.condition.priority(), &centuries);
        facets.push((Facet::Profile, public.profile()));
        if object.is_in_care() {
            facets.push((Facet::Location, object.place_text()));
        }
        if object.standing != Standing::Held {
            draft
                .document
                .add_text(self.fields.keys, standing_key(object.standing));
        }
        if object.veil.is_none() {
            draft.add_facets(facets, &[]);
            return Ok(draft.document);
        }

        let public_record = PublicObject::fields(&profile, record.clone());
        let public_summary = Summary::of(&profile, &public_record);
        let has_public_times = self.times(&public_summary) == times;
        if !has_public_times {
            draft.document.add_text(self.fields.keys, RESTRICTED_YEARS);
        }
        let public_centuries = if has_public_times {
            &centuries[..]
        } else {
            &[]
        };
        let shown = facets_of(&public_summary, public.priority(), public_centuries);
        let mut restricted = facets_of(&summary, object.condition.priority(), &centuries);
        restricted.retain(|facet| !shown.contains(facet));
        draft.add_facets(facets, &restricted);
        Ok(draft.document)
    }

    fn times(&mut self, summary: &Summary<'_>) -> Vec<Span> {
        if self.dates.len() > REMEMBERED_DATES {
            self.dates.clear();
        }
        let made = summary.times_with(|text| {
            let spans = self.dates.entry(text.to_owned());
            spans.or_insert_with(|| dates::read_each(text)).clone()
        });
        made.times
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
            for key in numbers::keys(number) {
                document.add_text(fields.keys, key);
            }
            document.add_text(fields.text, number);
        }
        document.add_text(fields.keys, title_key(object.title()));
    }

    fn add_attributes(&mut self, field: &Field, is_public: impl Fn(&Attribute) -> bool) {
        let Self { fields, document } = self;
        for attribute in attributes::stated(field) {
            let target = if is_public(attribute) {
                fields.text
            } else {
                fields.restricted
            };
            document.add_text(target, &attribute.value);
        }
    }

    fn add_value(&mut self, value: &Value<'_>, is_of_tree: bool) {
        self.add_attributes(value.field, |attribute| {
            PublicObject::has_value(value) && (!is_of_tree || vra4::is_public_attribute(attribute))
        });
        let Self { fields, document } = self;
        let text = &value.field.text;
        if !PublicObject::has_value(value) {
            return document.add_text(fields.restricted, text);
        }
        let is_link = value.term.is_some_and(|term| term.form == Shape::Link);
        let target = match value.term.map_or("", |term| &term.means) {
            "title" | "formerTitle" | "otherTitle" => fields.title,
            "creator" => fields.creator,
            _ if is_link => return,
            _ => fields.text,
        };
        document.add_text(target, text);
        if target != fields.text && !text.is_ascii() {
            document.add_text(fields.sounds, text);
        }
    }

    /// The titles and venues of its exhibitions.
    fn add_showings(&mut self, state: &State<'_>, object: &Object) -> Result<()> {
        let Self { fields, document } = self;
        let target = match PublicObject::from(object).has_public_showings(state)? {
            true => fields.text,
            false => fields.restricted,
        };
        for showing in state.showings_of(object)? {
            document.add_text(target, &showing.body.text);
            if let Some(exhibition) = state.find_exhibition(&showing.body.id)? {
                document.add_text(target, &exhibition.details.title);
                document.add_text(target, exhibition.details.venue_text());
            }
        }
        Ok(())
    }

    /// Its provenance, and what was noted of its condition at any time.
    fn add_restricted_entries(&mut self, state: &State<'_>, object: &Object) -> Result<()> {
        let mut kinds = Vec::new();
        kinds.extend(object.has_provenance.then_some(Kind::Provenance));
        kinds.extend(object.has_condition_notes.then_some(Kind::Assessment));
        kinds.extend(object.has_reports.then_some(Kind::Report));
        kinds.extend(object.has_reports.then_some(Kind::Handover));
        let mut add = |text: &str| self.document.add_text(self.fields.restricted, text);
        for kind in kinds {
            for entry in state.entries(object.id, kind)? {
                match entry.body {
                    Body::Provenance(ownership) => add(&ownership.summary()),
                    Body::Report { text, .. } => add(&text),
                    Body::Handover(note) => add(&note.text),
                    Body::Assessment(assessment) => {
                        add(&assessment.note);
                        assessment.damage.iter().for_each(|damage| add(damage));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Adds the years in which it may have been made, and the gaps between its times. An open end
    /// has no limit.
    fn add_years(&mut self, times: &[Span]) {
        let Self { fields, document } = self;
        let ends = |time: &Span| {
            (
                time.earliest_year().unwrap_or(i64::MIN),
                time.latest_year().unwrap_or(i64::MAX),
            )
        };
        let mut times: Vec<_> = times.iter().map(ends).collect();
        times.sort_unstable();
        let Some(&(earliest, mut latest)) = times.first() else {
            return;
        };
        for (first, last) in times {
            if first > latest.saturating_add(1) {
                document.add_i64(fields.made_gaps, latest + 1);
                document.add_i64(fields.made_gaps, first - 1);
            }
            latest = latest.max(last);
        }
        document.add_i64(fields.made_from, earliest);
        document.add_i64(fields.made_to, latest);
    }

    /// Adds each value once to be counted and, if a filter takes it whole, to be found. Those that
    /// are also among `restricted` are marked, so that no viewer counts or finds them.
    fn add_facets(&mut self, mut facets: Vec<(Facet, &str)>, restricted: &[(Facet, &str)]) {
        let Self { fields, document } = self;
        facets.retain(|(_, value)| !value.is_empty());
        facets.sort_unstable();
        facets.dedup();
        for (facet, value) in facets {
            let is_restricted = restricted.contains(&(facet, value));
            document.add_bytes(fields.facets, &counted_value(facet, value, is_restricted));
            match facet {
                // A filter on a place finds what is in the places inside it too.
                Facet::Location => {
                    for place in lineage(value) {
                        document.add_text(fields.keys, facet_key(facet, place));
                    }
                }
                // A creator is found by its words, and a century by its years.
                Facet::Creator | Facet::Century => {}
                _ if is_restricted => document.add_text(fields.keys, restricted_key(facet, value)),
                _ => document.add_text(fields.keys, facet_key(facet, value)),
            }
        }
    }
}

/// The facets whose terms a profile may restrict.
fn facets_of<'a>(
    summary: &Summary<'a>,
    priority: Option<Priority>,
    centuries: &'a [String],
) -> Vec<(Facet, &'a str)> {
    let mut facets = Vec::with_capacity(Facet::ALL.len());
    facets.extend(summary.grade.map(|grade| (Facet::Grade, grade.code())));
    facets.extend(priority.map(|priority| (Facet::Priority, priority.code())));
    facets.extend(summary.types.iter().map(|name| (Facet::Type, *name)));
    facets.extend(summary.creators.iter().map(|name| (Facet::Creator, *name)));
    facets.extend(
        centuries
            .iter()
            .map(|years| (Facet::Century, years.as_str())),
    );
    facets
}

fn centuries_of(times: &[Span]) -> Vec<String> {
    let year_of = |time: &Span| time.earliest_year().or(time.latest_year());
    times.iter().filter_map(year_of).map(century_of).collect()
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
    let mut sounds = super::sounds::Sounds::default();
    for value in document.to_named_doc(&schema).0.values().flatten() {
        if let OwnedValue::Str(text) = value {
            let mut add = |token: &Token| given += &format!(" {}:{}", token.position, token.text);
            words.token_stream(text).process(&mut add);
            sounds.token_stream(text).process(&mut add);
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
