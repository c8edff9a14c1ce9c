//! The dated entries that accumulate beside a record: assessments, moves, showings and the like.

use crate::state::slip::{Hold, Series};
use crate::stored::handover::Occasion;
use crate::stored::place::PlaceChange;
use crate::stored::valuation::Valuation;
use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::state::loan::Booking;
use crate::state::treatment::Treatment;
use crate::stored::attachment::Attachment;
use crate::stored::condition::{Assessment, ReportKind};
use crate::stored::entry::Kind;
use crate::stored::exhibition::Showing;
use crate::stored::identity::Position;
use crate::stored::provenance::Ownership;
use crate::time::Day;

/// What an entry says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Body {
    /// Its condition was assessed.
    Assessment(Assessment),
    /// It was moved.
    Move {
        /// Where to, as a path of places.
        place: String,
        /// Who carried it, or empty.
        handler: String,
    },
    /// Somebody once held it.
    Provenance(Ownership),
    /// It was, or will be, on show.
    Showing(Showing),
    /// It was reported damaged, lost or found.
    Report {
        /// What happened.
        kind: ReportKind,
        /// The reporter's words.
        text: String,
    },
    /// A file was attached.
    Attachment(Attachment),
    /// Its record was written.
    Amendment {
        /// The terms whose fields were replaced.
        terms: Vec<String>,
    },
    /// It is part of a loan. The entry changes as the loan does.
    Booking(Booking),
    /// A treatment was proposed. The entry changes as the treatment does.
    Treatment(Treatment),
    /// Its place was renamed, merged or carried elsewhere. Nobody need have seen the object.
    Relocation {
        /// Its place from then on.
        place: String,
        /// What happened to the old one.
        how: PlaceChange,
    },
    /// It was valued.
    Valuation(Valuation),
    /// It is part of a use or of a deposit. The entry changes as that does.
    Hold(Hold),
    /// Its condition was noted as it changed hands.
    Handover(Handover),
    /// A stocktake saw it.
    Counted {
        /// The stocktake's id.
        stocktake: String,
        /// Where.
        place: String,
    },
    /// A signed stocktake did not find it.
    Missed {
        /// The stocktake's id.
        stocktake: String,
    },
}

/// What was noted of an object as it changed hands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Handover {
    /// The loan, use or deposit.
    pub id: String,
    /// Which of its handovers.
    pub occasion: Occasion,
    /// Its condition, in the words of whoever handed it over.
    pub text: String,
    /// They said that it is damaged.
    pub damaged: bool,
}

/// One dated fact about an object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The event that made it.
    pub position: Position,
    /// The day on which it happened. An import does not know it.
    pub on: Option<Day>,
    /// Who recorded it.
    pub actor: String,
    /// The reason that was given, or empty.
    pub reason: String,
    /// An import brought it, so nobody here vouches for it.
    pub is_imported: bool,
    /// What it says.
    pub body: Body,
}

impl Entry {
    /// The entry that `event` makes.
    pub fn new(event: &Event, body: Body) -> Self {
        Self {
            position: event.position,
            on: event.on,
            actor: event.actor.clone(),
            reason: event.reason.clone(),
            is_imported: !event.batch.is_empty(),
            body,
        }
    }

    /// The last day on which a loan, use, showing or treatment may have the object.
    /// It bounds what a rule must read.
    pub fn booked_until(&self) -> Option<Day> {
        match &self.body {
            Body::Booking(booking) => booking.days(Day::MAX).map(|(_, last)| last),
            Body::Showing(showing) => showing.days().map(|(_, last)| last),
            Body::Hold(hold) => hold.days(Day::MAX).map(|(_, last)| last),
            Body::Treatment(treatment) => treatment.days().map(|(_, last)| last),
            _ => None,
        }
    }

    /// Whether it is the note of a handover that this change takes back.
    pub fn is_undone_by(&self, change: &Change) -> bool {
        let Body::Handover(note) = &self.body else {
            return false;
        };
        match (change, note.occasion) {
            (Change::ReturnVoided { id, .. }, Occasion::LoanReturn)
            | (Change::LoanCancelled { id, .. }, Occasion::LoanDispatch) => *id == note.id,
            _ => false,
        }
    }

    /// The kind under which it is kept, and by which a correction names it.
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
            Body::Relocation { .. } => Kind::Move,
            Body::Valuation(_) => Kind::Valuation,
            Body::Hold(ref hold) if hold.purpose.series() == Series::Use => Kind::Use,
            Body::Hold(_) => Kind::Deposit,
            Body::Handover(_) => Kind::Handover,
            Body::Counted { .. } | Body::Missed { .. } => Kind::Count,
        }
    }
}

/// A value that holds until a later-dated entry gives another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Latest<T> {
    /// The day of the entry that gave it.
    pub on: Option<Day>,
    /// The position of that entry.
    pub position: Position,
    /// What it gave.
    pub value: T,
}

impl<T> Latest<T> {
    /// A value that this event gives.
    pub fn of_event(event: &Event, value: T) -> Self {
        Self {
            on: event.on,
            position: event.position,
            value,
        }
    }

    /// Of two values, the one for which this is greater is the later.
    pub fn order(&self) -> (Option<Day>, Position) {
        (self.on, self.position)
    }

    /// Takes `value` if its entry is the later by date. An undated entry is the oldest, and of two
    /// on one day the later recorded wins.
    pub fn offer(slot: &mut Option<Self>, entry: &Entry, value: T) {
        let is_later = |held: &Self| (entry.on, entry.position) > held.order();
        if slot.as_ref().is_none_or(is_later) {
            *slot = Some(Self {
                on: entry.on,
                position: entry.position,
                value,
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Given entries of these days of one month, in this order, the position of the one that holds.
    fn holding(days: &[Option<u32>]) -> Position {
        let mut slot = None;
        for (position, day) in (1..).zip(days) {
            let entry = Entry {
                position,
                on: day.and_then(|day| Day::new(2024, 1, day)),
                actor: String::new(),
                reason: String::new(),
                is_imported: false,
                body: Body::Amendment { terms: Vec::new() },
            };
            Latest::offer(&mut slot, &entry, ());
        }
        slot.unwrap().position
    }

    #[test]
    fn a_back_dated_entry_does_not_displace_a_later_one() {
        assert_eq!(holding(&[Some(2), Some(1)]), 1);
    }

    #[test]
    fn of_two_on_one_day_the_later_recorded_holds() {
        assert_eq!(holding(&[Some(1), Some(1)]), 2);
    }

    #[test]
    fn an_undated_entry_is_the_oldest() {
        assert_eq!(holding(&[Some(1), None]), 1);
    }
}
