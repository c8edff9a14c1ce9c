//! The values inside events. **These types are the stored format.**
//!
//! postcard does not describe itself, so a struct here never changes, and an enum grows only at
//! its end.

pub mod access;
pub mod attachment;
pub mod changes;
pub mod condition;
pub mod deaccession;
pub mod entry;
pub mod exhibition;
pub mod handover;
pub mod identity;
pub mod import;
pub mod loan;
pub mod place;
pub mod provenance;
pub mod slip;
pub mod valuation;
