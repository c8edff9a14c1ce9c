//! An exhibition as it stands.

use serde::{Deserialize, Serialize};

use crate::stored::exhibition::Details;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exhibition {
    pub id: String,
    pub details: Details,
    pub history: bool,
    pub cancelled: bool,
}
