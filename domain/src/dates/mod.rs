//! Reads dates as cataloguers write them. The text is always kept; this derives the span beside it.
//! Text that cannot be read has no span: the reader never guesses.
//!
//! `reader` tries `edtf`, and takes off a scheme. `brackets` weighs what stands in those, and
//! `ranges` splits lists and ranges. Each single date then goes to `western`, `chinese` or
//! `romanised`. A text that is no date as a whole goes to `statements`.

mod brackets;
mod calendar;
mod calendars;
mod centuries;
mod chinese;
mod edtf;
pub mod eras;
pub(crate) mod numerals;
mod periods;
mod ranges;
mod reader;
mod reigns;
mod romanised;
mod rulers;
mod several;
mod shorthand;
mod span;
mod stages;
mod statements;
mod typed_days;
mod western;

pub use reader::{read, read_accession, read_occasion, says_unknown};
pub use several::read_each;
pub use span::{Point, Span};
pub(crate) use stages::has_stages;

#[cfg(test)]
mod tests;
