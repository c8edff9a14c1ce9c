//! Profiles: a standard's terms as data. The built-in ones are the files in `profiles/`, and a museum's
//! own is a file of the same form, stored in the log.

mod built_in;
mod file;
mod model;

pub use built_in::{built_in, built_in_named};
pub use model::*;
