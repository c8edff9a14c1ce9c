//! XML into trees of fields. No entity is ever resolved but XML's own five, and no other file is
//! opened.

use std::borrow::Cow;

use encoding_rs::Encoding;
use quick_xml::NsReader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, Event};
use shiqu_domain::language::excerpt;
use shiqu_domain::{Code, Error, Field, Result, Text, t};

use super::assembler::{Assembler, Closed};
use super::counted::{Counted, Cursor};
use super::element;
use crate::cause::Cause;
use crate::decoded::{DecodedFile, UNDECODABLE};
use crate::input::File;
use crate::unreadable::{undecodable, unreadable};

/// What a file holds.
pub(super) enum Found {
    /// A `work`, `collection` or `image`, with the line of its start tag.
    Record { root: Field, line: u64 },
    /// An element with text that belongs to no record, with the line of its end tag.
    Stray { name: String, line: u64 },
}

/// Gives what a file holds, one thing at a time.
pub(super) struct Parser {
    reader: NsReader<Counted>,
    encoding: &'static Encoding,
    assembler: Assembler,
    buffer: Vec<u8>,
}

impl Parser {
    pub fn open(file: &File, encoding: &'static Encoding) -> Result<Self> {
        let text = DecodedFile::open(&file.path, encoding).map_err(unreadable)?;
        let mut reader = NsReader::from_reader(Counted::new(text));
        reader.config_mut().expand_empty_elements = true;
        Ok(Self {
            reader,
            encoding,
            assembler: Assembler::default(),
            buffer: Vec::new(),
        })
    }

    /// The part of the file that has been read, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.reader.get_ref().progress()
    }

    /// `None` at the end of the file. Fails, with the line and column, where it is not well-formed.
    pub fn next_found(&mut self) -> Result<Option<Found>> {
        loop {
            let cursor = self.reader.get_ref().cursor();
            let malformed = |cause| malformed(cursor, cause);
            self.buffer.clear();
            let event = self.reader.read_event_into(&mut self.buffer);
            let event = event.map_err(|cause| malformed(cause.describe()))?;
            if event.contains(UNDECODABLE) {
                return Err(refused_at(cursor, &undecodable(self.encoding).message));
            }
            let taken = match event {
                Event::Start(tag) => element::field_of(&tag, self.reader.resolver())
                    .and_then(|element| self.assembler.open(element, cursor.line)),
                Event::Text(text) => self.assembler.add_text(&text.xml10_content()),
                Event::CData(text) => self.assembler.add_text(&text.xml10_content()),
                Event::GeneralRef(name) => self.assembler.add_text(&resolve(&name, cursor)?),
                Event::End(_) => match self.close_element(cursor) {
                    Some(found) => return Ok(Some(found)),
                    None => Ok(()),
                },
                Event::Eof => {
                    self.assembler.finish().map_err(malformed)?;
                    return Ok(None);
                }
                // Comments, declarations and processing instructions are not kept.
                _ => Ok(()),
            };
            taken.map_err(malformed)?;
        }
    }

    fn close_element(&mut self, cursor: Cursor) -> Option<Found> {
        let found = match self.assembler.close()? {
            Closed::Part => return None,
            Closed::Record { root, first_line } => Some(Found::Record {
                root,
                line: first_line,
            }),
            Closed::Outside(element) if element.deep_text().is_empty() => None,
            Closed::Outside(element) => Some(Found::Stray {
                name: element.term,
                line: cursor.line,
            }),
        };
        self.reader.get_mut().start_next_record();
        found
    }
}

/// The text that a reference such as `&#x41;` or `&amp;` stands for.
fn resolve(reference: &BytesRef<'_>, cursor: Cursor) -> Result<Cow<'static, str>> {
    let character = reference
        .resolve_char_ref()
        .map_err(|cause| malformed(cursor, cause.describe()))?;
    if let Some(character) = character {
        return Ok(character.to_string().into());
    }
    if let Some(text) = resolve_xml_entity(reference) {
        return Ok(text.into());
    }
    let name = excerpt(reference);
    let message = t!(
        "the entity &{name}; is not one of XML's own, and no other is resolved; \
         write its text instead",
        "&{name}; 不是 XML 内置的实体，其他实体一律不予解析；请改写为其文字"
    );
    Err(refused_at(cursor, &message))
}

fn malformed(cursor: Cursor, cause: Text) -> Error {
    let Text { en, zh } = cause;
    let message = t!("the XML is not well-formed: {en}", "XML 格式有误：{zh}");
    refused_at(cursor, &message)
}

fn refused_at(cursor: Cursor, message: &Text) -> Error {
    Error::new(Code::UnreadableFile, cursor.locate(message))
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;
    use shiqu_domain::{Lang, limits};

    use super::*;
    use crate::testing::{given, outline};

    fn parsed(xml: impl AsRef<[u8]>) -> Result<Vec<String>> {
        let given = given(xml);
        let mut parser = Parser::open(&given.file, UTF_8)?;
        let mut all = Vec::new();
        while let Some(found) = parser.next_found()? {
            all.push(match found {
                Found::Record { root, line } => format!("{line}: {}", outline(&[root])),
                Found::Stray { name, line } => format!("{line}: stray {name}"),
            });
        }
        Ok(all)
    }

    fn refusal(xml: impl AsRef<[u8]>) -> String {
        parsed(xml).unwrap_err().message(Lang::Zh)
    }

    #[test]
    fn indentation_is_dropped_but_not_the_spaces_of_a_text() {
        let xml = "<work>\n <a>x <b>y</b> <b>&amp;&#x41;<![CDATA[<]]></b></a>\n</work>";

        assert_eq!(
            parsed(xml).unwrap(),
            ["1: work(a(#text=x , b=y, #text= , b=&A<))"]
        );
    }

    #[test]
    fn a_collection_without_sets_only_wraps_its_records() {
        let wrapper = "<collection>\n<work/>\n<note>a</note>\n<empty/></collection>";
        let record = "<collection><titleSet/><work/></collection>";

        assert_eq!(parsed(wrapper).unwrap(), ["2: work", "3: stray note"]);
        assert_eq!(parsed(record).unwrap(), ["1: collection(titleSet, work)"]);
    }

    #[test]
    fn vras_prefix_is_dropped_and_a_foreign_one_is_declared_where_it_is_used() {
        let xml = format!(
            "<v:vra xmlns:v='{}' xmlns:x='other'><v:work xml:lang='zh'><x:a/></v:work></v:vra>",
            element::NAMESPACE
        );

        assert_eq!(
            parsed(xml).unwrap(),
            ["1: work[xml:lang=zh](x:a[xmlns:x=other])"]
        );
    }

    #[test]
    fn a_refusal_names_the_line_and_the_column_in_characters() {
        assert_eq!(
            refusal("<work>\n<a>山水</b>"),
            "第 2 行第 6 列：XML 格式有误：此处应为 </a>，却是 </b>"
        );
    }

    #[test]
    fn each_way_of_being_malformed_has_its_cause_in_chinese() {
        let too_deep = "<a>".repeat(100);
        let too_long = format!("<work>{}</work>", "a".repeat(2 * limits::ROW_BYTES));
        for (xml, cause) in [
            ("<work/><work/>", "第二个根元素"),
            ("<work/>a", "根元素之外有文字"),
            ("<work>", "<work> 尚未闭合"),
            ("<x:work/>", "前缀 x 未经声明"),
            ("<1/>", "不能用作元素名"),
            ("<work a=b/>", "属性值没有加引号"),
            ("<work a='<'/>", "属性 a"),
            ("<work>&nbsp;</work>", "不是 XML 内置的实体"),
            ("<work>a & b</work>", "应写作 &amp;"),
            (&too_deep, "嵌套过深"),
            (&too_long, "一条记录超过"),
        ] {
            let message = refusal(xml);
            assert!(message.contains(cause), "{message}");
        }
        assert!(refusal(b"<work>\xFF</work>").contains("不属于 UTF-8 的字节"));
    }
}
