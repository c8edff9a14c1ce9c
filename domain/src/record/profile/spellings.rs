//! The words by which a person may name a profile's terms.

use std::collections::HashMap;

use super::model::{Profile, Term};
use crate::fold;

/// The index in `profile.terms` of each folded spelling.
///
/// Earlier spellings win: the standard's own names and labels, then its aliases, then the words of
/// the term in `core` or `register` that a term stands for.
pub fn spellings(profile: &Profile, core: &Profile, register: &Profile) -> HashMap<String, usize> {
    let mut spellings = HashMap::new();
    let mut add = |word: &str, index: usize| {
        spellings.entry(fold::key(word)).or_insert(index);
    };
    let numbered = profile.terms.iter().enumerate();
    let terms: Vec<_> = numbered.filter(|(_, term)| !term.is_attribute()).collect();

    for &(index, term) in &terms {
        for word in name_and_labels(term) {
            add(word, index);
        }
    }
    for &(index, term) in &terms {
        if term.standard {
            for word in &term.aliases {
                add(word, index);
            }
        }
    }
    for &(index, term) in &terms {
        let in_core = core.term(&term.means);
        // A standard may use the name of one of the register's terms for something else.
        let in_register = register
            .term(&term.name)
            .filter(|namesake| namesake.labels == term.labels);
        for meant in in_core.into_iter().chain(in_register) {
            for word in name_and_labels(meant).chain(&meant.aliases) {
                add(word, index);
            }
        }
    }
    spellings.remove("");
    spellings
}

fn name_and_labels(term: &Term) -> impl Iterator<Item = &String> {
    [&term.name].into_iter().chain(&term.labels)
}
