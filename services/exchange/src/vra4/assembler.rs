//! Builds records from tags and text. An error here says how the XML is not well-formed.

use shiqu_domain::catalogue::vra4::{TEXT, is_root};
use shiqu_domain::{Field, Text, limits, t};

/// Leaves room for the elements that wrap a record. The register holds a record to its own limit.
const DEEPEST: usize = 2 * limits::FIELD_DEPTH;

/// What an end tag completes.
pub(super) enum Closed {
    /// An element inside a record, which has joined its parent.
    Part,
    Record {
        root: Field,
        first_line: u64,
    },
    /// An element that belongs to no record.
    Outside(Field),
}

#[derive(Clone, Copy)]
struct OpenRecord {
    /// How many elements enclose its root.
    depth: usize,
    first_line: u64,
}

#[derive(Default)]
pub(super) struct Assembler {
    /// The elements that have not ended, the outermost first.
    open: Vec<Field>,
    record: Option<OpenRecord>,
    has_document_root: bool,
}

impl Assembler {
    /// Takes a start tag, which stands on `line`.
    pub fn open(&mut self, element: Field, line: u64) -> Result<(), Text> {
        if self.open.is_empty() && self.has_document_root {
            return Err(t!("there is a second root element", "出现了第二个根元素"));
        }
        if self.open.len() > DEEPEST {
            return Err(t!("elements nest too deeply", "元素嵌套过深"));
        }
        self.has_document_root = true;
        if self.is_only_wrapped(&element) {
            self.record = None;
        }
        if let Some(parent) = self.open.last_mut() {
            move_text_into_child(parent);
            if self.record.is_none() {
                drop_indentation(parent);
            }
        }
        if self.record.is_none() && is_root(&element) {
            self.record = Some(OpenRecord {
                depth: self.open.len(),
                first_line: line,
            });
        }
        self.open.push(element);
        Ok(())
    }

    /// An exporter's own `<collection>` may wrap the records. It shows to be no record itself when
    /// a record or `<vra>` opens right inside it, before any set.
    fn is_only_wrapped(&self, element: &Field) -> bool {
        let (Some(record), Some(parent)) = (self.record, self.open.last()) else {
            return false;
        };
        let is_right_inside = record.depth + 1 == self.open.len();
        let is_set = |child: &Field| child.term.ends_with("Set");
        (is_root(element) || element.term == "vra")
            && is_right_inside
            && !parent.children.iter().any(is_set)
    }

    pub fn add_text(&mut self, text: &str) -> Result<(), Text> {
        if let Some(element) = self.open.last_mut() {
            element.text.push_str(text);
        } else if !text.trim().is_empty() {
            return Err(t!(
                "there is text outside the root element",
                "根元素之外有文字"
            ));
        }
        Ok(())
    }

    /// Takes an end tag. `None` if no element is open.
    pub fn close(&mut self) -> Option<Closed> {
        let mut element = self.open.pop()?;
        if !element.children.is_empty() {
            move_text_into_child(&mut element);
            drop_indentation(&mut element);
        }
        let Some(record) = self.record else {
            return Some(Closed::Outside(element));
        };
        if record.depth < self.open.len() {
            self.open.last_mut()?.children.push(element);
            return Some(Closed::Part);
        }
        self.record = None;
        Some(Closed::Record {
            root: element,
            first_line: record.first_line,
        })
    }

    /// Takes the end of the file.
    pub fn finish(&self) -> Result<(), Text> {
        match self.open.last() {
            Some(Field { term, .. }) => Err(t!(
                "the file ends inside <{term}>",
                "文件已结束，而 <{term}> 尚未闭合"
            )),
            None => Ok(()),
        }
    }
}

/// Text beside child elements becomes a child of its own, which keeps its place among them.
fn move_text_into_child(parent: &mut Field) {
    let text = std::mem::take(&mut parent.text);
    if !text.is_empty() {
        parent.children.push(Field::new(TEXT, text));
    }
}

/// Drops the white space between child elements, unless it separates the words of a text.
fn drop_indentation(parent: &mut Field) {
    let has_words = |child: &Field| child.term == TEXT && !child.text.trim().is_empty();
    if !parent.children.iter().any(has_words) {
        parent.children.retain(|child| child.term != TEXT);
    }
}
