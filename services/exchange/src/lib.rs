//! Files in and out: tables, VRA Core 3 and 4, Dublin Core, and the crosswalks between them. It
//! knows nothing of storage or the network.
//!
//! [`read::read`] turns a file of any supported format into records, and [`mod@write`] has a writer
//! for each format.

#![warn(missing_docs)]

pub mod bundle;
mod bundle_line;
pub mod calendar;
mod cause;
pub mod crosswalk;
mod decoded;
mod encoding;
mod input;
pub mod read;
mod released;
mod sink;
mod sniff;
mod stamp;
pub mod table;
#[cfg(test)]
mod testing;
mod unreadable;
pub mod vra3;
pub mod vra4;
pub mod write;
