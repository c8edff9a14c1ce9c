//! One event of a bundle or of a receipt, as a verification reads it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde::Deserialize;
use shiqu_domain::{Code, Event, Text, t};
use shiqu_exchange::bundle::open_line;

/// An event's bytes, which no seal has been held against yet.
pub(super) struct OpenedLine {
    pub leaf: Vec<u8>,
    /// What they say, which the line's readable event says too. It is absent for a kind of event
    /// that this release lacks: the bytes can then be hashed, and nothing else can be checked.
    pub event: Option<Event>,
}

#[derive(Deserialize)]
struct StatedBytes {
    bytes: String,
}

/// Opens a line, or says what is wrong with it.
pub(super) fn open(line: &[u8]) -> Result<OpenedLine, Text> {
    if let Ok((leaf, event)) = open_line(line) {
        let event = Some(event);
        return Ok(OpenedLine { leaf, event });
    }
    let leaf = stated_leaf(line)?;
    match Event::decode(&leaf) {
        Ok(_) => Err(t!(
            "the readable event is not what its bytes say",
            "供阅读的事件内容与其原始字节不符"
        )),
        Err(error) if error.code() == Code::NewerFormat => Ok(OpenedLine { leaf, event: None }),
        Err(error) => Err(Text::each(|lang| error.message(lang))),
    }
}

fn stated_leaf(line: &[u8]) -> Result<Vec<u8>, Text> {
    let json = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line);
    let stated: StatedBytes = serde_json::from_slice(json).map_err(|cause| {
        t!(
            "the line is not JSON with an event's bytes ({cause})",
            "该行不是含有事件原始字节的 JSON（{cause}）"
        )
    })?;
    BASE64.decode(stated.bytes).map_err(|cause| {
        t!(
            "the event's bytes are not in base64 ({cause})",
            "事件的原始字节不是有效的 base64 编码（{cause}）"
        )
    })
}

/// The fault of an event of an unknown kind, where the seal over it does not hold.
pub(super) fn unknown_kind() -> Text {
    t!(
        "the bytes are not an event of any kind that this release knows",
        "这些字节不是本版本已知的任何一种事件"
    )
}
