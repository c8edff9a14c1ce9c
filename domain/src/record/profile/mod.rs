//! Profiles: a standard's terms as data.
//!
//! The built-in ones are the files in `profiles/`. A museum's own is a file of the same form, which
//! is stored in the log.

mod built_in;
mod file;
mod groups;
mod model;
mod spellings;

pub use built_in::{built_in, built_in_named};
pub use model::*;
