//! Each object's entries: its assessments, moves, provenance, showings, loans, treatments, reports,
//! attachments and amendments.

use shiqu_domain::catalogue::{NOTED_KINDS, typed};
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::exhibition::EndedShowing;
use shiqu_domain::{Change, Day, Event, Field, Lookup, Object, ObjectId, Position, Result};

use crate::State;
use crate::table::{Key, Table};

/// Object, kind, position → the entry.
const ENTRIES: Table<Entry> = Table::new(b'E');
/// Object, last booked day, position → the entry's kind.
pub(crate) const BOOKED: Table<Kind> = Table::new(b'B');
/// Last booked day, position, object.
pub(crate) const ENGAGED: Table<()> = Table::new(b'e');
/// Command id, position of its event → the showing that this ended, as it was before.
pub(crate) const ENDED_SHOWINGS: Table<EndedShowing> = Table::new(b'f');
/// Exhibition, position of the showing, object.
pub(crate) const EXHIBITS: Table<()> = Table::new(b'x');

/// The start of the keys of an object's entries of one kind.
pub(crate) fn of_kind(object: ObjectId, kind: Kind) -> Key<Entry> {
    ENTRIES.key().id(object).bytes(&[kind as u8])
}

/// The entry's key in [`BOOKED`], if it books any days.
fn booked_key(object: ObjectId, entry: &Entry) -> Option<Key<Kind>> {
    let last_day = entry.booked_until()?;
    let key = BOOKED.key().id(object).day(Some(last_day));
    Some(key.id(entry.position))
}

/// The entry's key in [`ENGAGED`], if it books any days.
fn engaged_key(object: ObjectId, entry: &Entry) -> Option<Key<()>> {
    let key = ENGAGED.key().day(Some(entry.booked_until()?));
    Some(key.id(entry.position).id(object))
}

/// The entry's key in [`EXHIBITS`], if it is a showing in an exhibition that the register has.
fn exhibit_key(object: ObjectId, entry: &Entry) -> Option<Key<()>> {
    match &entry.body {
        Body::Showing(showing) if !showing.id.is_empty() => {
            let exhibition = EXHIBITS.key().name(&showing.id);
            Some(exhibition.id(entry.position).id(object))
        }
        _ => None,
    }
}

impl State<'_> {
    /// Stores an entry and indexes it. To change one that books days, remove it first.
    pub(crate) fn add_entry(&mut self, object: ObjectId, entry: &Entry) {
        if let Some(key) = booked_key(object, entry) {
            self.put(key, &entry.kind());
        }
        for key in [engaged_key(object, entry), exhibit_key(object, entry)]
            .into_iter()
            .flatten()
        {
            self.put(key, &());
        }
        self.put(of_kind(object, entry.kind()).id(entry.position), entry);
    }

    /// Stores an entry. If one stands at its position, only the body of that is replaced.
    pub(crate) fn set_entry(&mut self, object: ObjectId, new: Entry) -> Result<()> {
        let entry = match self.remove_entry(object, new.kind(), new.position)? {
            Some(old) => Entry {
                body: new.body,
                ..old
            },
            None => new,
        };
        self.add_entry(object, &entry);
        Ok(())
    }

    /// Removes an entry with its index keys, and gives it if it was there.
    pub(crate) fn remove_entry(
        &mut self,
        object: ObjectId,
        kind: Kind,
        position: Position,
    ) -> Result<Option<Entry>> {
        let Some(entry) = self.entry(object, kind, position)? else {
            return Ok(None);
        };
        if let Some(key) = booked_key(object, &entry) {
            self.delete(key);
        }
        for key in [engaged_key(object, &entry), exhibit_key(object, &entry)]
            .into_iter()
            .flatten()
        {
            self.delete(key);
        }
        self.delete(of_kind(object, kind).id(position));
        Ok(Some(entry))
    }

    /// Every entry of an object, by kind and then as recorded.
    pub fn all_entries(&self, object: ObjectId) -> Result<Vec<Entry>> {
        self.values(ENTRIES.key().id(object))
    }

    /// As [`Lookup::entries`], but it reads nothing for an object that has only its first event.
    pub(crate) fn entries_of(&self, object: &Object, kind: Kind) -> Result<Vec<Entry>> {
        if object.changed == object.id {
            return Ok(Vec::new());
        }
        self.entries(object.id, kind)
    }

    /// As [`State::entries_of`], with those of its set after its own.
    pub(crate) fn entries_with_set(&self, object: &Object, kind: Kind) -> Result<Vec<Entry>> {
        let mut entries = self.entries_of(object, kind)?;
        if let Some(set) = object.set {
            entries.extend(self.entries(set, kind)?);
        }
        Ok(entries)
    }

    /// The treatment that is neither completed nor cancelled.
    pub(crate) fn open_treatment(&self, object: &Object) -> Result<Option<Entry>> {
        match &object.treatment {
            Some(open) => self.entry(object.id, Kind::Treatment, open.entry),
            None => Ok(None),
        }
    }
}

/// Adds the entries that the event `made` for `object`, and changes or takes back others. The
/// caller then saves the object. The entries of loans are left to their own fold.
pub(crate) fn fold(
    state: &mut State<'_>,
    event: &Event,
    object: &mut Object,
    made: Vec<Entry>,
) -> Result<()> {
    for entry in made {
        state.add_entry(object.id, &entry);
        object.note(&entry);
    }
    if object.condition.has_broken_run() {
        note_again(state, object)?;
    }
    revise(state, event, object)
}

/// The events that change or take back an entry that is there.
fn revise(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    use Change::*;
    match &event.change {
        EntryVoided { kind, entry, .. } | EntryRetracted { kind, entry, .. } => {
            state.remove_entry(object.id, *kind, *entry)?;
            note_again(state, object)
        }
        ProvenanceReplaced {
            entry, ownership, ..
        } => replace(
            state,
            event,
            object,
            *entry,
            Body::Provenance(ownership.clone()),
        ),
        ShowingReplaced { entry, showing, .. } => {
            replace(state, event, object, *entry, Body::Showing(showing.clone()))
        }
        ReturnVoided { .. } | LoanCancelled { .. } => remove_undone_notes(state, event, object),
        ObjectWithdrawn { .. } => remove_all(state, object),
        ObjectTakenOffShow {
            entry, last_day, ..
        } => end_showing(state, event, object.id, *entry, *last_day),
        WorkAssigned { .. }
        | TreatmentApproved { .. }
        | TreatmentStarted { .. }
        | TreatmentCompleted { .. }
        | TreatmentCancelled { .. } => advance_treatment(state, event, object),
        _ => Ok(()),
    }
}

/// Gives an entry another body. It keeps its position, and so its place among the lines.
fn replace(
    state: &mut State<'_>,
    event: &Event,
    object: &Object,
    position: Position,
    body: Body,
) -> Result<()> {
    let mut entry = Entry::new(event, body);
    entry.position = position;
    if let Some(old) = state.remove_entry(object.id, entry.kind(), position)? {
        state.remember(event, line_as_fields(state, old.body)?);
        state.add_entry(object.id, &entry);
    }
    Ok(())
}

/// A line of provenance or a showing as a field, for showing what an amendment changed.
pub(crate) fn line_as_fields(state: &State<'_>, body: Body) -> Result<Vec<Field>> {
    Ok(match body {
        Body::Provenance(ownership) => vec![Field::new("provenance", ownership.summary())],
        Body::Showing(showing) => vec![typed::exhibition_field(state, showing)?],
        _ => Vec::new(),
    })
}

/// Derives the object's condition, place and loss from the entries that still stand.
fn note_again(state: &State<'_>, object: &mut Object) -> Result<()> {
    let mut entries = Vec::new();
    for kind in NOTED_KINDS {
        entries.extend(state.entries(object.id, *kind)?);
    }
    object.note_again(entries);
    Ok(())
}

/// Gives all entries of one record to another. Where one event made an entry for each, the other
/// keeps its own. Amendments stay, since they tell of a record and not of the thing.
pub(crate) fn pass_on(state: &mut State<'_>, from: ObjectId, to: &mut Object) -> Result<()> {
    for entry in state.all_entries(from)? {
        let kind = entry.kind();
        if kind == Kind::Amendment {
            continue;
        }
        state.remove_entry(from, kind, entry.position)?;
        if state.entry(to.id, kind, entry.position)?.is_none() {
            state.add_entry(to.id, &entry);
        }
    }
    note_again(state, to)
}

fn remove_undone_notes(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    let mut notes = state.entries(object.id, Kind::Handover)?;
    notes.retain(|note| note.is_undone_by(&event.change));
    if notes.is_empty() {
        return Ok(());
    }
    for note in notes {
        state.remove_entry(object.id, Kind::Handover, note.position)?;
    }
    note_again(state, object)
}

fn remove_all(state: &mut State<'_>, object: &mut Object) -> Result<()> {
    for entry in state.all_entries(object.id)? {
        state.remove_entry(object.id, entry.kind(), entry.position)?;
    }
    object.forget_notes();
    Ok(())
}

/// Without a last day the object never went on show, and the showing is removed.
fn end_showing(
    state: &mut State<'_>,
    event: &Event,
    object: ObjectId,
    position: Position,
    last_day: Option<Day>,
) -> Result<()> {
    if let Some(mut entry) = state.remove_entry(object, Kind::Showing, position)?
        && let Body::Showing(showing) = &mut entry.body
    {
        let ended = EndedShowing {
            object,
            entry: position,
            showing: showing.clone(),
        };
        state.put(
            ENDED_SHOWINGS
                .key()
                .text(&event.command_id)
                .id(event.position),
            &ended,
        );
        showing.period.to = last_day;
        if last_day.is_some() {
            state.add_entry(object, &entry);
        }
    }
    Ok(())
}

fn advance_treatment(state: &mut State<'_>, event: &Event, object: &mut Object) -> Result<()> {
    if let Some(open) = &object.treatment
        && let Some(mut entry) = state.remove_entry(object.id, Kind::Treatment, open.entry)?
        && let Body::Treatment(treatment) = &mut entry.body
    {
        treatment.evolve(event);
        object.treatment = treatment.open(entry.position);
        state.add_entry(object.id, &entry);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn voiding_a_move_puts_the_object_back_where_it_was() {
        let mut scene = Scene::with_objects("A");
        let wrong = scene.given("MoveObjects numbers=A to=库房\nMoveObjects numbers=A to=展厅");
        scene.given(&format!("VoidEntry number=A corrects={wrong}"));
        assert_eq!(scene.object("A").place_text(), "库房");
        assert!(scene.state().objects_in("展厅").unwrap().is_empty());
    }

    #[test]
    fn a_showing_that_is_cut_short_books_less_and_one_that_never_began_is_gone() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "CreateExhibition id=E title=展 from=2025-02-01 to=2025-04-01 numbers=A,B
             WithdrawExhibits id=E from=2025-03-01 numbers=A
             WithdrawExhibits id=E numbers=B",
        );
        let state = scene.state();
        let shown = scene.object("A").id;
        let booked_since = |month, day| {
            let day = Day::new(2025, month, day).unwrap();
            state.booked_since(shown, day).unwrap().len()
        };
        assert_eq!(booked_since(2, 28), 1);
        assert_eq!(booked_since(3, 1), 0);
        assert_eq!(state.exhibited("E").unwrap(), [shown]);
    }

    #[test]
    fn a_withdrawn_object_keeps_no_entries() {
        let mut scene = Scene::with_objects("A");
        scene.given("MoveObjects numbers=A to=库房\nRecordCondition number=A priority=urgent");
        let object = scene.object("A").id;
        scene.record(Change::ObjectWithdrawn { object });
        assert_eq!(scene.state().all_entries(object), Ok(Vec::new()));
        assert_eq!(scene.state().object(object).unwrap().place, None);
    }
}
