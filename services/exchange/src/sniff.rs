//! Tells what a file is, by its content and never by its name.

use std::io::{self, Read};

use encoding_rs::Encoding;
use shiqu_domain::{Code, Problem, Result, refuse, t};

use crate::decoded::DecodedFile;
use crate::encoding::{self, Detected};
use crate::input::{File, Options};
use crate::sink::{Sink, WHOLE_FILE};
use crate::unreadable::unreadable;
use crate::vra3::notation::is_notation;

/// XLSX, XLSB and ODS are ZIP archives.
pub(crate) const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// XLS is a compound file.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
/// A PDF can be all printable, and would pass for a table.
const PDF_SIGNATURE: &[u8] = b"%PDF";
/// Room for a signature or an XML declaration.
const START_BYTES: u64 = 1024;
const SAMPLE_BYTES: u64 = 64 << 10;
/// Text has at most one control character in this many bytes.
const BYTES_PER_CONTROL: usize = 20;

/// What a file holds.
#[derive(Debug, PartialEq)]
pub(crate) enum Format {
    Table(TableFormat),
    /// Any XML. Whether it holds records shows when it is parsed.
    Vra4(&'static Encoding),
    Vra3(&'static Encoding),
}

/// How a table is stored.
#[derive(Debug, PartialEq)]
pub(crate) enum TableFormat {
    Workbook,
    Json(&'static Encoding),
    /// Any text that is nothing else.
    Delimited {
        encoding: &'static Encoding,
        /// The start of the text, from which its separator is told.
        sample: String,
    },
}

/// Fails if the file cannot be read, is empty, or is neither text nor a workbook. Warns if its
/// encoding is a guess.
pub(crate) fn sniff(file: &File, options: &Options, sink: &mut dyn Sink) -> Result<Format> {
    let start = read_start(file).map_err(unreadable)?;
    if start.starts_with(ZIP_SIGNATURE) || start.starts_with(COMPOUND_FILE_SIGNATURE) {
        return Ok(Format::Table(TableFormat::Workbook));
    }
    let Detected { encoding, is_guess } = choose_encoding(file, &start, options)?;
    let sample = read_sample(file, encoding).map_err(unreadable)?;
    if start.starts_with(PDF_SIGNATURE) || is_binary(&sample) {
        refuse!(
            UnreadableFile,
            "it is not a table, a workbook or a VRA file",
            "这不是表格、工作簿或 VRA 文件"
        );
    }
    if is_guess {
        sink.warn(&file.name, WHOLE_FILE, guessed(encoding));
    }
    format_of_text(sample, encoding)
}

fn read_start(file: &File) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    let opened = std::fs::File::open(&file.path)?;
    opened.take(START_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

fn read_sample(file: &File, encoding: &'static Encoding) -> io::Result<String> {
    let mut sample = Vec::new();
    let text = DecodedFile::open(&file.path, encoding)?;
    text.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    // The sample may end inside a character.
    Ok(String::from_utf8_lossy(&sample).into_owned())
}

/// The user's word comes first, then what the bytes prove, then what the file declares, and last
/// a guess.
fn choose_encoding(file: &File, start: &[u8], options: &Options) -> Result<Detected> {
    let label = options.encoding.trim();
    if !label.is_empty() {
        return encoding::named(label).map(Detected::certain);
    }
    let opened = std::fs::File::open(&file.path).map_err(unreadable)?;
    let detected = encoding::detect(opened).map_err(unreadable)?;
    if detected.is_guess
        && let Some(declared) = encoding::declared_in_xml(start)
    {
        return Ok(Detected::certain(declared));
    }
    Ok(detected)
}

fn guessed(encoding: &'static Encoding) -> Problem {
    let name = encoding.name();
    let message = t!(
        "read as {name}; if the text looks wrong, use --encoding",
        "按 {name} 编码读取；如文字有误，请用 --encoding 指定"
    );
    Problem::new(Code::EncodingGuessed, message)
}

fn is_binary(sample: &str) -> bool {
    let controls = sample
        .chars()
        .filter(|character| character.is_control() && !character.is_whitespace())
        .count();
    controls * BYTES_PER_CONTROL > sample.len()
}

fn format_of_text(sample: String, encoding: &'static Encoding) -> Result<Format> {
    let text = sample.trim_start();
    if text.is_empty() {
        refuse!(UnreadableFile, "the file is empty", "文件是空的");
    }
    // A bracket alone is not enough: it may open a table's first header.
    let opens_json_object = text.trim_start_matches('[').trim_start().starts_with('{');
    Ok(if text.starts_with('<') {
        Format::Vra4(encoding)
    } else if opens_json_object {
        Format::Table(TableFormat::Json(encoding))
    } else if is_notation(&sample) {
        Format::Vra3(encoding)
    } else {
        Format::Table(TableFormat::Delimited { encoding, sample })
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::{BIG5, UTF_8};

    use super::*;
    use crate::testing::{Findings, given};

    fn sniffed(content: impl AsRef<[u8]>) -> Result<Format> {
        let given = given(content);
        sniff(&given.file, &Options::default(), &mut Findings::default())
    }

    #[test]
    fn a_format_is_told_by_how_the_content_starts() {
        let json = Format::Table(TableFormat::Json(UTF_8));
        let workbook = Format::Table(TableFormat::Workbook);

        assert_eq!(sniffed("\n <vra/>").unwrap(), Format::Vra4(UTF_8));
        assert_eq!(sniffed("Title = Mist").unwrap(), Format::Vra3(UTF_8));
        assert_eq!(sniffed("[ {}]").unwrap(), json);
        assert_eq!(sniffed(ZIP_SIGNATURE).unwrap(), workbook);
    }

    #[test]
    fn a_table_may_start_with_a_bracket_or_with_another_formats_letters() {
        for table in ["[No],Title", "BM number,Title", "MZ001,%PDF"] {
            let format = sniffed(table).unwrap();
            assert!(matches!(
                format,
                Format::Table(TableFormat::Delimited { .. })
            ));
        }
    }

    #[test]
    fn what_is_empty_or_not_text_is_refused() {
        for content in [" \n", "%PDF-1.7", "a\x01\x02\x03"] {
            assert_eq!(sniffed(content).unwrap_err().code(), Code::UnreadableFile);
        }
    }

    #[test]
    fn a_guessed_encoding_is_told_but_a_declared_or_named_one_is_not() {
        let warnings = |text: &str, label: &str| {
            let given = given(BIG5.encode(text).0);
            let options = Options {
                encoding: label.into(),
                ..Options::default()
            };
            let mut findings = Findings::default();
            sniff(&given.file, &options, &mut findings).unwrap();
            findings.warnings
        };
        assert_eq!(warnings("編號,名稱", ""), [(0, Code::EncodingGuessed)]);
        assert_eq!(warnings("編號,名稱", "big5"), []);
        assert_eq!(warnings("<?xml encoding='big5'?><a>名稱</a>", ""), []);
    }
}
