//! The tree of fields that a record is made of.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::language::excerpt;
use crate::{limits, refuse};

/// What the term of a field that no standard has begins with. The column's header follows.
pub const LOCAL: &str = "local:";
/// The standards separate values with this, never with 、 or a comma.
pub const SEPARATOR: &str = "；";

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attribute {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub term: String,
    #[serde(default)]
    pub text: String,
    #[serde(default)]
    pub attributes: Vec<Attribute>,
    #[serde(default, deserialize_with = "shallow")]
    pub children: Vec<Field>,
}

/// Stops bytes that nest without end from overflowing the stack of whoever verifies them.
fn shallow<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Vec<Field>, D::Error> {
    thread_local!(static DEPTH: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let depth = DEPTH.get();
    if depth > 2 * limits::FIELD_DEPTH {
        return Err(serde::de::Error::custom("fields nest too deeply"));
    }
    DEPTH.set(depth + 1);
    let children = Vec::deserialize(input);
    DEPTH.set(depth);
    children
}

impl Field {
    pub fn new(term: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            term: term.into(),
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
            .map(|attribute| attribute.value.as_str())
    }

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

pub(crate) fn check_text(name: &str, text: &str) -> Result<()> {
    let most = limits::TEXT_CHARS;
    if text.len() > most && text.chars().count() > most {
        let name = excerpt(name);
        refuse!(
            LimitExceeded,
            "{name} is longer than {most} characters",
            "{name} 超过 {most} 个字符的上限"
        );
    }
    Ok(())
}

/// Holds fields against the limits on length, number and depth.
pub fn check_limits(fields: &[Field]) -> Result<()> {
    fn check(fields: &[Field], depth: usize, count: &mut usize) -> Result<()> {
        let (deepest, most) = (limits::FIELD_DEPTH, limits::RECORD_FIELDS);
        for field in fields {
            *count += 1;
            if depth > deepest {
                refuse!(
                    LimitExceeded,
                    "fields nest deeper than {deepest} levels",
                    "字段嵌套超过 {deepest} 层"
                );
            }
            if *count > most {
                refuse!(
                    LimitExceeded,
                    "a record holds at most {most} fields",
                    "一条记录最多 {most} 个字段"
                );
            }
            check_text(&field.term, &field.term)?;
            check_text(&field.term, &field.text)?;
            field
                .attributes
                .iter()
                .try_for_each(|attribute| check_text(&attribute.name, &attribute.value))?;
            check(&field.children, depth + 1, count)?;
        }
        Ok(())
    }
    check(fields, 1, &mut 0)
}
