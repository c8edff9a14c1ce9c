//! JSON Lines, or one JSON array of objects, as a table whose headers are the keys.

pub(super) mod items;
pub(super) mod members;
pub(super) mod own_export;
pub(super) mod rows;

use std::io::Read;

use encoding_rs::Encoding;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;
use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::{Code, Field, Problem, Result, error, field, limits, t};

use super::{Row, Visit, header};
use crate::read::{File, unreadable};
use crate::text::Text;

/// An array is read whole; a larger collection must come a record to a line.
const ARRAY_BYTES: u64 = 256 << 20;

type Pairs = Vec<(String, String)>;

/// A value as text. A number stays as it was written, and a list becomes values with `；` between them.
fn text_of(raw: &RawValue) -> String {
    match raw.get().as_bytes().first() {
        Some(b'"') => serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().to_owned()),
        Some(b'[') => {
            let items: Vec<&RawValue> = serde_json::from_str(raw.get()).unwrap_or_default();
            let flat = |item: &RawValue| {
                if item.get().starts_with('[') {
                    item.get().to_owned()
                } else {
                    text_of(item)
                }
            };
            items
                .into_iter()
                .map(flat)
                .filter(|text| text != "null")
                .collect::<Vec<_>>()
                .join(field::SEPARATOR)
        }
        _ => raw.get().to_owned(),
    }
}

struct Object;

impl<'de> Visitor<'de> for Object {
    type Value = Pairs;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Pairs, M::Error> {
        std::iter::from_fn(|| map.next_entry::<String, &RawValue>().transpose())
            .map(|pair| pair.map(|(key, raw)| (key, text_of(raw))))
            .collect()
    }
}

/// A line of our own `jsonl` export: its fields, with its typed elements written back as fields.
fn own_record(record: &Value) -> Option<Pairs> {
    let (profile, mut fields) = (
        record["profile"].as_str()?,
        serde_json::from_value::<Vec<Field>>(record["fields"].clone()).ok()?,
    );
    let said = |from: &Value, parts: &[(&str, &str)]| -> Vec<Field> {
        parts
            .iter()
            .filter_map(|(key, term)| {
                Some(Field::new(
                    *term,
                    from[key].as_str().filter(|text| !text.is_empty())?,
                ))
            })
            .collect()
    };
    let (condition, listed) = (&record["condition"], |key: &str| {
        record[key].as_array().into_iter().flatten()
    });
    let priority = if condition["wording"]
        .as_str()
        .is_some_and(|text| !text.is_empty())
    {
        "wording"
    } else {
        "priority"
    };
    fields.extend(said(record, &[("location", LOCATION)]));
    fields.extend(said(
        condition,
        &[
            (priority, "priority"),
            ("completeness", "levelOfCompleteness"),
            ("note", "currentCondition"),
            ("on", "assessmentDate"),
        ],
    ));
    for statement in listed("provenance") {
        fields.extend(
            serde_json::from_value::<shiqu_domain::provenance::Ownership>(statement.clone())
                .map(|held| Field::new("provenance", held.summary())),
        );
    }
    for showing in listed("exhibitions") {
        let parts = [
            ("id", "exhibitionId"),
            ("title", "exhibitionTitle"),
            ("curator", "curator"),
            ("venue", "venue"),
            ("dates", "exhibitionDate"),
            ("from", "exhibitionStart"),
            ("to", "exhibitionEnd"),
        ];
        let children = if showing["id"] == "" {
            Vec::new()
        } else {
            said(showing, &parts)
        };
        fields.push(Field {
            children,
            ..Field::new(EXHIBITION, showing["text"].as_str().unwrap_or_default())
        });
    }
    Some(vec![
        (header::PROFILE.into(), profile.into()),
        (header::TREE.into(), serde_json::to_string(&fields).ok()?),
    ])
}

fn pairs(line: &str) -> serde_json::Result<Pairs> {
    let mut parser = serde_json::Deserializer::from_str(line);
    let pairs = parser.deserialize_map(Object)?;
    parser.end()?;
    let is_own = ["number", "profile", "fields"]
        .iter()
        .all(|wanted| pairs.iter().any(|(key, _)| key == wanted));
    Ok(is_own
        .then(|| own_record(&serde_json::from_str(line).ok()?))
        .flatten()
        .unwrap_or(pairs))
}

/// The fields in a `shiqu:record` cell.
pub(super) fn tree(text: &str) -> Result<Vec<Field>> {
    let column = header::TREE;
    serde_json::from_str(text).map_err(|cause| {
        error!(
            InvalidInput,
            "{column} is not a list of fields: {cause}", "{column} 不是字段列表：{cause}"
        )
    })
}

fn each_object(
    file: &File,
    encoding: &'static Encoding,
    visit: &mut dyn FnMut(u64, &str, f64) -> Result<bool>,
) -> Result<()> {
    let (open, size) = (
        || Text::open(&file.path, encoding).map_err(unreadable),
        file.path.metadata().map_err(unreadable)?.len(),
    );
    let first = std::io::BufReader::new(open()?)
        .bytes()
        .flatten()
        .find(|byte| !byte.is_ascii_whitespace());
    let mut text = open()?;
    if first == Some(b'[') {
        let mut whole = String::new();
        text.take(ARRAY_BYTES)
            .read_to_string(&mut whole)
            .map_err(unreadable)?;
        let items: Vec<&RawValue> = serde_json::from_str(&whole).map_err(unreadable)?;
        for (number, item) in (1..).zip(&items) {
            if !visit(number, item.get(), number as f64 / items.len() as f64)? {
                break;
            }
        }
        return Ok(());
    }
    for number in 1.. {
        let Some(line) = text
            .next_line(limits::ROW_BYTES)
            .map_err(|cause| unreadable(format!("line {number}: {cause}")))?
        else {
            break;
        };
        if !line.trim().is_empty()
            && !visit(number, &line, text.progress as f64 / size.max(1) as f64)?
        {
            break;
        }
    }
    Ok(())
}

/// The header is row 0, made of every key in the file.
pub(super) fn each_row(file: &File, encoding: &'static Encoding, visit: Visit<'_>) -> Result<()> {
    let mut keys: Vec<String> = Vec::new();
    each_object(file, encoding, &mut |_, line, _| {
        let pairs = pairs(line).unwrap_or_default();
        for (index, (key, _)) in pairs.iter().enumerate() {
            if keys.iter().filter(|known| *known == key).count()
                <= pairs[..index]
                    .iter()
                    .filter(|(same, _)| same == key)
                    .count()
            {
                keys.push(key.clone());
            }
        }
        Ok(keys.len() <= limits::TABLE_COLUMNS)
    })?;
    if !visit(Row {
        cells: keys.clone(),
        ..Row::default()
    })? {
        return Ok(());
    }
    each_object(file, encoding, &mut |number, line, progress| {
        let mut row = Row {
            number,
            cells: vec![String::new(); keys.len()],
            progress,
            ..Row::default()
        };
        match pairs(line) {
            Err(cause) => {
                row.fault = Some(Problem::new(
                    Code::UnreadableFile,
                    t!(
                        "it is not a JSON object: {cause}",
                        "不是 JSON 对象：{cause}"
                    ),
                ));
                row.cells = vec![line.to_owned()];
            }
            Ok(pairs) => {
                for (key, text) in pairs {
                    let free = keys
                        .iter()
                        .zip(&mut row.cells)
                        .find(|(known, cell)| **known == key && cell.is_empty());
                    free.into_iter()
                        .for_each(|(_, cell)| cell.clone_from(&text));
                }
            }
        }
        visit(row)
    })
}
