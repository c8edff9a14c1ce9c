//! Importing a spreadsheet: upload it, see and mend the mapping, try it, run it, fetch the
//! refused rows, and undo it.

pub mod job;
mod settings;
pub mod undo;
pub mod upload;
