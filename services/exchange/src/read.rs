//! Reads any supported file into records. Nothing is dropped without a note that says so.

use std::io::Read;

use encoding_rs::Encoding;
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Code, Error, Field, Problem, Result, error, refuse, t};

pub use crate::input::{File, Options, Profiles};
pub use crate::sink::{Record, Sink};
use crate::table::{self, Sheet};
use crate::text::{self, Text};
use crate::{vra3, vra4};

const SNIFFED_BYTES: u64 = 64 << 10;

pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Error {
    error!(
        UnreadableFile,
        "the file cannot be read: {cause}", "无法读取文件：{cause}"
    )
}

pub(crate) fn undecodable(encoding: &'static Encoding) -> Problem {
    let name = encoding.name();
    Problem::new(
        Code::UnreadableFile,
        t!(
            "it has bytes that are not {name}; mend them, or name the encoding with --encoding",
            "含有不属于 {name} 的字节；请修正，或用 --encoding 指定编码"
        ),
    )
}

pub(crate) enum Kind {
    Table(Sheet),
    Vra4(&'static Encoding),
    Vra3(&'static Encoding),
}

/// What the file is, by its content and never by its name.
pub(crate) fn sniff(
    file: &File,
    options: &Options,
    profile: &Profile,
    sink: &mut dyn Sink,
) -> Result<Kind> {
    let mut start = Vec::new();
    std::fs::File::open(&file.path)
        .and_then(|file| file.take(1024).read_to_end(&mut start))
        .map_err(unreadable)?;
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xD0\xCF\x11\xE0") {
        return table::workbook::choose(file, options, profile, sink).map(Kind::Table);
    }
    let (encoding, guessed) = match (
        options.encoding.trim(),
        text::detect(&file.path).map_err(unreadable)?,
    ) {
        ("", (detected, guessed)) => {
            match crate::encoding::declared_in_xml(&start).filter(|_| guessed) {
                Some(declared) => (declared, false),
                None => (detected, guessed),
            }
        }
        (label, _) => (text::named(label)?, false),
    };
    let mut sample = Vec::new();
    Text::open(&file.path, encoding)
        .and_then(|text| text.take(SNIFFED_BYTES).read_to_end(&mut sample))
        .map_err(unreadable)?;
    let sample = String::from_utf8_lossy(&sample);
    if start.starts_with(b"%PDF")
        || sample
            .chars()
            .filter(|c| c.is_control() && !c.is_whitespace())
            .count()
            * 20
            > sample.len()
    {
        refuse!(
            UnreadableFile,
            "it is not a table, a workbook or a VRA file",
            "这不是表格、工作簿或 VRA 文件"
        );
    }
    if guessed {
        let name = encoding.name();
        sink.warn(
            &file.name,
            0,
            Problem::new(
                Code::EncodingGuessed,
                t!(
                    "read as {name}; if the text looks wrong, use --encoding",
                    "按 {name} 编码读取；如文字有误，请用 --encoding 指定"
                ),
            ),
        );
    }
    Ok(match sample.trim_start().chars().next() {
        None => refuse!(UnreadableFile, "the file is empty", "文件是空的"),
        Some('<') => Kind::Vra4(encoding),
        Some('{' | '[')
            if sample
                .trim_start()
                .trim_start_matches('[')
                .trim_start()
                .starts_with('{') =>
        {
            Kind::Table(Sheet::Json(encoding))
        }
        Some(_) if vra3::notation::is_notation(&sample) => Kind::Vra3(encoding),
        Some(_) => Kind::Table(Sheet::Delimited(
            encoding,
            table::delimited::Dialect::of(&sample, options, profile),
        )),
    })
}

/// Adds the default of each term that `fields` lack.
pub(crate) fn add_defaults(
    fields: &mut Vec<Field>,
    options: &Options,
    profile: &Profile,
) -> Result<()> {
    for default in &options.defaults {
        let term = profile.stored_name(&default.term)?;
        let has = |value: shiqu_domain::catalogue::summary::Value<'_>| {
            value.name == term && !value.field.deep_text().is_empty()
        };
        if !shiqu_domain::catalogue::summary::values(profile, fields)
            .into_iter()
            .any(has)
        {
            fields.push(Field::new(term, default.text.trim()));
        }
    }
    Ok(())
}

/// Reads one file. An error means that the file, or the rest of it, could not be read.
pub fn read(
    file: &File,
    options: &Options,
    profiles: Profiles<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let profile = profiles(options.profile.trim())?;
    match sniff(file, options, &profile, sink)? {
        Kind::Table(sheet) => table::read(file, &sheet, options, profile, profiles, sink),
        Kind::Vra4(encoding) => {
            vra4::reader::read(file, encoding, options, &profiles(profile::VRA4)?, sink)
        }
        Kind::Vra3(encoding) => {
            vra3::reader::read(file, encoding, options, &profiles(profile::VRA3)?, sink)
        }
    }
}
