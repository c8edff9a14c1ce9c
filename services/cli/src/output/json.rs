//! A reply as `--json` prints it.
//!
//! It is printed from the message and not from the row, so that it keeps a word which only a later
//! release of the server knows.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

/// A field with this ending holds JSON as text. It is printed as JSON, without the ending.
const EMBEDDED_JSON: &str = "_json";

/// Writes a protobuf message with every field in its order, keys in camel case, numbers as
/// numbers, and what is absent as null.
pub struct Printed<M>(pub M);

impl<M: Serialize> Serialize for Printed<M> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let fields = serde_json::to_value(&self.0).map_err(serde::ser::Error::custom)?;
        with_printed_keys(fields).serialize(out)
    }
}

fn with_printed_keys(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(with_printed_keys).collect(),
        Value::Object(fields) => {
            let mut printed = Map::with_capacity(fields.len());
            for (name, value) in fields {
                match name.strip_suffix(EMBEDDED_JSON) {
                    Some(name) => printed.insert(camel_case(name), embedded(&value)),
                    None => printed.insert(camel_case(&name), with_printed_keys(value)),
                };
            }
            Value::Object(printed)
        }
        scalar => scalar,
    }
}

/// Null if the text is not JSON, as when it is empty.
fn embedded(text: &Value) -> Value {
    serde_json::from_str(text.as_str().unwrap_or_default()).unwrap_or_default()
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let mut key = words.next().unwrap_or_default().to_owned();
    for word in words {
        let mut letters = word.chars();
        key.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        key.extend(letters);
    }
    key
}

#[cfg(test)]
mod tests {
    use prost_reflect::DescriptorPool;
    use shiqu_proto::v1;

    use super::*;

    #[test]
    fn every_field_is_printed_in_order_and_embedded_json_keeps_its_own_keys() {
        let event = v1::HistoryRow {
            position: u64::MAX,
            r#type: "KindOfALaterRelease".into(),
            data_json: r#"{"b_c":1,"a":[]}"#.into(),
            ..Default::default()
        };
        let expected = concat!(
            r#"{"position":18446744073709551615,"recordedAt":"","on":null,"actor":"","#,
            r#""type":"KindOfALaterRelease","numbers":[],"summary":"","reason":"","#,
            r#""corrects":null,"backDated":false,"batch":"","commandId":"","changes":[],"#,
            r#""data":{"b_c":1,"a":[]}}"#,
        );
        assert_eq!(serde_json::to_string(&Printed(event)).unwrap(), expected);
    }

    #[test]
    fn every_key_is_the_json_name_that_protobuf_gives_its_field() {
        let descriptors = DescriptorPool::decode(shiqu_proto::DESCRIPTOR).unwrap();
        for message in descriptors.all_messages() {
            for field in message.fields() {
                assert_eq!(camel_case(field.name()), field.json_name());
            }
        }
    }
}
