//! What the first release exported and has a successor. Nothing in the workspace calls it.

use shiqu_domain::{Event, Lang};

use crate::bundle_line::check_line;

/// A line's leaf and event, or in English why the line fails [`check_line`].
#[deprecated(note = "use `check_line`, whose error has a code and both languages")]
pub fn open_line(text: &[u8]) -> Result<(Vec<u8>, Event), String> {
    match check_line(text) {
        Ok(checked) => Ok((checked.leaf, checked.event)),
        Err(error) => Err(error.message(Lang::En)),
    }
}
