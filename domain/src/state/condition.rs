//! Where an object's assessments leave it.

use serde::{Deserialize, Serialize};

use crate::state::entry::{Entry, Latest};
use crate::stored::condition::{Assessment, Priority};
use crate::time::Day;

/// The part of the counting assessment that the lists need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ranking {
    pub priority: Priority,
    pub next_check: Option<Day>,
    pub assignee: String,
}

/// Where an object's assessments leave it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    /// The latest assessment that gave a priority.
    pub ranking: Option<Latest<Ranking>>,
    /// The latest that gave a completeness, as it was worded.
    pub completeness: Option<Latest<String>>,
    /// The latest of all.
    pub assessed: Option<Latest<()>>,
}

impl Condition {
    pub fn evolve(&mut self, entry: &Entry, assessment: &Assessment) {
        Latest::offer(&mut self.assessed, entry, ());
        if let Some(priority) = assessment.priority {
            let ranking = Ranking {
                priority,
                next_check: assessment.next_check,
                assignee: assessment.assignee.clone(),
            };
            Latest::offer(&mut self.ranking, entry, ranking);
        }
        if !assessment.completeness.is_empty() {
            Latest::offer(
                &mut self.completeness,
                entry,
                assessment.completeness.clone(),
            );
        }
    }

    pub fn priority(&self) -> Option<Priority> {
        self.ranking.as_ref().map(|ranking| ranking.value.priority)
    }

    pub fn completeness_text(&self) -> &str {
        self.completeness
            .as_ref()
            .map_or("", |latest| &latest.value)
    }

    /// The position of the assessment that counts.
    pub fn counting(&self) -> Option<crate::stored::identity::Position> {
        self.ranking
            .as_ref()
            .map(|latest| latest.position)
            .or(self.assessed.as_ref().map(|latest| latest.position))
    }
}
