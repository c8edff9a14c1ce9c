//! What one header means, taken by itself.

use std::collections::BTreeSet;

use shiqu_domain::profile::{Profile, Term};
use shiqu_domain::{field, fold};

use super::elsewhere::is_known_elsewhere;
use super::mapping::mapped;
use super::own_columns::OWN_PREFIX;
use crate::input::Options;

/// As they are after folding, which makes full-width round and square ones narrow.
const OPENING_BRACKETS: [char; 4] = ['(', '[', '【', '〔'];
const LONGEST_HEADER_BYTES: usize = 199;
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

/// How many different cells of a row are headers that we know, or that the user has mapped.
pub(in crate::table) fn count_known<'a>(
    cells: impl Iterator<Item = &'a str>,
    options: &Options,
    profile: &Profile,
) -> usize {
    let is_known = |cell: &str| {
        cell.starts_with(OWN_PREFIX)
            || mapped(options, cell).is_some()
            || recognise(profile, cell).is_some()
            || is_known_elsewhere(profile, cell)
    };
    let known: BTreeSet<_> = cells
        .filter(|cell| cell.len() <= LONGEST_HEADER_BYTES && is_known(cell))
        .collect();
    known.len()
}

/// Whether a header means whatever its table or its group of columns is about.
pub(in crate::table) fn is_generic(header: &str) -> bool {
    GENERIC_HEADERS.contains(&fold::key(header).as_str())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, relic};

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

    #[test]
    fn known_mapped_and_our_own_headers_count_once_each() {
        let options = Options {
            map: fields(&["箱号=-"]),
            ..Options::default()
        };
        let row = ["名称", "名称", "箱号", "shiqu:profile", "柜号"];

        assert_eq!(count_known(row.into_iter(), &options, &relic()), 3);
    }
}
