//! Labels and values, and what tells a file of them from a table.

use shiqu_domain::profile::{self, Profile};

/// Opens a line that continues a value, whatever else the line holds.
pub(super) const INDENT: &str = "  ";
/// The category that says whether a record is of a work or of an image.
pub(crate) const RECORD_TYPE: &str = "recordType";
pub(super) const EQUALS_SIGNS: [char; 2] = ['=', '＝'];
const LONGEST_LABEL_CHARS: usize = 60;
const SAMPLED_LINES: usize = 200;

/// A line of the form `label = value`.
pub(super) struct Labelled<'a> {
    pub label: &'a str,
    pub value: &'a str,
}

impl<'a> Labelled<'a> {
    /// `None` unless something short enough for a label stands before an equals sign.
    pub fn of(line: &'a str) -> Option<Self> {
        let (label, value) = line.split_once(EQUALS_SIGNS)?;
        if label.trim().is_empty() || label.chars().count() > LONGEST_LABEL_CHARS {
            return None;
        }
        Some(Self {
            label: label.trim(),
            value: value.trim_start(),
        })
    }

    /// The stored term for the label. A qualifier that the standard lacks stays under its category.
    pub fn term(&self, profile: &Profile) -> Option<String> {
        if let Some(term) = profile.resolve(self.label) {
            return Some(term.name.clone());
        }
        let (category, qualifier) = self.label.split_once(['.', '．'])?;
        let category = profile.resolve(category).filter(|term| term.standard)?;
        Some(format!("{}.{}", category.name, qualifier.trim()))
    }
}

/// A term without its qualifier: `title` of `title.variant`.
pub(crate) fn category_of(term: &str) -> &str {
    term.split_once('.').map_or(term, |(category, _)| category)
}

/// Whether a sample of a file is in this notation rather than a table: its first line has a known
/// label, or half of its lines do, or a record stands among prose.
pub(crate) fn is_notation(sample: &str) -> bool {
    let Some(profile) = profile::built_in_named(profile::VRA3) else {
        return false;
    };
    let has_label: Vec<bool> = sample
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with(INDENT))
        .take(SAMPLED_LINES)
        .map(|line| has_known_label(line, profile))
        .collect();
    let labelled_lines = has_label.iter().filter(|has_label| **has_label).count();
    has_label.first() == Some(&true)
        || labelled_lines * 2 >= has_label.len()
        || has_record_among_prose(sample, profile)
}

/// Labels are looked up without their punctuation, so a row such as `Title,=A1` must be ruled out.
fn has_known_label(line: &str, profile: &Profile) -> bool {
    let Some(labelled) = Labelled::of(line) else {
        return false;
    };
    let is_part_of_a_row =
        labelled.label.contains(['\t', '"', ';']) || labelled.label.ends_with([',', '\'']);
    !is_part_of_a_row && labelled.term(profile).is_some()
}

/// Prose has no separators on its first line, as a table has.
fn has_record_among_prose(sample: &str, profile: &Profile) -> bool {
    let first_line = sample.lines().next().unwrap_or_default();
    if first_line.contains([',', ';', '\t', '|']) {
        return false;
    }
    let mut labelled_lines = sample.lines().filter_map(Labelled::of);
    labelled_lines.any(|labelled| labelled.term(profile).as_deref() == Some(RECORD_TYPE))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term_of(line: &str) -> Option<String> {
        Labelled::of(line)?.term(profile::built_in_named(profile::VRA3).unwrap())
    }

    #[test]
    fn a_label_is_known_in_either_language() {
        assert_eq!(term_of("題名.其他的＝甲").unwrap(), "title.variant");
        assert_eq!(term_of("Title.Variant = A").unwrap(), "title.variant");
        assert_eq!(term_of("Colour = red"), None);
    }

    #[test]
    fn an_unlisted_qualifier_stays_under_its_category() {
        assert_eq!(term_of("題名．俗稱 = 甲").unwrap(), "title.俗稱");
    }

    #[test]
    fn records_are_found_under_a_heading_and_among_prose() {
        assert!(is_notation("Slides, 1998\nTitle = A\nCreator = B\n"));
        assert!(is_notation("Examples\nof\nrecords\nRecord Type = work\n"));
    }

    #[test]
    fn a_table_with_equals_signs_is_not_taken_for_the_notation() {
        assert!(!is_notation("Title,=A1\n"));
        assert!(!is_notation("No,Note\n1,a\n2,\"b\nRecord Type = work\"\n"));
    }
}
