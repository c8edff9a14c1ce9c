//! What one imported row does to the register, and how that is undone.
//!
//! `row` brings in a new object, and `update` amends one. Before that `blanks` keeps what the row
//! does not speak of, and `merge` keeps what has changed since the row was exported. `sets`
//! says whose part a new object is, and `doubles` that it is not new at all.

mod blanks;
mod doubles;
mod losses;
mod merge;
mod row;
mod sets;
#[cfg(test)]
mod tests;
mod undo;
mod update;

pub use self::blanks::{Blanks, Columns};
pub use self::merge::Baseline;
pub use self::row::{Earlier, Outcome, Row, Rules};
pub use self::sets::Kin;
pub use self::undo::Undo;
