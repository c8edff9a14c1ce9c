//! Uses (提用) and deposits (暂存). Each is a slip (凭证): somebody, a purpose, some objects, and a
//! day by which those go back.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::days::Days;
use crate::event::{Change, Event, Subject};
use crate::language::Label;
use crate::stored::identity::{ObjectId, Position};
use crate::stored::slip::{DepositPurpose, SlipTerms, UsePurpose};
use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    /// The two kinds of slip. Each has ids of its own.
    Series {
        Use = "use", "use", "提用";
        Deposit = "deposit", "deposit", "暂存";
    }
}

vocabulary! {
    /// How far a use or a deposit has come.
    SlipStage {
        Requested = "requested", "Awaiting approval", "待审批";
        Open = "open", "Not yet returned", "未归还";
        Returned = "returned", "Returned", "已归还";
        Accessioned = "accessioned", "Accessioned", "已入藏";
        Cancelled = "cancelled", "Cancelled", "已取消";
    }
}

/// What a slip is for, and so which kind it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Purpose {
    /// The museum's objects are out of the store.
    Use(UsePurpose),
    /// Another's objects are with the museum.
    Deposit(DepositPurpose),
}

impl Purpose {
    /// The kind of slip that has it.
    pub fn series(self) -> Series {
        match self {
            Self::Use(_) => Series::Use,
            Self::Deposit(_) => Series::Deposit,
        }
    }

    /// What programs call it.
    pub fn code(self) -> &'static str {
        match self {
            Self::Use(purpose) => purpose.code(),
            Self::Deposit(purpose) => purpose.code(),
        }
    }

    /// What people call it.
    pub fn label(self) -> Label {
        match self {
            Self::Use(purpose) => purpose.label(),
            Self::Deposit(purpose) => purpose.label(),
        }
    }
}

/// One object of a slip.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SlipItem {
    /// Which.
    pub object: ObjectId,
    /// How and when the slip stopped waiting for it, if it has.
    pub end: Option<SlipEnd>,
}

/// How an object left its slip.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SlipEnd {
    /// Returned, accessioned or cancelled.
    pub stage: SlipStage,
    /// The day of that.
    pub on: Option<Day>,
}

/// A use or a deposit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slip {
    /// As it was first spelled.
    pub id: String,
    /// The event that opened or requested it.
    pub position: Position,
    /// What was agreed, after any extension.
    pub terms: SlipTerms<Purpose>,
    /// How far it has come.
    pub stage: SlipStage,
    /// Who recorded it. Somebody else must approve it.
    pub recorded_by: String,
    /// Who approved it, or empty.
    pub approved_by: String,
    /// The day on which the objects changed hands or, until they have, that of the request.
    pub opened: Option<Day>,
    /// The event by which they changed hands, or 0.
    pub handed_over_at: Position,
    /// Its objects, in the order in which they were named.
    pub items: Vec<SlipItem>,
}

/// A slip as one of its objects sees it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hold {
    /// The slip's id.
    pub slip: String,
    /// Who uses the object, or who owns it.
    pub party: String,
    /// Why.
    pub purpose: Purpose,
    /// That of this object, whatever the others'.
    pub stage: SlipStage,
    /// As [`Slip::opened`].
    pub opened: Option<Day>,
    /// As [`Slip::handed_over_at`].
    pub handed_over_at: Position,
    /// The day by which it is to go back.
    pub due: Day,
    /// The day on which it did.
    pub ended: Option<Day>,
}

impl Hold {
    /// The days on which a use has the object: until it comes back, today at least. It is free
    /// again on the day of its return. A deposit books no days.
    pub fn days(&self, today: Day) -> Option<Days> {
        let first = self
            .opened
            .filter(|_| self.purpose.series() == Series::Use)?;
        let last = match self.stage {
            SlipStage::Requested => self.due,
            SlipStage::Open => self.due.max(today),
            SlipStage::Returned => self.ended?.plus_days(-1),
            SlipStage::Accessioned | SlipStage::Cancelled => return None,
        };
        (first <= last).then_some((first, last))
    }
}

impl Slip {
    /// The kind and the id of the slip that a change is about, if it is about one.
    pub fn named_by(change: &Change) -> Option<(Series, &str)> {
        match change.subject()? {
            Subject::Use(id) => Some((Series::Use, id)),
            Subject::Deposit(id) => Some((Series::Deposit, id)),
            _ => None,
        }
    }

    /// The slip that this event opens, if it opens one. The event is then folded in as any other.
    pub fn opened(event: &Event) -> Option<Self> {
        fn with<P>(terms: &SlipTerms<P>, purpose: Purpose) -> SlipTerms<Purpose> {
            SlipTerms {
                party: terms.party.clone(),
                purpose,
                note: terms.note.clone(),
                due: terms.due,
            }
        }
        let (id, terms) = match &event.change {
            Change::UseRequested { id, terms, .. } | Change::UseOpened { id, terms, .. } => {
                (id, with(terms, Purpose::Use(terms.purpose)))
            }
            Change::DepositOpened { id, terms, .. } => {
                (id, with(terms, Purpose::Deposit(terms.purpose)))
            }
            _ => return None,
        };
        let item = |object| SlipItem { object, end: None };
        Some(Self {
            id: id.clone(),
            position: event.position,
            terms,
            stage: SlipStage::Requested,
            recorded_by: event.actor.clone(),
            approved_by: String::new(),
            opened: event.on,
            handed_over_at: 0,
            items: event.change.objects().into_iter().map(item).collect(),
        })
    }

    /// Folds in an event about this slip.
    pub fn evolve(&mut self, event: &Event) {
        use Change::*;
        match &event.change {
            UseOpened { .. } | DepositOpened { .. } => self.hand_over(event),
            UseApproved { .. } => {
                self.approved_by.clone_from(&event.actor);
                self.hand_over(event);
            }
            UseExtended { due, .. } | DepositExtended { due, .. } => self.terms.due = *due,
            UseReturned { .. } | DepositReturned { .. } => self.end(event, SlipStage::Returned),
            DepositAccessioned { .. } => self.end(event, SlipStage::Accessioned),
            UseCancelled { .. } => self.end(event, SlipStage::Cancelled),
            _ => {}
        }
    }

    fn hand_over(&mut self, event: &Event) {
        self.stage = SlipStage::Open;
        self.opened = event.on;
        self.handed_over_at = event.position;
    }

    /// The slip ends with the last of its objects, as returned if any of them was.
    fn end(&mut self, event: &Event, stage: SlipStage) {
        let named = BTreeSet::from_iter(event.change.objects());
        for item in self
            .items
            .iter_mut()
            .filter(|item| named.contains(&item.object))
        {
            item.end = Some(SlipEnd {
                stage,
                on: event.on,
            });
        }
        let stages: Option<Vec<_>> = self
            .items
            .iter()
            .map(|item| Some(item.end?.stage))
            .collect();
        self.stage = stages.into_iter().flatten().min().unwrap_or(self.stage);
    }

    /// The slip as each object that the event names now sees it.
    pub fn holds_after(&self, event: &Event) -> Vec<(ObjectId, Hold)> {
        let named = BTreeSet::from_iter(event.change.objects());
        let hold = |item: &SlipItem| Hold {
            slip: self.id.clone(),
            party: self.terms.party.clone(),
            purpose: self.terms.purpose,
            stage: item.end.map_or(self.stage, |end| end.stage),
            opened: self.opened,
            handed_over_at: self.handed_over_at,
            due: self.terms.due,
            ended: item.end.and_then(|end| end.on),
        };
        let items = self
            .items
            .iter()
            .filter(|item| named.contains(&item.object));
        items.map(|item| (item.object, hold(item))).collect()
    }

    /// The objects that it still waits for.
    pub fn outstanding(&self) -> Vec<ObjectId> {
        let waiting = self.items.iter().filter(|item| item.end.is_none());
        waiting.map(|item| item.object).collect()
    }

    /// It awaits its approval, or some of its objects.
    pub fn is_active(&self) -> bool {
        self.stage <= SlipStage::Open
    }
}
