//! Turns lines into records.

use std::sync::Arc;

use shiqu_domain::catalogue::attributes::LABEL_ATTRIBUTE;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, field};

use super::notation::{INDENT, Labelled, RECORD_TYPE, category_of};

const SHORTEST_RULE: &str = "---";

/// Takes the lines of one file in order, and gives each record once it is complete. No text makes
/// it fail.
pub struct Parser {
    profile: Arc<Profile>,
    /// Those of the open record. Empty between records.
    fields: Vec<Field>,
    first_line: u64,
    record_bytes: usize,
    /// An empty line has come since the last one that was taken.
    is_after_gap: bool,
}

/// What a line completes.
pub enum Parsed {
    /// A record, with the number of its first line. Each field keeps its label as written, in the
    /// attribute `label`.
    Record(u64, Vec<Field>),
    /// The line belongs to no record.
    Stray,
}

impl Parser {
    /// Labels are looked up in `profile`, which is normally the built-in `vra3`.
    pub fn new(profile: Arc<Profile>) -> Self {
        Self {
            profile,
            fields: Vec::new(),
            first_line: 0,
            record_bytes: 0,
            is_after_gap: false,
        }
    }

    /// Takes the next line, without its end. A record that it gives is the one before this line.
    pub fn line(&mut self, number: u64, line: &str) -> Option<Parsed> {
        self.record_bytes += line.len();
        let is_after_gap = std::mem::take(&mut self.is_after_gap);
        if let Some(continued) = line.strip_prefix(INDENT)
            && let Some(last) = self.fields.last_mut()
        {
            last.text.extend(["\n", continued]);
            return None;
        }
        if line.trim().is_empty() {
            self.is_after_gap = true;
            return None;
        }
        if is_rule(line) {
            return self.finish();
        }
        match self.field_of(line) {
            Some(field) => self.add_field(number, field, is_after_gap),
            None => self.add_unlabelled(line, is_after_gap),
        }
    }

    /// Ends the open record, if there is one. Call it after the last line.
    pub fn finish(&mut self) -> Option<Parsed> {
        self.record_bytes = 0;
        if self.fields.is_empty() {
            return None;
        }
        let mut fields = std::mem::take(&mut self.fields);
        for field in &mut fields {
            field.text = field.text.trim().to_owned();
        }
        Some(Parsed::Record(self.first_line, fields))
    }

    /// How many bytes have been taken since the last record ended.
    pub(super) fn record_bytes(&self) -> usize {
        self.record_bytes
    }

    fn field_of(&self, line: &str) -> Option<Field> {
        let labelled = Labelled::of(line)?;
        let term = labelled
            .term(&self.profile)
            .or_else(|| self.local_term(line, labelled.label))?;
        let mut field = Field::new(term, labelled.value);
        field.set_attribute(LABEL_ATTRIBUTE, labelled.label);
        Some(field)
    }

    /// Inside a record an unknown label makes a local field, unless the line looks like an address
    /// or a sentence that happens to hold an equals sign.
    fn local_term(&self, line: &str, label: &str) -> Option<String> {
        let is_label = line.contains(" = ") && !label.contains(['/', '[', '(', '，', '。']);
        if self.fields.is_empty() || !is_label {
            return None;
        }
        let name = label.trim_start_matches(field::LOCAL);
        Some(format!("{}{name}", field::LOCAL))
    }

    fn add_field(&mut self, number: u64, field: Field, is_after_gap: bool) -> Option<Parsed> {
        let finished = if self.starts_next_record(&field, is_after_gap) {
            self.finish()
        } else {
            None
        };
        if self.fields.is_empty() {
            self.first_line = number;
        }
        self.fields.push(field);
        finished
    }

    /// A second Record Type does. So does the record's first category after an empty line, unless
    /// the field before it is of that category too.
    fn starts_next_record(&self, field: &Field, is_after_gap: bool) -> bool {
        let is_alike = |other: &Field| category_of(&other.term) == category_of(&field.term);
        if field.term == RECORD_TYPE && self.fields.iter().any(is_alike) {
            return true;
        }
        is_after_gap
            && self.fields.first().is_some_and(is_alike)
            && !self.fields.last().is_some_and(is_alike)
    }

    fn add_unlabelled(&mut self, line: &str, is_after_gap: bool) -> Option<Parsed> {
        let Some(last) = self.fields.last_mut() else {
            return Some(Parsed::Stray);
        };
        // A heading between records is no part of a number.
        if is_after_gap && last.term.starts_with("idNumber") {
            self.is_after_gap = true;
            return Some(Parsed::Stray);
        }
        last.text.extend(["\n", line.trim_end()]);
        None
    }
}

fn is_rule(line: &str) -> bool {
    let line = line.trim();
    line.starts_with(SHORTEST_RULE) && line.bytes().all(|byte| byte == b'-')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_in, outline};

    /// Each record as its first line and its fields, and each stray line as `stray`.
    fn parsed(text: &str) -> Vec<String> {
        let mut parser = Parser::new(built_in("vra3").unwrap());
        let mut found = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            found.extend(parser.line(number, line));
        }
        found.extend(parser.finish());
        let describe = |parsed| match parsed {
            Parsed::Record(line, mut fields) => {
                for field in &mut fields {
                    field.attributes.clear();
                }
                format!("{line}: {}", outline(&fields))
            }
            Parsed::Stray => "stray".into(),
        };
        found.into_iter().map(describe).collect()
    }

    #[test]
    fn a_rule_or_a_second_record_type_starts_a_record() {
        assert_eq!(
            parsed("Title = A\n---\nRecord Type = work\nRecord Type = image"),
            ["1: title=A", "3: recordType=work", "4: recordType=image"]
        );
    }

    #[test]
    fn the_first_category_starts_a_record_only_after_a_gap_and_another_category() {
        assert_eq!(
            parsed("Title = A\n\nTitle = B\nDate = 1900\nTitle = C\nDate = 1901\n\nTitle = D"),
            [
                "1: title=A, title=B, date=1900, title=C, date=1901",
                "8: title=D"
            ]
        );
    }

    #[test]
    fn a_line_that_is_indented_or_has_no_label_continues_the_value() {
        assert_eq!(
            parsed("Title = A\n  Date = B\nhttp://c?d=e"),
            ["1: title=A\nDate = B\nhttp://c?d=e"]
        );
    }

    #[test]
    fn an_unknown_label_is_a_local_field_only_inside_a_record() {
        assert_eq!(
            parsed("Box = 1\nTitle = A\nBox = 2"),
            ["stray", "2: title=A, local:Box=2"]
        );
    }

    #[test]
    fn a_heading_after_a_number_is_stray_and_keeps_the_gap_open() {
        assert_eq!(
            parsed("Title = A\nID Number = 7\n\nSecond example\nTitle = B"),
            ["stray", "1: title=A, idNumber=7", "5: title=B"]
        );
    }
}
