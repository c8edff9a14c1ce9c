//! Writing records: accession, amendment and import.

pub mod check;
pub mod commands;
pub mod import;
pub mod typed;
