//! Exhibitions, and each object's showing in them.

mod amend;
mod create;
mod exhibits;
pub(super) mod reinstate;
mod schedule;
pub(super) mod showings;

pub use self::amend::{AddVenue, AmendExhibition};
pub use self::create::{CancelExhibition, CreateExhibition};
pub use self::exhibits::{AddExhibits, RotateExhibit, WithdrawExhibits};
pub use self::reinstate::ReinstateExhibition;
