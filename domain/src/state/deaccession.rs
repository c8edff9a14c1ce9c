//! A deaccession, or a correction, that awaits its decision.

use crate::event::Event;
use crate::time::Day;
use serde::{Deserialize, Serialize};

use crate::stored::deaccession::Disposal;

/// A proposal to deaccession an object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    /// What is to become of it.
    pub disposal: Disposal,
    /// Why.
    pub grounds: String,
    /// Who proposed it. Somebody else must approve it.
    pub by: String,
    /// The day on which it was proposed.
    pub on: Option<Day>,
    /// The id of its command, which the proposals of a set and of its parts share.
    pub command: String,
}

/// A correction that one person has asked for, and that another must approve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pending {
    /// Who asked.
    pub by: String,
    /// The day of that.
    pub on: Option<Day>,
    /// Why.
    pub reason: String,
    /// The id of the command, which a set and its parts share.
    pub command: String,
}

impl Pending {
    /// What this event asks for.
    pub(crate) fn of(event: &Event) -> Box<Self> {
        Box::new(Self {
            by: event.actor.clone(),
            on: event.on,
            reason: event.reason.clone(),
            command: event.command_id.clone(),
        })
    }
}
