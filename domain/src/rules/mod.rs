//! Each command's form, and the `decide` that turns it into facts or refuses it.

pub mod access;
pub mod attachment;
pub mod booking;
pub mod catalogue;
pub mod condition;
pub mod correction;
pub mod deaccession;
pub mod exhibition;
mod export_ban;
pub mod loan;
pub mod moves;
mod overwrite;
pub mod policy;
pub mod profile;
pub mod provenance;
mod sets;
pub mod stocktake;
pub mod treatment;
pub mod void_entry;

#[cfg(test)]
mod scenario;
#[cfg(test)]
mod tests;
