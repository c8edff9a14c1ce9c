//! The states that an object in the museum's care can be in.

use crate::stored::identity::{ObjectId, Position};
use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    /// Where an object is. If several hold, the first of this list counts.
    Situation {
        Missing = "missing", "Missing", "下落不明";
        OnLoan = "on-loan", "On loan", "借出在外";
        InTreatment = "in-treatment", "In treatment", "修复中";
        InUse = "in-use", "In use", "提用中";
        OnShow = "on-show", "On show", "展出中";
        Stored = "stored", "Stored", "在库";
    }
}

/// Where an object is on one day, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct Presence {
    /// The state that it is in.
    pub kind: Situation,
    /// The id of the loan, use or exhibition, or of the stocktake that missed it. Otherwise empty.
    pub reference: String,
    /// The first day of that state. A stored object has none.
    pub since: Option<Day>,
    /// The agreed last day, if there is one.
    pub until: Option<Day>,
    /// The event that began the state, or 0 for a stored object.
    pub position: Position,
    /// The set whose state it shares, if it is not its own.
    pub set: Option<ObjectId>,
}

impl Presence {
    /// At its storage place.
    pub const STORED: Self = Self {
        kind: Situation::Stored,
        reference: String::new(),
        since: None,
        until: None,
        position: 0,
        set: None,
    };
}
