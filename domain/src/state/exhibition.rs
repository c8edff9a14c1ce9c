//! An exhibition as it stands.

use serde::{Deserialize, Serialize};

use crate::stored::exhibition::Details;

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
}
