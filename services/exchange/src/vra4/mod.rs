//! VRA Core 4 XML, streamed a record at a time. A record is kept as its tree of elements, valid or not.

mod parse;
pub mod xml;

use std::collections::HashSet;

use encoding_rs::Encoding;
use shiqu_domain::catalogue::vra4::elements;
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Code, Field, Problem, Result, number, refuse, t};

use self::parse::Found;
use crate::read::{File, Options, Record, Sink, add_defaults};

pub const NAMESPACE: &str = "http://www.vraweb.org/vracore4.htm";

/// The encoding that an XML declaration names.
pub(crate) fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let declaration = start
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    // A file that was saved again in a code page often still declares UTF-8.
    Encoding::for_label(label.as_bytes())
        .filter(|declared| declared.output_encoding() != encoding_rs::UTF_8)
}

/// The number that a record gives itself: its accession number, or else its `refid`.
pub fn own_number(root: &Field) -> Option<&str> {
    let current = elements(root, "location").filter(|location| {
        !location
            .attribute("type")
            .is_some_and(|kind| kind.starts_with("former"))
    });
    let accession = current
        .flat_map(|location| &location.children)
        .filter(|part| part.term == "refid" && part.attribute("type") == Some("accession"));
    accession
        .map(|refid| refid.text.as_str())
        .chain(root.attribute("refid"))
        .map(str::trim)
        .find(|number| !number.is_empty())
}

pub(crate) fn read(
    file: &File,
    encoding: &'static Encoding,
    options: &Options,
    profile: &std::sync::Arc<Profile>,
    sink: &mut dyn Sink,
) -> Result<()> {
    // A file that is not well-formed is refused whole, so it is read once without effect.
    let (mut records, mut works) = (0, HashSet::new());
    parse::each(file, encoding, &mut |found, _, _| {
        if let Found::Record(root) = found {
            records += 1;
            works.extend(
                own_number(&root)
                    .filter(|_| root.term != "image" && !options.numbered)
                    .map(number::key),
            );
        }
        Ok(())
    })?;
    if records == 0 {
        refuse!(
            UnreadableFile,
            "it is XML, but holds no VRA Core 4 work, collection or image",
            "这是 XML 文件，但其中没有 VRA Core 4 的 work、collection 或 image 记录"
        );
    }
    let mut ordinal = 0;
    parse::each(file, encoding, &mut |found, line, progress| match found {
        Found::Stray(name) => {
            sink.warn(
                &file.name,
                line,
                Problem::new(
                    Code::RowSkipped,
                    t!(
                        "<{name}> is outside any record, and is not imported",
                        "<{name}> 不在任何记录之内，未导入"
                    ),
                ),
            );
            Ok(())
        }
        Found::Record(root) => {
            // Records that share a line must still be told apart.
            ordinal = line.max(ordinal + 1);
            let mut number = own_number(&root)
                .filter(|_| !options.numbered)
                .map(|number| Field::new(NUMBER, number));
            // VRA numbers works and images apart, and an image may carry the accession number of its work.
            if let Some(Field { text, .. }) = number
                .as_mut()
                .filter(|number| root.term == "image" && works.contains(&number::key(&number.text)))
            {
                let own = format!(
                    "{text}/{}",
                    root.attribute("id")
                        .filter(|id| !id.is_empty())
                        .unwrap_or("image")
                );
                let message = t!(
                    "this image has the number of a work, {text}, and is registered as {own}",
                    "此影像与作品 {text} 同号，已登记为 {own}"
                );
                sink.warn(
                    &file.name,
                    line,
                    Problem::new(Code::DuplicateNumber, message),
                );
                *text = own;
            }
            let mut fields: Vec<_> = number.into_iter().chain([root]).collect();
            add_defaults(&mut fields, options, profile)?;
            sink.record(
                Record {
                    row: ordinal,
                    profile: profile.clone(),
                    fields,
                    cells: Vec::new(),
                },
                progress,
            )
        }
    })
}
