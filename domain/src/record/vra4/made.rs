//! When a work was made, by its indexed dates.

use super::tree::elements;
use crate::dates::{Point, Span};
use crate::field::Field;

/// The types of date that are about a work's later life.
const LATER_EVENTS: [&str; 5] = [
    "discovery",
    "alteration",
    "destruction",
    "restoration",
    "exhibition",
];

/// Whether a `date` element is about the work's later life, and not about its making.
pub fn is_later_event(date: &Field) -> bool {
    date.attribute("type")
        .is_some_and(|kind| LATER_EVENTS.contains(&kind))
}

/// The span of each of its dates of creation or, without one, of its first date of no later event.
pub fn made(root: &Field) -> Vec<Span> {
    let is_creation = |date: &&Field| date.attribute("type") == Some("creation");
    let created: Vec<_> = elements(root, "date")
        .filter(is_creation)
        .filter_map(span_of)
        .collect();
    if !created.is_empty() {
        return created;
    }
    let mut others = elements(root, "date").filter(|date| !is_later_event(date));
    Vec::from_iter(others.find_map(span_of))
}

/// An end that is missing is open.
fn span_of(date: &Field) -> Option<Span> {
    let mut earliest = date.child("earliestDate").and_then(year_of);
    let mut latest = date.child("latestDate").and_then(year_of);
    // Some files have the two ends the wrong way round.
    if latest.is_some() && earliest > latest {
        std::mem::swap(&mut earliest, &mut latest);
    }
    let span = Span::between(earliest.map(Point::year), latest.map(Point::year));
    span.is_known().then_some(span)
}

/// The year of `YYYY-MM-DD` or `-YYYY`, which has at most twelve digits.
fn year_of(end: &Field) -> Option<i64> {
    let text = end.deep_text();
    let is_bce = text.starts_with('-');
    let unsigned = text.strip_prefix('-').unwrap_or(&text);
    let year: i64 = unsigned.split('-').next()?.parse().ok()?;
    if !(1..1_000_000_000_000).contains(&year) {
        return None;
    }
    Some(if is_bce { -year } else { year })
}

/// The years of a span, in words that the date reader knows.
pub fn in_words(span: &Span) -> String {
    let word = |year: i64| match year {
        ..0 => format!("{} BCE", -year),
        // The reader does not take every bare small number for a year.
        0..1000 => format!("{year} CE"),
        _ => year.to_string(),
    };
    match (span.earliest_year(), span.latest_year()) {
        (Some(first), Some(last)) if first == last => word(first),
        (Some(first), Some(last)) => format!("{} - {}", word(first), word(last)),
        (Some(first), None) => format!("since {}", word(first)),
        (None, Some(last)) => format!("by {}", word(last)),
        (None, None) => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each date is its type, its earliest and its latest.
    fn made_by(dates: &[[&str; 3]]) -> Vec<String> {
        let mut set = Field::new("dateSet", "");
        for [kind, earliest, latest] in dates {
            let mut date = Field::new("date", "");
            date.set_attribute("type", *kind);
            date.children.push(Field::new("earliestDate", *earliest));
            date.children.push(Field::new("latestDate", *latest));
            set.children.push(date);
        }
        let root = Field {
            children: vec![set],
            ..Field::new("work", "")
        };
        made(&root).iter().map(in_words).collect()
    }

    #[test]
    fn all_dates_of_creation_count_and_no_other() {
        let dates = [
            ["design", "-300", ""],
            ["creation", "-200", "-200"],
            ["creation", "50-03", "40"],
        ];
        assert_eq!(made_by(&dates), ["200 BCE", "40 CE - 50 CE"]);
    }

    #[test]
    fn a_restoration_is_not_when_it_was_made() {
        let restored = ["restoration", "1990", "1990"];
        assert_eq!(made_by(&[restored]), [""; 0]);
        assert_eq!(made_by(&[restored, ["", "1700", "1700"]]), ["1700"]);
    }

    #[test]
    fn an_end_that_is_missing_stays_open() {
        assert_eq!(made_by(&[["creation", "", "1500"]]), ["by 1500"]);
        assert_eq!(made_by(&[["creation", "1990", "present"]]), ["since 1990"]);
    }
}
