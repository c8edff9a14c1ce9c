//! Which events belong to which object, subject, command and import, and what each one replaced.

use serde::{Deserialize, Serialize};
use shiqu_domain::event::{Digest, ImportedFile, Origin, Subject};
use shiqu_domain::{Change, Event, Field, Moment, ObjectId, Position, Result};

use crate::State;
use crate::table::{Key, Table};

/// Object, position. The event that made the object is left out: its position is the object's id.
pub(crate) const OF_OBJECT: Table<()> = Table::new(b'H');
/// Subject, position.
const OF_SUBJECT: Table<()> = Table::new(b'h');
/// Command id → its digest and its last event.
const COMMANDS: Table<(Digest<16>, Position)> = Table::new(b'I');
const BEFORE: Table<Before> = Table::new(b'b');
pub(crate) const BATCHES: Table<Batch> = Table::new(b'J');
/// The events that undo an import carry its batch id after this.
pub const REVERT_PREFIX: &str = "revert-";

/// What an event replaced.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Before {
    pub fields: Vec<Field>,
    pub origin: Option<Origin>,
}

/// One import.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    pub id: String,
    pub actor: String,
    pub recorded_at: Moment,
    pub files: Vec<ImportedFile>,
    pub first: Position,
    /// Its last event, or that of its revert.
    pub last: Position,
    pub created: u64,
    pub updated: u64,
    pub reverted: u64,
}

pub(crate) fn of_subject(subject: Subject<'_>) -> Key<()> {
    match subject {
        Subject::Settings => OF_SUBJECT.key().bytes(b"s"),
        Subject::Exhibition(id) => OF_SUBJECT.key().bytes(b"x").name(id),
        Subject::Loan(id) => OF_SUBJECT.key().bytes(b"l").name(id),
    }
}

impl State<'_> {
    pub(crate) fn remember(&mut self, event: &Event, fields: Vec<Field>, origin: Option<Origin>) {
        self.put(BEFORE.key().id(event.position), &Before { fields, origin });
    }

    pub fn before(&self, position: Position) -> Result<Before> {
        Ok(self.get(BEFORE.key().id(position))?.unwrap_or_default())
    }

    /// The digest and the last position of the command that had this id.
    pub fn command(&self, id: &str) -> Result<Option<(Digest<16>, Position)>> {
        self.get(COMMANDS.key().text(id))
    }

    pub fn batch(&self, id: &str) -> Result<Option<Batch>> {
        self.get(BATCHES.key().name(id))
    }

    /// Visits the positions of an object's events, from `from` on, for as long as `visit` says true.
    pub fn each_event_of(
        &self,
        object: ObjectId,
        from: Position,
        mut visit: impl FnMut(Position) -> Result<bool>,
    ) -> Result<()> {
        if from <= object && !visit(object)? {
            return Ok(());
        }
        self.scan(
            OF_OBJECT.key().id(object),
            &from.to_be_bytes(),
            |key, ()| visit(crate::table::last_id(key)),
        )
    }

    pub fn events_of(&self, object: ObjectId) -> Result<Vec<Position>> {
        Ok([vec![object], self.ids(OF_OBJECT.key().id(object))?].concat())
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let position = event.position;
    for object in event
        .change
        .objects()
        .into_iter()
        .filter(|object| *object != position)
    {
        state.put(OF_OBJECT.key().id(object).id(position), &());
    }
    event
        .change
        .subject()
        .into_iter()
        .for_each(|subject| state.put(of_subject(subject).id(position), &()));
    state.put(
        COMMANDS.key().text(&event.command_id),
        &(event.command_digest, position),
    );
    if event.batch.is_empty() {
        return Ok(());
    }
    let (id, reverts) = event
        .batch
        .strip_prefix(REVERT_PREFIX)
        .map_or((event.batch.as_str(), false), |id| (id, true));
    let batch = match &event.change {
        Change::ImportStarted { files } => {
            let (id, actor, files) = (id.to_owned(), event.actor.clone(), files.clone());
            Some(Batch {
                id,
                actor,
                recorded_at: event.recorded_at,
                files,
                first: position,
                last: 0,
                created: 0,
                updated: 0,
                reverted: 0,
            })
        }
        _ => state.batch(id)?,
    };
    let Some(mut batch) = batch else {
        return Ok(());
    };
    batch.last = position;
    match event.change {
        Change::ObjectWithdrawn { .. } | Change::ObjectAmended { .. } if reverts => {
            batch.reverted += 1
        }
        Change::ObjectAccessioned { .. } | Change::ObjectReinstated { .. } => batch.created += 1,
        Change::ObjectAmended { .. } => batch.updated += 1,
        _ => {}
    }
    state.put(BATCHES.key().name(id), &batch);
    Ok(())
}
