//! From the fields that a person or a file gives to those that a record holds.
//!
//! An accession is an edit of an empty record. The values given for a term replace all of its
//! values, and `TERM[2]` replaces one. A value that stays keeps its qualifiers and attributes.

mod attach;
mod columns;
mod dropped;
mod flat;
mod flat_one;
mod given;
mod record;
mod spelling;
mod staying;
#[cfg(test)]
mod tests;
mod tree;

pub use self::columns::{ReadRow, read_row};
pub use self::given::can_be_unpaired;
pub(crate) use self::given::{Given, Which, no_such_occurrence};
pub(crate) use self::record::Edit;
pub use self::spelling::{BareLabels, Spelled, unpaired_label};
