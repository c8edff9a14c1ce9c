//! Cuts a JSON file into the texts that should each be an object.

use std::io::Read;

use encoding_rs::Encoding;
use serde_json::value::RawValue;
use shiqu_domain::{Result, Text, limits, t};

use super::members::raw_members_of;
use crate::decoded::{DecodedFile, Line};
use crate::input::File;
use crate::unreadable::{at_line, unreadable};

/// An array is read whole, so a larger collection must come a record to a line.
pub(super) const ARRAY_BYTES: usize = 256 << 20;

/// Where a file has its records.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::table) enum Shape {
    /// One to a line.
    Lines,
    /// The file is one value, and these keys lead to the array of them, or to the only one.
    Whole(Vec<String>),
}

/// A line that is not blank, or an item of the array.
pub(super) struct JsonItem<'a> {
    /// Its line, or its place in the array, from 1.
    pub number: u64,
    pub json: &'a str,
    pub progress: f64,
}

/// Takes an item, and answers whether it wants another.
type VisitItem<'a> = &'a mut dyn FnMut(JsonItem<'_>) -> Result<bool>;

/// Fails if the file cannot be read, a line is too long, or an array is too long or not JSON.
pub(super) fn each_item(
    file: &File,
    encoding: &'static Encoding,
    shape: &Shape,
    visit: VisitItem<'_>,
) -> Result<()> {
    let text = DecodedFile::open(&file.path, encoding).map_err(unreadable)?;
    match shape {
        Shape::Lines => each_line(text, visit),
        Shape::Whole(path) => each_of_whole(text, path, visit),
    }
}

fn each_of_whole(text: DecodedFile, path: &[String], visit: VisitItem<'_>) -> Result<()> {
    let mut whole = Vec::new();
    let mut limited = text.take(ARRAY_BYTES as u64);
    limited.read_to_end(&mut whole).map_err(unreadable)?;
    let mut value: &RawValue = match serde_json::from_slice(&whole) {
        Ok(value) => value,
        Err(_) if whole.len() == ARRAY_BYTES => return Err(unreadable(array_too_long())),
        Err(cause) => return Err(unreadable(cause)),
    };
    for key in path {
        let mut members = raw_members_of(value.get()).map_err(unreadable)?.into_iter();
        value = members
            .find(|(name, _)| name == key)
            .map_or(value, |(_, inner)| inner);
    }
    let items: Vec<&RawValue> = serde_json::from_str(value.get()).unwrap_or_else(|_| vec![value]);
    for (number, raw) in (1..).zip(&items) {
        let item = JsonItem {
            number,
            json: raw.get(),
            progress: number as f64 / items.len() as f64,
        };
        if !visit(item)? {
            break;
        }
    }
    Ok(())
}

fn each_line(mut text: DecodedFile, visit: VisitItem<'_>) -> Result<()> {
    for number in 1.. {
        let line = match text.next_line(limits::ROW_BYTES) {
            Ok(Line::Text(line)) => line,
            Ok(Line::EndOfFile) => break,
            Ok(Line::TooLong) => return Err(unreadable(at_line(number, &line_too_long()))),
            Err(cause) => return Err(unreadable(at_line(number, &cause))),
        };
        if line.trim().is_empty() {
            continue;
        }
        let item = JsonItem {
            number,
            json: &line,
            progress: text.progress(),
        };
        if !visit(item)? {
            break;
        }
    }
    Ok(())
}

fn array_too_long() -> Text {
    let megabytes = ARRAY_BYTES >> 20;
    t!(
        "the JSON array is longer than {megabytes} MiB; write one record to a line instead",
        "JSON 数组超过 {megabytes} MiB；请改为每行一条记录"
    )
}

fn line_too_long() -> Text {
    let most = limits::ROW_BYTES;
    t!(
        "a line is longer than {most} bytes",
        "一行超过 {most} 字节的上限"
    )
}
