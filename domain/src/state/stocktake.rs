//! A stocktake, and how each event changes it.

use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::stored::identity::{ObjectId, Position};
use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    /// How far a stocktake has come.
    Stage {
        Open = "open", "Counting", "盘点中";
        Closed = "closed", "Awaiting sign-off", "待签核";
        Signed = "signed", "Signed off", "已签核";
        Cancelled = "cancelled", "Cancelled", "已取消";
    }
}

/// What a stocktake found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// How many objects were seen where the register has them.
    pub found: u64,
    /// Seen, but not where the register has them.
    pub misplaced: Vec<ObjectId>,
    /// Expected, but not seen.
    pub missing: Vec<ObjectId>,
}

/// A count of what is in a place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stocktake {
    /// As it was first spelled.
    pub id: String,
    /// The place that it covers, with all that is inside it.
    pub place: String,
    /// How far it has come.
    pub stage: Stage,
    /// The day on which it began.
    pub opened: Option<Day>,
    /// The event that opened it.
    pub position: Position,
    /// The day of its last count.
    pub last_counted: Option<Day>,
    /// The day on which it was closed.
    pub closed: Option<Day>,
    /// The event that closed it.
    pub closed_at: Option<Position>,
    /// Everyone who opened, counted or closed it. None of them may sign it.
    pub taken_by: Vec<String>,
    /// Who signed it off. Empty until then.
    pub signed_by: String,
    /// Its result, which is fixed when it is closed.
    pub tally: Option<Tally>,
}

impl Stocktake {
    /// An open stocktake, in which nobody has taken part yet.
    pub fn new(id: &str, place: &str, opened: Option<Day>) -> Self {
        Self {
            id: id.into(),
            place: place.into(),
            stage: Stage::Open,
            opened,
            position: 0,
            last_counted: None,
            closed: None,
            closed_at: None,
            taken_by: Vec::new(),
            signed_by: String::new(),
            tally: None,
        }
    }

    /// It is open, or awaits its signature.
    pub fn is_unsigned(&self) -> bool {
        self.stage < Stage::Signed
    }

    /// Folds in an event about this stocktake, its opening included.
    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::StocktakeOpened { .. } => self.position = event.position,
            Change::ObjectsCounted { .. } => self.last_counted = self.last_counted.max(event.on),
            Change::StocktakeCancelled { .. } => {
                self.stage = Stage::Cancelled;
                return;
            }
            Change::StocktakeSigned { .. } => {
                self.stage = Stage::Signed;
                self.signed_by = event.actor.clone();
                // Signing is not taking part.
                return;
            }
            Change::StocktakeClosed {
                found,
                misplaced,
                missing,
                ..
            } => {
                self.stage = Stage::Closed;
                self.closed = event.on;
                self.closed_at = Some(event.position);
                self.tally = Some(Tally {
                    found: *found,
                    misplaced: misplaced.clone(),
                    missing: missing.clone(),
                });
            }
            _ => {}
        }
        if !self.taken_by.contains(&event.actor) {
            self.taken_by.push(event.actor.clone());
        }
    }
}
