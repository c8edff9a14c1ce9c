//! Which events belong to which object, subject, command and import, and what each one replaced.

use serde::{Deserialize, Serialize};
use shiqu_domain::event::{Digest, ImportedFile, Origin, Subject};
use shiqu_domain::{Change, Event, Field, Lookup, Moment, ObjectId, Position, Result};

use crate::State;
use crate::table::{Key, Table, last_id};

/// Object, position. The event that made the object is left out: its position is the object's id.
const OF_OBJECT: Table<()> = Table::new(b'H');
/// Subject, position.
const OF_SUBJECT: Table<()> = Table::new(b'h');
/// Command id → its digest and its last event.
const COMMANDS: Table<(Digest<16>, Position)> = Table::new(b'I');
/// Position of a move that no import made → its command's id.
pub(crate) const MOVES: Table<String> = Table::new(b'o');
/// Position → what that event replaced.
const BEFORE: Table<Before> = Table::new(b'b');
/// Batch id → the import.
pub(crate) const BATCHES: Table<Batch> = Table::new(b'J');

/// The events that undo an import carry its batch id after this.
pub const REVERT_PREFIX: &str = "revert-";

/// What an event replaced.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Before {
    /// The earlier values of what it changed. What is no field of a record is put as one.
    pub fields: Vec<Field>,
    /// For an amendment, the row of a file that the record had come from.
    pub origin: Option<Origin>,
}

/// One import.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    /// What its events have as their `batch`.
    pub id: String,
    /// Who started it.
    pub actor: String,
    /// When it started.
    pub recorded_at: Moment,
    /// The files that it read.
    pub files: Vec<ImportedFile>,
    /// The event that started it.
    pub first: Position,
    /// Its last event, or that of its revert.
    pub last: Position,
    /// How many objects it accessioned or reinstated.
    pub created: u64,
    /// How many amendments it made.
    pub updated: u64,
    /// How many withdrawals and amendments its revert made.
    pub reverted: u64,
}

/// The start of the keys that end with the positions of a subject's events.
pub(crate) fn of_subject(subject: Subject<'_>) -> Key<()> {
    match subject {
        Subject::Settings => OF_SUBJECT.key().bytes(b"s"),
        Subject::Exhibition(id) => OF_SUBJECT.key().bytes(b"x").name(id),
        Subject::Loan(id) => OF_SUBJECT.key().bytes(b"l").name(id),
        Subject::Use(id) => OF_SUBJECT.key().bytes(b"u").name(id),
        Subject::Deposit(id) => OF_SUBJECT.key().bytes(b"d").name(id),
    }
}

impl State<'_> {
    /// Keeps the values that an event replaces.
    pub(crate) fn remember(&mut self, event: &Event, fields: Vec<Field>) {
        self.remember_with_origin(event, fields, None);
    }

    pub(crate) fn remember_with_origin(
        &mut self,
        event: &Event,
        fields: Vec<Field>,
        origin: Option<Origin>,
    ) {
        self.put(BEFORE.key().id(event.position), &Before { fields, origin });
    }

    /// What the event at `position` replaced, which is empty if it replaced nothing.
    pub fn before(&self, position: Position) -> Result<Before> {
        Ok(self.get(BEFORE.key().id(position))?.unwrap_or_default())
    }

    /// The digest and the last position of the command that had exactly this id.
    pub fn command(&self, id: &str) -> Result<Option<(Digest<16>, Position)>> {
        self.get(COMMANDS.key().text(id))
    }

    /// The import with this id, in which width, case and spaces do not count.
    pub fn batch(&self, id: &str) -> Result<Option<Batch>> {
        self.get(BATCHES.key().name(id))
    }

    /// The imports that read a file with this hash, the earliest first.
    pub fn batches_of(&self, sha256: &Digest<32>) -> Result<Vec<Batch>> {
        let mut batches = self.values(BATCHES.key())?;
        batches.retain(|batch| batch.files.iter().any(|file| file.sha256 == *sha256));
        batches.sort_by_key(|batch| batch.first);
        Ok(batches)
    }

    /// Visits the positions of an object's events, from `from` on, for as long as `visit` says
    /// true. The object must exist.
    pub fn each_event_of(
        &self,
        object: ObjectId,
        from: Position,
        mut visit: impl FnMut(Position) -> Result<bool>,
    ) -> Result<()> {
        if from <= object && !visit(object)? {
            return Ok(());
        }
        let later_events = OF_OBJECT.key().id(object);
        self.scan(later_events, &from.to_be_bytes(), |key, ()| {
            visit(last_id(key))
        })
    }

    /// As [`State::events_of`], with those of each record that was merged into it.
    pub fn whole_history_of(&self, object: ObjectId) -> Result<Vec<Position>> {
        let mut positions = self.events_of(object)?;
        for other in self.object(object)?.merged {
            positions.extend(self.events_of(other)?);
        }
        positions.sort_unstable();
        positions.dedup();
        Ok(positions)
    }

    /// The positions of all of an object's events, in order. The object must exist.
    pub fn events_of(&self, object: ObjectId) -> Result<Vec<Position>> {
        let mut positions = vec![object];
        positions.extend(self.ids(OF_OBJECT.key().id(object))?);
        Ok(positions)
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let position = event.position;
    for object in event.change.objects() {
        if object != position {
            state.put(OF_OBJECT.key().id(object).id(position), &());
        }
    }
    if let Some(subject) = event.change.subject() {
        state.put(of_subject(subject).id(position), &());
    }
    let command = COMMANDS.key().text(&event.command_id);
    state.put(command, &(event.command_digest, position));
    if !event.batch.is_empty() {
        fold_batch(state, event)?;
    } else if event.change.is_of_a_move() {
        state.put(MOVES.key().id(position), &event.command_id);
    }
    Ok(())
}

fn fold_batch(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    let reverted_id = event.batch.strip_prefix(REVERT_PREFIX);
    let is_revert = reverted_id.is_some();
    let id = reverted_id.unwrap_or(&event.batch);
    let batch = match &event.change {
        ImportStarted { files } => Some(Batch {
            id: id.to_owned(),
            actor: event.actor.clone(),
            recorded_at: event.recorded_at,
            files: files.clone(),
            first: event.position,
            last: event.position,
            created: 0,
            updated: 0,
            reverted: 0,
        }),
        _ => state.batch(id)?,
    };
    // A replay of one object's past does not have the start of its import.
    let Some(mut batch) = batch else {
        return Ok(());
    };
    batch.last = event.position;
    match event.change {
        ObjectWithdrawn { .. } | ObjectAmended { .. } if is_revert => batch.reverted += 1,
        ObjectAccessioned { .. } | ObjectReinstated { .. } => batch.created += 1,
        ObjectAmended { .. } => batch.updated += 1,
        _ => {}
    }
    state.put(BATCHES.key().name(id), &batch);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn an_objects_history_has_its_own_events_and_the_accessions_of_its_parts() {
        let mut scene = Scene::with_objects("A B");
        let set = scene.object("A").id;
        let part = scene.given("AccessionObject number=A-1 part_of=A title=盖");
        scene.given("AmendObject number=B title=鼎");
        let amended = scene.given("AmendObject number=A title=簋");

        let state = scene.state();
        assert_eq!(state.events_of(set).unwrap(), [set, part, amended]);
        assert_eq!(
            state.before(amended).unwrap().fields,
            [Field::new("title", "器")]
        );
    }

    #[test]
    fn an_import_counts_what_it_did_and_what_its_revert_undid() {
        let mut scene = Scene::with_objects("A");
        scene.batch = "b1".into();
        let first = scene.record(Change::ImportStarted { files: Vec::new() });
        let object = scene.given("AccessionObject number=B title=鼎");
        scene.given("AmendObject number=A title=簋");
        scene.batch = format!("{REVERT_PREFIX}b1");
        scene.record(Change::ObjectWithdrawn { object });
        let last = scene.given("AmendObject number=A title=器");

        let batch = scene.state().batch("b1").unwrap().unwrap();
        assert_eq!(batch.first..=batch.last, first..=last);
        assert_eq!(batch.created, 1);
        assert_eq!(batch.updated, 1);
        assert_eq!(batch.reverted, 2);
    }
}
