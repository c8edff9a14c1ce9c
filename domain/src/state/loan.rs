//! Loans out and in: their state, and how each event changes it.

use crate::stored::valuation::Money;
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
    /// How far a loan has come. `Received` is for a loan in; the stages before it, for one out.
    Status {
        Requested = "requested", "Requested", "待审批";
        Approved = "approved", "Approved", "已批准";
        Dispatched = "dispatched", "Out on loan", "已借出";
        Received = "received", "Borrowed", "已借入";
        Returned = "returned", "Returned", "已归还";
        Declined = "declined", "Declined", "已驳回";
        Cancelled = "cancelled", "Cancelled", "已取消";
        Accessioned = "accessioned", "Accessioned", "已入藏";
    }
}

/// One object of a loan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    /// Which.
    pub object: ObjectId,
    /// The day on which it came back, or was written off.
    pub returned: Option<Day>,
    /// As it was noted then.
    pub condition_at_return: String,
    /// The event that recorded its return, or 0.
    pub returned_at: Position,
    /// It did not go back, since the museum acquired it on the day that `returned` gives.
    pub is_accessioned: bool,
    /// Its own insurance value, if it was given one.
    pub insurance: Option<Money>,
}

/// An extension that awaits its approval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extension {
    /// The new last day.
    pub to: Day,
    /// The number of the paper that it rests on, or empty.
    pub document: String,
    /// Who asked for it. Somebody else must approve it.
    pub by: String,
    /// The day of that.
    pub on: Option<Day>,
}

/// A loan out or in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loan {
    /// As it was first spelled.
    pub id: String,
    /// The event that opened it.
    pub position: Position,
    /// The museum is the borrower.
    pub inward: bool,
    /// It was entered as a fact about the past, and books nothing.
    pub history: bool,
    /// How far it has come.
    pub status: Status,
    /// What was agreed, after any amendment and extension.
    pub terms: LoanTerms,
    /// The end date before any extension.
    pub first_end: Option<Day>,
    /// Everyone who wrote the request. None of them may approve it.
    pub requested_by: Vec<String>,
    /// The day of the request.
    pub requested_on: Option<Day>,
    /// What it was approved on.
    pub approval: Option<Approval>,
    /// Who approved it. Empty until then.
    pub approved_by: String,
    /// The day of the approval.
    pub approved_on: Option<Day>,
    /// The day on which its objects left or, for a loan in, arrived.
    pub dispatched: Option<Day>,
    /// As it was noted then.
    pub condition_at_dispatch: String,
    /// The event that recorded the handover, or 0. A correction names it.
    pub handed_over_at: Position,
    /// The event that recorded the last extension, or 0. A correction names it.
    pub extended_at: Position,
    /// The extension that was asked for. It lapses when the loan ends or needs a new approval.
    pub extension: Option<Extension>,
    /// The id of the command that last cancelled or declined it, or empty.
    pub called_off_by: String,
    /// Its objects, in the order in which they were named.
    pub items: Vec<Item>,
    /// The files kept with it.
    pub attachments: Vec<Attachment>,
}

/// A loan as one of its objects sees it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Booking {
    /// The loan's id.
    pub loan: String,
    /// The borrower or, for a loan in, the lender.
    pub party: String,
    /// The museum is the borrower.
    pub inward: bool,
    /// It was entered as a fact about the past.
    pub history: bool,
    /// `Returned` once this object is back, whatever the others are.
    pub status: Status,
    /// The agreed days.
    pub period: Period,
    /// The day of the handover.
    pub dispatched: Option<Day>,
    /// The event that recorded the handover, or 0.
    pub handed_over_at: Position,
    /// The day on which this object came back.
    pub returned: Option<Day>,
}

impl Booking {
    /// The days on which the object really is with the borrower.
    pub(crate) fn days_out(&self, today: Day) -> Option<Days> {
        let (_, last) = self.days(today)?;
        let has_left = matches!(self.status, Status::Dispatched | Status::Returned);
        Some((self.dispatched.filter(|_| has_left)?, last))
    }

    /// The days on which the loan has the object. Until it comes back, it is away today at least.
    /// `None` for a loan in, one of history, and one that was called off.
    pub fn days(&self, today: Day) -> Option<Days> {
        if self.history || self.inward {
            return None;
        }
        let (from, to) = self.period.days()?;
        let first = match self.dispatched {
            None => from,
            // It left only after the agreed end, so it was here throughout the agreed days.
            Some(left) if left > to => left,
            Some(left) => left.min(from),
        };
        match self.status {
            Status::Requested | Status::Approved => Some((from, to)),
            Status::Dispatched => Some((first, to.max(today))),
            Status::Returned => {
                // On the day of its return it is free again.
                let last = self.returned?.plus_days(-1);
                (first <= last).then_some((first, last))
            }
            Status::Received | Status::Declined | Status::Cancelled | Status::Accessioned => None,
        }
    }
}

impl Item {
    fn not_returned(object: ObjectId) -> Self {
        Self {
            object,
            returned: None,
            condition_at_return: String::new(),
            returned_at: 0,
            is_accessioned: false,
            insurance: None,
        }
    }

    fn all_not_returned(objects: &[ObjectId]) -> Vec<Self> {
        objects.iter().copied().map(Self::not_returned).collect()
    }
}

impl Loan {
    /// The loan that this event opens, if it opens one.
    pub fn opened(event: &Event) -> Option<Self> {
        match &event.change {
            Change::LoanRequested { id, terms, objects } => {
                Some(Self::requested(event, id, terms, objects))
            }
            Change::PastLoanRecorded { id, terms, objects } => Some(Self {
                history: true,
                status: Status::Returned,
                ..Self::requested(event, id, terms, objects)
            }),
            Change::LoanReceived {
                id,
                terms,
                objects,
                agreement,
            } => Some(Self {
                inward: true,
                status: Status::Received,
                approval: Some(Approval {
                    agreement: agreement.clone(),
                    ..Approval::default()
                }),
                dispatched: event.on,
                handed_over_at: event.position,
                ..Self::requested(event, id, terms, objects)
            }),
            _ => None,
        }
    }

    fn requested(event: &Event, id: &str, terms: &LoanTerms, objects: &[ObjectId]) -> Self {
        Self {
            id: id.to_owned(),
            position: event.position,
            inward: false,
            history: false,
            status: Status::Requested,
            terms: terms.clone(),
            first_end: terms.period.to,
            requested_by: vec![event.actor.clone()],
            approval: None,
            approved_by: String::new(),
            approved_on: None,
            requested_on: event.on,
            dispatched: None,
            condition_at_dispatch: String::new(),
            handed_over_at: 0,
            extended_at: 0,
            extension: None,
            called_off_by: String::new(),
            items: Item::all_not_returned(objects),
            attachments: Vec::new(),
        }
    }

    /// Whether new terms or objects need a new approval.
    pub(crate) fn is_altered_by(&self, terms: &LoanTerms, objects: &[ObjectId]) -> bool {
        self.terms.party != terms.party
            || self.terms.kind != terms.kind
            || self.terms.period != terms.period
            || self.objects() != objects
    }

    /// Folds in a later event about this loan.
    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::LoanAmended { terms, objects, .. } => self.amend(&event.actor, terms, objects),
            Change::LoanApproved { approval, .. } => {
                self.status = Status::Approved;
                self.approval = Some(approval.clone());
                self.approved_by = event.actor.clone();
                self.approved_on = event.on;
            }
            Change::LoanDeclined { .. } => self.call_off(Status::Declined, event),
            Change::LoanCancelled { .. } => self.call_off(Status::Cancelled, event),
            Change::LoanReinstated { .. } => self.reinstate(),
            Change::LoanDispatched {
                condition, courier, ..
            } => {
                self.status = Status::Dispatched;
                self.dispatched = event.on;
                self.handed_over_at = event.position;
                self.condition_at_dispatch = condition.clone();
                self.terms.courier = courier.clone();
            }
            Change::LoanExtended { to, .. } => {
                self.terms.period.to = Some(*to);
                self.extended_at = event.position;
                self.extension = None;
            }
            Change::LoanReturned {
                condition, objects, ..
            } => {
                self.settle(objects, event.on, condition, event.position);
            }
            // A write-off is no return, so no correction of a return can name it.
            Change::LoanWrittenOff { objects, .. } => {
                self.settle(objects, event.on, WRITTEN_OFF, 0)
            }
            Change::LoanAccessioned { objects, .. } => {
                for item in &mut self.items {
                    item.is_accessioned |= objects.contains(&item.object);
                }
                self.settle(objects, event.on, "", 0);
            }
            Change::LoanInsured { value, objects, .. } => {
                for item in self
                    .items
                    .iter_mut()
                    .filter(|item| objects.contains(&item.object))
                {
                    item.insurance = Some(value.clone());
                }
            }
            Change::ExtensionRequested { to, document, .. } => {
                self.extension = Some(Extension {
                    to: *to,
                    document: document.clone(),
                    by: event.actor.clone(),
                    on: event.on,
                })
            }
            Change::ExtensionDeclined { .. } => self.extension = None,
            Change::ReturnVoided { objects, .. } => self.reopen(objects),
            Change::FileAttachedToLoan { attachment, .. } => {
                self.attachments.push(attachment.clone());
            }
            _ => {}
        }
        if self.status != Status::Approved && !self.is_running() {
            self.extension = None;
        }
    }

    fn amend(&mut self, actor: &String, terms: &LoanTerms, objects: &[ObjectId]) {
        if self.is_planned() && self.is_altered_by(terms, objects) {
            self.status = Status::Requested;
            self.approval = None;
            self.approved_by.clear();
            self.approved_on = None;
            self.first_end = terms.period.to;
            let earlier = std::mem::replace(&mut self.items, Item::all_not_returned(objects));
            for item in &mut self.items {
                let same = earlier.iter().find(|old| old.object == item.object);
                item.insurance = same.and_then(|old| old.insurance.clone());
            }
        }
        if self.status == Status::Requested && !self.requested_by.contains(actor) {
            self.requested_by.push(actor.clone());
        }
        self.terms = terms.clone();
    }

    fn call_off(&mut self, status: Status, event: &Event) {
        self.status = status;
        self.called_off_by.clone_from(&event.command_id);
    }

    fn reinstate(&mut self) {
        self.status = match self.approval {
            _ if self.history => Status::Returned,
            _ if self.inward => Status::Received,
            Some(_) => Status::Approved,
            None => Status::Requested,
        };
        if self.is_planned() {
            self.dispatched = None;
            self.handed_over_at = 0;
            self.condition_at_dispatch.clear();
        }
    }

    /// The loan no longer waits for these objects. It ends with the last of its objects.
    fn settle(&mut self, objects: &[ObjectId], on: Option<Day>, condition: &str, event: Position) {
        for item in &mut self.items {
            if objects.contains(&item.object) {
                item.returned = on;
                item.condition_at_return = condition.to_owned();
                item.returned_at = event;
            }
        }
        if self.items.iter().all(|item| item.is_accessioned) {
            self.status = Status::Accessioned;
        } else if self.items.iter().all(|item| item.returned.is_some()) {
            self.status = Status::Returned;
        }
    }

    /// These objects did not come back after all.
    fn reopen(&mut self, objects: &[ObjectId]) {
        for item in &mut self.items {
            if objects.contains(&item.object) {
                *item = Item {
                    insurance: item.insurance.take(),
                    ..Item::not_returned(item.object)
                };
            }
        }
        self.status = if self.inward {
            Status::Received
        } else {
            Status::Dispatched
        };
    }

    /// The loan as the object of `item` sees it.
    pub fn booking(&self, item: &Item) -> Booking {
        Booking {
            loan: self.id.clone(),
            party: self.terms.party.clone(),
            inward: self.inward,
            history: self.history,
            status: if item.is_accessioned {
                Status::Accessioned
            } else if item.returned.is_some() {
                Status::Returned
            } else {
                self.status
            },
            period: self.terms.period.clone(),
            dispatched: self.dispatched,
            handed_over_at: self.handed_over_at,
            returned: item.returned,
        }
    }

    /// All its objects, returned or not.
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
        let due = self.terms.period.to?;
        self.is_running().then(|| today.days_until(due))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(number: u32) -> Day {
        Day::new(2024, 1, number).unwrap()
    }

    /// A loan agreed from the 10th to the 20th.
    fn booking(status: Status, dispatched: Option<u32>, returned: Option<u32>) -> Booking {
        Booking {
            handed_over_at: 0,
            loan: "L".into(),
            party: "甲馆".into(),
            inward: false,
            history: false,
            status,
            period: Period::exact(day(10), day(20)).unwrap(),
            dispatched: dispatched.map(day),
            returned: returned.map(day),
        }
    }

    #[test]
    fn a_planned_loan_has_its_agreed_days() {
        let planned = booking(Status::Requested, None, None);
        assert_eq!(planned.days(day(30)), Some((day(10), day(20))));
    }

    #[test]
    fn an_object_that_left_early_and_is_overdue_is_away_on_all_those_days() {
        let out = booking(Status::Dispatched, Some(5), None);
        assert_eq!(out.days(day(30)), Some((day(5), day(30))));
    }

    #[test]
    fn an_object_is_free_on_the_day_of_its_return() {
        let returned = |on| booking(Status::Returned, Some(10), Some(on)).days(day(30));
        assert_eq!(returned(15), Some((day(10), day(14))));
        assert_eq!(returned(10), None);
    }

    #[test]
    fn a_cancelled_loan_and_one_of_history_book_nothing() {
        assert_eq!(booking(Status::Cancelled, None, None).days(day(1)), None);
        let past = Booking {
            history: true,
            ..booking(Status::Approved, None, None)
        };
        assert_eq!(past.days(day(1)), None);
    }
}
