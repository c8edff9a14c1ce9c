//! How the projections read the log, which is kept elsewhere.

use shiqu_domain::{Event, Position, Result};

/// The committed events, by position.
pub trait Log {
    /// The event as it was stored. It fails if there is none at `position`, or it cannot be read.
    fn event(&self, position: Position) -> Result<Event>;
}
