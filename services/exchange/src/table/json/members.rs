//! A JSON object as keys and texts.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use shiqu_domain::field;

/// A key, and its value as a cell would hold it.
pub(super) struct Member {
    pub key: String,
    pub text: String,
}

/// The members in their order, a repeated key as often as it stands. Fails unless `json` is one
/// object.
pub(super) fn members_of(json: &str) -> serde_json::Result<Vec<Member>> {
    let member = |(key, value): (String, &RawValue)| Member {
        key,
        text: text_of(value.get()),
    };
    Ok(raw_members_of(json)?.into_iter().map(member).collect())
}

/// As [`members_of`], with each value as it was written.
pub(super) fn raw_members_of(json: &str) -> serde_json::Result<Vec<(String, &RawValue)>> {
    let mut parser = serde_json::Deserializer::from_str(json);
    let members = parser.deserialize_map(MembersVisitor)?;
    parser.end()?;
    Ok(members)
}

/// A map would keep only one value of a repeated key.
struct MembersVisitor;

impl<'de> Visitor<'de> for MembersVisitor {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        let mut members = Vec::new();
        while let Some(member) = map.next_entry()? {
            members.push(member);
        }
        Ok(members)
    }
}

/// A list becomes values with `；` between them.
fn text_of(json: &str) -> String {
    if !json.starts_with('[') {
        return unquoted(json);
    }
    let items: Vec<&RawValue> = serde_json::from_str(json).unwrap_or_default();
    let texts: Vec<_> = items
        .into_iter()
        .map(|item| unquoted(item.get()))
        .filter(|text| text != "null")
        .collect();
    texts.join(field::SEPARATOR)
}

/// A string's text. Anything else stays as it was written, so `2006.10` keeps its zero.
fn unquoted(json: &str) -> String {
    if json.starts_with('"')
        && let Ok(text) = serde_json::from_str(json)
    {
        return text;
    }
    json.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_stays_as_written_but_for_a_strings_quotes_and_a_lists_brackets() {
        let json = r#"{"a": "\u56fe", "a": 2006.10, "b": ["x", null, [1]], "c": {"d": 1}}"#;

        let members = members_of(json).unwrap();

        let texts: Vec<_> = members.iter().map(|member| &member.text).collect();
        assert_eq!(texts, ["图", "2006.10", "x；[1]", r#"{"d": 1}"#]);
    }

    #[test]
    fn anything_but_one_object_is_an_error() {
        for json in ["[1]", "{} {}", r#"{"a":"#] {
            assert!(members_of(json).is_err(), "{json}");
        }
    }
}
