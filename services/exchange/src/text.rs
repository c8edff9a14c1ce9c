//! The one place where bytes become text.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, Decoder, DecoderResult, Encoding, GB18030, GBK, UTF_8, UTF_16BE, UTF_16LE,
};
use shiqu_domain::{Result, error, fold, profile};

/// Stands for bytes that the encoding has no character for. It is no character itself.
pub const UNDECODABLE: char = '\u{FFFE}';
const CHUNK_BYTES: usize = 64 << 10;
const SAMPLE_BYTES: usize = 1 << 20;

/// The encoding with this name, or with one that people use for it.
pub fn named(label: &str) -> Result<&'static Encoding> {
    let usual = match fold::key(label).as_str() {
        "cp936" | "ansi" => "gb18030",
        "cp950" => "big5",
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "latin1" => "windows-1252",
        _ => label,
    };
    Encoding::for_label_no_replacement(usual.as_bytes()).ok_or_else(|| {
        error!(
            InvalidInput,
            "encoding: “{label}” is not known; try utf-8, utf-16, gb18030, big5 or windows-1252",
            "encoding：不认识“{label}”；可用 utf-8、utf-16、gb18030、big5 或 windows-1252"
        )
    })
}

/// The file's encoding, and whether that is a guess.
pub fn detect(path: &Path) -> io::Result<(&'static Encoding, bool)> {
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    (&mut file)
        .take(SAMPLE_BYTES as u64)
        .read_to_end(&mut start)?;
    if let Some((marked, _)) = Encoding::for_bom(&start) {
        return Ok((marked, false));
    }
    // Separators and line ends are ASCII, so UTF-16 has zero bytes, nearly all on one side.
    let zeros = |side: usize| {
        start
            .iter()
            .skip(side)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    let has = |line_end: [u8; 2]| start.chunks_exact(2).any(|unit| unit == line_end);
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 2 * even && odd * 100 > start.len() && has(*b"\n\0") => {
            return Ok((UTF_16LE, false));
        }
        (even, odd) if even > 2 * odd && even * 100 > start.len() && has(*b"\0\n") => {
            return Ok((UTF_16BE, false));
        }
        _ => {}
    }
    // The first character that tells may be far down.
    let mut sample = start.clone();
    while sample.is_ascii() && !sample.is_empty() {
        sample.clear();
        (&mut file)
            .take(SAMPLE_BYTES as u64)
            .read_to_end(&mut sample)?;
    }
    (&mut file)
        .take(CHUNK_BYTES as u64)
        .read_to_end(&mut sample)?;
    let (mut sound, mut broken) = (0, 0);
    for chunk in sample.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    if broken == 0 || sound >= 4 * broken {
        return Ok((UTF_8, false));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let guess = Some(detector.guess(None, Utf8Detection::Deny))
        .filter(|guess| *guess != GBK)
        .unwrap_or(GB18030);
    // A short file gives statistics too little to go on, but its headers are words that we know.
    let known_words = |encoding: &&'static Encoding| {
        let text = encoding
            .decode_without_bom_handling(&start[..start.len().min(2_000)])
            .0;
        let words = text
            .split(|c| !fold::is_han(c))
            .filter(|word| !word.is_empty());
        words
            .filter(|word| {
                profile::built_in()
                    .iter()
                    .any(|profile| profile.resolve(word).is_some())
            })
            .count()
    };
    Ok((
        [BIG5, GB18030, guess]
            .into_iter()
            .max_by_key(known_words)
            .unwrap_or(guess),
        true,
    ))
}

/// A file as UTF-8, in which every line, the last too, ends with `\n` alone.
pub struct Text {
    file: File,
    decoder: Decoder,
    decoded: Vec<u8>,
    consumed: usize,
    last: u8,
    ended: bool,
    /// Bytes of the file that have been read.
    pub progress: u64,
}

impl Text {
    pub fn open(path: &Path, encoding: &'static Encoding) -> io::Result<Self> {
        Ok(Self {
            file: File::open(path)?,
            decoder: encoding.new_decoder(),
            decoded: Vec::new(),
            consumed: 0,
            last: b'\n',
            ended: false,
            progress: 0,
        })
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let mut raw = vec![0; CHUNK_BYTES];
        let length = self.file.read(&mut raw)?;
        (self.progress, self.ended) = (self.progress + length as u64, length == 0);
        let (mut rest, mut text) = (&raw[..length], String::with_capacity(3 * length + 16));
        loop {
            let (result, read) = self
                .decoder
                .decode_to_string_without_replacement(rest, &mut text, self.ended);
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::Malformed(..) => text.push(UNDECODABLE),
                DecoderResult::OutputFull => text.reserve(3 * rest.len() + 16),
            }
        }
        let (mut bytes, mut last) = (text.into_bytes(), self.last);
        if last == b'\r' || bytes.contains(&b'\r') {
            bytes.retain_mut(|byte| {
                let repeats = (std::mem::replace(&mut last, *byte), *byte) == (b'\r', b'\n');
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                !repeats
            });
        } else {
            last = bytes.last().copied().unwrap_or(last);
        }
        bytes.extend((self.ended && !matches!(last, b'\n' | b'\r')).then_some(b'\n'));
        (self.decoded, self.consumed, self.last) = (bytes, 0, last);
        Ok(())
    }

    /// The next line without its end. One of more than `most` bytes is an error.
    pub fn next_line(&mut self, most: usize) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        self.take(most as u64 + 1).read_until(b'\n', &mut line)?;
        match line.pop() {
            None => Ok(None),
            Some(b'\n') => Ok(Some(String::from_utf8(line).map_err(io::Error::other)?)),
            Some(_) => Err(io::Error::other(format!(
                "a line is longer than {most} bytes"
            ))),
        }
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.decoded.len() && !self.ended {
            self.decode_more()?;
        }
        Ok(&self.decoded[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for Text {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(out)?;
        self.consume(length);
        Ok(length)
    }
}
