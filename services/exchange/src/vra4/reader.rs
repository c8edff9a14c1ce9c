//! A VRA Core 4 file as records, each with its registration number.

use std::collections::HashSet;
use std::sync::Arc;

use encoding_rs::Encoding;
use shiqu_domain::catalogue::vra4::elements;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Field, Problem, Result, number, refuse, t};

use super::parse::{Found, Parser};
use crate::input::{File, Options};
use crate::sink::{Record, Sink};

/// The number that a record gives itself: its accession number at a location that is not a former
/// one, or else the `refid` of its root. A `refid` is an accession number by its `type` or, less
/// surely, by its `source`.
pub fn own_number(root: &Field) -> Option<&str> {
    let is_former = |location: &Field| {
        let kind = location.attribute("type").unwrap_or_default();
        kind.starts_with("former")
    };
    let refids = || {
        elements(root, "location")
            .filter(|location| !is_former(location))
            .flat_map(|location| &location.children)
            .filter(|part| part.term == "refid")
    };
    let by_type = refids().filter(|refid| refid.attribute("type") == Some("accession"));
    let by_source = refids().filter(|refid| {
        let source = refid.attribute("source").unwrap_or_default();
        source.trim().to_ascii_lowercase().starts_with("accession")
    });
    by_type
        .chain(by_source)
        .map(|refid| refid.text.as_str())
        .chain(root.attribute("refid"))
        .map(str::trim)
        .find(|number| !number.is_empty())
}

/// Gives `sink` each record. A file that is not well-formed, or has no record, is refused before
/// `sink` gets anything.
pub(crate) fn read(
    file: &File,
    encoding: &'static Encoding,
    options: &Options,
    profile: &Arc<Profile>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let work_numbers = survey(file, encoding, options)?;
    let mut parser = Parser::open(file, encoding)?;
    let mut row = 0;
    while let Some(found) = parser.next_found()? {
        let (root, line) = match found {
            Found::Record { root, line } => (root, line),
            Found::Stray { name, line } => {
                sink.warn(&file.name, line, stray_element(&name));
                continue;
            }
        };
        // Records that share a line must still be told apart.
        row = line.max(row + 1);
        let mut fields = Vec::new();
        if !options.numbered {
            let mut warn = |problem| sink.warn(&file.name, line, problem);
            fields.extend(number_field(&root, &work_numbers, &mut warn));
        }
        let refid = root.attribute("refid").map(str::to_owned);
        fields.push(root);
        let mut remarks = options.add_defaults(&mut fields, profile)?;
        remarks.other_numbers.extend(refid);
        let record = Record {
            row,
            profile: profile.clone(),
            fields,
            cells: Vec::new(),
            remarks,
        };
        sink.record(record, parser.progress())?;
    }
    Ok(())
}

/// Reads the whole file without effect, and gives the keys of the numbers under which its works
/// and collections will be registered.
fn survey(file: &File, encoding: &'static Encoding, options: &Options) -> Result<HashSet<String>> {
    let mut parser = Parser::open(file, encoding)?;
    let mut has_record = false;
    let mut work_numbers = HashSet::new();
    while let Some(found) = parser.next_found()? {
        let Found::Record { root, .. } = found else {
            continue;
        };
        has_record = true;
        if root.term != "image" && !options.numbered {
            work_numbers.extend(own_number(&root).map(number::key));
        }
    }
    if !has_record {
        refuse!(
            UnreadableFile,
            "it is XML, but holds no VRA Core 4 work, collection or image",
            "这是 XML 文件，但其中没有 VRA Core 4 的 work、collection 或 image 记录"
        );
    }
    Ok(work_numbers)
}

/// The registration number of a record that gives itself one.
///
/// VRA numbers works and images apart, and an image may carry the accession number of its work.
/// Such an image becomes `NUMBER/ID`, with a warning.
fn number_field(
    root: &Field,
    work_numbers: &HashSet<String>,
    warn: &mut dyn FnMut(Problem),
) -> Option<Field> {
    let own = own_number(root)?;
    if root.term != "image" || !work_numbers.contains(&number::key(own)) {
        return Some(Field::new(NUMBER, own));
    }
    let id = root.attribute("id").filter(|id| !id.is_empty());
    let distinct = format!("{own}/{}", id.unwrap_or("image"));
    let message = t!(
        "this image has the number of a work, {own}, and is registered as {distinct}",
        "此影像与作品 {own} 同号，已登记为 {distinct}"
    );
    warn(Problem::new(Code::DuplicateNumber, message));
    Some(Field::new(NUMBER, distinct))
}

fn stray_element(name: &str) -> Problem {
    let message = t!(
        "<{name}> is outside any record, and is not imported",
        "<{name}> 不在任何记录之内，未导入"
    );
    Problem::new(Code::RowSkipped, message)
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;

    use super::*;
    use crate::testing::{Findings, built_in, given};

    fn read_into(findings: &mut Findings, xml: &str) -> Result<()> {
        let profile = built_in("vra4")?;
        read(
            &given(xml).file,
            UTF_8,
            &Options::default(),
            &profile,
            findings,
        )
    }

    fn numbers(findings: &Findings) -> Vec<&str> {
        let records = findings.records.iter();
        records.map(|record| &*record.fields[0].text).collect()
    }

    #[test]
    fn a_current_accession_number_comes_before_the_refid() {
        let work = |kind| {
            format!(
                "<work refid='R'><locationSet><location type='{kind}'>\
                 <refid type='accession'> A </refid></location></locationSet></work>"
            )
        };
        let xml = format!("<vra>{}{}</vra>", work("repository"), work("formerOwner"));
        let mut findings = Findings::default();

        read_into(&mut findings, &xml).unwrap();

        assert_eq!(numbers(&findings), ["A", "R"]);
    }

    #[test]
    fn an_image_gives_way_to_a_work_with_its_number_even_on_the_same_line() {
        let xml = "<vra><image id='i1' refid='7'/><work refid='7'/></vra>";
        let mut findings = Findings::default();

        read_into(&mut findings, xml).unwrap();

        assert_eq!(numbers(&findings), ["7/i1", "7"]);
        assert_eq!(findings.warnings, [(1, Code::DuplicateNumber)]);
        assert_eq!(findings.records[1].row, 2);
    }

    #[test]
    fn a_file_that_is_malformed_or_has_no_record_gives_nothing() {
        for xml in ["<vra><work/><work></vra>", "<html>a</html>"] {
            let mut findings = Findings::default();

            let error = read_into(&mut findings, xml).unwrap_err();

            assert_eq!(error.code(), Code::UnreadableFile);
            assert!(findings.records.is_empty() && findings.warnings.is_empty());
        }
    }

    #[test]
    fn a_refid_whose_source_is_the_accession_is_the_number() {
        let xml = "<vra><work refid='R'><locationSet><location type='repository'>\
                   <refid source='Accession'>1985.3</refid></location></locationSet></work></vra>";
        let mut findings = Findings::default();

        read_into(&mut findings, xml).unwrap();

        assert_eq!(numbers(&findings), ["1985.3"]);
    }
}
