//! Exhibitions. Which objects are in one is kept with the objects' entries.

use shiqu_domain::exhibition::{Details, Exhibition};
use shiqu_domain::time::day_text;
use shiqu_domain::{Change, Event, Field, Lookup, Result, t};

use crate::State;
use crate::table::Table;

/// Id → the exhibition.
pub(crate) const EXHIBITIONS: Table<Exhibition> = Table::new(b'X');

/// The details as fields, for showing what an amendment changed.
pub(crate) fn details_as_fields(details: &Details) -> Vec<Field> {
    vec![
        Field::new("title", &details.title),
        Field::new("curator", &details.curator),
        Field::new("organiser", &details.organiser),
        Field::new("venue", details.venue_text()),
        Field::new("from", day_text(details.period.from)),
        Field::new("to", day_text(details.period.to)),
    ]
}

impl State<'_> {
    /// An exhibition that an event or a showing names, and that therefore exists.
    pub(crate) fn known_exhibition(&self, id: &str) -> Result<Exhibition> {
        self.find_exhibition(id)?.ok_or_else(|| {
            self.contradiction(t!("the exhibition “{id}” is missing", "缺少展览“{id}”"))
        })
    }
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
            cancelled_by: String::new(),
        },
        Change::ExhibitionAmended { id, details } => {
            let old = state.known_exhibition(id)?;
            state.remember(event, details_as_fields(&old.details));
            // Search finds an object by the titles and venues of its exhibitions.
            state.stale.extend(state.exhibited(id)?);
            Exhibition {
                details: details.clone(),
                ..old
            }
        }
        Change::ExhibitionCancelled { id } => Exhibition {
            cancelled: true,
            cancelled_by: event.command_id.clone(),
            ..state.known_exhibition(id)?
        },
        Change::ExhibitionReinstated { id } => Exhibition {
            cancelled: false,
            ..state.known_exhibition(id)?
        },
        _ => return Ok(()),
    };
    state.put(EXHIBITIONS.key().sorted(&exhibition.id), &exhibition);
    Ok(())
}
