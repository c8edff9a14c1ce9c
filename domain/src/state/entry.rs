//! The dated entries that accumulate beside a record: assessments, moves, showings and the like.

use serde::{Deserialize, Serialize};

use crate::event::Event;
use crate::state::loan::Booking;
use crate::state::treatment::Treatment;
use crate::stored::attachment::Attachment;
use crate::stored::condition::{Assessment, ReportKind};
use crate::stored::entry::Kind;
use crate::stored::exhibition::Showing;
use crate::stored::identity::Position;
use crate::stored::provenance::Ownership;
use crate::time::Day;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Body {
    Assessment(Assessment),
    Move { place: String, handler: String },
    Provenance(Ownership),
    Showing(Showing),
    Report { kind: ReportKind, text: String },
    Attachment(Attachment),
    Amendment { terms: Vec<String> },
    Booking(Booking),
    Treatment(Treatment),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The event that made it.
    pub position: Position,
    pub on: Option<Day>,
    pub actor: String,
    pub reason: String,
    pub body: Body,
}

impl Entry {
    pub fn new(event: &Event, body: Body) -> Self {
        Self {
            position: event.position,
            on: event.on,
            actor: event.actor.clone(),
            reason: event.reason.clone(),
            body,
        }
    }

    /// The last day on which a loan or a showing may have the object. It bounds what a rule must read.
    pub fn booked_until(&self) -> Option<Day> {
        match &self.body {
            Body::Booking(booking) => booking.days(Day::MAX).map(|(_, last)| last),
            Body::Showing(showing) => showing.days().map(|(_, last)| last),
            _ => None,
        }
    }

    pub fn kind(&self) -> Kind {
        match self.body {
            Body::Assessment(_) => Kind::Assessment,
            Body::Move { .. } => Kind::Move,
            Body::Provenance(_) => Kind::Provenance,
            Body::Showing(_) => Kind::Showing,
            Body::Report { .. } => Kind::Report,
            Body::Attachment(_) => Kind::Attachment,
            Body::Amendment { .. } => Kind::Amendment,
            Body::Booking(_) => Kind::Booking,
            Body::Treatment(_) => Kind::Treatment,
        }
    }
}

/// A value that holds until a later-dated entry gives another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Latest<T> {
    pub on: Option<Day>,
    pub position: Position,
    pub value: T,
}

impl<T> Latest<T> {
    /// Takes `value` if its entry is the later by date. An undated entry is the oldest, and of two
    /// on one day the later recorded wins.
    pub fn offer(slot: &mut Option<Self>, entry: &Entry, value: T) {
        if slot
            .as_ref()
            .is_none_or(|held| (held.on, held.position) < (entry.on, entry.position))
        {
            *slot = Some(Self {
                on: entry.on,
                position: entry.position,
                value,
            });
        }
    }
}
