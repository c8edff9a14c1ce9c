//! Writing an object's entries back as the fields of its record.

use crate::error::Result;
use crate::field::Field;
use crate::lookup::Lookup;
use crate::record::profile::NUMBER;
use crate::record::terms::LOCATION;
use crate::rules::catalogue::typed::terms::{
    ASSESSMENT_DATE, COMPLETENESS, CONDITION, CURATOR, EXHIBITION, EXHIBITION_DATE, EXHIBITION_END,
    EXHIBITION_ID, EXHIBITION_START, EXHIBITION_TITLE, PRIORITY, PROVENANCE, VENUE,
};
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::stored::condition::Assessment;
use crate::stored::entry::Kind;
use crate::stored::exhibition::Showing;
use crate::time::day_text;

/// The object's typed elements as fields: its number, its place, the assessment that counts, its
/// provenance as text, and its showings. No field is empty.
///
/// It fails only if the register cannot be read.
pub fn render(register: &dyn Lookup, object: &Object) -> Result<Vec<Field>> {
    let mut fields = vec![
        Field::new(NUMBER, &object.number),
        Field::new(LOCATION, object.place_text()),
    ];
    if let Some(Entry { on, body, .. }) = register.counting_assessment(object)?
        && let Body::Assessment(assessment) = body
    {
        fields.extend([
            Field::new(CONDITION, &assessment.note),
            Field::new(COMPLETENESS, object.condition.completeness_text()),
            Field::new(PRIORITY, priority_in_words(&assessment)),
            Field::new(ASSESSMENT_DATE, day_text(on)),
        ]);
    }
    for entry in register.entries(object.id, Kind::Provenance)? {
        if let Body::Provenance(ownership) = entry.body {
            fields.push(Field::new(PROVENANCE, ownership.summary()));
        }
    }
    for entry in register.entries(object.id, Kind::Showing)? {
        if let Body::Showing(showing) = entry.body {
            fields.push(exhibition_field(register, showing)?);
        }
    }
    fields.retain(|field| !field.text.is_empty() || !field.children.is_empty());
    Ok(fields)
}

/// The source's own wording or, if there was none, the standard's.
fn priority_in_words(assessment: &Assessment) -> &str {
    match assessment.priority {
        Some(priority) if assessment.wording.is_empty() => priority.wording(),
        _ => &assessment.wording,
    }
}

/// A showing as a field, whose children are the parts of its exhibition.
pub fn exhibition_field(register: &dyn Lookup, showing: Showing) -> Result<Field> {
    let mut field = Field::new(EXHIBITION, showing.text);
    if showing.id.is_empty() {
        return Ok(field);
    }
    let details = register.exhibition(&showing.id)?.details;
    let venue = details.venue_text();
    field.children = vec![
        Field::new(EXHIBITION_ID, showing.id),
        Field::new(EXHIBITION_TITLE, details.title),
        Field::new(CURATOR, details.curator),
        Field::new(VENUE, venue),
        Field::new(EXHIBITION_DATE, showing.period.text),
        Field::new(EXHIBITION_START, day_text(showing.period.from)),
        Field::new(EXHIBITION_END, day_text(showing.period.to)),
    ];
    field.children.retain(|part| !part.text.is_empty());
    Ok(field)
}
