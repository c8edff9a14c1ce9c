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
    /// The first assessment of the unbroken run that gave its present priority.
    entered: Option<Latest<()>>,
    /// The latest that gave another priority.
    ranked_otherwise: Option<Latest<()>>,
    /// The latest that named an assignee.
    named: Option<Latest<String>>,
}

impl Condition {
    /// Folds in the assessment that `entry` holds. Each part counts only if it is the latest.
    pub fn evolve(&mut self, entry: &Entry, assessment: &Assessment) {
        Latest::offer(&mut self.assessed, entry, ());
        if !entry.is_imported {
            Latest::offer(&mut self.examined, entry, ());
        }
        if let Some(priority) = assessment.priority {
            self.note_run(entry, priority);
            let ranking = Ranking {
                priority,
                next_check: assessment.next_check,
                assignee: assessment.assignee.clone(),
            };
            Latest::offer(&mut self.ranking, entry, ranking);
        }
        if !assessment.assignee.is_empty() {
            Latest::offer(&mut self.named, entry, assessment.assignee.clone());
        }
        if !assessment.completeness.is_empty() {
            Latest::offer(
                &mut self.completeness,
                entry,
                assessment.completeness.clone(),
            );
        }
    }

    /// Keeps `entered` and `ranked_otherwise`, before `ranking` takes in the entry.
    fn note_run(&mut self, entry: &Entry, priority: Priority) {
        let own = Latest {
            on: entry.on,
            position: entry.position,
            value: (),
        };
        let order = Some(own.order());
        let order_of = |slot: &Option<Latest<()>>| slot.as_ref().map(Latest::order);
        match &self.ranking {
            None => self.entered = Some(own),
            Some(ranking) if ranking.value.priority == priority => {
                if order < order_of(&self.entered) && order > order_of(&self.ranked_otherwise) {
                    self.entered = Some(own);
                }
            }
            Some(ranking) if own.order() > ranking.order() => {
                self.ranked_otherwise = Some(Latest {
                    on: ranking.on,
                    position: ranking.position,
                    value: (),
                });
                self.entered = Some(own);
            }
            Some(_) => Latest::offer(&mut self.ranked_otherwise, entry, ()),
        }
    }

    /// Whether a back-dated assessment has broken the run of its present priority. Where the run
    /// now begins is then known only to [`Object::note_again`](crate::Object::note_again).
    pub fn has_broken_run(&self) -> bool {
        let both = self.entered.as_ref().zip(self.ranked_otherwise.as_ref());
        both.is_some_and(|(entered, otherwise)| entered.order() < otherwise.order())
    }

    /// The day on which it entered its present priority, if that is known.
    pub fn waiting_since(&self) -> Option<Day> {
        self.entered.as_ref()?.on
    }

    /// Who is to see to it: whom the latest assessment or assignment named. That lapses when the
    /// object becomes stable.
    pub(crate) fn assignee<'a>(&'a self, assigned: &'a Option<Latest<String>>) -> &'a str {
        let is_stable = self.priority() == Some(Priority::Stable);
        let done = self
            .entered
            .as_ref()
            .filter(|_| is_stable)
            .map(Latest::order);
        let latest = self
            .named
            .iter()
            .chain(assigned)
            .max_by_key(|name| name.order());
        latest
            .filter(|name| Some(name.order()) >= done)
            .map_or("", |name| &name.value)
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
