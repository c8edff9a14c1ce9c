//! A treatment, and how each event changes it.

use crate::days::Days;
use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::stored::identity::Position;
use crate::stored::loan::Approval;
use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    /// How far a treatment has come, in order.
    Stage {
        Proposed = "proposed", "Proposed", "待批准";
        Approved = "approved", "Approved", "已批准";
        Started = "started", "Under treatment", "修复中";
        Completed = "completed", "Completed", "已完成";
        Cancelled = "cancelled", "Cancelled", "已取消";
    }
}

/// One treatment of one object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Treatment {
    /// How far it has come.
    pub stage: Stage,
    /// What was proposed.
    pub plan: String,
    /// Who is to do it, or empty.
    pub assignee: String,
    /// What it was approved on.
    pub approval: Option<Approval>,
    /// The day of that approval.
    pub approved: Option<Day>,
    /// The day on which work began.
    pub started: Option<Day>,
    /// The event that recorded that, or 0.
    pub started_at: Position,
    /// The day on which it was completed or cancelled.
    pub ended: Option<Day>,
    /// What was done. Empty until it is completed.
    pub report: String,
}

/// What an object remembers of its open treatment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OpenTreatment {
    /// The position of its proposal.
    pub entry: Position,
    /// How far it has come: never completed or cancelled.
    pub stage: Stage,
    /// Who is to do it, or empty.
    pub assignee: String,
}

impl Treatment {
    /// A treatment that has just been proposed.
    pub fn proposed(plan: &str, assignee: &str) -> Self {
        Self {
            stage: Stage::Proposed,
            plan: plan.to_owned(),
            assignee: assignee.to_owned(),
            approval: None,
            approved: None,
            started: None,
            started_at: 0,
            ended: None,
            report: String::new(),
        }
    }

    /// Folds in an event about this treatment.
    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::TreatmentApproved { approval, .. } => {
                self.stage = Stage::Approved;
                self.approval = Some(approval.clone());
                self.approved = event.on;
            }
            Change::TreatmentStarted { assignee, .. } => {
                self.stage = Stage::Started;
                self.started = event.on;
                self.started_at = event.position;
                self.assignee = assignee.clone();
            }
            Change::WorkAssigned { assignee, .. } => self.assignee.clone_from(assignee),
            Change::TreatmentCompleted { report, .. } => {
                self.stage = Stage::Completed;
                self.ended = event.on;
                self.report = report.clone();
            }
            Change::TreatmentCancelled { .. } => {
                self.stage = Stage::Cancelled;
                self.ended = event.on;
            }
            _ => {}
        }
    }

    /// The days on which it has the object, which is free again on the day of its end.
    pub(crate) fn days(&self) -> Option<Days> {
        let first = self.started?;
        let last = self.ended.map_or(Day::MAX, |ended| ended.plus_days(-1));
        (first <= last).then_some((first, last))
    }

    /// What its object remembers of it, unless it has ended. `entry` is its proposal's position.
    pub fn open(&self, entry: Position) -> Option<OpenTreatment> {
        (self.stage < Stage::Completed).then(|| OpenTreatment {
            entry,
            stage: self.stage,
            assignee: self.assignee.clone(),
        })
    }
}
