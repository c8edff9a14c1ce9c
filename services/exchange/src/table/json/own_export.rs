//! A line of our own `jsonl` export, which an import reads back.
//!
//! The export gives the location, the condition, the provenance and the exhibitions apart from the
//! fields. Here they become fields again.

use serde::Deserialize;
use serde_json::Value;
use shiqu_domain::Field;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::catalogue::{LOCATION, Standing};
use shiqu_domain::provenance::Ownership;

use super::members::Member;
use crate::table::header::own_columns::{PROFILE, SET, STANDING, TREE};

/// The keys by which such a line is known.
const TELLING_KEYS: [&str; 3] = ["number", "profile", "fields"];

/// The line as the columns of a table export that hold a whole record. `None` if the line,
/// which has these `members`, is not ours.
pub(super) fn as_own_columns(json: &str, members: &[Member]) -> Option<Vec<Member>> {
    let has = |key: &&str| members.iter().any(|member| member.key == *key);
    if !TELLING_KEYS.iter().all(has) {
        return None;
    }
    let record: Value = serde_json::from_str(json).ok()?;
    let profile = Member {
        key: PROFILE.into(),
        text: record["profile"].as_str()?.into(),
    };
    let tree = Member {
        key: TREE.into(),
        text: serde_json::to_string(&fields_of(&record)?).ok()?,
    };
    let mut columns = vec![profile, tree];
    for (column, key) in [(SET, "partOf"), (STANDING, "standing")] {
        let text = record[key]
            .as_str()
            .filter(|text| *text != Standing::Held.code());
        columns.extend(text.map(|text| Member {
            key: column.into(),
            text: text.into(),
        }));
    }
    Some(columns)
}

fn fields_of(record: &Value) -> Option<Vec<Field>> {
    let items = |key: &str| record[key].as_array().into_iter().flatten();
    let mut fields = Vec::<Field>::deserialize(&record["fields"]).ok()?;
    fields.extend(field(LOCATION, &record["location"]));
    fields.extend(condition(&record["condition"]));
    fields.extend(items("provenance").filter_map(provenance));
    fields.extend(items("exhibitions").map(exhibition));
    Some(fields)
}

/// `None` unless the value is a string that is not empty.
fn field(term: &str, value: &Value) -> Option<Field> {
    let text = value.as_str()?;
    (!text.is_empty()).then(|| Field::new(term, text))
}

/// The museum's own wording of a priority comes before our code for it.
fn condition(condition: &Value) -> impl Iterator<Item = Field> {
    let wording = field("priority", &condition["wording"]);
    let parts = [
        wording.or_else(|| field("priority", &condition["priority"])),
        field("levelOfCompleteness", &condition["completeness"]),
        field("currentCondition", &condition["note"]),
        field("assessmentDate", &condition["on"]),
    ];
    parts.into_iter().flatten()
}

fn provenance(statement: &Value) -> Option<Field> {
    let ownership = Ownership::deserialize(statement).ok()?;
    Some(Field::new("provenance", ownership.summary()))
}

/// One whose id is empty is only its text.
fn exhibition(showing: &Value) -> Field {
    let mut exhibition = Field::new(EXHIBITION, showing["text"].as_str().unwrap_or_default());
    if showing["id"] != "" {
        let parts = [
            field("exhibitionId", &showing["id"]),
            field("exhibitionTitle", &showing["title"]),
            field("curator", &showing["curator"]),
            field("venue", &showing["venue"]),
            field("exhibitionDate", &showing["dates"]),
            field("exhibitionStart", &showing["from"]),
            field("exhibitionEnd", &showing["to"]),
        ];
        exhibition.children.extend(parts.into_iter().flatten());
    }
    exhibition
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::table::json::members::members_of;
    use crate::testing::outline;

    #[test]
    fn typed_elements_become_fields_again() {
        let record = json!({
            "fields": [{"term": "title", "text": "图"}],
            "location": "一库",
            "condition": {"priority": "urgent", "wording": "急需修复", "note": ""},
            "exhibitions": [{"id": "E1", "from": "2001"}, {"id": "", "title": "x", "text": "旧展"}],
        });

        let fields = fields_of(&record).unwrap();

        assert_eq!(
            outline(&fields).replace(EXHIBITION, "shown"),
            "title=图, currentLocation=一库, priority=急需修复, \
             shown(exhibitionId=E1, exhibitionStart=2001), shown=旧展"
        );
    }

    #[test]
    fn another_programs_line_with_the_same_keys_is_not_taken_for_ours() {
        let is_ours = |json| as_own_columns(json, &members_of(json).unwrap()).is_some();

        assert!(is_ours(
            r#"{"number": "1", "profile": "relic", "fields": []}"#
        ));
        assert!(!is_ours(
            r#"{"number": "1", "profile": "left", "fields": "art"}"#
        ));
        assert!(!is_ours(r#"{"profile": "relic", "fields": []}"#));
    }
}
