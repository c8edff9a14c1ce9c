//! A deaccession that awaits its decision.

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
