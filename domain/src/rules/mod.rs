//! Each command's form, and the `decide` that turns it into facts or refuses it.
//!
//! A `decide` checks its input, then the rules, and emits nothing if the register says it all
//! already. Its tests stand beside it, written with `scenario`.

// The commands, by subject.
pub mod access;
pub mod assignment;
pub mod attachment;
pub mod catalogue;
pub mod condition;
pub mod deaccession;
pub mod exhibition;
pub mod loan;
pub mod moves;
pub mod museum;
pub mod places;
pub mod policy;
pub mod profile;
pub mod provenance;
pub mod reversal;
pub mod slip;
pub mod stocktake;
pub mod treatment;
pub mod valuation;
pub mod void_entry;

// What several of them share.
pub mod booking;
mod correction;
mod export_ban;
mod findings;
mod handover;
mod money;
mod order;
mod overwrite;
mod second_person;
mod sets;
pub mod whereabouts;

#[cfg(test)]
mod scenario;
#[cfg(test)]
mod tests;
