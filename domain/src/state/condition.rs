//! Where an object's assessments leave it.

use crate::language::excerpt;
use serde::{Deserialize, Serialize};

use crate::state::entry::{Entry, Latest};
use crate::stored::condition::{Assessment, Priority};
use crate::stored::identity::Position;
use crate::time::Day;

/// The part of the counting assessment that the lists need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ranking {
    /// How pressing its treatment is.
    pub priority: Priority,
    /// When to look at it again.
    pub next_check: Option<Day>,
    /// Who is to treat it, or empty.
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
    /// The latest that a conservator recorded.
    examined: Option<Latest<()>>,
    /// The latest report of damage, cut short.
    damage: Option<Latest<String>>,
}

impl Condition {
    /// Folds in the assessment that `entry` holds. Each part counts only if it is the latest.
    pub fn evolve(&mut self, entry: &Entry, assessment: &Assessment) {
        Latest::offer(&mut self.assessed, entry, ());
        if !entry.is_imported {
            Latest::offer(&mut self.examined, entry, ());
        }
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

    pub(crate) fn note_damage(&mut self, entry: &Entry, text: &str) {
        Latest::offer(&mut self.damage, entry, excerpt(text));
    }

    /// The latest report of damage, unless a conservator has assessed the object since.
    pub fn unexamined_damage(&self) -> Option<&Latest<String>> {
        let examined = self.examined.as_ref().map(Latest::order);
        self.damage
            .as_ref()
            .filter(|damage| Some(damage.order()) > examined)
    }

    /// `None` if no assessment gave one.
    pub fn priority(&self) -> Option<Priority> {
        self.ranking.as_ref().map(|ranking| ranking.value.priority)
    }

    /// Empty if no assessment gave one.
    pub fn completeness_text(&self) -> &str {
        self.completeness
            .as_ref()
            .map_or("", |latest| &latest.value)
    }

    /// The position of the assessment that counts: the latest with a priority, else the latest.
    pub fn counting(&self) -> Option<Position> {
        match &self.ranking {
            Some(ranking) => Some(ranking.position),
            None => self.assessed.as_ref().map(|latest| latest.position),
        }
    }
}
