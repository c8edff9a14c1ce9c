//! How events change what an object does not derive from its record or its entries.

use crate::event::{Change, Event};
use crate::state::deaccession::{Pending, Proposal};
use crate::state::entry::Latest;
use crate::state::loan::{Booking, Status};
use crate::state::object::{Object, Standing, day_of};
use crate::state::treatment::Stage;

impl Object {
    /// Folds in a lifted event that names it.
    pub fn evolve(&mut self, event: &Event) {
        use Change::*;
        self.changed = event.position;
        self.note_writer(event);
        match &event.change {
            ObjectWithdrawn { .. } => self.standing = Standing::Withdrawn,
            DeaccessionProposed {
                disposal, grounds, ..
            } => {
                self.deaccession = Some(Proposal {
                    disposal: *disposal,
                    grounds: grounds.clone(),
                    by: event.actor.clone(),
                    on: event.on,
                    command: event.command_id.clone(),
                });
            }
            DeaccessionApproved { .. } | PastDeaccessionRecorded { .. } => {
                self.standing = Standing::Deaccessioned;
                self.deaccession = None;
                self.departed = Some(Latest::of_event(event, ()));
            }
            LoanReturned { .. } | UseReturned { .. } | TreatmentCompleted { .. } => {
                self.came_back = Some(Latest::of_event(event, ()));
            }
            TreatmentCancelled { .. } if self.is_in_treatment() => {
                self.came_back = Some(Latest::of_event(event, ()));
            }
            ObjectTakenOffShow { last_day, .. } if last_day.is_some() && *last_day < event.on => {
                self.came_back = Some(Latest::of_event(event, ()));
            }
            WorkAssigned { assignee, .. } => {
                self.assigned = Some(Latest::of_event(event, assignee.clone()))
            }
            ObjectBorrowed { .. } => self.arrived = event.on,
            ObjectDeposited { .. } => {
                self.standing = Standing::Deposited;
                self.arrived = event.on;
            }
            UseRequested { .. } | UseOpened { .. } => self.has_bookings = true,
            DepositReturned { .. } => {
                self.standing = Standing::GivenBack;
                self.departed = Some(Latest::of_event(event, ()));
            }
            ObjectAccessioned { object, .. } | ObjectReinstated { object, .. }
                if *object == self.id =>
            {
                self.accessioned_on = event.on.filter(|_| event.batch.is_empty());
            }
            ObjectAcquired { profile, .. } => {
                self.standing = Standing::Held;
                self.profile.clone_from(profile);
                self.owner.clear();
                self.accessioned_on = event.on;
            }
            ReversalProposed { .. } => self.reversal = Some(Pending::of(event)),
            ReversalDeclined { .. } => self.reversal = None,
            DeaccessionReversed { .. } => {
                self.standing = Standing::Held;
                self.reversal = None;
                self.departed = None;
            }
            MergeProposed { object, into } if *object == self.id => {
                self.merge = Some((*into, Pending::of(event)))
            }
            MergeDeclined { object, .. } if *object == self.id => self.merge = None,
            RecordsMerged { object, into } if *object == self.id => {
                self.standing = Standing::Merged;
                self.merge = None;
                self.merged_into = Some(*into);
            }
            DeaccessionDeclined { .. } => self.deaccession = None,
            _ => {}
        }
    }

    /// Takes over the numbers of a record that is merged into it. The caller passes on the entries.
    pub fn absorb(&mut self, other: &Self) {
        self.former_numbers
            .extend(other.former_numbers.iter().cloned());
        self.former_numbers.push(other.number.clone());
        self.merged.extend(other.merged.iter().chain([&other.id]));
        self.has_provenance |= other.has_provenance;
        self.has_showings |= other.has_showings;
        self.has_bookings |= other.has_bookings;
        self.has_valuations |= other.has_valuations;
        if day_of(&other.came_back) > day_of(&self.came_back) {
            self.came_back.clone_from(&other.came_back);
        }
    }

    /// Keeps apart the moves that a reader of its present version may not have seen.
    fn note_writer(&mut self, event: &Event) {
        use Change::*;
        match &event.change {
            ObjectAccessioned { object, .. } if *object != self.id => {}
            ObjectAccessioned { .. } | ObjectReinstated { .. } | ObjectAmended { .. } => {
                self.written_by = event.command_digest
            }
            StocktakeApplied { .. } | PlaceChanged { .. } => self.last_move = event.position,
            change if change.is_of_a_move() && event.command_digest != self.written_by => {
                self.last_move = event.position
            }
            _ => {}
        }
    }

    /// Whether a treatment of it has started and not ended.
    pub(crate) fn is_in_treatment(&self) -> bool {
        self.treatment
            .as_ref()
            .is_some_and(|open| open.stage == Stage::Started)
    }

    /// Follows a loan of it, as that stands after `event`.
    pub fn follow_loan(&mut self, booking: &Booking, event: &Event) {
        self.has_bookings = true;
        match booking.status {
            Status::Dispatched => self.out_on = Some(booking.loan.clone()),
            Status::Received => self.standing = Standing::Borrowed,
            Status::Returned | Status::Cancelled if self.is_held_under(booking) => {
                self.standing = Standing::GivenBack;
                self.departed = Some(Latest::of_event(event, ()));
            }
            _ if self.out_on.as_ref() == Some(&booking.loan) => self.out_on = None,
            _ => {}
        }
    }

    fn is_held_under(&self, booking: &Booking) -> bool {
        booking.inward && self.standing == Standing::Borrowed
    }
}
