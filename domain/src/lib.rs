//! The register's vocabulary and rules. Nothing here does I/O, reads a clock or knows a wire format:
//! a [`Command`] is decided against a [`Lookup`] and yields [`Change`]s, and each entity's `evolve`
//! folds them back in.

pub mod access;
pub mod attachment;
pub mod booking;
pub mod catalogue;
pub mod command;
pub mod condition;
pub mod correction;
pub mod custody;
pub mod dates;
pub mod entry;
pub mod error;
pub mod event;
pub mod exhibition;
pub mod field;
pub mod fold;
pub mod form;
pub mod language;
pub mod limits;
pub mod loan;
pub mod number;
pub mod policy;
pub mod profile;
pub mod provenance;
pub mod register;
mod released;
pub mod time;
pub mod treatment;
pub mod vocabulary;
pub mod words;

pub use catalogue::{Object, ObjectId};
pub use command::Command;
pub use error::{Code, Error, Problem, Result};
pub use event::{Change, Event, Position};
pub use field::Field;
pub use language::{Label, Lang, Text};
pub use register::{Decision, Lookup};
pub use released::Register;
pub use time::{Day, Moment};
