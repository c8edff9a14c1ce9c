//! The lines of an audit bundle's `events.jsonl`: an event's bytes, and beside them what they say.

pub use crate::bundle_line::{CheckedLine, check_line, line};
#[allow(deprecated)]
pub use crate::released::open_line;
