//! The elements that are kept as events and not as fields: number, location, condition, exhibitions
//! and provenance.
//!
//! [`Typed::take`] lifts them out of a record, [`Typed::keep_new`] drops what the register says
//! already, and [`Typed::emit`] records the rest. [`render()`] writes them back for an export.

pub(super) mod elements;
mod emit;
mod exhibitions;
mod keep_new;
pub(super) mod lines;
mod render;
pub(super) mod since;
pub(super) mod take;
pub(super) mod terms;
#[cfg(test)]
mod tests;

pub use self::elements::Typed;
pub use self::render::{exhibition_field, render};
pub use self::terms::{CONDITION_PARTS, EXHIBITION, EXHIBITION_PARTS, is_typed};
