//! What the index holds about an object.

use std::collections::HashMap;

use shiqu_domain::catalogue::summary::{self, Summary};
use shiqu_domain::custody::moves::lineage;
use shiqu_domain::dates::{self, Span};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::profile::Shape;
use shiqu_domain::{Lookup, Object, Result, fold, number};
use tantivy::TantivyDocument;
use tantivy::schema::{
    FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions,
};

use crate::State;

pub const TOKENIZER: &str = "words";
const REMEMBERED_DATES: usize = 50_000;
const LONGEST_KEY_BYTES: usize = 600;

pub use crate::facet::Facet;

#[derive(Clone, Copy)]
pub struct Fields {
    pub id: Field,
    /// The number in natural order, then the id.
    pub order: Field,
    pub title: Field,
    pub creator: Field,
    pub text: Field,
    /// Text that viewers may not search.
    pub restricted: Field,
    /// Whole folded values, each after a letter that says what it is.
    pub keys: Field,
    /// The values to count, as typed, each after its facet's letter.
    pub facets: Field,
    pub made_from: Field,
    pub made_to: Field,
}

pub fn schema() -> (Schema, Fields) {
    let indexed = |tokenizer, record| {
        TextOptions::default().set_indexing_options(
            TextFieldIndexing::default()
                .set_tokenizer(tokenizer)
                .set_index_option(record)
                .set_fieldnorms(false),
        )
    };
    let words = indexed(TOKENIZER, IndexRecordOption::WithFreqsAndPositions);
    let mut schema = Schema::builder();
    let fields = Fields {
        id: schema.add_u64_field("id", INDEXED | FAST),
        order: schema.add_bytes_field("order", FAST),
        title: schema.add_text_field("title", words.clone()),
        creator: schema.add_text_field("creator", words.clone()),
        text: schema.add_text_field("text", words.clone()),
        restricted: schema.add_text_field("restricted", words),
        keys: schema.add_text_field("keys", indexed("raw", IndexRecordOption::Basic)),
        facets: schema.add_bytes_field("facets", FAST),
        made_from: schema.add_i64_field("made_from", FAST),
        made_to: schema.add_i64_field("made_to", FAST),
    };
    (schema.build(), fields)
}

fn short(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_KEY_BYTES)]
}

pub fn facet_key(facet: Facet, value: &str) -> String {
    let folded = if facet == Facet::Location {
        number::key(value)
    } else {
        fold::key(value)
    };
    format!("{}{}", facet as u8, short(&folded))
}

pub fn title_key(title: &str) -> String {
    format!("t{}", short(&fold::key(title)))
}

pub fn number_key(number: &str) -> String {
    format!("n{}", number::key(number))
}

/// Builds documents. A collection has few distinct dates, so each is read once.
pub struct Writer {
    pub fields: Fields,
    pub dates: HashMap<String, Span>,
}

impl Writer {
    pub fn document(&mut self, state: &State<'_>, object: &Object) -> Result<TantivyDocument> {
        let (to, profile, record) = (
            self.fields,
            state.profile(&object.profile)?,
            state.fields(object.id)?,
        );
        let mut document = TantivyDocument::new();
        document.add_u64(to.id, object.id);
        document.add_bytes(
            to.order,
            &[
                number::sort_key(&object.number),
                object.id.to_be_bytes().to_vec(),
            ]
            .concat(),
        );
        for number in object.former_numbers.iter().chain([&object.number]) {
            document.add_text(to.keys, number_key(number));
            document.add_text(to.text, number);
        }
        document.add_text(to.keys, title_key(&object.title));
        for value in summary::values(&profile, &record) {
            let field = match value.term.map(|term| (term.means.as_str(), term.form)) {
                _ if value.restricted => to.restricted,
                Some(("title" | "formerTitle" | "otherTitle", _)) => to.title,
                Some(("creator", _)) => to.creator,
                Some((_, Shape::Link)) => continue,
                _ => to.text,
            };
            document.add_text(field, &value.field.text);
        }
        for entry in if object.has_provenance {
            state.entries(object.id, Kind::Provenance)?
        } else {
            Vec::new()
        } {
            if let Body::Provenance(ownership) = entry.body {
                document.add_text(to.restricted, ownership.summary());
            }
        }

        let summary = Summary::of(&profile, &record);
        if self.dates.len() > REMEMBERED_DATES {
            self.dates.clear();
        }
        let made = summary.made_with(|text| {
            self.dates
                .entry(text.to_owned())
                .or_insert_with(|| dates::read(text))
                .clone()
        });
        let (first, last) = (
            made.earliest_year().or(made.latest_year()),
            made.latest_year().or(made.earliest_year()),
        );
        first
            .into_iter()
            .for_each(|year| document.add_i64(to.made_from, year));
        last.into_iter()
            .for_each(|year| document.add_i64(to.made_to, year));
        // An object counts under the century in which its span begins, named by its years.
        let century = first
            .map(|year| year.div_euclid(100) * 100)
            .map(|start| format!("{}..{}", if start == 0 { 1 } else { start }, start + 99));

        let grade = object.grade.map(|grade| (Facet::Grade, grade.code()));
        let priority = object
            .condition
            .priority()
            .map(|priority| (Facet::Priority, priority.code()));
        let place = Some((Facet::Location, object.place_text()));
        let mut facets: Vec<_> = [
            grade,
            priority,
            place,
            century.as_deref().map(|years| (Facet::Century, years)),
        ]
        .into_iter()
        .flatten()
        .collect();
        facets.push((Facet::Profile, &object.profile));
        facets.extend(
            summary
                .types
                .iter()
                .map(|name| (Facet::Type, *name))
                .chain(summary.creators.iter().map(|name| (Facet::Creator, *name))),
        );
        facets.sort_unstable();
        facets.dedup();
        for (facet, value) in facets.into_iter().filter(|(_, value)| !value.is_empty()) {
            document.add_bytes(
                to.facets,
                &[&[facet as u8], short(value).as_bytes()].concat(),
            );
            match facet {
                Facet::Location => lineage(value)
                    .for_each(|place| document.add_text(to.keys, facet_key(facet, place))),
                Facet::Creator | Facet::Century => {}
                _ => document.add_text(to.keys, facet_key(facet, value)),
            }
        }
        Ok(document)
    }
}
