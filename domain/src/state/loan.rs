//! Loans out and in: their state, and how each event changes it.

use serde::{Deserialize, Serialize};

use crate::days::Days;
use crate::event::{Change, Event};
use crate::stored::attachment::Attachment;
use crate::stored::identity::{ObjectId, Position};
use crate::stored::loan::{Approval, LoanTerms};
use crate::time::{Day, Period};
use crate::vocabulary;

/// Stands as the condition at return of what never came back.
const WRITTEN_OFF: &str = "未归还，已注销 (not returned; deaccessioned)";

vocabulary! {
    Status {
        Requested = "requested", "Requested", "待审批";
        Approved = "approved", "Approved", "已批准";
        Dispatched = "dispatched", "Out on loan", "已借出";
        Received = "received", "Borrowed", "已借入";
        Returned = "returned", "Returned", "已归还";
        Declined = "declined", "Declined", "已驳回";
        Cancelled = "cancelled", "Cancelled", "已取消";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub object: ObjectId,
    pub returned: Option<Day>,
    pub condition_at_return: String,
    /// The event that recorded its return, or 0.
    pub returned_at: Position,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loan {
    pub id: String,
    /// The event that opened it.
    pub position: Position,
    pub inward: bool,
    pub history: bool,
    pub status: Status,
    pub terms: LoanTerms,
    /// The end date before any extension.
    pub first_end: Option<Day>,
    /// Everyone who wrote the request. None of them may approve it.
    pub requested_by: Vec<String>,
    pub approval: Option<Approval>,
    pub approved_by: String,
    pub dispatched: Option<Day>,
    pub condition_at_dispatch: String,
    /// The events that recorded the handover and the last extension, or 0. A correction names them.
    pub handed_over_at: Position,
    pub extended_at: Position,
    pub items: Vec<Item>,
    pub attachments: Vec<Attachment>,
}

/// A loan as one of its objects sees it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Booking {
    pub loan: String,
    pub party: String,
    pub inward: bool,
    pub history: bool,
    pub status: Status,
    pub period: Period,
    pub dispatched: Option<Day>,
    pub returned: Option<Day>,
}

impl Booking {
    /// The days on which the loan has the object. Until it comes back, it is away today at least.
    pub fn days(&self, today: Day) -> Option<Days> {
        let (from, to) = self
            .period
            .days()
            .filter(|_| !self.history && !self.inward)?;
        let first = self
            .dispatched
            .map_or(from, |left| if left > to { left } else { left.min(from) });
        match self.status {
            Status::Requested | Status::Approved => Some((from, to)),
            Status::Dispatched => Some((first, to.max(today))),
            Status::Returned => {
                Some((first, self.returned?.plus_days(-1))).filter(|(first, last)| first <= last)
            }
            _ => None,
        }
    }
}

fn item(object: ObjectId) -> Item {
    Item {
        object,
        returned: None,
        condition_at_return: String::new(),
        returned_at: 0,
    }
}

fn items(objects: &[ObjectId]) -> Vec<Item> {
    objects.iter().copied().map(item).collect()
}

impl Loan {
    /// The loan that this event opens, if it opens one.
    pub fn opened(event: &Event) -> Option<Self> {
        let (id, terms, objects, status, agreement) = match &event.change {
            Change::LoanRequested { id, terms, objects } => {
                (id, terms, objects, Status::Requested, None)
            }
            Change::PastLoanRecorded { id, terms, objects } => {
                (id, terms, objects, Status::Returned, None)
            }
            Change::LoanReceived {
                id,
                terms,
                objects,
                agreement,
            } => (id, terms, objects, Status::Received, Some(agreement)),
            _ => return None,
        };
        Some(Self {
            id: id.clone(),
            position: event.position,
            inward: status == Status::Received,
            history: status == Status::Returned,
            status,
            terms: terms.clone(),
            first_end: terms.period.to,
            requested_by: vec![event.actor.clone()],
            approval: agreement.map(|agreement| Approval {
                agreement: agreement.clone(),
                ..Approval::default()
            }),
            approved_by: String::new(),
            dispatched: event.on.filter(|_| status == Status::Received),
            condition_at_dispatch: String::new(),
            handed_over_at: if status == Status::Received {
                event.position
            } else {
                0
            },
            extended_at: 0,
            items: items(objects),
            attachments: Vec::new(),
        })
    }

    /// Whether new terms or objects need a new approval.
    pub(crate) fn is_altered_by(&self, terms: &LoanTerms, objects: &[ObjectId]) -> bool {
        let old = &self.terms;
        (&old.party, old.kind, &old.period) != (&terms.party, terms.kind, &terms.period)
            || self.objects() != objects
    }

    fn settle(
        &mut self,
        objects: &[ObjectId],
        on: Option<Day>,
        condition: &str,
        position: Position,
    ) {
        for item in self
            .items
            .iter_mut()
            .filter(|item| objects.contains(&item.object))
        {
            (item.returned, item.condition_at_return, item.returned_at) =
                (on, condition.to_owned(), position);
        }
        if self.items.iter().all(|item| item.returned.is_some()) {
            self.status = Status::Returned;
        }
    }

    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::LoanAmended { terms, objects, .. } => {
                if self.is_planned() && self.is_altered_by(terms, objects) {
                    (self.status, self.approval, self.first_end) =
                        (Status::Requested, None, terms.period.to);
                    (self.items, self.approved_by) = (items(objects), String::new());
                }
                if self.status == Status::Requested && !self.requested_by.contains(&event.actor) {
                    self.requested_by.push(event.actor.clone());
                }
                self.terms = terms.clone();
            }
            Change::LoanApproved { approval, .. } => {
                (self.status, self.approval, self.approved_by) = (
                    Status::Approved,
                    Some(approval.clone()),
                    event.actor.clone(),
                );
            }
            Change::LoanDeclined { .. } => self.status = Status::Declined,
            Change::LoanCancelled { .. } => self.status = Status::Cancelled,
            Change::LoanDispatched {
                condition, courier, ..
            } => {
                (self.status, self.dispatched, self.handed_over_at) =
                    (Status::Dispatched, event.on, event.position);
                (self.condition_at_dispatch, self.terms.courier) =
                    (condition.clone(), courier.clone());
            }
            Change::LoanExtended { to, .. } => {
                (self.terms.period.to, self.extended_at) = (Some(*to), event.position)
            }
            Change::LoanReturned {
                condition, objects, ..
            } => self.settle(objects, event.on, condition, event.position),
            Change::LoanWrittenOff { objects, .. } => {
                self.settle(objects, event.on, WRITTEN_OFF, 0)
            }
            Change::ReturnVoided { objects, .. } => {
                self.items
                    .iter_mut()
                    .filter(|old| objects.contains(&old.object))
                    .for_each(|old| *old = item(old.object));
                self.status = if self.inward {
                    Status::Received
                } else {
                    Status::Dispatched
                };
            }
            Change::FileAttachedToLoan { attachment, .. } => {
                self.attachments.push(attachment.clone())
            }
            _ => {}
        }
    }

    pub fn booking(&self, item: &Item) -> Booking {
        Booking {
            loan: self.id.clone(),
            party: self.terms.party.clone(),
            inward: self.inward,
            history: self.history,
            status: if item.returned.is_some() {
                Status::Returned
            } else {
                self.status
            },
            period: self.terms.period.clone(),
            dispatched: self.dispatched,
            returned: item.returned,
        }
    }

    pub fn objects(&self) -> Vec<ObjectId> {
        self.items.iter().map(|item| item.object).collect()
    }

    /// The objects that have not come back.
    pub fn outstanding(&self) -> Vec<ObjectId> {
        self.items
            .iter()
            .filter(|item| item.returned.is_none())
            .map(|item| item.object)
            .collect()
    }

    /// Nothing has left yet.
    pub fn is_planned(&self) -> bool {
        matches!(self.status, Status::Requested | Status::Approved)
    }

    /// Objects are away from their owner.
    pub fn is_running(&self) -> bool {
        matches!(self.status, Status::Dispatched | Status::Received)
    }

    /// Days until it is due, negative once overdue; `None` unless it is running.
    pub fn days_left(&self, today: Day) -> Option<i32> {
        self.terms
            .period
            .to
            .filter(|_| self.is_running())
            .map(|to| today.days_until(to))
    }
}
