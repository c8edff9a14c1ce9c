//! A treatment, and how each event changes it.

use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::stored::identity::Position;
use crate::stored::loan::Approval;
use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    Stage {
        Proposed = "proposed", "Proposed", "待批准";
        Approved = "approved", "Approved", "已批准";
        Started = "started", "Under treatment", "修复中";
        Completed = "completed", "Completed", "已完成";
        Cancelled = "cancelled", "Cancelled", "已取消";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Treatment {
    pub stage: Stage,
    pub plan: String,
    pub assignee: String,
    pub approval: Option<Approval>,
    pub started: Option<Day>,
    pub ended: Option<Day>,
    pub report: String,
}

/// What an object remembers of its open treatment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OpenTreatment {
    /// The position of its proposal.
    pub entry: Position,
    pub stage: Stage,
    pub assignee: String,
}

impl Treatment {
    pub fn proposed(plan: &str, assignee: &str) -> Self {
        let (plan, assignee) = (plan.to_owned(), assignee.to_owned());
        Self {
            stage: Stage::Proposed,
            plan,
            assignee,
            approval: None,
            started: None,
            ended: None,
            report: String::new(),
        }
    }

    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::TreatmentApproved { approval, .. } => {
                (self.stage, self.approval) = (Stage::Approved, Some(approval.clone()))
            }
            Change::TreatmentStarted { assignee, .. } => {
                (self.stage, self.started, self.assignee) =
                    (Stage::Started, event.on, assignee.clone());
            }
            Change::TreatmentCompleted { report, .. } => {
                (self.stage, self.ended, self.report) =
                    (Stage::Completed, event.on, report.clone());
            }
            Change::TreatmentCancelled { .. } => {
                (self.stage, self.ended) = (Stage::Cancelled, event.on)
            }
            _ => {}
        }
    }

    pub fn open(&self, entry: Position) -> Option<OpenTreatment> {
        (self.stage < Stage::Completed).then(|| OpenTreatment {
            entry,
            stage: self.stage,
            assignee: self.assignee.clone(),
        })
    }
}
