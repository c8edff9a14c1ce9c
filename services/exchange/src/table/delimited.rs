//! CSV and TSV, with any usual separator.

pub(super) mod dialect;
pub(super) mod feed;
pub(super) mod rows;

use std::collections::VecDeque;
use std::io::{self, Read};

use encoding_rs::Encoding;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Problem, Result, limits, t};

use super::{Row, Visit, header};
use crate::read::{File, Options, unreadable};
use crate::text::Text;

const SEPARATORS: [u8; 4] = *b"|;\t,";
const SAMPLED_ROWS: usize = 40;
/// Follows the file as a line of its own. A quote that is never closed swallows it, and so shows.
const END: &str = "\u{FFFF}";

#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    separator: u8,
    /// The first line is Excel's `sep=;`.
    declared: bool,
}

fn parser<R: Read>(separator: u8, source: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .buffer_capacity(64 << 10)
        .from_reader(source)
}

impl Dialect {
    /// The separator that gives the most known headers and, after that, the most rows of one width.
    pub fn of(sample: &str, options: &Options, profile: &Profile) -> Self {
        if let Some([separator, b'\n' | b'"', ..]) = sample
            .trim_start_matches('"')
            .strip_prefix("sep=")
            .map(str::as_bytes)
        {
            return Self {
                separator: *separator,
                declared: true,
            };
        }
        let merit = |separator: &u8| {
            let rows: Vec<_> = parser(*separator, sample.as_bytes())
                .into_records()
                .flatten()
                .take(SAMPLED_ROWS)
                .filter(|row| row.len() > 1)
                .collect();
            let known = rows
                .iter()
                .map(|row| header::score(row.iter(), options, profile))
                .max()
                .unwrap_or(0);
            let alike = rows
                .iter()
                .map(|row| rows.iter().filter(|other| other.len() == row.len()).count())
                .max()
                .unwrap_or(0);
            (known, alike)
        };
        Self {
            separator: SEPARATORS.into_iter().max_by_key(merit).unwrap_or(b','),
            declared: false,
        }
    }
}

/// Feeds the parser. It bounds a row's size, and drops the spaces in `a, "b"`, which would hide the quotes.
struct Feed {
    text: io::Chain<Text, &'static [u8]>,
    separator: u8,
    place: Place,
    row_bytes: usize,
    /// The line that is being fed, and the one on which its cell began.
    line: u64,
    cell_line: u64,
    /// Lines on which text follows the quote that closes a cell of several lines. That quote was meant to open one.
    misquoted: VecDeque<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    Plain,
    Quoted,
    /// After a quote inside quotes, which either ends them or is doubled.
    Quote,
}

impl Read for Feed {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.text.read(out)?, 0);
            for at in 0..length {
                let (byte, before) = (out[at], self.place);
                self.place = match (self.place, byte) {
                    (Place::Quoted, b'"') => Place::Quote,
                    (Place::Quoted, _) | (Place::Start | Place::Quote, b'"') => Place::Quoted,
                    (Place::Start, b' ') => continue,
                    _ if byte == self.separator || byte == b'\n' => Place::Start,
                    _ => Place::Plain,
                };
                match (before, self.place) {
                    (Place::Start, _) => self.cell_line = self.line,
                    (Place::Quote, Place::Plain) if self.cell_line < self.line && byte != b' ' => {
                        self.misquoted.push_back(self.line)
                    }
                    _ => {}
                }
                self.line += u64::from(byte == b'\n');
                out[kept] = byte;
                kept += 1;
            }
            self.row_bytes += length;
            if self.row_bytes > limits::ROW_BYTES {
                return Err(io::Error::other(format!(
                    "a row is longer than {} bytes; is a quote left open?",
                    limits::ROW_BYTES
                )));
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}

/// How many cells the line would have as a row.
fn width_of(line: &str, separator: u8) -> usize {
    line.bytes().filter(|byte| *byte == separator).count() + 1
}

/// Whether a cell of several lines would be whole rows without its quotes, as when a stray quote is closed by
/// an inch mark further down its column. Prose can have that shape by chance.
fn could_be_rows(record: &csv::StringRecord, separator: u8) -> bool {
    record.len() > 1
        && record.iter().enumerate().any(|(column, cell)| {
            let lines = cell.split('\n').filter(|line| !line.trim().is_empty());
            let widths: Vec<_> = lines.map(|line| width_of(line, separator)).collect();
            matches!(&widths[..], [first, between @ .., last]
                if column + first == record.len()
                    && *last == column + 1
                    && between.iter().all(|width| *width == record.len()))
        })
}

pub(super) fn each_row(
    file: &File,
    encoding: &'static Encoding,
    dialect: Dialect,
    visit: Visit<'_>,
) -> Result<()> {
    let (text, size) = (
        Text::open(&file.path, encoding).map_err(unreadable)?,
        file.path.metadata().map_err(unreadable)?.len(),
    );
    let feed = Feed {
        text: text.chain("\u{FFFF}\n".as_bytes()),
        separator: dialect.separator,
        place: Place::Start,
        row_bytes: 0,
        line: 1,
        cell_line: 1,
        misquoted: VecDeque::new(),
    };
    let (mut reader, mut record) = (parser(dialect.separator, feed), csv::StringRecord::new());
    let (mut number, mut inner_lines, mut width) = (0, 0, 0);
    while reader
        .read_record(&mut record)
        .map_err(|cause| unreadable(format!("row {}: {cause}", number + 1)))?
    {
        let breaks = record
            .as_slice()
            .bytes()
            .filter(|byte| *byte == b'\n')
            .count() as u64;
        let is_open = record.len() > 1 || record.as_slice() != END;
        inner_lines += breaks;
        // Rows count as a spreadsheet shows them: blank lines do, and line breaks inside a cell do not.
        number = (reader.position().line() - 1)
            .saturating_sub(inner_lines)
            .max(number + 1);
        let (next_line, feed) = (reader.position().line(), reader.get_mut());
        feed.row_bytes = 0;
        let misquoted = feed.misquoted.partition_point(|line| *line < next_line);
        feed.misquoted.drain(..misquoted);
        if !is_open || (dialect.declared && number == 1) {
            continue;
        }
        // A stray quote joins rows without leaving any open; the joined cell then holds whole rows.
        let is_row = |line: &str| width > 2 && width_of(line, dialect.separator) >= width;
        let swallowed = breaks > 0
            && record.len() != width
            && record.iter().any(|cell| cell.lines().any(is_row));
        let fault = (swallowed || misquoted > 0 || record.as_slice().trim_end().ends_with(END)).then(|| {
            let message = t!(
                "a quote opens here and swallows the {breaks} line(s) after it; close or double it",
                "此行有未配对的引号，吞并了其后的 {breaks} 行；请补全或双写引号"
            );
            Problem::new(Code::UnreadableFile, message)
        });
        let doubt = (breaks > 0 && could_be_rows(&record, dialect.separator)).then(|| {
            let message = t!(
                "a quoted cell runs over the next {breaks} line(s), which look like rows of their own; it is kept as one cell, so check its quotes",
                "带引号的单元格包含其后的 {breaks} 行，而这些行看似独立的记录；已作为一个单元格保留，请检查引号"
            );
            Problem::new(Code::StrayQuote, message)
        });
        width = if fault.is_none() {
            width.max(record.len())
        } else {
            width
        };
        let progress = reader.get_ref().text.get_ref().0.progress as f64 / size.max(1) as f64;
        let cells = record.iter().map(Into::into).collect();
        if !visit(Row {
            number,
            cells,
            retyped: Vec::new(),
            fault,
            doubt,
            progress,
        })? {
            break;
        }
    }
    Ok(())
}
