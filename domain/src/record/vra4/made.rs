//! When a work was made, by its indexed dates.

use super::tree::elements;
use crate::field::Field;

/// The types of date that are about a work's later life.
const LATER_EVENTS: [&str; 5] = [
    "discovery",
    "alteration",
    "destruction",
    "restoration",
    "exhibition",
];

/// Negative for BCE.
#[derive(Clone, Copy)]
struct Years {
    first: i64,
    last: i64,
}

/// When it was made, in words that the date reader knows.
/// That is the span of all its dates of creation or, without one, its first date of no later event.
pub fn made(root: &Field) -> Option<String> {
    let type_of = |date| Field::attribute(date, "type").unwrap_or_default();
    let created = elements(root, "date")
        .filter(|date| type_of(date) == "creation")
        .filter_map(years_of)
        .reduce(|one, other| Years {
            first: one.first.min(other.first),
            last: one.last.max(other.last),
        });
    let Years { first, last } = created.or_else(|| {
        elements(root, "date")
            .filter(|date| !LATER_EVENTS.contains(&type_of(date)))
            .find_map(years_of)
    })?;
    if first == last {
        return Some(in_words(first));
    }
    // Some files have the two ends the wrong way round.
    let start = in_words(first.min(last));
    let end = in_words(first.max(last));
    Some(format!("{start} - {end}"))
}

/// One end stands for both if the other is missing.
fn years_of(date: &Field) -> Option<Years> {
    let earliest = date.child("earliestDate").and_then(year_of);
    let latest = date.child("latestDate").and_then(year_of);
    Some(Years {
        first: earliest.or(latest)?,
        last: latest.or(earliest)?,
    })
}

/// The year of `YYYY-MM-DD` or `-YYYY`.
fn year_of(end: &Field) -> Option<i64> {
    let text = end.deep_text();
    let is_bce = text.starts_with('-');
    let unsigned = text.strip_prefix('-').unwrap_or(&text);
    let year: i64 = unsigned.split('-').next()?.parse().ok()?;
    if year == 0 {
        return None;
    }
    Some(if is_bce { -year } else { year })
}

fn in_words(year: i64) -> String {
    match year {
        ..0 => format!("{} BCE", -year),
        // The reader does not take every bare small number for a year.
        0..1000 => format!("{year} CE"),
        _ => year.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each date is its type, its earliest and its latest.
    fn made_by(dates: &[[&str; 3]]) -> Option<String> {
        let mut set = Field::new("dateSet", "");
        for [kind, earliest, latest] in dates {
            let mut date = Field::new("date", "");
            date.set_attribute("type", *kind);
            date.children.push(Field::new("earliestDate", *earliest));
            date.children.push(Field::new("latestDate", *latest));
            set.children.push(date);
        }
        made(&Field {
            children: vec![set],
            ..Field::new("work", "")
        })
    }

    #[test]
    fn all_dates_of_creation_count_and_no_other() {
        let dates = [
            ["design", "-300", ""],
            ["creation", "-200", ""],
            ["creation", "40", "50-03"],
        ];
        assert_eq!(made_by(&dates).as_deref(), Some("200 BCE - 50 CE"));
    }

    #[test]
    fn a_restoration_is_not_when_it_was_made() {
        let restored = ["restoration", "1990", "1990"];
        assert_eq!(made_by(&[restored]), None);
        assert_eq!(
            made_by(&[restored, ["", "", "1700"]]).as_deref(),
            Some("1700")
        );
    }
}
