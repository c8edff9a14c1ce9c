//! The blank workbook that a museum fills in.

use std::sync::Arc;

use shiqu_domain::profile::{NUMBER, Profile, Term};
use shiqu_domain::{Lang, Result};

use super::heading::heading;
use crate::write::grid::book::Book;
use crate::write::grid::interface::Grid;

/// Adds to `book` a blank sheet with a column for each term of the standard, and the standard's
/// lists as drop-downs. It must be the book's last sheet. Fails as `book` does.
pub fn template(profile: &Arc<Profile>, lang: Lang, book: &mut Book) -> Result<()> {
    let mut headers = Vec::new();
    let mut lists = Vec::new();
    for (column, term) in column_terms(profile).into_iter().enumerate() {
        headers.push(heading(&term.name, std::slice::from_ref(profile), lang));
        if !term.values.is_empty() {
            lists.push((column, term.values.as_slice()));
        }
    }
    book.sheet(profile.label(lang))?;
    book.row(&headers)?;
    book.offer(&lists)
}

/// The number first, then the standard's terms without VRA's attributes and notes.
fn column_terms(profile: &Profile) -> Vec<&Term> {
    let is_other_column = |term: &&Term| {
        term.standard
            && term.name != NUMBER
            && !term.is_attribute()
            && !term.name.ends_with(".notes")
    };
    let others = profile.terms.iter().filter(is_other_column);
    profile.term(NUMBER).into_iter().chain(others).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::header::recognition::recognise;

    #[test]
    fn every_template_starts_with_the_number_and_its_headers_read_back() {
        for profile in shiqu_domain::profile::built_in() {
            let terms = column_terms(profile);

            assert_eq!(terms[0].name, NUMBER);
            for term in terms {
                let header = heading(&term.name, std::slice::from_ref(profile), Lang::Zh);
                assert_eq!(recognise(profile, header).unwrap().name, term.name);
            }
        }
    }
}
