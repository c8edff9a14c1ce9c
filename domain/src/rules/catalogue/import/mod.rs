//! What one imported row does to the register, and how that is undone.

mod row;
#[cfg(test)]
mod tests;
mod undo;

pub use self::row::{Outcome, Row, Rules};
pub use self::undo::Undo;
