//! Dimensions and mass as numbers. The text is always kept; this derives the numbers beside it.
//! What cannot be read, or has no unit, gives none.

mod compound;
mod extents;
mod model;
mod record;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub use self::model::{Dimension, Measurement, Unit};
pub use self::record::{Reading, is_measured, of_field, of_record};
