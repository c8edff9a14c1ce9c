//! Trees of fields as XML. A user's text stays text.

use std::io::{self, Write};

use shiqu_domain::Field;
use shiqu_domain::catalogue::vra4::TEXT;

pub fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "_-.:".contains(c))
}

/// XML 1.0 has no way to write these.
pub fn is_unwritable(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

fn escaped(text: &str, in_attribute: bool) -> String {
    let text = if in_attribute {
        quick_xml::escape::escape(text)
    } else {
        quick_xml::escape::partial_escape(text)
    };
    // A parser would turn these into other white space.
    let text = text
        .replace('\r', "&#13;")
        .replace(is_unwritable, "\u{FFFD}");
    if in_attribute {
        text.replace('\n', "&#10;").replace('\t', "&#9;")
    } else {
        text
    }
}

/// Writes an element on lines of its own, `depth` levels in; without a depth, within the line.
pub fn write(out: &mut dyn Write, field: &Field, depth: Option<usize>) -> io::Result<()> {
    let (indent, end) = depth.map_or((String::new(), ""), |depth| ("  ".repeat(depth), "\n"));
    let name = &field.term;
    if name == TEXT || !is_name(name) {
        return write!(out, "{}", escaped(&field.text, false));
    }
    write!(out, "{indent}<{name}")?;
    for attribute in field
        .attributes
        .iter()
        .filter(|attribute| is_name(&attribute.name))
    {
        write!(
            out,
            " {}=\"{}\"",
            attribute.name,
            escaped(&attribute.value, true)
        )?;
    }
    if field.text.is_empty() && field.children.is_empty() {
        return write!(out, "/>{end}");
    }
    let inner = depth
        .filter(|_| field.text.is_empty() && field.child(TEXT).is_none())
        .map(|depth| depth + 1);
    write!(
        out,
        ">{}{}",
        escaped(&field.text, false),
        if inner.is_some() { "\n" } else { "" }
    )?;
    field
        .children
        .iter()
        .try_for_each(|child| write(out, child, inner))?;
    write!(
        out,
        "{}</{name}>{end}",
        if inner.is_some() { &indent } else { "" }
    )
}
