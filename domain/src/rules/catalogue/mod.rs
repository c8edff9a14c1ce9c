//! Writing records: accession, amendment and import.

mod accession;
pub(super) mod amendment;
pub mod check;
mod fields;
pub mod import;
mod merge;
mod new_record;
pub(super) mod numbers;
pub mod series;
pub mod typed;

/// Accession, amendment and renumbering.
pub mod commands {
    pub use super::accession::AccessionObject;
    pub use super::amendment::AmendObject;
    pub use super::merge::{ApproveMerge, DeclineMerge, MergeObjects};
    pub use super::numbers::RenumberObject;
}
