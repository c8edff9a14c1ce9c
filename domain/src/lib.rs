//! The register's vocabulary and rules. Nothing here does I/O, reads a clock or knows a wire
//! format.
//!
//! A [`Command`] is decided against a [`Lookup`] and yields [`Change`]s.
//! Each entity's `evolve` folds them back in.
//!
//! The modules stand in layers, and each imports only from those before it.

#![warn(missing_docs)]

// Words, errors, days and fields.
pub mod dates;
mod days;
pub mod error;
pub mod field;
pub mod fold;
pub mod form;
pub mod language;
pub mod limits;
pub mod number;
mod pattern;
pub mod time;
pub mod vocabulary;
pub mod words;

// What the log holds.
pub mod event;
mod stored;

// What it adds up to.
mod record;
mod rights;
mod state;

// What decides the next event.
pub mod command;
mod decision;
mod lookup;
mod number_list;
mod rules;

// What other crates see.
mod released;
mod subjects;

pub use command::Command;
pub use decision::Decision;
pub use error::{Code, Error, Problem, Result};
pub use event::{Change, Event};
pub use field::Field;
pub use language::{Label, Lang, Text};
pub use lookup::Lookup;
pub use released::Register;
pub use state::object::Object;
pub use stored::identity::{ObjectId, Position};
pub use subjects::*;
pub use time::{Day, Moment};
