//! What one header means, taken by itself.

use shiqu_domain::profile::{Profile, Term};
use shiqu_domain::{field, fold};

/// As they are after folding, which makes full-width round and square ones narrow.
const OPENING_BRACKETS: [char; 4] = ['(', '[', '【', '〔'];
const GENERIC_HEADERS: [&str; 11] = [
    "name", "date", "year", "type", "category", "number", "value", "日期", "类型", "类别", "编号",
];

/// The term that a header names: as a whole, without its brackets, by its Chinese or its other
/// half, or by a translation in its brackets. A header that starts with `local:` names none.
///
/// What the rest of the header says is not weighed, so an import may give the column another term.
pub fn recognise<'a>(profile: &'a Profile, header: &str) -> Option<&'a Term> {
    if header.starts_with(field::LOCAL) {
        return None;
    }
    if let Some(term) = profile.resolve(header) {
        return Some(term);
    }
    let folded = fold::fold(header);
    let (outside, inside) = folded.split_once(OPENING_BRACKETS).unwrap_or((&folded, ""));
    profile
        .resolve(outside)
        .or_else(|| profile.resolve(&chinese_half(outside)))
        .or_else(|| profile.resolve(&other_half(outside)))
        .or_else(|| profile.resolve(&translation(outside, inside)))
}

fn chinese_half(text: &str) -> String {
    text.matches(fold::is_han).collect()
}

fn other_half(text: &str) -> String {
    text.replace(fold::is_han, "")
}

/// In `Heading (题名)` the brackets hold the other language, and name the column. In
/// `Height (size)` they do not.
fn translation(outside: &str, inside: &str) -> String {
    if outside.contains(fold::is_han) {
        other_half(inside)
    } else {
        chinese_half(inside)
    }
}

/// Whether a header means whatever its table or its group of columns is about.
pub(in crate::table) fn is_generic(header: &str) -> bool {
    GENERIC_HEADERS.contains(&fold::key(header).as_str())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::relic;

    fn term_of(header: &str) -> Option<String> {
        recognise(&relic(), header).map(|term| term.name.clone())
    }

    #[test]
    fn a_header_is_known_whole_without_its_brackets_or_by_either_half() {
        for header in ["名稱", "名称（必填）", "名称 Heading", "叫法 Title"] {
            assert_eq!(term_of(header).as_deref(), Some("title"), "{header}");
        }
    }

    #[test]
    fn brackets_name_a_column_only_in_the_other_language() {
        assert_eq!(term_of("Heading (题名)").as_deref(), Some("title"));
        assert_eq!(term_of("叫法【Title】").as_deref(), Some("title"));
        assert_eq!(term_of("Height (size)"), None);
    }

    #[test]
    fn a_local_header_names_no_term() {
        assert_eq!(term_of("local:名称"), None);
    }
}
