//! A JSON file that is one object around its records, as in `{"books": […]}`.

use std::io::Read;

use encoding_rs::Encoding;
use serde_json::value::RawValue;
use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Problem, Result, limits, t};

use super::items::{ARRAY_BYTES, Shape};
use super::members::{members_of, raw_members_of};
use super::own_export::as_own_columns;
use crate::decoded::{DecodedFile, Line};
use crate::input::{File, Options};
use crate::sink::{Sink, WHOLE_FILE};
use crate::table::header::recognition::{is_generic, recognise};
use crate::unreadable::unreadable;

/// `{"response": {"data": {"items": […]}}}` has three.
const MOST_LEVELS: usize = 3;
const MOST_NAMED_KEYS: usize = 12;

/// A list of objects, somewhere in the wrapper.
struct List {
    path: Vec<String>,
    length: usize,
}

/// What a wrapper holds.
#[derive(Default)]
struct Contents {
    lists: Vec<List>,
    other_keys: Vec<String>,
}

impl Contents {
    fn add(&mut self, object: &str, path: &[String]) {
        for (key, value) in raw_members_of(object).unwrap_or_default() {
            let json = value.get();
            let path = [path, &[key]].concat();
            let items: Vec<&RawValue> = serde_json::from_str(json).unwrap_or_default();
            if items.iter().any(|item| item.get().starts_with('{')) {
                let length = items.len();
                self.lists.push(List { path, length });
            } else if json.starts_with('{') && path.len() < MOST_LEVELS {
                self.add(json, &path);
            } else {
                self.other_keys.push(path.join("."));
            }
        }
    }
}

/// Where the file has its records. Of several lists, `--sheet` names one, or else the longest is
/// read. `sink` is told of what else a wrapper holds. Fails if the file cannot be read.
pub(in crate::table) fn shape_of(
    file: &File,
    encoding: &'static Encoding,
    options: &Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Shape> {
    let open = || DecodedFile::open(&file.path, encoding).map_err(unreadable);
    if has_record_to_a_line(open()?) {
        return Ok(Shape::Lines);
    }
    let mut whole = Vec::new();
    let read = open()?.take(ARRAY_BYTES as u64).read_to_end(&mut whole);
    read.map_err(unreadable)?;
    let whole = String::from_utf8_lossy(&whole);
    if whole.trim_start().starts_with('[') {
        return Ok(Shape::Whole(Vec::new()));
    }
    let Ok(members) = raw_members_of(&whole) else {
        return Ok(Shape::Lines);
    };
    let is_number = |key: &str| {
        !is_generic(key) && recognise(profile, key).is_some_and(|term| term.name == NUMBER)
    };
    let is_own_export =
        || members_of(&whole).is_ok_and(|members| as_own_columns(&whole, &members).is_some());
    let is_a_record = members.iter().any(|(key, _)| is_number(key)) || is_own_export();

    let mut contents = Contents::default();
    if !is_a_record {
        contents.add(&whole, &[]);
    }
    let is_asked_for = |list: &List| {
        list.path
            .last()
            .is_some_and(|key| key == options.sheet.trim())
    };
    let merit = |index: &usize| {
        let list = &contents.lists[*index];
        (is_asked_for(list), list.length)
    };
    let Some(chosen) = (0..contents.lists.len()).rev().max_by_key(merit) else {
        return Ok(Shape::Whole(Vec::new()));
    };
    let List { path, .. } = contents.lists.remove(chosen);
    let mut unread: Vec<_> = contents
        .lists
        .iter()
        .map(|list| list.path.join("."))
        .collect();
    unread.append(&mut contents.other_keys);
    if !unread.is_empty() {
        sink.warn(&file.name, WHOLE_FILE, not_read(&path, &unread));
    }
    Ok(Shape::Whole(path))
}

/// Whether a whole object stands on the first line, and more follows.
fn has_record_to_a_line(mut text: DecodedFile) -> bool {
    let mut next_filled = || loop {
        match text.next_line(limits::ROW_BYTES) {
            Ok(Line::Text(line)) if line.trim().is_empty() => {}
            other => return other.ok(),
        }
    };
    let Some(Line::Text(first)) = next_filled() else {
        return false;
    };
    raw_members_of(&first).is_ok() && !matches!(next_filled(), Some(Line::EndOfFile))
}

fn not_read(path: &[String], unread: &[String]) -> Problem {
    let chosen = excerpt(&path.join("."));
    let named = unread.iter().take(MOST_NAMED_KEYS).map(|key| excerpt(key));
    let named = named.collect::<Vec<_>>().join(", ");
    let message = t!(
        "the records under “{chosen}” are read, and these keys are not: {named}; \
         --sheet KEY chooses another list",
        "读取了“{chosen}”下的记录，未读取以下各键：{named}；可用 --sheet 键名 选择其他列表"
    );
    Problem::new(Code::RowSkipped, message)
}
