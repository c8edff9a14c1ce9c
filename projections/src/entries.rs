//! Each object's assessments, moves, provenance, showings, loans, treatments, reports and attachments.

use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::treatment::Treatment;
use shiqu_domain::{Change, Day, Event, Lookup, Object, ObjectId, Position, Result};

use crate::State;
use crate::table::{Key, Table};

/// Object, kind, position.
pub(crate) const ENTRIES: Table<Entry> = Table::new(b'E');
/// Object, last booked day, position → the entry's kind.
pub(crate) const BOOKED: Table<Kind> = Table::new(b'B');
/// Exhibition, position of the showing, object.
pub(crate) const EXHIBITS: Table<()> = Table::new(b'x');

pub(crate) fn of_kind(object: ObjectId, kind: Kind) -> Key<Entry> {
    ENTRIES.key().id(object).bytes(&[kind as u8])
}

fn booked(object: ObjectId, entry: &Entry) -> Option<Key<Kind>> {
    Some(
        BOOKED
            .key()
            .id(object)
            .bytes(&Day::sort_key(Some(entry.booked_until()?)))
            .id(entry.position),
    )
}

fn exhibit(object: ObjectId, entry: &Entry) -> Option<Key<()>> {
    let Body::Showing(showing) = &entry.body else {
        return None;
    };
    (!showing.id.is_empty()).then(|| {
        EXHIBITS
            .key()
            .name(&showing.id)
            .id(entry.position)
            .id(object)
    })
}

impl State<'_> {
    pub(crate) fn add_entry(&mut self, object: ObjectId, entry: &Entry) {
        booked(object, entry)
            .into_iter()
            .for_each(|key| self.put(key, &entry.kind()));
        exhibit(object, entry)
            .into_iter()
            .for_each(|key| self.put(key, &()));
        self.put(of_kind(object, entry.kind()).id(entry.position), entry);
    }

    pub(crate) fn remove_entry(
        &mut self,
        object: ObjectId,
        kind: Kind,
        position: Position,
    ) -> Result<Option<Entry>> {
        let Some(entry) = self.entry(object, kind, position)? else {
            return Ok(None);
        };
        booked(object, &entry)
            .into_iter()
            .for_each(|key| self.delete(key));
        exhibit(object, &entry)
            .into_iter()
            .for_each(|key| self.delete(key));
        self.delete(of_kind(object, kind).id(position));
        Ok(Some(entry))
    }

    /// Every entry of an object, by kind and then as recorded.
    pub fn all_entries(&self, object: ObjectId) -> Result<Vec<Entry>> {
        self.values(ENTRIES.key().id(object))
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    use Change::*;
    let body = match &event.change {
        ConditionAssessed { assessment, .. } => Body::Assessment(assessment.clone()),
        ObjectMoved { place, handler, .. } => Body::Move {
            place: place.clone(),
            handler: handler.clone(),
        },
        ProvenanceAdded { ownership, .. } => Body::Provenance(ownership.clone()),
        ObjectExhibited { showing, .. } => Body::Showing(showing.clone()),
        ReportFiled { kind, text, .. } => Body::Report {
            kind: *kind,
            text: text.clone(),
        },
        FileAttached { attachment, .. } => Body::Attachment(attachment.clone()),
        ObjectAmended { terms, .. } => Body::Amendment {
            terms: terms.clone(),
        },
        ObjectRenumbered { .. } => Body::Amendment {
            terms: vec![shiqu_domain::profile::NUMBER.into()],
        },
        ObjectReinstated { .. } => Body::Amendment { terms: Vec::new() },
        TreatmentProposed { plan, assignee, .. } => {
            let treatment = Treatment::proposed(plan, assignee);
            object.treatment = treatment.open(event.position);
            Body::Treatment(treatment)
        }
        _ => return revise(state, event, object),
    };
    let entry = Entry::new(event, body);
    object.note(&entry);
    state.add_entry(object.id, &entry);
    Ok(())
}

/// The events that change or take back an entry that is there.
fn revise(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    use Change::*;
    match &event.change {
        EntryVoided { kind, entry, .. } => {
            state.remove_entry(object.id, *kind, *entry)?;
            object.forget_notes();
            for kind in [Kind::Assessment, Kind::Move, Kind::Report] {
                state
                    .entries(object.id, kind)?
                    .iter()
                    .for_each(|entry| object.note(entry));
            }
        }
        ObjectWithdrawn { .. } => {
            for entry in state.all_entries(object.id)? {
                state.remove_entry(object.id, entry.kind(), entry.position)?;
            }
            object.forget_notes();
        }
        ObjectTakenOffShow {
            entry, last_day, ..
        } => {
            if let Some(mut entry) = state
                .remove_entry(object.id, Kind::Showing, *entry)?
                .filter(|_| last_day.is_some())
                && let Body::Showing(showing) = &mut entry.body
            {
                showing.period.to = *last_day;
                state.add_entry(object.id, &entry);
            }
        }
        TreatmentApproved { .. }
        | TreatmentStarted { .. }
        | TreatmentCompleted { .. }
        | TreatmentCancelled { .. } => {
            let proposal = object.treatment.as_ref().map_or(0, |open| open.entry);
            if let Some(mut entry) = state.entry(object.id, Kind::Treatment, proposal)?
                && let Body::Treatment(treatment) = &mut entry.body
            {
                treatment.evolve(event);
                object.treatment = treatment.open(proposal);
                state.add_entry(object.id, &entry);
            }
        }
        _ => {}
    }
    Ok(())
}
