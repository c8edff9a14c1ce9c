//! One event of a bundle or of a receipt, as a verification reads it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde::Deserialize;
use shiqu_domain::{Code, Event, Text, t};
use shiqu_exchange::bundle::check_line;

/// An event's bytes, which no seal has been held against yet.
pub(super) struct OpenedLine {
    pub leaf: Vec<u8>,
    /// What they say, which the line's readable event says too. It is absent for a kind of event
    /// that this release lacks: the bytes can then be hashed, and nothing else can be checked.
    pub event: Option<Event>,
}

/// Opens a line, or says what is wrong with it.
pub(super) fn open(line: &[u8]) -> Result<OpenedLine, Text> {
    match check_line(line) {
        Ok(checked) => Ok(OpenedLine {
            leaf: checked.leaf,
            event: Some(checked.event),
        }),
        Err(error) if error.code() == Code::NewerFormat => {
            let leaf = stated_leaf(line).ok_or_else(unknown_kind)?;
            Ok(OpenedLine { leaf, event: None })
        }
        Err(error) => Err(Text::each(|lang| error.message(lang))),
    }
}

fn stated_leaf(line: &[u8]) -> Option<Vec<u8>> {
    #[derive(Deserialize)]
    struct Stated {
        bytes: String,
    }
    let json = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line);
    let stated: Stated = serde_json::from_slice(json).ok()?;
    BASE64.decode(stated.bytes).ok()
}

/// The fault of an event of an unknown kind, where the seal over it does not hold.
pub(super) fn unknown_kind() -> Text {
    t!(
        "the bytes are not an event of any kind that this release knows",
        "这些字节不是本版本已知的任何一种事件"
    )
}
