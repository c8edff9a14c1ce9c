//! The one place where the bytes of a text file become text.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding};

/// Stands for bytes that the encoding has no character for. It is no character itself.
pub(crate) const UNDECODABLE: char = '\u{FFFE}';
const CHUNK_BYTES: usize = 64 << 10;

/// A file read as UTF-8, in which every line, the last too, ends with `\n` alone.
pub(crate) struct DecodedFile {
    file: File,
    file_bytes: u64,
    bytes_read: u64,
    has_ended: bool,
    decoder: Decoder,
    chunk: Vec<u8>,
    /// How much of `chunk` has been handed out.
    consumed: usize,
    /// The last decoded byte, as it was before line ends were unified.
    last_byte: u8,
}

/// What [`DecodedFile::next_line`] finds.
#[derive(Debug, PartialEq)]
pub(crate) enum Line {
    /// A line, without its end.
    Text(String),
    TooLong,
    EndOfFile,
}

impl DecodedFile {
    /// A byte-order mark is dropped, and overrules `encoding`.
    pub fn open(path: &Path, encoding: &'static Encoding) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self {
            file_bytes: file.metadata()?.len(),
            file,
            bytes_read: 0,
            has_ended: false,
            decoder: encoding.new_decoder(),
            chunk: Vec::new(),
            consumed: 0,
            last_byte: b'\n',
        })
    }

    /// The part of the file that has been decoded, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.bytes_read as f64 / self.file_bytes.max(1) as f64
    }

    /// The next line, if it has at most `most_bytes`.
    pub fn next_line(&mut self, most_bytes: usize) -> io::Result<Line> {
        let mut line = Vec::new();
        let with_line_end = most_bytes as u64 + 1;
        self.take(with_line_end).read_until(b'\n', &mut line)?;
        Ok(match line.pop() {
            Some(b'\n') => Line::Text(String::from_utf8(line).map_err(io::Error::other)?),
            Some(_) => Line::TooLong,
            None => Line::EndOfFile,
        })
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        let mut raw = vec![0; CHUNK_BYTES];
        let length = self.file.read(&mut raw)?;
        self.bytes_read += length as u64;
        self.has_ended = length == 0;
        self.chunk = self.decode(&raw[..length]).into_bytes();
        self.consumed = 0;
        self.unify_line_ends();
        if self.has_ended && !matches!(self.last_byte, b'\n' | b'\r') {
            self.chunk.push(b'\n');
        }
        Ok(())
    }

    fn decode(&mut self, mut raw: &[u8]) -> String {
        // A byte becomes at most three, and the decoder may hold a few from the chunk before.
        let room_for = |raw: &[u8]| 3 * raw.len() + 16;
        let mut text = String::with_capacity(room_for(raw));
        let is_last = self.has_ended;
        loop {
            let (result, length) = self
                .decoder
                .decode_to_string_without_replacement(raw, &mut text, is_last);
            raw = &raw[length..];
            match result {
                DecoderResult::InputEmpty => return text,
                DecoderResult::Malformed(..) => text.push(UNDECODABLE),
                DecoderResult::OutputFull => text.reserve(room_for(raw)),
            }
        }
    }

    /// Turns `\r\n` and `\r` into `\n`, also where a chunk ends between the two bytes.
    fn unify_line_ends(&mut self) {
        if self.last_byte != b'\r' && !self.chunk.contains(&b'\r') {
            self.last_byte = self.chunk.last().copied().unwrap_or(self.last_byte);
            return;
        }
        let mut previous = self.last_byte;
        self.chunk.retain_mut(|byte| {
            let ends_the_same_line = previous == b'\r' && *byte == b'\n';
            previous = *byte;
            if *byte == b'\r' {
                *byte = b'\n';
            }
            !ends_the_same_line
        });
        self.last_byte = previous;
    }
}

impl BufRead for DecodedFile {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.chunk.len() && !self.has_ended {
            self.read_chunk()?;
        }
        Ok(&self.chunk[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for DecodedFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(out)?;
        self.consume(length);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;

    use super::*;
    use crate::testing::given;

    fn decoded(content: impl AsRef<[u8]>) -> String {
        let given = given(content);
        io::read_to_string(DecodedFile::open(&given.file.path, UTF_8).unwrap()).unwrap()
    }

    #[test]
    fn every_line_ends_with_a_line_feed_alone() {
        assert_eq!(decoded("a\r\nb\rc\n\r\nd"), "a\nb\nc\n\nd\n");
        assert_eq!(decoded(""), "");
    }

    #[test]
    fn a_line_end_or_a_character_may_be_cut_between_chunks() {
        let start = "a".repeat(CHUNK_BYTES - 1);

        assert!(decoded(format!("{start}\r\nb")) == format!("{start}\nb\n"));
        assert!(decoded(format!("{start}画")) == format!("{start}画\n"));
    }

    #[test]
    fn bytes_without_a_character_are_marked() {
        assert_eq!(decoded(b"a\xFFb"), format!("a{UNDECODABLE}b\n"));
    }

    #[test]
    fn a_line_may_reach_its_limit_but_not_pass_it() {
        let given = given("abc\nabcd");
        let mut text = DecodedFile::open(&given.file.path, UTF_8).unwrap();

        assert_eq!(text.next_line(3).unwrap(), Line::Text("abc".into()));
        assert_eq!(text.next_line(3).unwrap(), Line::TooLong);
    }
}
