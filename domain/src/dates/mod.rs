//! Reads dates as cataloguers write them. The text is always kept; this derives the span beside it.
//! Text that cannot be read has no span: the reader never guesses.
//!
//! `reader` takes off a scheme and brackets, and `ranges` splits lists and ranges.
//! Each single date then goes to `western`, `chinese` or `romanised`.

mod calendar;
mod centuries;
mod chinese;
pub mod eras;
mod numerals;
mod periods;
mod ranges;
mod reader;
mod reigns;
mod romanised;
mod several;
mod span;
mod typed_days;
mod western;

pub use reader::{read, read_accession, says_unknown};
pub use several::read_each;
pub use span::{Point, Span};

#[cfg(test)]
mod tests;
