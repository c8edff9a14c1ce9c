//! VRA Core 3 in the notation of its examples: `題名.其他的 = …`, or `Title.Variant = …`.
//!
//! A record starts at a Record Type line, after `---`, or where its first category comes again after an
//! empty line. A line without a label continues the value
//! before it, and so does any line that is indented by two spaces.

use std::io::{self, Write};
use std::sync::Arc;

use encoding_rs::Encoding;
use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{self, NUMBER, Profile};
use shiqu_domain::{Code, Field, Lang, Problem, Result, field, limits, t};

use crate::read::{File, Options, Record, Sink, add_defaults, undecodable, unreadable};
use crate::text::{Text, UNDECODABLE};

/// The attribute that keeps a label as it was written.
const LABEL: &str = "label";
const INDENT: &str = "  ";
const NUMBER_TERMS: [&str; 3] = [
    "idNumber.currentAccession",
    "idNumber.currentRepository",
    "idNumber",
];
const LONGEST_LABEL_CHARS: usize = 60;

/// The stored term for a label. A qualifier that the standard lacks stays under its category.
fn term_of(profile: &Profile, label: &str) -> Option<String> {
    let unlisted = || {
        let (category, qualifier) = label.split_once(['.', '．'])?;
        Some(format!(
            "{}.{}",
            profile.resolve(category).filter(|term| term.standard)?.name,
            qualifier.trim()
        ))
    };
    profile
        .resolve(label)
        .map(|term| term.name.clone())
        .or_else(unlisted)
}

fn split(line: &str) -> Option<(&str, &str)> {
    let (label, value) = line.split_once(['=', '＝'])?;
    (!label.trim().is_empty() && label.chars().count() <= LONGEST_LABEL_CHARS)
        .then(|| (label.trim(), value.trim_start()))
}

/// Whether a sample of a file is in this notation rather than a table.
pub(crate) fn is_notation(sample: &str) -> bool {
    let Some(profile) = profile::built_in_named(profile::VRA3) else {
        return false;
    };
    let is_labelled = |line: &&str| {
        split(line).is_some_and(|(label, _)| {
            !label.contains(['\t', '"', ';'])
                && !label.ends_with([',', '\''])
                && term_of(profile, label).is_some()
        })
    };
    // The records may stand among prose, which has no separators on its first line as a table has.
    let is_prose = sample
        .lines()
        .next()
        .is_some_and(|line| !line.contains([',', ';', '\t', '|']));
    let opens_record = |line: &str| {
        is_prose
            && split(line)
                .is_some_and(|(label, _)| term_of(profile, label).as_deref() == Some("recordType"))
    };
    let lines: Vec<_> = sample
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with(INDENT))
        .take(200)
        .collect();
    lines.iter().copied().filter(is_labelled).count() * 2 >= lines.len()
        || lines.first().is_some_and(is_labelled)
        || sample.lines().any(opens_record)
}

/// Turns lines into records.
pub struct Parser {
    profile: Arc<Profile>,
    fields: Vec<Field>,
    began: u64,
    bytes: usize,
    after_gap: bool,
}

/// What a line completes.
pub enum Parsed {
    /// A record, with its first line.
    Record(u64, Vec<Field>),
    /// The line belongs to no record.
    Stray,
}

impl Parser {
    pub fn new(profile: Arc<Profile>) -> Self {
        Self {
            profile,
            fields: Vec::new(),
            began: 0,
            bytes: 0,
            after_gap: false,
        }
    }

    pub fn finish(&mut self) -> Option<Parsed> {
        self.bytes = 0;
        self.fields
            .iter_mut()
            .for_each(|field| field.text = field.text.trim().to_owned());
        Some(std::mem::take(&mut self.fields))
            .filter(|fields| !fields.is_empty())
            .map(|fields| Parsed::Record(self.began, fields))
    }

    pub fn line(&mut self, number: u64, line: &str) -> Option<Parsed> {
        self.bytes += line.len();
        let indented = line
            .strip_prefix(INDENT)
            .filter(|_| !self.fields.is_empty());
        let after_gap = std::mem::replace(
            &mut self.after_gap,
            indented.is_none() && line.trim().is_empty(),
        );
        if indented.is_none()
            && line.trim().len() >= 3
            && line.trim().bytes().all(|byte| byte == b'-')
        {
            return self.finish();
        }
        let labelled = split(line)
            .filter(|_| indented.is_none())
            .and_then(|(label, value)| {
                let is_word = !self.fields.is_empty()
                    && line.contains(" = ")
                    && !label.contains(['/', '[', '(', '，', '。']);
                let local = is_word
                    .then(|| format!("{}{}", field::LOCAL, label.trim_start_matches(field::LOCAL)));
                let mut field = Field::new(term_of(&self.profile, label).or(local)?, value);
                field.set_attribute(LABEL, label);
                Some(field)
            });
        let Some(field) = labelled else {
            match self.fields.last_mut() {
                _ if indented.is_none() && line.trim().is_empty() => {}
                // A heading between records is no part of a number.
                Some(last)
                    if after_gap && indented.is_none() && last.term.starts_with("idNumber") =>
                {
                    self.after_gap = true;
                    return Some(Parsed::Stray);
                }
                Some(last) => last
                    .text
                    .extend(["\n", indented.unwrap_or(line.trim_end())]),
                None => return Some(Parsed::Stray),
            }
            return None;
        };
        let is_alike = |other: &Field| other.term.split('.').next() == field.term.split('.').next();
        let starts = (field.term == "recordType" && self.fields.iter().any(is_alike))
            || (after_gap
                && self.fields.first().is_some_and(is_alike)
                && !self.fields.last().is_some_and(is_alike));
        let finished = starts.then(|| self.finish()).flatten();
        if self.fields.is_empty() {
            self.began = number;
        }
        self.fields.push(field);
        finished
    }
}

/// The number that a record gives itself.
pub fn own_number(fields: &[Field]) -> Option<&str> {
    NUMBER_TERMS
        .iter()
        .find_map(|term| {
            fields
                .iter()
                .find(|field| field.term == *term && !field.text.is_empty())
        })
        .map(|field| field.text.as_str())
}

pub(crate) fn read(
    file: &File,
    encoding: &'static Encoding,
    options: &Options,
    profile: &Arc<Profile>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let (mut text, size) = (
        Text::open(&file.path, encoding).map_err(unreadable)?,
        file.path.metadata().map_err(unreadable)?.len(),
    );
    let mut parser = Parser::new(profile.clone());
    for number in 1.. {
        let room = limits::ROW_BYTES.saturating_sub(parser.bytes);
        let line = text.next_line(room).map_err(|_| {
            unreadable(format!(
                "line {number}: a record is longer than {} bytes",
                limits::ROW_BYTES
            ))
        })?;
        match line
            .as_ref()
            .map_or_else(|| parser.finish(), |_| None)
            .or_else(|| parser.line(number, line.as_ref()?))
        {
            Some(Parsed::Record(row, fields))
                if fields.iter().any(|field| field.text.contains(UNDECODABLE)) =>
            {
                sink.refuse(row, Vec::new(), undecodable(encoding))?
            }
            Some(Parsed::Record(row, mut fields)) => {
                if !options.numbered && fields.iter().all(|field| field.term != NUMBER) {
                    fields.extend(own_number(&fields).map(|number| Field::new(NUMBER, number)));
                }
                add_defaults(&mut fields, options, profile)?;
                sink.record(
                    Record {
                        row,
                        profile: profile.clone(),
                        fields,
                        cells: Vec::new(),
                    },
                    text.progress as f64 / size.max(1) as f64,
                )?;
            }
            Some(Parsed::Stray) => {
                let text = excerpt(line.as_deref().unwrap_or_default());
                sink.warn(
                    &file.name,
                    number,
                    Problem::new(
                        Code::RowSkipped,
                        t!(
                            "“{text}” is outside any record, and is not imported",
                            "“{text}”不在任何记录之内，未导入"
                        ),
                    ),
                );
            }
            None => {}
        }
        if line.is_none() {
            break;
        }
    }
    Ok(())
}

/// Writes one record. A label stays as it was written, unless `relabel` is set.
pub fn write(
    out: &mut dyn Write,
    profile: &Profile,
    fields: &[Field],
    lang: Lang,
    relabel: bool,
) -> io::Result<()> {
    // The standard's Chinese text is in traditional characters.
    let standard = |name: &str| {
        profile
            .term(name)
            .map(|term| lang.pick(&term.labels[2], &term.labels[1]).clone())
    };
    for field in fields {
        let unlisted = || {
            field
                .term
                .split_once('.')
                .and_then(|(category, qualifier)| {
                    Some(format!("{}.{qualifier}", standard(category)?))
                })
        };
        let kept = field.attribute(LABEL).filter(|_| !relabel).map(Into::into);
        let label = kept
            .or_else(|| standard(&field.term))
            .or_else(unlisted)
            .unwrap_or_else(|| field.term.clone());
        writeln!(
            out,
            "{} = {}",
            label.replace(['=', '＝', '\n'], " "),
            field.text.replace('\n', &format!("\n{INDENT}"))
        )?;
    }
    writeln!(out, "\n---\n")
}
