//! Loans out and in.

pub mod checks;
pub mod commands;
pub mod returns;
