//! The exhibitions that a record lists. Each is history, and is shared by the records that list it.

use sha2::{Digest as _, Sha256};

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::record::summary::DAY_ATTRIBUTE;
use crate::rules::catalogue::typed::terms::{
    CURATOR, EXHIBITION, EXHIBITION_DATE, EXHIBITION_END, EXHIBITION_ID, EXHIBITION_START,
    EXHIBITION_TITLE, VENUE,
};
use crate::stored::exhibition::{Details, Showing, Venue};
use crate::time::{Day, Period};
use crate::{dates, field, number, refuse};

/// Bytes of the hash of an exhibition's details that make its id.
const DERIVED_ID_BYTES: usize = 6;

/// `甲展；乙展` with `北京；上海` is two exhibitions, as long as every part has as many values, or
/// one. An exhibition with an id or a text of its own is never split.
pub(super) fn separate(exhibition: Field) -> Vec<Field> {
    let count = field::values(exhibition.child_text(EXHIBITION_TITLE)).count();
    let pairs_up = |part: &Field| [1, count].contains(&field::values(&part.text).count());
    let is_a_list = count > 1
        && exhibition.text.is_empty()
        && exhibition.child(EXHIBITION_ID).is_none()
        && exhibition.children.iter().all(pairs_up);
    if !is_a_list {
        return vec![exhibition];
    }
    (0..count).map(|index| nth_of(&exhibition, index)).collect()
}

fn nth_of(list: &Field, index: usize) -> Field {
    let mut exhibition = Field::new(EXHIBITION, "");
    for part in &list.children {
        // A part with one value has it for every exhibition.
        let text = field::values(&part.text).nth(index).unwrap_or(&part.text);
        exhibition.children.push(Field::new(&part.term, text));
    }
    exhibition
}

/// The day that a reader made of a part's text stands for that text.
fn part_text<'a>(exhibition: &'a Field, term: &str) -> &'a str {
    match exhibition.child(term) {
        Some(part) => part.attribute(DAY_ATTRIBUTE).unwrap_or(&part.text).trim(),
        None => "",
    }
}

pub(super) fn details_of(exhibition: &Field) -> Details {
    let mut details = Details {
        title: part_text(exhibition, EXHIBITION_TITLE).into(),
        curator: part_text(exhibition, CURATOR).into(),
        period: period_of(exhibition),
        ..Details::default()
    };
    let venue = part_text(exhibition, VENUE);
    if !venue.is_empty() {
        details.venues.push(Venue {
            name: venue.to_owned(),
            period: Period::default(),
        });
    }
    details
}

/// The days are those of the start and the end or, if neither can be read, of the whole period.
fn period_of(exhibition: &Field) -> Period {
    let start = part_text(exhibition, EXHIBITION_START);
    let end = part_text(exhibition, EXHIBITION_END);
    let mut period = Period::vague(start, end);
    let whole = part_text(exhibition, EXHIBITION_DATE);
    if whole.is_empty() {
        return period;
    }
    if period.from.is_none() && period.to.is_none() {
        let span = dates::read_occasion(whole);
        period.from = span.first_day();
        period.to = span.last_day();
    }
    period.text = whole.to_owned();
    period
}

/// The showing that the field describes. Its exhibition is recorded first, on `on`, if it is new.
pub(super) fn past_showing(
    decision: &mut Decision<'_>,
    exhibition: &Field,
    on: Option<Day>,
) -> Result<Showing> {
    let details = details_of(exhibition);
    let mut showing = Showing {
        id: String::new(),
        period: details.period.clone(),
        text: exhibition.text.trim().to_owned(),
        history: true,
    };
    if !exhibition.children.is_empty() {
        let stated_id = exhibition.child_text(EXHIBITION_ID);
        showing.id = find_or_create(decision, stated_id, details, on)?;
    }
    Ok(showing)
}

/// The id of the exhibition: the stated one, unless that is no id or has another title, and
/// otherwise one that is derived from the details.
fn find_or_create(
    decision: &mut Decision<'_>,
    stated_id: &str,
    details: Details,
    on: Option<Day>,
) -> Result<String> {
    let stated = number::checked(stated_id).ok();
    let derived = derived_id(&details);
    for id in stated.into_iter().chain([derived.as_str()]) {
        let Some(title) = title_under(decision, id)? else {
            let created = Change::ExhibitionCreated {
                id: id.to_owned(),
                details,
                history: true,
            };
            decision.emit_on(on, created);
            return Ok(id.to_owned());
        };
        if title == details.title {
            return Ok(id.to_owned());
        }
    }
    refuse!(
        AlreadyExists,
        "another exhibition has the id {derived}",
        "已有另一个展览使用编号 {derived}"
    )
}

/// The same details must give the same id in every release, so that a later import finds it.
fn derived_id(details: &Details) -> String {
    let hashed = (
        &details.title,
        &details.curator,
        details.venue_text(),
        &details.period,
    );
    let bytes = postcard::to_extend(&hashed, Vec::new())
        .expect("texts and a period hold nothing that postcard refuses");
    let hash = Sha256::digest(bytes);
    format!("H-{}", hex::encode(&hash[..DERIVED_ID_BYTES]))
}

/// The title of the exhibition with this id, which this very decision may have created.
fn title_under(decision: &Decision<'_>, id: &str) -> Result<Option<String>> {
    for fact in &decision.facts {
        if let Change::ExhibitionCreated {
            id: created,
            details,
            ..
        } = &fact.change
            && created == id
        {
            return Ok(Some(details.title.clone()));
        }
    }
    let known = decision.register.find_exhibition(id)?;
    Ok(known.map(|exhibition| exhibition.details.title))
}
