//! A stocktake, and how each event changes it.

use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::stored::identity::ObjectId;
use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    Stage {
        Open = "open", "Counting", "盘点中";
        Closed = "closed", "Awaiting sign-off", "待签核";
        Signed = "signed", "Signed off", "已签核";
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub found: u64,
    /// Seen, but not where the register has them.
    pub misplaced: Vec<ObjectId>,
    pub missing: Vec<ObjectId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stocktake {
    pub id: String,
    pub place: String,
    pub stage: Stage,
    pub opened: Option<Day>,
    /// Everyone who opened, counted or closed it. None of them may sign it.
    pub taken_by: Vec<String>,
    pub signed_by: String,
    /// Fixed when it is closed.
    pub tally: Option<Tally>,
}

impl Stocktake {
    pub fn new(id: &str, place: &str, opened: Option<Day>) -> Self {
        Self {
            id: id.into(),
            place: place.into(),
            stage: Stage::Open,
            opened,
            taken_by: Vec::new(),
            signed_by: String::new(),
            tally: None,
        }
    }

    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::StocktakeSigned { .. } => {
                return (self.stage, self.signed_by) = (Stage::Signed, event.actor.clone());
            }
            Change::StocktakeClosed {
                found,
                misplaced,
                missing,
                ..
            } => {
                (self.stage, self.tally) = (
                    Stage::Closed,
                    Some(Tally {
                        found: *found,
                        misplaced: misplaced.clone(),
                        missing: missing.clone(),
                    }),
                );
            }
            _ => {}
        }
        if !self.taken_by.contains(&event.actor) {
            self.taken_by.push(event.actor.clone());
        }
    }
}
