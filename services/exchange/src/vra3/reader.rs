//! A file in the notation, as records.

use std::sync::Arc;

use encoding_rs::Encoding;
use shiqu_domain::language::excerpt;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Field, Problem, Result, limits, t};

use super::parser::{Parsed, Parser};
use crate::decoded::{DecodedFile, Line, UNDECODABLE};
use crate::input::{File, Options};
use crate::sink::{Record, Sink};
use crate::unreadable::{at_line, record_too_long, undecodable, unreadable};

/// The term that says the registration number most surely.
pub(crate) const ACCESSION_NUMBER: &str = "idNumber.currentAccession";
const NUMBER_TERMS: [&str; 3] = [ACCESSION_NUMBER, "idNumber.currentRepository", "idNumber"];

/// The number that a record gives itself: its current accession number, or else its current
/// repository number, or else an ID Number without a qualifier.
pub fn own_number(fields: &[Field]) -> Option<&str> {
    let mut candidates = NUMBER_TERMS
        .iter()
        .flat_map(|term| fields.iter().filter(move |field| field.term == *term));
    let first_filled = candidates.find(|field| !field.text.is_empty())?;
    Some(&first_filled.text)
}

/// Gives `sink` each record. One with undecodable bytes is refused, and one that is too long ends
/// the reading.
pub(crate) fn read(
    file: &File,
    encoding: &'static Encoding,
    options: &Options,
    profile: &Arc<Profile>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut text = DecodedFile::open(&file.path, encoding).map_err(unreadable)?;
    let mut parser = Parser::new(profile.clone());
    for number in 1.. {
        let line = next_line(&mut text, &parser, number)?;
        let parsed = match &line {
            Some(line) => parser.line(number, line),
            None => parser.finish(),
        };
        match parsed {
            Some(Parsed::Record(row, fields)) if is_undecodable(&fields) => {
                sink.refuse(row, Vec::new(), undecodable(encoding))?;
            }
            Some(Parsed::Record(row, fields)) => {
                sink.record(record_of(row, fields, options, profile)?, text.progress())?;
            }
            Some(Parsed::Stray) => {
                let problem = stray_line(line.as_deref().unwrap_or_default());
                sink.warn(&file.name, number, problem);
            }
            None => {}
        }
        if line.is_none() {
            break;
        }
    }
    Ok(())
}

fn next_line(text: &mut DecodedFile, parser: &Parser, number: u64) -> Result<Option<String>> {
    let room = limits::ROW_BYTES.saturating_sub(parser.record_bytes());
    match text.next_line(room) {
        Ok(Line::Text(line)) => Ok(Some(line)),
        Ok(Line::EndOfFile) => Ok(None),
        Ok(Line::TooLong) => Err(unreadable(at_line(number, &record_too_long()))),
        Err(cause) => Err(unreadable(at_line(number, &cause))),
    }
}

fn is_undecodable(fields: &[Field]) -> bool {
    fields.iter().any(|field| field.text.contains(UNDECODABLE))
}

fn record_of(
    row: u64,
    mut fields: Vec<Field>,
    options: &Options,
    profile: &Arc<Profile>,
) -> Result<Record> {
    let needs_number = !options.numbered && fields.iter().all(|field| field.term != NUMBER);
    if needs_number && let Some(number) = own_number(&fields) {
        fields.push(Field::new(NUMBER, number));
    }
    let remarks = options.add_defaults(&mut fields, profile)?;
    Ok(Record {
        row,
        profile: profile.clone(),
        fields,
        cells: Vec::new(),
        remarks,
    })
}

fn stray_line(line: &str) -> Problem {
    let text = excerpt(line);
    let message = t!(
        "“{text}” is outside any record, and is not imported",
        "“{text}”不在任何记录之内，未导入"
    );
    Problem::new(Code::RowSkipped, message)
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;
    use shiqu_domain::Lang;

    use super::*;
    use crate::testing::{Findings, built_in, fields, given};

    fn read_with(content: impl AsRef<[u8]>, numbered: bool) -> Result<Findings> {
        let options = Options {
            numbered,
            ..Options::default()
        };
        let mut findings = Findings::default();
        let profile = built_in("vra3")?;
        read(
            &given(content).file,
            UTF_8,
            &options,
            &profile,
            &mut findings,
        )?;
        Ok(findings)
    }

    #[test]
    fn the_surest_number_that_has_a_text_is_the_records_own() {
        let record = fields(&[
            "idNumber=1",
            "idNumber.currentRepository=2",
            "idNumber.currentAccession=",
        ]);

        assert_eq!(own_number(&record), Some("2"));
        assert_eq!(own_number(&fields(&["idNumber.formerAccession=3"])), None);
    }

    #[test]
    fn the_own_number_is_registered_unless_the_register_numbers() {
        let last_term = |numbered| {
            let mut findings = read_with("ID Number = 7", numbered).unwrap();
            findings.records[0].fields.pop().unwrap().term
        };
        assert_eq!(last_term(false), NUMBER);
        assert_eq!(last_term(true), "idNumber");
    }

    #[test]
    fn a_stray_line_and_an_undecodable_record_do_not_stop_the_others() {
        let findings = read_with(b"Slides\nTitle = \xFF\n---\nTitle = B", false).unwrap();

        assert_eq!(findings.warnings, [(1, Code::RowSkipped)]);
        assert_eq!(findings.refusals, [(2, Code::UnreadableFile)]);
        assert_eq!(findings.outlines(), ["title[label=Title]=B"]);
    }

    #[test]
    fn a_record_that_is_too_long_ends_the_reading_at_its_line() {
        let half = "a".repeat(limits::ROW_BYTES / 2);

        let error = read_with(format!("Title = {half}\n  {half}"), false).err();

        let message = error.unwrap().message(Lang::Zh);
        assert!(message.contains("第 2 行：一条记录超过"), "{message}");
    }
}
