//! XML into trees of fields. No entity is ever resolved but XML's own five, and no other file is opened.

use std::io::{self, BufRead, Read};

use encoding_rs::Encoding;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};
use shiqu_domain::catalogue::vra4::{ROOTS, TEXT};
use shiqu_domain::{Code, Error, Field, Result, limits, t};

use super::NAMESPACE;
use crate::read::{File, undecodable, unreadable};
use crate::text::{Text, UNDECODABLE};

pub(super) enum Found {
    Record(Field),
    /// An element with text that belongs to no record.
    Stray(String),
}

/// Keeps the line and column of what the parser has taken, and bounds one record's size.
struct Counted {
    text: Text,
    line: u64,
    column: u64,
    record_bytes: usize,
}

impl BufRead for Counted {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.record_bytes > limits::ROW_BYTES {
            return Err(io::Error::other(format!(
                "a record is longer than {} bytes",
                limits::ROW_BYTES
            )));
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        for byte in self.text.fill_buf().unwrap_or_default().iter().take(amount) {
            (self.line, self.column) = if *byte == b'\n' {
                (self.line + 1, 1)
            } else {
                (self.line, self.column + u64::from(byte & 0xC0 != 0x80))
            };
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

/// An element with its attributes. A foreign prefix is declared on it, so that it stands alone.
fn opened(reader: &NsReader<Counted>, start: &BytesStart<'_>) -> Result<Field, String> {
    let (mut field, mut declarations) = (Field::new(start.name().0, ""), Vec::new());
    let mut declare =
        |name: quick_xml::name::QName<'_>, bound: ResolveResult<'_>| match (name.prefix(), bound) {
            (_, ResolveResult::Unknown(prefix)) => {
                Err(format!("the prefix {prefix} is not declared"))
            }
            (Some(prefix), ResolveResult::Bound(namespace)) if prefix.into_inner() != "xml" => {
                declarations.push((
                    format!("xmlns:{}", prefix.into_inner()),
                    namespace.0.to_owned(),
                ));
                Ok(())
            }
            _ => Ok(()),
        };
    match reader.resolver().resolve_element(start.name()) {
        (ResolveResult::Bound(namespace), local) if namespace.0 == NAMESPACE => {
            field.term = local.into_inner().to_owned()
        }
        (bound, _) => declare(start.name(), bound)?,
    }
    for attribute in start.attributes() {
        let attribute = attribute.map_err(|cause| cause.to_string())?;
        if attribute.value.contains('<') || !super::xml::is_name(attribute.key.0) {
            return Err(format!(
                "the attribute {} is not well-formed",
                attribute.key.0
            ));
        }
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|cause| cause.to_string())?;
        match attribute.key.as_namespace_binding() {
            None => declare(
                attribute.key,
                reader.resolver().resolve_attribute(attribute.key).0,
            )?,
            Some(_) if attribute.key.0 != "xmlns" || value == NAMESPACE => continue,
            Some(_) => {}
        }
        field.set_attribute(attribute.key.0, value);
    }
    declarations
        .into_iter()
        .for_each(|(name, namespace)| field.set_attribute(&name, namespace));
    if super::xml::is_name(&field.term) {
        Ok(field)
    } else {
        Err(format!("“{}” is not an element's name", field.term))
    }
}

/// Text beside child elements becomes a child of its own.
fn settle_text(parent: &mut Field) {
    let text = std::mem::take(&mut parent.text);
    if !text.is_empty() {
        parent.children.push(Field::new(TEXT, text));
    }
}

/// Drops the white space between child elements, unless it separates the words of a text.
fn unindent(parent: &mut Field) {
    if parent
        .children
        .iter()
        .all(|child| child.term != TEXT || child.text.trim().is_empty())
    {
        parent.children.retain(|child| child.term != TEXT);
    }
}

/// Visits what the file holds, each with its line and the part of the file read so far.
pub(super) fn each(
    file: &File,
    encoding: &'static Encoding,
    visit: &mut dyn FnMut(Found, u64, f64) -> Result<()>,
) -> Result<()> {
    let (text, size) = (
        Text::open(&file.path, encoding).map_err(unreadable)?,
        file.path.metadata().map_err(unreadable)?.len(),
    );
    let mut reader = NsReader::from_reader(Counted {
        text,
        line: 1,
        column: 1,
        record_bytes: 0,
    });
    reader.config_mut().expand_empty_elements = true;
    // `record` is the depth and the line at which the open record began.
    let (mut open, mut record, mut buffer, mut roots) = (Vec::<Field>::new(), None, Vec::new(), 0);
    loop {
        let (line, column) = (reader.get_ref().line, reader.get_ref().column);
        let malformed = |cause: String| {
            Error::new(
                Code::UnreadableFile,
                t!(
                    "line {line}, column {column}: the XML is not well-formed: {cause}",
                    "第 {line} 行第 {column} 列：XML 格式有误：{cause}"
                ),
            )
        };
        buffer.clear();
        let event = reader
            .read_event_into(&mut buffer)
            .map_err(|cause| malformed(cause.to_string()))?;
        if event.contains(UNDECODABLE) {
            return Err(Error::new(
                Code::UnreadableFile,
                undecodable(encoding)
                    .message
                    .at(&format!("{line}:{column}")),
            ));
        }
        let text = match event {
            Event::Start(start) => {
                let field = opened(&reader, &start).map_err(malformed)?;
                roots += usize::from(open.is_empty());
                if roots > 1 || open.len() > 2 * limits::FIELD_DEPTH {
                    return Err(malformed(
                        "there is a second root element, or elements nest too deeply".into(),
                    ));
                }
                let is_root = ROOTS.contains(&field.term.as_str());
                // An exporter's own <collection> may wrap the records.
                let is_wrapped = (is_root || field.term == "vra")
                    && record.is_some_and(|(depth, _)| depth + 1 == open.len())
                    && open.last().is_some_and(|outer| {
                        outer
                            .children
                            .iter()
                            .all(|child| !child.term.ends_with("Set"))
                    });
                record = record.filter(|_| !is_wrapped);
                if let Some(parent) = open.last_mut() {
                    settle_text(parent);
                    if record.is_none() {
                        unindent(parent);
                    }
                }
                if record.is_none() && is_root {
                    record = Some((open.len(), line));
                }
                open.push(field);
                continue;
            }
            Event::End(_) => {
                let Some(mut field) = open.pop() else {
                    continue;
                };
                if !field.children.is_empty() {
                    settle_text(&mut field);
                    unindent(&mut field);
                }
                let progress = reader.get_ref().text.progress as f64 / size.max(1) as f64;
                match record {
                    Some((depth, _)) if depth < open.len() => {
                        open.last_mut()
                            .into_iter()
                            .for_each(|parent| parent.children.push(std::mem::take(&mut field)));
                        continue;
                    }
                    Some((_, began)) => visit(Found::Record(field), began, progress)?,
                    None if field.deep_text().is_empty() => {}
                    None => visit(Found::Stray(field.term), line, progress)?,
                }
                (record, reader.get_mut().record_bytes) = (None, 0);
                continue;
            }
            Event::Text(text) => text.xml10_content(),
            Event::CData(text) => text.xml10_content(),
            Event::GeneralRef(name) => match (
                name.resolve_char_ref()
                    .map_err(|cause| malformed(cause.to_string()))?,
                quick_xml::escape::resolve_xml_entity(&name),
            ) {
                (Some(c), _) => c.to_string().into(),
                (_, Some(text)) => text.into(),
                _ => {
                    let name = shiqu_domain::language::excerpt(&name);
                    let message = t!(
                        "line {line}, column {column}: the entity &{name}; is not one of XML's own, and no other is resolved; write its text instead",
                        "第 {line} 行第 {column} 列：&{name}; 不是 XML 内置的实体，其他实体一律不予解析；请改写为其文字"
                    );
                    return Err(Error::new(Code::UnreadableFile, message));
                }
            },
            Event::Eof => {
                return open.last().map_or(Ok(()), |field| {
                    Err(malformed(format!("the file ends inside <{}>", field.term)))
                });
            }
            _ => continue,
        };
        match open.last_mut() {
            Some(field) => field.text.push_str(&text),
            None if text.trim().is_empty() => {}
            None => return Err(malformed("there is text outside the root element".into())),
        }
    }
}
