//! Which of a row's repeated columns are blank, so that an update can leave their values.

use shiqu_domain::catalogue::attributes;
use shiqu_domain::catalogue::import::Columns;
use shiqu_domain::field;
use shiqu_domain::profile::{NUMBER, Profile};

use super::doubts::{TermCell, is_blank_mark, is_ditto};
use super::header::target::Target;
use super::row::Row;

/// One column of an element.
struct Column {
    index: usize,
    term: String,
    /// Which of the element's occurrences it is of, from 0.
    occurrence: usize,
    /// Its header says which size it is.
    is_named: bool,
}

/// A table's columns, by their elements.
pub(super) struct Layout {
    elements: Vec<(String, Vec<Column>)>,
}

impl Layout {
    pub fn of(targets: &[Target], profile: &Profile) -> Self {
        let mut elements: Vec<(String, Vec<Column>)> = Vec::new();
        for (index, target) in targets.iter().enumerate() {
            let Target::Term(target) = target else {
                continue;
            };
            let term = target.name.clone();
            if term == NUMBER || target.is_unpaired || attributes::split(&term).is_some() {
                continue;
            }
            let element = profile
                .group_of(&term)
                .map_or(term.as_str(), |terms| terms.name());
            let known = elements.iter().position(|(name, _)| name == element);
            let place = known.unwrap_or_else(|| {
                elements.push((element.to_owned(), Vec::new()));
                elements.len() - 1
            });
            elements[place].1.push(Column {
                index,
                term,
                occurrence: 0,
                is_named: target.affix.names_a_size(),
            });
        }
        for (element, columns) in &mut elements {
            let terms = profile.group_of(element);
            number_occurrences(columns, |term| {
                terms.is_none_or(|terms| !terms.is_qualifier(term))
            });
        }
        Self { elements }
    }

    /// The elements in which some term has both a blank and a filled cell, and those that sheets
    /// spread over columns. For an exported row it is all of them, since any may have been cleared.
    pub fn blanks_in(&self, row: &Row, profile: &Profile, is_export: bool) -> Vec<Columns> {
        let is_filled = |column: &Column| {
            let cell = TermCell {
                header: "",
                term: &column.term,
                text: row.cell(column.index),
                is_retyped: false,
                profile,
            };
            !cell.text.is_empty() && cell.blank_mark().is_none() && !cell.names_a_calendar()
        };
        let mut found = Vec::new();
        for (element, columns) in &self.elements {
            let is_half_filled = |blank: &Column| {
                !is_filled(blank)
                    && columns
                        .iter()
                        .any(|other| other.term == blank.term && is_filled(other))
            };
            let is_spread = Columns::are_spread(element) && columns.iter().any(is_filled);
            if !is_export
                && !is_spread
                && (columns.len() == 1 || !columns.iter().any(is_half_filled))
            {
                continue;
            }
            let mut filled = Vec::new();
            for column in columns {
                filled.resize(filled.len().max(column.occurrence + 1), false);
                filled[column.occurrence] |= is_filled(column);
            }
            found.push(Columns {
                element: element.clone(),
                filled,
                are_named: columns.iter().all(|column| column.is_named),
                are_uneven: are_uneven(columns),
            });
        }
        found
    }

    /// The terms of which each filled cell only marks a blank, or points to the cell above.
    pub fn marked_blank(&self, row: &Row) -> Vec<String> {
        let mut terms = Vec::new();
        for (element, columns) in &self.elements {
            // A spreadsheet's look-up gives 0 for an empty cell.
            let is_empty_lookup = |cell: &str| cell == "0" && !element.starts_with(field::LOCAL);
            let own = columns.iter().filter(|column| column.term == *element);
            let mut cells = own
                .map(|column| row.cell(column.index))
                .filter(|cell| !cell.is_empty())
                .peekable();
            if cells.peek().is_some()
                && cells.all(|cell| is_blank_mark(cell) || is_ditto(cell) || is_empty_lookup(cell))
            {
                terms.push(element.clone());
            }
        }
        terms
    }
}

fn are_uneven(columns: &[Column]) -> bool {
    let terms_of = |occurrence| {
        columns
            .iter()
            .filter(move |column| column.occurrence == occurrence)
            .map(|column| &column.term)
    };
    columns
        .iter()
        .any(|column| !terms_of(column.occurrence).eq(terms_of(0)))
}

/// A qualifier with a column for each head is of the nth, and any other of the head before it.
fn number_occurrences(columns: &mut [Column], is_head: impl Fn(&str) -> bool) {
    let terms: Vec<_> = columns.iter().map(|column| column.term.clone()).collect();
    let heads = |terms: &[String]| terms.iter().filter(|term| is_head(term)).count();
    for (index, column) in columns.iter_mut().enumerate() {
        let own = |terms: &[String]| terms.iter().filter(|term| **term == column.term).count();
        column.occurrence = if is_head(&column.term) {
            heads(&terms[..index])
        } else if [0, own(&terms)].contains(&heads(&terms)) {
            own(&terms[..index])
        } else {
            heads(&terms[..index]).saturating_sub(1)
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Options;
    use crate::table::header::targets::{Role, targets};
    use crate::table::row::rows;
    use crate::testing::{built_in, cells};

    fn blanks(headers: &str, row: &str) -> Vec<(String, Vec<bool>)> {
        let profile = built_in("ancient-book").unwrap();
        let targets = targets(&cells(headers), Role::Main, &Options::default(), &profile).unwrap();
        let found = Layout::of(&targets, &profile).blanks_in(&rows(&[row])[0], &profile, false);
        found
            .into_iter()
            .map(|columns| (columns.element, columns.filled))
            .collect()
    }

    #[test]
    fn only_an_element_with_a_blank_beside_a_value_is_named() {
        assert_eq!(
            blanks("名称|尺寸|尺寸|主题|主题|库位|库位", "||横42|||一库|甲架"),
            [("dimensions".into(), vec![false, true])]
        );
    }

    #[test]
    fn a_qualifier_fills_the_occurrence_of_its_head() {
        for (headers, row) in [
            ("作者|创作方式|作者|创作方式", "|||注"),
            ("作者|作者|创作方式|创作方式", "|||注"),
        ] {
            assert_eq!(
                blanks(headers, row),
                [("creator".into(), vec![false, true])]
            );
        }
    }
}
