//! The elements that are kept as events and not as fields: number, location, condition, exhibitions and
//! provenance. [`Typed::take`] lifts them out of a record, and [`render`] writes them back for an export.

use sha2::{Digest as _, Sha256};

use crate::decision::{Decision, Fact};
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::lookup::Lookup;
use crate::record::profile::NUMBER;
use crate::record::summary::DAY_ATTRIBUTE;
use crate::record::terms::LOCATION;
use crate::rules::moves;
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::stored::condition::{Assessment, Priority};
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing, Venue};
use crate::stored::identity::ObjectId;
use crate::stored::provenance::Ownership;
use crate::time::{Day, Period, day_text};
use crate::{dates, field, number};

/// The element whose qualifiers describe one exhibition. A table's reader nests them under it.
pub const EXHIBITION: &str = "exhibitionOrLoanHistory";
pub const EXHIBITION_PARTS: [&str; 7] = [
    "exhibitionId",
    "exhibitionTitle",
    "curator",
    "venue",
    "exhibitionDate",
    "exhibitionStart",
    "exhibitionEnd",
];

/// The first is the element that the others qualify.
pub const CONDITION_PARTS: [&str; 4] = [
    "currentCondition",
    "levelOfCompleteness",
    "priority",
    "assessmentDate",
];

const PROVENANCE: &str = "provenance";

/// Whether a term's values become events.
pub fn is_typed(term: &str) -> bool {
    [LOCATION, EXHIBITION, PROVENANCE].contains(&term)
        || EXHIBITION_PARTS.contains(&term)
        || CONDITION_PARTS.contains(&term)
}

/// A location or a condition with children is one move or one assessment of several, as a row of a side
/// table gives it. Its day is its [`DAY_ATTRIBUTE`].
#[derive(Clone, Debug, Default)]
pub struct Typed {
    pub number: Option<String>,
    /// Where it is now.
    place: Option<String>,
    moves: Vec<(Option<Day>, String)>,
    assessments: Vec<(Option<Day>, Assessment)>,
    provenance: Vec<String>,
    /// Each has [`EXHIBITION_PARTS`] as its children, or free text.
    exhibitions: Vec<Field>,
}

impl Typed {
    /// Removes the typed elements from `fields`. It fails if a priority cannot be ranked.
    pub fn take(fields: &mut Vec<Field>) -> Result<Self> {
        let mut typed = Self::default();
        if let Some(at) = fields
            .iter()
            .position(|field| field.term == NUMBER && !field.text.trim().is_empty())
        {
            let text = std::mem::take(&mut fields[at].text);
            let (first, rest) = text.split_once(field::SEPARATOR).unwrap_or((&text, ""));
            typed.number = Some(number::checked(first)?.to_owned());
            match rest.trim() {
                "" => drop(fields.remove(at)),
                rest => fields[at].text = rest.to_owned(),
            }
        }
        let (mut condition, mut places, mut undated) = (Vec::new(), Vec::new(), Vec::new());
        for field in fields.extract_if(.., |field| is_typed(&field.term)) {
            let day = || {
                field
                    .attribute(DAY_ATTRIBUTE)
                    .and_then(|day| dates::read(day).exact_day())
            };
            match field.term.as_str() {
                _ if field.text.trim().is_empty() && field.children.is_empty() => {}
                LOCATION if field.children.is_empty() => places.push(field),
                LOCATION => typed.moves.push((day(), place_of(&field.children)?)),
                PROVENANCE => typed.provenance.push(field.text.trim().to_owned()),
                EXHIBITION => typed.exhibitions.push(field),
                term if CONDITION_PARTS.contains(&term) && field.children.is_empty() => {
                    condition.push(field)
                }
                term if CONDITION_PARTS.contains(&term) => {
                    let (on, assessment) = assessment_of(&field.children, &mut undated)?;
                    typed.assessments.push((on.or_else(day), assessment));
                }
                term => match typed
                    .exhibitions
                    .last_mut()
                    .filter(|last| last.child(term).is_none())
                {
                    Some(last) => last.children.push(field),
                    None => typed.exhibitions.push(Field {
                        children: vec![field],
                        ..Field::new(EXHIBITION, "")
                    }),
                },
            }
        }
        typed.place = (!places.is_empty())
            .then(|| place_of(&places))
            .transpose()?;
        typed.moves.sort_by_key(|(on, _)| *on);
        typed.exhibitions = typed.exhibitions.into_iter().flat_map(separate).collect();
        if !condition.is_empty() {
            typed
                .assessments
                .push(assessment_of(&condition, &mut undated)?);
        }
        fields.append(&mut undated);
        Ok(typed)
    }

    pub fn has_place(&self) -> bool {
        self.place.is_some() || !self.moves.is_empty()
    }

    /// Whether it describes a condition, but in no words that the worklist can rank.
    pub fn is_unranked(&self) -> bool {
        self.assessments
            .iter()
            .any(|(_, assessment)| !assessment.note.is_empty())
            && self
                .assessments
                .iter()
                .all(|(_, assessment)| assessment.priority.is_none())
    }

    /// Drops what the object's entries already say.
    pub fn keep_new(&mut self, register: &dyn Lookup, object: &Object) -> Result<()> {
        if !self.moves.is_empty() {
            let made = register.entries(object.id, Kind::Move)?;
            self.moves.retain(|(on, new)| {
                let same = |entry: &Entry| matches!(&entry.body, Body::Move { place, .. } if is_same_place(place, new));
                !made.iter().any(|entry| same(entry) && (on.is_none() || entry.on == *on))
            });
        }
        self.place
            .take_if(|place| self.moves.is_empty() && is_same_place(place, object.place_text()));
        let known = render(register, object)?;
        let said = |term: &str, text: &str| {
            text.is_empty()
                || known
                    .iter()
                    .any(|field| field.term == term && field.text == text)
        };
        self.provenance.retain(|text| !said(PROVENANCE, text));
        self.exhibitions.retain(|new| {
            let (details, text) = (details_of(new), new.text.trim());
            let same = |old: &Field| {
                let held = details_of(old);
                old.term == EXHIBITION
                    && old.text == text
                    && (&held.title, &held.period) == (&details.title, &details.period)
            };
            !known.iter().any(same)
        });
        let is_series = self.assessments.len() > 1;
        for (on, new) in std::mem::take(&mut self.assessments) {
            let says = |old: &Assessment| {
                (old.priority, &old.completeness, &old.note)
                    == (new.priority, &new.completeness, &new.note)
            };
            let same = |entry: &Entry| {
                entry.on == on && matches!(&entry.body, Body::Assessment(old) if says(old))
            };
            let current = new
                .priority
                .is_none_or(|priority| object.condition.priority() == Some(priority))
                && said(CONDITION_PARTS[0], &new.note)
                && said(CONDITION_PARTS[1], &new.completeness)
                && said(CONDITION_PARTS[3], &day_text(on));
            let outranked = is_series
                || object
                    .condition
                    .assessed
                    .as_ref()
                    .is_some_and(|latest| latest.on > on);
            if !(current
                || (outranked
                    && register
                        .entries(object.id, Kind::Assessment)?
                        .iter()
                        .any(same)))
            {
                self.assessments.push((on, new));
            }
        }
        Ok(())
    }

    /// The elements that it holds, for a message.
    pub fn terms(&self) -> Vec<String> {
        let held = [
            (LOCATION, self.has_place()),
            (CONDITION_PARTS[0], !self.assessments.is_empty()),
            (PROVENANCE, !self.provenance.is_empty()),
            (EXHIBITION, !self.exhibitions.is_empty()),
        ];
        held.iter()
            .filter(|(_, held)| *held)
            .map(|(term, _)| (*term).to_owned())
            .collect()
    }

    /// Records it all. `on` is the day of whatever names none; an import knows no such day.
    pub fn emit(
        self,
        decision: &mut Decision<'_>,
        object: ObjectId,
        on: Option<Day>,
        moved_on: Option<Day>,
    ) -> Result<()> {
        // A day in the future would outrank every real one.
        let days = self
            .moves
            .iter()
            .map(|(day, _)| day)
            .chain(self.assessments.iter().map(|(day, _)| day));
        if let Some(day) = days.flatten().find(|day| **day > decision.today) {
            crate::refuse!(
                InvalidInput,
                "an assessment or a move is dated {day}, in the future",
                "评估或移动的日期 {day} 是未来的日期"
            );
        }
        // Where it is now must outrank the dated moves, unless the last of them says the same.
        let last = self.moves.last();
        let now = self
            .place
            .filter(|place| last.is_none_or(|(_, there)| !is_same_place(place, there)));
        let now = now.map(|place| {
            (
                last.and_then(|(day, _)| day.and(Some(decision.today))),
                place,
            )
        });
        for (day, place) in self.moves.into_iter().chain(now) {
            let (place, handler) = (
                moves::as_first_spelled(decision.register, &place)?,
                String::new(),
            );
            decision.facts.push(Fact {
                on: day.or(moved_on),
                change: Change::ObjectMoved {
                    object,
                    place,
                    handler,
                },
            });
        }
        for (day, assessment) in self.assessments {
            decision.facts.push(Fact {
                on: day.or(on),
                change: Change::ConditionAssessed { object, assessment },
            });
        }
        for text in self.provenance {
            let ownership = Ownership {
                text,
                ..Ownership::default()
            };
            decision.facts.push(Fact {
                on,
                change: Change::ProvenanceAdded { object, ownership },
            });
        }
        for exhibition in self.exhibitions {
            let details = details_of(&exhibition);
            let period = details.period.clone();
            let id = match exhibition.children.is_empty() {
                true => String::new(),
                false => past_exhibition(
                    decision,
                    exhibition.child_text(EXHIBITION_PARTS[0]),
                    details,
                    on,
                )?,
            };
            let showing = Showing {
                id,
                period,
                text: exhibition.text.trim().to_owned(),
                history: true,
            };
            decision.facts.push(Fact {
                on,
                change: Change::ObjectExhibited { object, showing },
            });
        }
        Ok(())
    }
}

fn is_same_place(one: &str, other: &str) -> bool {
    number::key(one) == number::key(other)
}

/// Several location columns, such as museum, store and shelf, are the levels of one place.
fn place_of(levels: &[Field]) -> Result<String> {
    moves::checked_place(
        &levels
            .iter()
            .map(|level| level.text.trim())
            .collect::<Vec<_>>()
            .join("/"),
    )
}

/// A date that names no single day is kept as a local field, in `undated`.
fn assessment_of(parts: &[Field], undated: &mut Vec<Field>) -> Result<(Option<Day>, Assessment)> {
    let [note, completeness, wording, day] = CONDITION_PARTS.map(|term| {
        let texts = parts.iter().filter(|part| part.term == term);
        let texts = texts.map(|part| part.attribute(DAY_ATTRIBUTE).unwrap_or(part.text.trim()));
        texts.collect::<Vec<_>>().join(field::SEPARATOR)
    });
    let on = if day.is_empty() {
        None
    } else {
        dates::read(&day).exact_day()
    };
    if on.is_none() && !day.is_empty() {
        undated.push(Field::new(format!("{}assessmentDate", field::LOCAL), day));
    }
    let priority = match (wording.as_str(), note.as_str()) {
        ("", "") => None,
        // A column called just "condition" often holds the priority.
        ("", note) => Priority::rank(note).ok(),
        (wording, _) => Some(Priority::rank(wording)?),
    };
    Ok((
        on,
        Assessment {
            priority,
            wording,
            completeness,
            note,
            ..Assessment::default()
        },
    ))
}

/// `甲展；乙展` with `北京；上海` is two exhibitions, as long as every part has as many values, or one.
fn separate(exhibition: Field) -> Vec<Field> {
    let count = field::values(exhibition.child_text("exhibitionTitle")).count();
    let agrees = |part: &Field| [1, count].contains(&field::values(&part.text).count());
    if count < 2
        || !exhibition.text.is_empty()
        || exhibition.child("exhibitionId").is_some()
        || !exhibition.children.iter().all(agrees)
    {
        return vec![exhibition];
    }
    let nth = |index| {
        let part = |part: &Field| {
            Field::new(
                &part.term,
                field::values(&part.text).nth(index).unwrap_or(&part.text),
            )
        };
        Field {
            children: exhibition.children.iter().map(part).collect(),
            ..Field::new(EXHIBITION, "")
        }
    };
    (0..count).map(nth).collect()
}

fn details_of(exhibition: &Field) -> Details {
    let [_, title, curator, venue, whole, start, end] = EXHIBITION_PARTS.map(|part| {
        exhibition
            .child(part)
            .map_or("", |field| {
                field.attribute(DAY_ATTRIBUTE).unwrap_or(&field.text)
            })
            .trim()
    });
    let mut period = Period::vague(start, end);
    if !whole.is_empty() {
        if period.from.is_none() && period.to.is_none() {
            let span = dates::read(whole);
            (period.from, period.to) = (span.first_day(), span.last_day());
        }
        period.text = whole.to_owned();
    }
    let venues = (!venue.is_empty()).then(|| Venue {
        name: venue.to_owned(),
        period: Period::default(),
    });
    Details {
        title: title.into(),
        curator: curator.into(),
        period,
        venues: venues.into_iter().collect(),
        ..Details::default()
    }
}

/// The id of the exhibition with these details, which is recorded as history if it is new.
fn past_exhibition(
    decision: &mut Decision<'_>,
    stated: &str,
    details: Details,
    on: Option<Day>,
) -> Result<String> {
    // The same details must give the same id in every release, so that a later import finds it.
    let said = (
        &details.title,
        &details.curator,
        details.venue_text(),
        &details.period,
    );
    let hash = Sha256::digest(
        postcard::to_extend(&said, Vec::new()).map_err(crate::error::Error::storage)?,
    );
    let derived = format!("H-{}", hex::encode(&hash[..6]));
    let stated = number::checked(stated)
        .ok()
        .filter(|_| !stated.trim().is_empty());
    for id in stated.into_iter().chain([derived.as_str()]) {
        let pending = decision.facts.iter().find_map(|fact| match &fact.change {
            Change::ExhibitionCreated {
                id: same, details, ..
            } if same == id => Some(details.title.clone()),
            _ => None,
        });
        match pending.or(decision
            .register
            .find_exhibition(id)?
            .map(|known| known.details.title))
        {
            Some(title) if title == details.title => return Ok(id.to_owned()),
            Some(_) => {}
            None => {
                decision.facts.push(Fact {
                    on,
                    change: Change::ExhibitionCreated {
                        id: id.to_owned(),
                        details,
                        history: true,
                    },
                });
                return Ok(id.to_owned());
            }
        }
    }
    crate::refuse!(
        AlreadyExists,
        "another exhibition has the id {derived}",
        "已有另一个展览使用编号 {derived}"
    )
}

/// The object's typed elements as fields, the number first.
pub fn render(register: &dyn Lookup, object: &Object) -> Result<Vec<Field>> {
    let mut fields = vec![
        Field::new(NUMBER, &object.number),
        Field::new(LOCATION, object.place_text()),
    ];
    let counting = object
        .condition
        .counting()
        .map(|at| register.entry(object.id, Kind::Assessment, at))
        .transpose()?;
    if let Some(Entry {
        on,
        body: Body::Assessment(assessment),
        ..
    }) = counting.flatten()
    {
        let usual = assessment.priority.map_or("", Priority::wording);
        let wording = if assessment.wording.is_empty() {
            usual
        } else {
            &assessment.wording
        };
        let texts = [
            &assessment.note,
            object.condition.completeness_text(),
            wording,
            &day_text(on),
        ];
        fields.extend(
            CONDITION_PARTS
                .iter()
                .zip(texts)
                .map(|(term, text)| Field::new(*term, text)),
        );
    }
    for entry in register.entries(object.id, Kind::Provenance)? {
        if let Body::Provenance(ownership) = entry.body {
            fields.push(Field::new(PROVENANCE, ownership.summary()));
        }
    }
    for entry in register.entries(object.id, Kind::Showing)? {
        let Body::Showing(Showing {
            id, period, text, ..
        }) = entry.body
        else {
            continue;
        };
        let mut field = Field::new(EXHIBITION, text);
        if !id.is_empty() {
            let details = register.exhibition(&id)?.details;
            let venue = details.venue_text();
            let texts = [
                id,
                details.title,
                details.curator,
                venue,
                period.text,
                day_text(period.from),
                day_text(period.to),
            ];
            field.children = EXHIBITION_PARTS
                .iter()
                .zip(texts)
                .map(|(term, text)| Field::new(*term, text))
                .collect();
            field.children.retain(|part| !part.text.is_empty());
        }
        fields.push(field);
    }
    fields.retain(|field| !field.text.is_empty() || !field.children.is_empty());
    Ok(fields)
}
