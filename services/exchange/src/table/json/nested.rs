//! A JSON value that is an object, or a list of them, where a term wants text.

use serde_json::{Map, Value};
use shiqu_domain::field;

/// The keys under which CollectiveAccess, Omeka S and their like put a value's own text.
const TEXT_KEYS: [&str; 5] = ["@value", "name", "value", "text", "label"];

/// Whether a cell of a JSON file held objects.
pub(in crate::table) fn is_nested(cell: &str) -> bool {
    cell.starts_with('{') && objects_of(cell).is_some()
}

/// The texts of the cell's objects, if each has one.
pub(in crate::table) fn texts_of(cell: &str) -> Option<String> {
    let objects = objects_of(cell)?;
    let texts = objects
        .iter()
        .map(|object| TEXT_KEYS.iter().find_map(|key| object.get(*key)?.as_str()));
    Some(texts.collect::<Option<Vec<_>>>()?.join(field::SEPARATOR))
}

fn objects_of(cell: &str) -> Option<Vec<Map<String, Value>>> {
    let list = cell.replace(&format!("}}{}{{", field::SEPARATOR), "},{");
    serde_json::from_str(&format!("[{list}]")).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn objects_give_their_texts_only_if_each_has_one() {
        assert_eq!(
            texts_of(r#"{"name": "Mask", "locale": "en"}；{"@value": "面具"}"#).unwrap(),
            "Mask；面具"
        );
        assert_eq!(texts_of(r#"{"height": 3}"#), None);
        assert!(is_nested(r#"{"height": 3}"#) && !is_nested("{sic}"));
    }
}
