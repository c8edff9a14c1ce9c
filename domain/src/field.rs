//! The tree of fields that a record is made of.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::language::excerpt;
use crate::limits::{FIELD_DEPTH, RECORD_FIELDS, TEXT_CHARS};
use crate::refuse;

/// What the term of a field that no standard has begins with. The column's header follows.
pub const LOCAL: &str = "local:";
/// The standards separate values with this, never with 、 or a comma.
pub const SEPARATOR: &str = "；";

/// A name and a value that qualify a field, as an attribute does in XML.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attribute {
    /// Such as `type` or `xml:lang`.
    pub name: String,
    /// As it was given.
    pub value: String,
}

/// One element of a record. **This type is part of the stored format.**
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    /// The stored name of a profile's term, or [`LOCAL`] and a header.
    pub term: String,
    /// As it was typed. It may hold several values: see [`values`].
    #[serde(default)]
    pub text: String,
    /// In the order in which they were given.
    #[serde(default)]
    pub attributes: Vec<Attribute>,
    /// The fields inside it.
    #[serde(default, deserialize_with = "children_within_depth")]
    pub children: Vec<Field>,
}

/// Stops bytes that nest without end from overflowing the stack of whoever verifies them.
fn children_within_depth<'de, D: serde::Deserializer<'de>>(
    input: D,
) -> Result<Vec<Field>, D::Error> {
    thread_local!(static DEPTH: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let depth = DEPTH.get();
    if depth > 2 * FIELD_DEPTH {
        return Err(serde::de::Error::custom("fields nest too deeply"));
    }
    DEPTH.set(depth + 1);
    let children = Vec::deserialize(input);
    DEPTH.set(depth);
    children
}

impl Field {
    /// A field with no attributes and no children.
    pub fn new(term: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            term: term.into(),
            text: text.into(),
            ..Self::default()
        }
    }

    /// The value of the attribute with exactly this name.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
            .map(|attribute| attribute.value.as_str())
    }

    /// Replaces the attribute's value, or adds the attribute at the end.
    pub fn set_attribute(&mut self, name: &str, value: impl Into<String>) {
        match self
            .attributes
            .iter_mut()
            .find(|attribute| attribute.name == name)
        {
            Some(attribute) => attribute.value = value.into(),
            None => self.attributes.push(Attribute {
                name: name.to_owned(),
                value: value.into(),
            }),
        }
    }

    /// The first child with this term.
    pub fn child(&self, term: &str) -> Option<&Field> {
        self.children.iter().find(|child| child.term == term)
    }

    /// The text of the first child with this term, or nothing.
    pub fn child_text(&self, term: &str) -> &str {
        self.child(term).map_or("", |child| &child.text)
    }

    /// Its own text and that of everything inside it.
    pub fn deep_text(&self) -> String {
        let mut parts = Vec::new();
        walk(std::slice::from_ref(self), &mut |field| {
            parts.push(field.text.trim())
        });
        parts.retain(|part| !part.is_empty());
        parts.join(" ")
    }
}

/// Visits every field, parents first.
pub fn walk<'a>(fields: &'a [Field], visit: &mut impl FnMut(&'a Field)) {
    for field in fields {
        visit(field);
        walk(&field.children, visit);
    }
}

/// The separate values in one text.
pub fn values(text: &str) -> impl Iterator<Item = &str> {
    text.split(SEPARATOR)
        .map(str::trim)
        .filter(|value| !value.is_empty())
}

/// Fails with `LIMIT_EXCEEDED` if the text is too long. `name` says in the error which it was.
pub(crate) fn check_text(name: &str, text: &str) -> Result<()> {
    // Few texts have that many bytes, so few need counting.
    if text.len() > TEXT_CHARS && text.chars().count() > TEXT_CHARS {
        let name = excerpt(name);
        refuse!(
            LimitExceeded,
            "{name} is longer than {TEXT_CHARS} characters",
            "{name} 超过 {TEXT_CHARS} 个字符的上限"
        );
    }
    Ok(())
}

/// Fails with `LIMIT_EXCEEDED` if the fields pass a limit on length, number or depth.
pub fn check_limits(fields: &[Field]) -> Result<()> {
    check_level(fields, 1, &mut 0)
}

/// `counted` is how many fields of the record have been seen so far.
fn check_level(fields: &[Field], depth: usize, counted: &mut usize) -> Result<()> {
    for field in fields {
        if depth > FIELD_DEPTH {
            refuse!(
                LimitExceeded,
                "fields nest deeper than {FIELD_DEPTH} levels",
                "字段嵌套超过 {FIELD_DEPTH} 层"
            );
        }
        *counted += 1;
        if *counted > RECORD_FIELDS {
            refuse!(
                LimitExceeded,
                "a record holds at most {RECORD_FIELDS} fields",
                "一条记录最多 {RECORD_FIELDS} 个字段"
            );
        }
        check_text(&field.term, &field.term)?;
        check_text(&field.term, &field.text)?;
        for attribute in &field.attributes {
            check_text(&attribute.name, &attribute.value)?;
        }
        check_level(&field.children, depth + 1, counted)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nested(levels: usize) -> Field {
        let mut field = Field::new("a", "");
        for _ in 1..levels {
            field = Field {
                children: vec![field],
                ..Field::new("a", "")
            };
        }
        field
    }

    #[test]
    fn each_limit_allows_its_value_and_no_more() {
        let long = |characters| [Field::new("a", "字".repeat(characters))];
        assert!(check_limits(&long(TEXT_CHARS)).is_ok());
        assert!(check_limits(&long(TEXT_CHARS + 1)).is_err());

        assert!(check_limits(&[nested(FIELD_DEPTH)]).is_ok());
        assert!(check_limits(&[nested(FIELD_DEPTH + 1)]).is_err());

        assert!(check_limits(&vec![nested(2); RECORD_FIELDS / 2]).is_ok());
        assert!(check_limits(&vec![nested(2); RECORD_FIELDS / 2 + 1]).is_err());
    }

    #[test]
    fn bytes_that_nest_far_past_the_limit_are_not_read() {
        let read = |levels| {
            let bytes = postcard::to_stdvec(&nested(levels)).unwrap();
            postcard::from_bytes::<Field>(&bytes).is_ok()
        };
        assert!(!read(3 * FIELD_DEPTH));
        assert!(read(FIELD_DEPTH));
    }

    #[test]
    fn values_are_split_at_the_standards_separator_alone() {
        assert_eq!(
            values("纸、绢； ；墨;彩").collect::<Vec<_>>(),
            ["纸、绢", "墨;彩"]
        );
    }
}
