//! The hidden rows and the struck-through text of an XLSX sheet, from its XML.
//!
//! The workbook's parser reports neither a row's attributes nor the runs of a text.

use std::collections::HashSet;
use std::io::{BufReader, Read, Seek};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::disowned::{Disowned, one_row};
use super::ods_layout::attribute;

/// `None` if a part is not where spreadsheet programs put it, or is not XML.
pub(super) fn read(archive: &mut ZipArchive<impl Read + Seek>, sheet: &str) -> Option<Disowned> {
    let part = part_of(archive, sheet)?;
    let mut walk = Walk {
        styles: struck_styles(archive),
        strings: struck_strings(archive),
        ..Walk::default()
    };
    each_event(archive, &part, |event| walk.take(event))?;
    Some(walk.found)
}

fn each_event(
    archive: &mut ZipArchive<impl Read + Seek>,
    part: &str,
    mut take: impl FnMut(&Event<'_>),
) -> Option<()> {
    let mut reader = Reader::from_reader(BufReader::new(archive.by_name(part).ok()?));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Eof => return Some(()),
            event => take(&event),
        }
    }
}

/// Gives `take` each start tag, with its name less any prefix.
fn each_tag(
    archive: &mut ZipArchive<impl Read + Seek>,
    part: &str,
    mut take: impl FnMut(&str, &BytesStart<'_>),
) -> Option<()> {
    each_event(archive, part, |event| {
        if let Event::Start(tag) = event {
            take(name_of(tag), tag);
        }
    })
}

fn name_of<'a>(tag: &'a BytesStart<'_>) -> &'a str {
    tag.name().0.rsplit(':').next().unwrap_or_default()
}

fn number(tag: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

fn is_on(value: &str) -> bool {
    matches!(value, "1" | "true")
}

/// A `strike` tag is on unless it says otherwise.
fn strikes(tag: &BytesStart<'_>) -> bool {
    attribute(tag, "val").is_none_or(|value| is_on(&value))
}

fn part_of(archive: &mut ZipArchive<impl Read + Seek>, sheet: &str) -> Option<String> {
    let mut relation = None;
    each_tag(archive, "xl/workbook.xml", |name, tag| {
        if name == "sheet" && attribute(tag, "name").is_some_and(|name| name == sheet) {
            relation = attribute(tag, "r:id");
        }
    })?;
    let mut target = None;
    each_tag(archive, "xl/_rels/workbook.xml.rels", |_, tag| {
        if attribute(tag, "Id") == relation {
            target = attribute(tag, "Target");
        }
    })?;
    let target = target?;
    let from_root = target.strip_prefix('/').map(str::to_owned);
    Some(from_root.unwrap_or_else(|| format!("xl/{target}")))
}

/// For each style of a cell, whether its font is struck through.
fn struck_styles(archive: &mut ZipArchive<impl Read + Seek>) -> Vec<bool> {
    let mut fonts = Vec::new();
    let mut styles = Vec::new();
    // Other lists have tags of the same names.
    let mut list = String::new();
    each_tag(archive, "xl/styles.xml", |name, tag| match name {
        "fonts" | "cellStyleXfs" | "cellXfs" | "dxfs" => name.clone_into(&mut list),
        "font" if list == "fonts" => fonts.push(false),
        "strike" if list == "fonts" => {
            if let Some(font) = fonts.last_mut() {
                *font = strikes(tag);
            }
        }
        "xf" if list == "cellXfs" => {
            let font = number(tag, "fontId").and_then(|font| fonts.get(font as usize));
            styles.push(font == Some(&true));
        }
        _ => {}
    });
    styles
}

/// The indexes of the shared strings that have a struck run.
fn struck_strings(archive: &mut ZipArchive<impl Read + Seek>) -> HashSet<u32> {
    let mut count = 0_u32;
    let mut struck = HashSet::new();
    each_tag(archive, "xl/sharedStrings.xml", |name, tag| match name {
        "si" => count = count.saturating_add(1),
        "strike" if strikes(tag) => struck.extend(count.checked_sub(1)),
        _ => {}
    });
    struck
}

/// Follows a sheet's rows and cells, which need not state their places.
#[derive(Default)]
struct Walk {
    styles: Vec<bool>,
    strings: HashSet<u32>,
    found: Disowned,
    /// Counted from 1, as is the column.
    row: u32,
    column: u32,
    is_shared_string: bool,
    is_struck: bool,
}

impl Walk {
    fn take(&mut self, event: &Event<'_>) {
        match event {
            Event::Start(tag) => match name_of(tag) {
                "row" => self.start_row(tag),
                "c" => self.start_cell(tag),
                "strike" if strikes(tag) => self.strike(),
                _ => {}
            },
            Event::Text(text) if self.is_shared_string => {
                let index = text.trim().parse();
                if index.is_ok_and(|index| self.strings.contains(&index)) {
                    self.strike();
                }
            }
            _ => {}
        }
    }

    fn start_row(&mut self, tag: &BytesStart<'_>) {
        self.row = number(tag, "r").unwrap_or(self.row.saturating_add(1));
        self.column = 0;
        if attribute(tag, "hidden").is_some_and(|value| is_on(&value)) {
            self.found.note_hidden(one_row(self.row.saturating_sub(1)));
        }
    }

    fn start_cell(&mut self, tag: &BytesStart<'_>) {
        let stated = attribute(tag, "r").map(|reference| column_of(&reference));
        self.column = stated.unwrap_or(self.column.saturating_add(1));
        self.is_shared_string = attribute(tag, "t").is_some_and(|kind| kind == "s");
        self.is_struck = false;
        let style = number(tag, "s").and_then(|style| self.styles.get(style as usize));
        if style == Some(&true) {
            self.strike();
        }
    }

    fn strike(&mut self) {
        if !std::mem::replace(&mut self.is_struck, true) {
            let row = one_row(self.row.saturating_sub(1));
            self.found.note_struck(row, self.column.saturating_sub(1));
        }
    }
}

/// The column of a reference such as `AB7`, from 1.
fn column_of(reference: &str) -> u32 {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase);
    letters.fold(0, |column: u32, letter| {
        let digit = u32::from(letter - b'A') + 1;
        column.saturating_mul(26).saturating_add(digit)
    })
}
