//! Lifting the typed elements out of a record's fields.

use std::collections::BTreeSet;
use std::mem;

use crate::error::Result;
use crate::field::Field;
use crate::record::profile::NUMBER;
use crate::record::summary::DAY_ATTRIBUTE;
use crate::record::terms::LOCATION;
use crate::rules::catalogue::typed::elements::{StatedAssessment, StatedMove, Typed};
use crate::rules::catalogue::typed::exhibitions::separate;
use crate::rules::catalogue::typed::terms::{
    ASSESSMENT_DATE, COMPLETENESS, CONDITION, CONDITION_PARTS, EXHIBITION, EXHIBITION_PARTS,
    PRIORITY, PROVENANCE, is_typed,
};
use crate::rules::moves::checked_place;
use crate::stored::condition::{Assessment, Priority};
use crate::time::Day;
use crate::{dates, field, number};

impl Typed {
    /// Removes the typed elements from `fields`, which are under their stored terms.
    ///
    /// A location or a condition with children is one move or one assessment of several, as a row
    /// of a side table gives it. Its day is its [`DAY_ATTRIBUTE`]. An assessment's date that names
    /// no single day, month or year goes back into `fields` as a local one.
    ///
    /// It fails on a number or a place that cannot be one, and on a priority that cannot be ranked.
    pub fn take(fields: &mut Vec<Field>) -> Result<Self> {
        let mut reader = Reader::default();
        reader.typed.number = take_number(fields)?;
        let mut typed: Vec<_> = fields
            .extract_if(.., |field| is_typed(&field.term))
            .collect();
        pair_listed_exhibitions(&mut typed);
        for field in typed {
            reader.read(field)?;
        }
        reader.finish(fields)
    }
}

/// Makes a note on the condition of each priority that cannot be ranked, and gives those words.
pub(in crate::rules::catalogue) fn keep_unranked_as_notes(fields: &mut [Field]) -> Vec<String> {
    let mut words = Vec::new();
    for occasion in fields.iter_mut().filter(|field| field.term == CONDITION) {
        words.extend(keep_unranked_as_notes(&mut occasion.children));
    }
    let wording = joined_texts(fields, PRIORITY);
    if !wording.is_empty() && Priority::rank(&wording).is_err() {
        for field in fields.iter_mut().filter(|field| field.term == PRIORITY) {
            field.term = CONDITION.to_owned();
        }
        words.push(wording);
    }
    words
}

/// Takes the first number, and leaves any others in their field.
fn take_number(fields: &mut Vec<Field>) -> Result<Option<String>> {
    let is_number = |field: &Field| field.term == NUMBER && !field.text.trim().is_empty();
    let Some(index) = fields.iter().position(is_number) else {
        return Ok(None);
    };
    let text = mem::take(&mut fields[index].text);
    let (first, others) = text.split_once(field::SEPARATOR).unwrap_or((&text, ""));
    let number = number::checked(first)?.to_owned();
    if others.trim().is_empty() {
        fields.remove(index);
    } else {
        fields[index].text = others.trim().to_owned();
    }
    Ok(Some(number))
}

/// All titles first, then exactly as many of each other part: they pair in order.
fn pair_listed_exhibitions(fields: &mut Vec<Field>) {
    let is_part = |field: &Field| EXHIBITION_PARTS.contains(&field.term.as_str());
    let parts: Vec<_> = fields.iter().filter(|field| is_part(field)).collect();
    let runs: Vec<_> = parts.chunk_by(|one, next| one.term == next.term).collect();
    let count = runs.first().map_or(0, |run| run.len());
    let terms: BTreeSet<_> = runs.iter().map(|run| &run[0].term).collect();
    let has_repeat = terms.len() < runs.len();
    if count < 2 || runs.iter().any(|run| run.len() != count) || has_repeat {
        return;
    }
    let mut exhibitions = vec![Field::new(EXHIBITION, ""); count];
    for (index, part) in fields.extract_if(.., |field| is_part(field)).enumerate() {
        if !part.text.trim().is_empty() {
            exhibitions[index % count].children.push(part);
        }
    }
    fields.extend(exhibitions);
}

/// Gathers the typed fields of one record, in their order.
#[derive(Default)]
struct Reader {
    typed: Typed,
    /// The plain location fields, which together are one place.
    place_levels: Vec<Field>,
    /// The plain condition fields, which together are one assessment.
    condition_parts: Vec<Field>,
    /// The assessments' dates that name no single day, month or year, as local fields.
    vague_dates: Vec<Field>,
}

impl Reader {
    fn read(&mut self, field: Field) -> Result<()> {
        let is_plain = field.children.is_empty();
        if is_plain && field.text.trim().is_empty() {
            return Ok(());
        }
        let is_condition = CONDITION_PARTS.contains(&field.term.as_str());
        match field.term.as_str() {
            LOCATION if is_plain => self.place_levels.push(field),
            LOCATION => self.typed.moves.push(StatedMove {
                on: day_attribute(&field),
                place: place_of(&field.children)?,
            }),
            PROVENANCE => self.typed.provenance.push(field.text.trim().to_owned()),
            EXHIBITION => self.typed.exhibitions.push(field),
            _ if is_condition && is_plain => self.condition_parts.push(field),
            _ if is_condition => {
                let mut stated = assessment_of(&field.children, &mut self.vague_dates)?;
                stated.on = stated.on.or_else(|| day_attribute(&field));
                self.typed.assessments.push(stated);
            }
            _ => self.add_exhibition_part(field),
        }
        Ok(())
    }

    /// A part belongs to the exhibition before it. If that has such a part, it opens the next.
    fn add_exhibition_part(&mut self, part: Field) {
        match self.typed.exhibitions.last_mut() {
            Some(last) if last.child(&part.term).is_none() => last.children.push(part),
            _ => self.typed.exhibitions.push(Field {
                children: vec![part],
                ..Field::new(EXHIBITION, "")
            }),
        }
    }

    fn finish(mut self, record: &mut Vec<Field>) -> Result<Typed> {
        let mut typed = self.typed;
        if !self.place_levels.is_empty() {
            typed.place = Some(place_of(&self.place_levels)?);
        }
        typed.moves.sort_by_key(|stated| stated.on);
        typed.exhibitions = typed.exhibitions.into_iter().flat_map(separate).collect();
        if !self.condition_parts.is_empty() {
            let stated = assessment_of(&self.condition_parts, &mut self.vague_dates)?;
            typed.assessments.push(stated);
        }
        record.append(&mut self.vague_dates);
        Ok(typed)
    }
}

fn day_attribute(field: &Field) -> Option<Day> {
    dates::read_occasion(field.attribute(DAY_ATTRIBUTE)?).vague_day()
}

/// Several location columns, such as museum, store and shelf, are the levels of one place.
fn place_of(levels: &[Field]) -> Result<String> {
    let levels: Vec<_> = levels.iter().map(|level| level.text.trim()).collect();
    checked_place(&levels.join("/"))
}

/// A date that names no single day, month or year is added to `vague_dates`, and the assessment
/// is undated.
fn assessment_of(parts: &[Field], vague_dates: &mut Vec<Field>) -> Result<StatedAssessment> {
    let note = joined_texts(parts, CONDITION);
    let wording = joined_texts(parts, PRIORITY);
    let date = joined_texts(parts, ASSESSMENT_DATE);
    let mut on = None;
    if !date.is_empty() {
        on = dates::read_occasion(&date).vague_day();
        if on.is_none() {
            let term = format!("{}{ASSESSMENT_DATE}", field::LOCAL);
            vague_dates.push(Field::new(term, date));
        }
    }
    let priority = if !wording.is_empty() {
        Some(Priority::rank(&wording)?)
    } else if !note.is_empty() {
        // A column called just "condition" often holds the priority.
        Priority::rank(&note).ok()
    } else {
        None
    };
    let assessment = Assessment {
        priority,
        wording,
        completeness: joined_texts(parts, COMPLETENESS),
        note,
        ..Assessment::default()
    };
    Ok(StatedAssessment { on, assessment })
}

/// What the parts with this term say. The day that a reader made of a text stands for that text.
fn joined_texts(parts: &[Field], term: &str) -> String {
    let texts: Vec<_> = parts
        .iter()
        .filter(|part| part.term == term)
        .map(|part| part.attribute(DAY_ATTRIBUTE).unwrap_or(part.text.trim()))
        .collect();
    texts.join(field::SEPARATOR)
}
