//! The lines of an audit bundle's `events.jsonl`: an event's bytes, and beside them what they say.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde_json::Value;
use shiqu_domain::{Event, Lang, Result};

/// One line of `events.jsonl`, without its end.
pub fn line(leaf: &[u8]) -> Result<String> {
    let event = Event::decode(leaf)?;
    Ok(format!(
        r#"{{"position":{},"bytes":"{}","event":{}}}"#,
        event.position,
        BASE64.encode(leaf),
        event.readable()
    ))
}

/// A line's leaf and event, once the readable event has been found to be what the bytes say.
pub fn open_line(text: &[u8]) -> Result<(Vec<u8>, Event), String> {
    let text = std::str::from_utf8(text)
        .map_err(|cause| cause.to_string())?
        .trim_start_matches('\u{FEFF}')
        .trim();
    let decode = |bytes: &str| {
        let leaf = BASE64.decode(bytes).map_err(|cause| cause.to_string())?;
        Event::decode(&leaf)
            .map(|event| (leaf, event))
            .map_err(|cause| cause.message(Lang::En))
    };
    // A line as we wrote it is compared as text, which is several times quicker than as JSON.
    let as_written = || {
        let (position, rest) = text
            .strip_prefix(r#"{"position":"#)?
            .split_once(r#","bytes":""#)?;
        let (bytes, readable) = rest.split_once('"')?;
        let (leaf, event) = decode(bytes).ok()?;
        (position.parse() == Ok(event.position)
            && readable.strip_prefix(r#","event":"#)?.strip_suffix('}')? == event.readable())
        .then_some((leaf, event))
    };
    if let Some(opened) = as_written() {
        return Ok(opened);
    }
    let stated: Value =
        serde_json::from_str(text).map_err(|cause| format!("the line is not JSON: {cause}"))?;
    let (leaf, event) = decode(stated["bytes"].as_str().ok_or("the line has no bytes")?)?;
    let true_line = line(&leaf).map_err(|cause| cause.to_string())?;
    // A key that stands twice would show a reader one value and this check another.
    let keys = |json: &str| {
        json.replace("\\\\", "")
            .replace("\\\"", "")
            .split('"')
            .step_by(2)
            .filter(|between| between.trim_start().starts_with(':'))
            .count()
    };
    let agrees = serde_json::from_str::<Value>(&true_line).is_ok_and(|truth| truth == stated)
        && keys(text) == keys(&true_line);
    if agrees {
        Ok((leaf, event))
    } else {
        Err("the readable event is not what its bytes say".into())
    }
}
