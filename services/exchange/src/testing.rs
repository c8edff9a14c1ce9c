//! What the tests of this crate share.

use std::io::Write;
use std::sync::Arc;

use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Code, Field, Problem, Result, error};
use tempfile::NamedTempFile;

use crate::input::File;
use crate::sink::{Record, Sink};

/// A file that lasts as long as this value.
pub(crate) struct Given {
    pub file: File,
    _on_disk: NamedTempFile,
}

pub(crate) fn given(content: impl AsRef<[u8]>) -> Given {
    let mut on_disk = NamedTempFile::new().unwrap();
    on_disk.write_all(content.as_ref()).unwrap();
    let file = File {
        name: "given".into(),
        path: on_disk.path().into(),
    };
    Given {
        file,
        _on_disk: on_disk,
    }
}

/// Serves as [`crate::input::Profiles`].
pub(crate) fn built_in(name: &str) -> Result<Arc<Profile>> {
    let name = if name.is_empty() { "relic" } else { name };
    let found = profile::built_in_named(name).cloned();
    found.ok_or_else(|| error!(NotFound, "no profile {name}", "没有著录规范 {name}"))
}

pub(crate) fn relic() -> Arc<Profile> {
    built_in("relic").unwrap()
}

/// The cells of a row that is written with `|` between them.
pub(crate) fn cells(row: &str) -> Vec<String> {
    row.split('|').map(Into::into).collect()
}

/// Flat fields, each written as `term=text`.
pub(crate) fn fields(written: &[&str]) -> Vec<Field> {
    let field = |written: &&str| {
        let (term, text) = written.split_once('=').unwrap();
        Field::new(term, text)
    };
    written.iter().map(field).collect()
}

/// A field that has only children.
pub(crate) fn parent(term: &str, children: Vec<Field>) -> Field {
    Field {
        children,
        ..Field::new(term, "")
    }
}

/// Fields on one line: `term[attribute=value]=text(children)`, with `, ` between them.
pub(crate) fn outline(fields: &[Field]) -> String {
    let mut outlines = Vec::new();
    for field in fields {
        let mut text = field.term.clone();
        for attribute in &field.attributes {
            text += &format!("[{}={}]", attribute.name, attribute.value);
        }
        if !field.text.is_empty() {
            text += &format!("={}", field.text);
        }
        if !field.children.is_empty() {
            text += &format!("({})", outline(&field.children));
        }
        outlines.push(text);
    }
    outlines.join(", ")
}

/// Keeps what a reading finds. Refusals and warnings are kept as their row and code.
#[derive(Default)]
pub(crate) struct Findings {
    pub records: Vec<Record>,
    pub refusals: Vec<(u64, Code)>,
    pub warnings: Vec<(u64, Code)>,
}

impl Findings {
    /// The [`outline`] of each record.
    pub fn outlines(&self) -> Vec<String> {
        let records = self.records.iter();
        records.map(|record| outline(&record.fields)).collect()
    }
}

impl Sink for Findings {
    fn columns(&mut self, _: &str, _: Vec<(String, String)>, _: bool) {}

    fn record(&mut self, record: Record, _: f64) -> Result<()> {
        self.records.push(record);
        Ok(())
    }

    fn refuse(&mut self, row: u64, _: Vec<String>, problem: Problem) -> Result<()> {
        self.refusals.push((row, problem.code));
        Ok(())
    }

    fn warn(&mut self, _: &str, row: u64, problem: Problem) {
        self.warnings.push((row, problem.code));
    }
}
