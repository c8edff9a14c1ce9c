//! Given / when / then, for the tests of the rules.
//!
//! ```text
//! given_objects()
//!     .and(request("L1", "2024-07-01", "2024-07-31", &["A"]))
//!     .when(request("L2", "2024-07-31", "2024-08-31", &["A"]))
//!     .then_refused_for("A", Code::BookingOverlap);
//! ```
//!
//! It is always [`TODAY`]. [`MANAGER`] gives each command, unless [`Qualified::by`] names another.

mod dossier;
mod fixtures;
mod memory;
mod step;
mod verdict;

pub(crate) use self::fixtures::*;
pub(crate) use self::step::*;
pub(crate) use crate::error::Code;

use self::memory::Memory;
use self::verdict::Verdict;
use crate::decision::Decision;
use crate::event::Event;
use crate::lookup::Lookup;
use crate::rules::whereabouts::presence;
use crate::stored::access::Role;
use crate::stored::identity::{Digest, ObjectId, Position};
use crate::time::Moment;

/// The day on which every command is decided.
pub(crate) const TODAY: &str = "2024-06-15";
/// Noon of [`TODAY`], in UTC.
pub(crate) const NOW: Moment = Moment(1_718_452_800_000_000);

/// The id of the object numbered `A` by [`given_objects`]. Each takes two events.
pub(crate) const A: ObjectId = 1;
/// The id of the object numbered `B`.
pub(crate) const B: ObjectId = 3;
/// The id of the object numbered `C`.
pub(crate) const C: ObjectId = 5;

/// A register and its history so far.
#[derive(Clone)]
pub(crate) struct Scenario {
    memory: Memory,
    last_position: Position,
}

/// A register with its four users, and no event.
pub(crate) fn given_nothing() -> Scenario {
    let mut memory = Memory::default();
    memory.add_user(ADMIN, Role::Admin);
    memory.add_user(MANAGER, Role::Manager);
    memory.add_user(COLLEAGUE, Role::Manager);
    memory.add_user(CONSERVATOR, Role::Conservator);
    Scenario {
        memory,
        last_position: 0,
    }
}

/// A register in which only this has happened.
pub(crate) fn given(step: impl Into<Step>) -> Scenario {
    given_nothing().and(step)
}

/// A register of the ungraded objects `A`, `B` and `C`, each with a complete record, in `Store`.
pub(crate) fn given_objects() -> Scenario {
    given(accession("A"))
        .and(accession("B"))
        .and(accession("C"))
}

impl Scenario {
    /// Adds to the history. It panics if the step is refused.
    #[track_caller]
    pub fn and(mut self, step: impl Into<Step>) -> Self {
        let step = step.into();
        let facts = self.when(step.clone()).into_facts();
        let command = self.next_position();
        for fact in facts {
            self.last_position += 1;
            self.memory.apply(&Event {
                position: self.last_position,
                recorded_at: NOW,
                on: fact.on,
                actor: step.actor.to_owned(),
                command_id: command.to_string(),
                command_digest: Digest(u128::from(command).to_be_bytes()),
                reason: step.meta.reason.clone(),
                batch: String::new(),
                corrects: (step.meta.corrects != 0).then_some(step.meta.corrects),
                change: fact.change,
            });
        }
        self
    }

    /// Adds several steps to the history, in order.
    #[track_caller]
    pub fn and_all(mut self, steps: impl IntoIterator<Item = Step>) -> Self {
        for step in steps {
            self = self.and(step);
        }
        self
    }

    /// Decides a step. Nothing is recorded, so one scenario can be asked on both sides of a limit.
    pub fn when(&self, step: impl Into<Step>) -> Verdict {
        let step = step.into();
        let mut decision = Decision::new(
            &self.memory,
            step.actor,
            NOW,
            day(TODAY),
            self.next_position(),
        );
        let result = step.decide(&mut decision);
        Verdict::new(result, decision)
    }

    /// The position of the latest event, which a correction can name.
    pub fn last_position(&self) -> Position {
        self.last_position
    }

    /// The position of the next event, and so the id of the next object.
    pub fn next_position(&self) -> Position {
        self.last_position + 1
    }

    /// The code of the state that an object is in on a day, or nothing if it has left.
    pub fn whereabouts(&self, number: &str, on: &str) -> &'static str {
        let object = self.memory.numbered(number).unwrap();
        let presence = presence(&self.memory, &object, day(on), day(TODAY)).unwrap();
        presence.map_or("", |presence| presence.kind.code())
    }

    /// What a decision would read.
    pub fn register(&self) -> &dyn Lookup {
        &self.memory
    }
}
