//! The figures about the whole register that every commit stores.

use serde::{Deserialize, Serialize};
use shiqu_domain::condition::Priority;
use shiqu_domain::{Moment, Position};

/// The worklist of the objects that no assessment has ranked. It follows those of the priorities,
/// each of which is numbered as its [`Priority`] is.
pub(crate) const NEVER_ASSESSED: u8 = 3;

/// How far the projections have come, and how many objects they hold.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    /// The last event that was applied, or 0.
    pub position: Position,
    /// When that event was recorded.
    pub recorded_at: Moment,
    /// The last event that changed a user or a token.
    pub access_changed: Position,
    /// Accessioned objects, the deaccessioned among them.
    pub objects: u64,
    /// Objects in care that are urgent, need repair, are stable, and were never ranked. Read them
    /// with [`Totals::with_priority`] and [`Totals::never_assessed`].
    pub by_priority: [u64; 4],
}

impl Totals {
    /// How many objects in care have this 保护优先等级.
    pub fn with_priority(&self, priority: Priority) -> u64 {
        self.by_priority[priority as usize]
    }

    /// How many objects in care have no assessment that gave a priority.
    pub fn never_assessed(&self) -> u64 {
        self.by_priority[usize::from(NEVER_ASSESSED)]
    }
}
