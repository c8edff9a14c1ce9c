//! Which encoding a text file has.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, GB18030, GBK, UTF_8, UTF_16BE, UTF_16LE};
use shiqu_domain::{Result, error, fold, profile};

const SAMPLE_BYTES: u64 = 1 << 20;
/// How much more is read after the stretch that holds the first character that is not ASCII.
const TRAILING_BYTES: u64 = 64 << 10;
/// The start of a file, in which its headers are looked for.
const HEADER_BYTES: usize = 2_000;
/// A file is UTF-8 with some damage if it has this many sound characters for each broken one.
const SOUND_PER_BROKEN: usize = 4;

/// A file's encoding, and how it is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Detected {
    pub encoding: &'static Encoding,
    /// Only statistics speak for it, so the user must be told.
    pub is_guess: bool,
}

impl Detected {
    pub fn certain(encoding: &'static Encoding) -> Self {
        Self {
            encoding,
            is_guess: false,
        }
    }
}

/// The encoding with this name, or with one that people use for it.
pub(crate) fn named(label: &str) -> Result<&'static Encoding> {
    let standard_label = match fold::key(label).as_str() {
        "cp936" | "ansi" => "gb18030",
        "cp950" => "big5",
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "latin1" => "windows-1252",
        _ => label,
    };
    Encoding::for_label_no_replacement(standard_label.as_bytes()).ok_or_else(|| {
        error!(
            InvalidInput,
            "encoding: “{label}” is not known; try utf-8, utf-16, gb18030, big5 or windows-1252",
            "encoding：不认识“{label}”；可用 utf-8、utf-16、gb18030、big5 或 windows-1252"
        )
    })
}

/// The code page that an XML declaration at the start of a file names.
///
/// A declared UTF-8 or UTF-16 does not count: a file that was saved again in a code page often
/// still declares what it was.
pub(crate) fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let declaration = start.trim_start().strip_prefix("<?xml")?;
    let declaration = declaration.split("?>").next()?;
    let (_, after_keyword) = declaration.split_once("encoding")?;
    let label = after_keyword.split(['"', '\'']).nth(1)?;
    let declared = Encoding::for_label(label.as_bytes())?;
    (declared.output_encoding() != UTF_8).then_some(declared)
}

/// Tells the encoding from a file's content. Fails only as `file` does.
pub(crate) fn detect(mut file: impl Read) -> io::Result<Detected> {
    let mut start = Vec::new();
    file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut start)?;
    if let Some((marked, _)) = Encoding::for_bom(&start) {
        return Ok(Detected::certain(marked));
    }
    if let Some(utf16) = unmarked_utf16(&start) {
        return Ok(Detected::certain(utf16));
    }
    let sample = telling_sample(&start, file)?;
    if is_mostly_utf8(&sample) {
        return Ok(Detected::certain(UTF_8));
    }
    Ok(Detected {
        encoding: guess_code_page(&start, &sample),
        is_guess: true,
    })
}

/// Separators and line ends are ASCII, so UTF-16 has zero bytes, nearly all on one side.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros_from = |offset: usize| {
        let side = start.iter().skip(offset).step_by(2);
        side.filter(|byte| **byte == 0).count()
    };
    let even_zeros = zeros_from(0);
    let odd_zeros = zeros_from(1);
    // More than twice as many as on the other side, and more than one byte in a hundred.
    let prevail = |zeros: usize, others: usize| zeros > 2 * others && zeros * 100 > start.len();
    let has_unit = |wanted: &[u8]| start.chunks_exact(2).any(|unit| unit == wanted);
    if prevail(odd_zeros, even_zeros) && has_unit(b"\n\0") {
        Some(UTF_16LE)
    } else if prevail(even_zeros, odd_zeros) && has_unit(b"\0\n") {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// The first stretch of the file that is not all ASCII, which may be far down.
fn telling_sample(start: &[u8], mut rest: impl Read) -> io::Result<Vec<u8>> {
    let mut sample = start.to_vec();
    while sample.is_ascii() && !sample.is_empty() {
        sample.clear();
        rest.by_ref().take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    }
    rest.take(TRAILING_BYTES).read_to_end(&mut sample)?;
    Ok(sample)
}

fn is_mostly_utf8(sample: &[u8]) -> bool {
    let mut sound = 0;
    let mut broken = 0;
    for chunk in sample.utf8_chunks() {
        let characters = chunk.valid().chars();
        sound += characters.filter(|character| !character.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    sound >= SOUND_PER_BROKEN * broken
}

/// A short file gives statistics too little to go on, but its headers are words that we know. So
/// the encoding that shows the most of those wins, and statistics settle a tie.
fn guess_code_page(start: &[u8], sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let mut likeliest = detector.guess(None, Utf8Detection::Deny);
    if likeliest == GBK {
        likeliest = GB18030;
    }
    let headers = &start[..start.len().min(HEADER_BYTES)];
    // Of equals, `max_by_key` takes the last.
    [BIG5, GB18030, likeliest]
        .into_iter()
        .max_by_key(|encoding| count_known_words(headers, encoding))
        .unwrap_or(likeliest)
}

fn count_known_words(bytes: &[u8], encoding: &'static Encoding) -> usize {
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let is_known = |word: &str| {
        let mut profiles = profile::built_in().iter();
        profiles.any(|profile| profile.resolve(word).is_some())
    };
    text.split(|character| !fold::is_han(character))
        .filter(|word| !word.is_empty() && is_known(word))
        .count()
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    fn detected(bytes: &[u8]) -> Detected {
        detect(bytes).unwrap()
    }

    #[test]
    fn an_encoding_is_known_by_the_names_that_people_use() {
        assert_eq!(named("ANSI").unwrap(), GB18030);
        assert_eq!(named("utf-8-sig").unwrap(), UTF_8);
        assert_eq!(named("morse").unwrap_err().code(), Code::InvalidInput);
    }

    #[test]
    fn utf16_is_known_without_its_mark() {
        let units = || "编号,名称\n1,图\n".encode_utf16();
        let little: Vec<_> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = units().flat_map(u16::to_be_bytes).collect();

        assert_eq!(detected(&little), Detected::certain(UTF_16LE));
        assert_eq!(detected(&big), Detected::certain(UTF_16BE));
    }

    #[test]
    fn one_broken_byte_does_not_unmake_utf8() {
        let bytes = ["编号,名称\n".as_bytes(), b"\xFF"].concat();

        assert_eq!(detected(&bytes), Detected::certain(UTF_8));
    }

    #[test]
    fn a_short_file_is_guessed_by_its_headers() {
        for encoding in [BIG5, GB18030] {
            let found = detected(&encoding.encode("編號,名稱\n").0);

            assert_eq!(found.encoding, encoding);
            assert!(found.is_guess);
        }
    }

    #[test]
    fn the_first_character_that_tells_may_be_far_down() {
        let mut bytes = vec![b'a'; SAMPLE_BYTES as usize + 10];
        bytes.extend(GB18030.encode("这是一幅清代的山水画").0.iter());

        assert!(detected(&bytes).is_guess);
    }

    #[test]
    fn a_declaration_counts_only_if_it_names_a_code_page() {
        let declared =
            |label| declared_in_xml(format!("<?xml version='1.0' encoding='{label}'?>").as_bytes());
        assert_eq!(declared("Big5"), Some(BIG5));
        assert_eq!(declared("UTF-8"), None);
    }
}
