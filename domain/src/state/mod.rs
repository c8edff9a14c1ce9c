//! What events add up to. Each entity's `evolve` folds an event in, and runs no rule.

pub mod access;
pub mod condition;
pub mod deaccession;
pub mod entry;
pub mod exhibition;
pub mod loan;
mod made_entries;
pub mod museum;
pub mod object;
pub mod place;
pub mod policy;
pub mod provenance;
pub mod relations;
pub mod slip;
mod standing;
pub mod stocktake;
pub mod treatment;
pub mod veil;
pub mod whereabouts;
