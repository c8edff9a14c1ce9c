//! Writes and checks one line of an audit bundle.
//!
//! Only an event's bytes are hashed, while an auditor reads the JSON beside them. So a line is
//! accepted only if that JSON is what the bytes say.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde_json::Value;
use shiqu_domain::{Code, Error, Event, Result, Text, error, refuse, t};

use crate::cause::Cause;

/// A line whose readable event is what its bytes say. Whether the log holds it is still to prove.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckedLine {
    /// The stored bytes, which the Merkle tree hashes.
    pub leaf: Vec<u8>,
    /// What `leaf` decodes to.
    pub event: Event,
}

/// The line of `events.jsonl` for an event's stored bytes, without its end.
///
/// Fails as [`Event::decode`] does.
pub fn line(leaf: &[u8]) -> Result<String> {
    let event = Event::decode(leaf)?;
    Ok(format!(
        r#"{{"position":{},"bytes":"{}","event":{}}}"#,
        event.position,
        BASE64.encode(leaf),
        event.readable()
    ))
}

/// Reads a line, and holds its position and its readable event against its bytes. The line may
/// have been spaced or ordered anew by another JSON tool.
///
/// If the bytes are no event, the error is that of [`Event::decode`], with its code. Every other
/// failure is `VERIFICATION_FAILED`. The caller adds which line it was.
pub fn check_line(text: &[u8]) -> Result<CheckedLine> {
    let Ok(text) = std::str::from_utf8(text) else {
        refuse!(
            VerificationFailed,
            "the line is not UTF-8 text",
            "此行不是 UTF-8 文本"
        );
    };
    let text = text.trim_start_matches('\u{FEFF}').trim();
    match check_as_written(text) {
        Some(checked) => Ok(checked),
        None => check_as_json(text),
    }
}

/// Accepts a line that stands as [`line()`] wrote it. Comparing text is several times quicker than
/// comparing JSON.
fn check_as_written(text: &str) -> Option<CheckedLine> {
    let rest = text.strip_prefix(r#"{"position":"#)?;
    let (position, rest) = rest.split_once(r#","bytes":""#)?;
    let (encoded, rest) = rest.split_once('"')?;
    let readable = rest.strip_prefix(r#","event":"#)?.strip_suffix('}')?;
    let decoded = decode(encoded).ok()?;
    let agrees =
        position.parse() == Ok(decoded.event.position) && readable == decoded.event.readable();
    agrees.then_some(decoded)
}

fn check_as_json(text: &str) -> Result<CheckedLine> {
    let stated: Value = serde_json::from_str(text).map_err(|cause| {
        let Text { en, zh } = cause.describe();
        let message = t!("the line is not JSON: {en}", "此行不是 JSON：{zh}");
        Error::new(Code::VerificationFailed, message)
    })?;
    let Some(encoded) = stated["bytes"].as_str() else {
        refuse!(
            VerificationFailed,
            "the line has no bytes",
            "此行缺少事件的原始字节（bytes）"
        );
    };
    let decoded = decode(encoded)?;
    let true_line = line(&decoded.leaf)?;
    let has_true_values =
        serde_json::from_str::<Value>(&true_line).is_ok_and(|truth| truth == stated);
    // A key that stands twice would show a reader one value and this check another.
    if !has_true_values || count_keys(text) != count_keys(&true_line) {
        refuse!(
            VerificationFailed,
            "the readable event is not what its bytes say",
            "可读的事件内容与其原始字节不符"
        );
    }
    Ok(decoded)
}

fn decode(encoded: &str) -> Result<CheckedLine> {
    let leaf = BASE64.decode(encoded).map_err(|cause| {
        error!(
            VerificationFailed,
            "the line's bytes are not base64 ({cause})",
            "此行的原始字节不是有效的 base64 编码（{cause}）"
        )
    })?;
    let event = Event::decode(&leaf)?;
    Ok(CheckedLine { leaf, event })
}

/// How many keys valid JSON has, at every depth and with repeats.
fn count_keys(json: &str) -> usize {
    let without_escapes = json.replace("\\\\", "").replace("\\\"", "");
    let between_strings = without_escapes.split('"').step_by(2);
    between_strings
        .filter(|between| between.trim_start().starts_with(':'))
        .count()
}

#[cfg(test)]
mod tests {
    use shiqu_domain::event::Digest;
    use shiqu_domain::{Change, Lang, Moment};

    use super::*;

    fn leaf() -> Vec<u8> {
        let event = Event {
            position: 7,
            recorded_at: Moment(0),
            on: None,
            actor: "wang".into(),
            command_id: "c".into(),
            command_digest: Digest([0; 16]),
            reason: r#"a "quoted": reason\"#.into(),
            batch: String::new(),
            corrects: None,
            change: Change::ObjectWithdrawn { object: 3 },
        };
        event.encode()
    }

    #[test]
    fn a_line_passes_as_written_and_when_spaced_anew() {
        let written = line(&leaf()).unwrap();
        let value: Value = serde_json::from_str(&written).unwrap();

        for text in [written, format!("\u{FEFF}{value:#}\r\n")] {
            assert_eq!(check_line(text.as_bytes()).unwrap().leaf, leaf());
        }
    }

    #[test]
    fn a_line_that_shows_what_its_bytes_do_not_say_fails() {
        let written = line(&leaf()).unwrap();
        let other_actor = written.replace("wang", "li");
        let other_position = written.replacen(":7,", ":8,", 1);
        let repeated_key = written.replace(r#""actor":"#, r#""actor":"li","actor":"#);

        for text in [other_actor, other_position, repeated_key] {
            let error = check_line(text.as_bytes()).unwrap_err();
            assert_eq!(error.code(), Code::VerificationFailed);
            assert_eq!(error.message(Lang::Zh), "可读的事件内容与其原始字节不符");
        }
    }

    #[test]
    fn bytes_that_are_no_event_give_the_decoders_own_error() {
        let text = format!(r#"{{"bytes":"{}"}}"#, BASE64.encode([7, 0]));

        let error = check_line(text.as_bytes()).unwrap_err();

        assert_eq!(error, Event::decode(&[7, 0]).unwrap_err());
    }

    #[test]
    fn a_line_of_another_form_is_refused_in_chinese() {
        for text in [&b"\xFF"[..], b"{", b"{}", br#"{"bytes":"!"}"#] {
            let error = check_line(text).unwrap_err();
            assert_eq!(error.code(), Code::VerificationFailed);
            assert!(error.message(Lang::Zh).starts_with("此行"));
        }
    }
}
