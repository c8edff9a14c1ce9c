//! An exhibition as it stands.

use serde::{Deserialize, Serialize};

use crate::stored::exhibition::{Details, Showing};
use crate::stored::identity::{ObjectId, Position};

/// An exhibition. Its objects are found through their showings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exhibition {
    /// As it was first spelled.
    pub id: String,
    /// What it is, after any amendment.
    pub details: Details,
    /// It was entered as a fact about the past, and books nothing.
    pub history: bool,
    /// It was called off.
    pub cancelled: bool,
    /// The id of the command that last did so, or empty.
    pub cancelled_by: String,
}

/// A showing as it was before a command cut it short or took it back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EndedShowing {
    /// Whose it was.
    pub object: ObjectId,
    /// The event that made it.
    pub entry: Position,
    /// With the days that it had.
    pub showing: Showing,
}
