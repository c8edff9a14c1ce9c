//! The text on its way to the XML parser, which itself counts only bytes.

use std::io::{self, BufRead, Read};

use shiqu_domain::{Text, limits, t};

use crate::cause::as_io_error;
use crate::decoded::DecodedFile;
use crate::unreadable::record_too_long;

/// A place in a file as an editor shows it. Both count from 1, and a column is a character.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub line: u64,
    pub column: u64,
}

impl Cursor {
    /// Puts this place in front of a message.
    pub fn locate(self, message: &Text) -> Text {
        let Self { line, column } = self;
        let Text { en, zh } = message;
        t!(
            "line {line}, column {column}: {en}",
            "第 {line} 行第 {column} 列：{zh}"
        )
    }

    fn advance(&mut self, byte: u8) {
        let continues_a_character = byte & 0xC0 == 0x80;
        if byte == b'\n' {
            self.line += 1;
            self.column = 1;
        } else if !continues_a_character {
            self.column += 1;
        }
    }
}

/// Keeps the place of what the parser has taken, and bounds one record's size.
pub(super) struct Counted {
    text: DecodedFile,
    cursor: Cursor,
    record_bytes: usize,
}

impl Counted {
    pub fn new(text: DecodedFile) -> Self {
        Self {
            text,
            cursor: Cursor { line: 1, column: 1 },
            record_bytes: 0,
        }
    }

    /// Where the next byte stands.
    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    pub fn progress(&self) -> f64 {
        self.text.progress()
    }

    /// Counts a record's size from here.
    pub fn start_next_record(&mut self) {
        self.record_bytes = 0;
    }
}

impl BufRead for Counted {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.record_bytes > limits::ROW_BYTES {
            return Err(as_io_error(record_too_long()));
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        // What is consumed is in the buffer already, so nothing is read here that could fail.
        for byte in self.text.fill_buf().unwrap_or_default().iter().take(amount) {
            self.cursor.advance(*byte);
        }
        self.record_bytes += amount;
        self.text.consume(amount);
    }
}

impl Read for Counted {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(out)?;
        self.consume(length);
        Ok(length)
    }
}
