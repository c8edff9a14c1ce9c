//! Trees of fields as XML. A user's text stays text.

use std::io::{self, Write};

use quick_xml::escape::{escape, partial_escape};
use shiqu_domain::Field;
use shiqu_domain::catalogue::vra4::TEXT;

const INDENT: &str = "  ";

/// Whether `name` can stand as the name of an element or an attribute, or as an `id`.
pub fn is_name(name: &str) -> bool {
    let may_start = |character: char| character.is_alphabetic() || character == '_';
    let may_follow = |character: char| character.is_alphanumeric() || "_-.:".contains(character);
    name.starts_with(may_start) && name.chars().all(may_follow)
}

/// Whether XML 1.0 has no way to write the character. [`write()`] puts U+FFFD in its place.
pub fn is_unwritable(character: char) -> bool {
    matches!(
        character,
        '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}'
    )
}

/// Writes an element on lines of its own, `depth` levels in; without a depth, within the line.
///
/// Of a field whose term is no name only the text is written, and an attribute whose name is none
/// is left out. Fails only as `out` does.
pub fn write(out: &mut dyn Write, field: &Field, depth: Option<usize>) -> io::Result<()> {
    let name = &field.term;
    if name == TEXT || !is_name(name) {
        return write!(out, "{}", escape_text(&field.text));
    }
    let indent = INDENT.repeat(depth.unwrap_or(0));
    let line_end = if depth.is_some() { "\n" } else { "" };
    write!(out, "{indent}<{name}")?;
    for attribute in &field.attributes {
        if is_name(&attribute.name) {
            let value = escape_attribute(&attribute.value);
            write!(out, " {}=\"{value}\"", attribute.name)?;
        }
    }
    if field.text.is_empty() && field.children.is_empty() {
        return write!(out, "/>{line_end}");
    }
    // Indentation beside text would become part of it.
    let has_text = !field.text.is_empty() || field.child(TEXT).is_some();
    match depth {
        Some(depth) if !has_text => {
            writeln!(out, ">")?;
            write_children(out, field, Some(depth + 1))?;
            writeln!(out, "{indent}</{name}>")
        }
        _ => {
            write!(out, ">{}", escape_text(&field.text))?;
            write_children(out, field, None)?;
            write!(out, "</{name}>{line_end}")
        }
    }
}

fn write_children(out: &mut dyn Write, parent: &Field, depth: Option<usize>) -> io::Result<()> {
    for child in &parent.children {
        write(out, child, depth)?;
    }
    Ok(())
}

fn escape_text(text: &str) -> String {
    protect_controls(&partial_escape(text))
}

/// A parser would turn a line feed or a tab in an attribute into a space.
fn escape_attribute(value: &str) -> String {
    protect_controls(&escape(value))
        .replace('\n', "&#10;")
        .replace('\t', "&#9;")
}

/// A parser would turn a carriage return into a line feed, and stop at what is unwritable.
fn protect_controls(text: &str) -> String {
    text.replace('\r', "&#13;")
        .replace(is_unwritable, "\u{FFFD}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, parent};

    fn written(field: &Field) -> String {
        let mut out = Vec::new();
        write(&mut out, field, Some(0)).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn elements_are_indented_only_where_no_text_stands_beside_them() {
        let mixed = parent("b", fields(&["#text=x ", "i=y"]));
        let root = parent("a", vec![mixed, Field::new("c", "")]);

        assert_eq!(written(&root), "<a>\n  <b>x <i>y</i></b>\n  <c/>\n</a>\n");
    }

    #[test]
    fn a_users_text_stays_text() {
        let mut field = Field::new("a", "</a>&\r\x01");
        field.set_attribute("b", "\"\n\t");
        field.set_attribute("c d", "left out");
        field.children.push(Field::new("no name", "<"));

        assert_eq!(
            written(&field),
            "<a b=\"&quot;&#10;&#9;\">&lt;/a&gt;&amp;&#13;\u{FFFD}&lt;</a>\n"
        );
    }
}
