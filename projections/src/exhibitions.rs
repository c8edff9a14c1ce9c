//! Exhibitions. Which objects are in one is kept with the objects' entries.

use shiqu_domain::exhibition::{Details, Exhibition};
use shiqu_domain::time::day_text;
use shiqu_domain::{Change, Event, Field, Lookup, Result};

use crate::State;
use crate::table::Table;

pub(crate) const EXHIBITIONS: Table<Exhibition> = Table::new(b'X');

/// The details as fields, for showing what an amendment changed.
pub(crate) fn as_fields(details: &Details) -> Vec<Field> {
    let Details {
        title,
        curator,
        organiser,
        period,
        ..
    } = details.clone();
    let parts = [
        ("title", title),
        ("curator", curator),
        ("organiser", organiser),
        ("venue", details.venue_text()),
    ];
    parts
        .into_iter()
        .chain([("from", day_text(period.from)), ("to", day_text(period.to))])
        .map(|(term, text)| Field::new(term, text))
        .collect()
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let exhibition = match &event.change {
        Change::ExhibitionCreated {
            id,
            details,
            history,
        } => Exhibition {
            id: id.clone(),
            details: details.clone(),
            history: *history,
            cancelled: false,
        },
        Change::ExhibitionAmended { id, details } => {
            let old = state.exhibition(id)?;
            state.remember(event, as_fields(&old.details));
            Exhibition {
                details: details.clone(),
                ..old
            }
        }
        Change::ExhibitionCancelled { id } => Exhibition {
            cancelled: true,
            ..state.exhibition(id)?
        },
        _ => return Ok(()),
    };
    state.put(EXHIBITIONS.key().sorted(&exhibition.id), &exhibition);
    Ok(())
}
