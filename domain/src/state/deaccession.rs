//! A deaccession that awaits its decision.

use serde::{Deserialize, Serialize};

use crate::stored::deaccession::Disposal;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub disposal: Disposal,
    pub grounds: String,
    pub by: String,
}
