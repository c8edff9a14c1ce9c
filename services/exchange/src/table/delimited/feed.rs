//! The text on its way to the CSV parser, which forgives every misplaced quote without a word.

use std::collections::VecDeque;
use std::io::{self, Read};

use shiqu_domain::{limits, t};

use crate::cause::as_io_error;
use crate::decoded::DecodedFile;

/// Follows the file as a line of its own. A quote that is never closed swallows it, and so shows.
pub(super) const END_MARK: &str = "\u{FFFF}";
const END_LINE: &str = "\u{FFFF}\n";

/// Feeds the parser. It bounds a row's size, notes quotes that close what they should have opened,
/// and drops the spaces in `a, "b"`, which would hide the quotes.
pub(super) struct Feed {
    text: io::Chain<DecodedFile, &'static [u8]>,
    separator: u8,
    state: State,
    row_bytes: usize,
    /// The line that is being fed.
    line: u64,
    /// The line on which the current cell began.
    cell_line: u64,
    /// The lines on which text follows the quote that closes a cell of several lines. That quote
    /// was meant to open one. The parser reads ahead, so some may belong to later rows.
    misquoted_lines: VecDeque<u64>,
    /// The current cell's place in its row, from 0.
    column: usize,
    /// How much the parser makes of what the current cell has between its quotes. `None` if it has
    /// no quotes, or they are noted already.
    quoted_bytes: Option<usize>,
    /// Some may belong to later rows too.
    quotations: VecDeque<Quotation>,
}

/// The start of a cell such as `"福"字斗方`, whose quotes are punctuation. The parser drops them.
pub(super) struct Quotation {
    line: u64,
    /// From 0.
    pub column: usize,
    /// How much of the parsed cell stood between the quotes.
    pub bytes: usize,
}

/// Where in a cell the next byte stands.
#[derive(Clone, Copy, PartialEq)]
enum State {
    AtStart,
    Unquoted,
    Quoted,
    /// After a quote inside quotes, which either ends them or is doubled.
    AfterQuote,
}

impl Feed {
    pub fn new(text: DecodedFile, separator: u8) -> Self {
        Self {
            text: text.chain(END_LINE.as_bytes()),
            separator,
            state: State::AtStart,
            row_bytes: 0,
            line: 1,
            cell_line: 1,
            misquoted_lines: VecDeque::new(),
            column: 0,
            quoted_bytes: None,
            quotations: VecDeque::new(),
        }
    }

    pub fn progress(&self) -> f64 {
        let (file, _end_line) = self.text.get_ref();
        file.progress()
    }

    /// Ends the row that stands before `next_line`, and says whether it was misquoted.
    pub fn end_row(&mut self, next_line: u64) -> bool {
        self.row_bytes = 0;
        let in_row = self
            .misquoted_lines
            .partition_point(|line| *line < next_line);
        self.misquoted_lines.drain(..in_row);
        in_row > 0
    }

    /// The quotations of the row that stands before `next_line`.
    pub fn take_quotations(&mut self, next_line: u64) -> impl Iterator<Item = Quotation> {
        let in_row = self.quotations.partition_point(|one| one.line < next_line);
        self.quotations.drain(..in_row)
    }

    fn note_quotation(&mut self, byte: u8, next: State) {
        match (self.state, next) {
            (State::AtStart, State::Quoted) => self.quoted_bytes = Some(0),
            (_, State::Quoted) => self.quoted_bytes = self.quoted_bytes.map(|bytes| bytes + 1),
            (_, State::Unquoted) if !byte.is_ascii_whitespace() => {
                if let Some(bytes) = self.quoted_bytes.take() {
                    self.quotations.push_back(Quotation {
                        line: self.line,
                        column: self.column,
                        bytes,
                    });
                }
            }
            (_, State::AtStart) => {
                self.quoted_bytes = None;
                self.column = if byte == b'\n' { 0 } else { self.column + 1 };
            }
            _ => {}
        }
    }

    /// Follows one byte, and says whether the parser gets it.
    fn pass(&mut self, byte: u8) -> bool {
        // Nearly every byte is inside a plain cell, and changes nothing.
        if self.state == State::Unquoted
            && self.quoted_bytes.is_none()
            && byte != self.separator
            && byte != b'\n'
        {
            return true;
        }
        let next = match (self.state, byte) {
            (State::Quoted, b'"') => State::AfterQuote,
            (State::Quoted, _) => State::Quoted,
            (State::AtStart | State::AfterQuote, b'"') => State::Quoted,
            (State::AtStart, b' ') => return false,
            _ if byte == self.separator || byte == b'\n' => State::AtStart,
            _ => State::Unquoted,
        };
        if self.state == State::AtStart {
            self.cell_line = self.line;
        }
        let follows_closing_quote = self.state == State::AfterQuote && next == State::Unquoted;
        if follows_closing_quote && byte != b' ' && self.cell_line < self.line {
            self.misquoted_lines.push_back(self.line);
        }
        self.note_quotation(byte, next);
        self.state = next;
        self.line += u64::from(byte == b'\n');
        true
    }
}

impl Read for Feed {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.text.read(out)?;
            let mut kept = 0;
            for index in 0..length {
                if self.pass(out[index]) {
                    out[kept] = out[index];
                    kept += 1;
                }
            }
            self.row_bytes += length;
            if self.row_bytes > limits::ROW_BYTES {
                return Err(row_too_long());
            }
            // Giving nothing, because all was spaces, would say that the file has ended.
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}

fn row_too_long() -> io::Error {
    let most = limits::ROW_BYTES;
    as_io_error(t!(
        "a row is longer than {most} bytes; is a quote left open?",
        "一行超过 {most} 字节的上限；是否有引号未闭合？"
    ))
}
