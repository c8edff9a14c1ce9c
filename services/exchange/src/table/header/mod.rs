//! Finds a table's header, and chooses a term for each column.

pub(super) mod affix;
mod context;
mod elsewhere;
pub(super) mod found;
pub(super) mod known;
pub(super) mod lacking;
pub(super) mod mapping;
mod meaning;
pub(super) mod neighbours;
mod notes;
pub(crate) mod own_columns;
pub(crate) mod recognition;
pub(super) mod search;
pub(crate) mod spelled;
pub(super) mod target;
pub(super) mod targets;
mod two_rows;

pub use self::own_columns::{CONTINUED, IGNORED, PROFILE, REFUSAL, TREE};
pub use self::recognition::recognise;
