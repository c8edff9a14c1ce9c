//! How events change what an object does not derive from its record or its entries.

use crate::event::{Change, Event};
use crate::state::deaccession::Proposal;
use crate::state::loan::{Booking, Status};
use crate::state::object::{Object, Standing};

impl Object {
    /// Folds in a lifted event that names it.
    pub fn evolve(&mut self, event: &Event) {
        use Change::*;
        self.changed = event.position;
        match &event.change {
            ObjectWithdrawn { .. } => self.standing = Standing::Withdrawn,
            DeaccessionProposed {
                disposal, grounds, ..
            } => {
                self.deaccession = Some(Proposal {
                    disposal: *disposal,
                    grounds: grounds.clone(),
                    by: event.actor.clone(),
                });
            }
            DeaccessionApproved { .. } | PastDeaccessionRecorded { .. } => {
                self.standing = Standing::Deaccessioned;
                self.deaccession = None;
            }
            DeaccessionDeclined { .. } => self.deaccession = None,
            _ => {}
        }
    }

    /// Follows a loan of it, as that stands after an event.
    pub fn follow_loan(&mut self, booking: &Booking) {
        match booking.status {
            Status::Dispatched => self.out_on = Some(booking.loan.clone()),
            Status::Received => self.standing = Standing::Borrowed,
            Status::Returned | Status::Cancelled if booking.inward => {
                self.standing = Standing::GivenBack;
            }
            _ if self.out_on.as_ref() == Some(&booking.loan) => self.out_on = None,
            _ => {}
        }
    }
}
