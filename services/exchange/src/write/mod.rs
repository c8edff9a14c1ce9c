//! Records into files. Each writer streams, and says which terms its format had no place for.

pub mod grid;
pub mod refused;
pub mod sheets;
mod source;
pub mod standards;
#[cfg(test)]
mod testing;

pub use self::source::{Holder, Item, Source};
