//! Which of a term's old values stay among its new ones.

use std::collections::{HashMap, VecDeque};

use crate::field::Field;
use crate::record::attributes;

/// Line breaks and indentation do not make a text another.
fn key(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// For each new text, the index of the old value that it is.
///
/// Of several old values with one text none is known to stay, unless all of them do.
pub(super) fn staying(old: &[impl AsRef<str>], new: &[impl AsRef<str>]) -> Vec<Option<usize>> {
    let mut indexes: HashMap<String, VecDeque<usize>> = HashMap::new();
    for (index, text) in old.iter().enumerate() {
        indexes
            .entry(key(text.as_ref()))
            .or_default()
            .push_back(index);
    }
    let keys: Vec<_> = new.iter().map(|text| key(text.as_ref())).collect();
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for key in &keys {
        *counts.entry(key).or_default() += 1;
    }
    indexes.retain(|key, old| {
        counts
            .get(key.as_str())
            .is_some_and(|new| *new >= old.len())
    });
    keys.iter()
        .map(|key| indexes.get_mut(key)?.pop_front())
        .collect()
}

/// The given value, with the attributes of the old one that it is. Its own come on top.
pub(super) fn inheriting(given: &Field, old: Option<&Field>) -> Field {
    let mut value = Field::new(&given.term, &given.text);
    if let Some(old) = old {
        value.attributes.clone_from(&old.attributes);
    }
    attributes::overlay(&mut value, &given.attributes);
    value
}

/// Gives one occurrence a new text. It stays what it was, a preferred title or a height in
/// inches, but an id in a vocabulary was that of the old text.
pub(super) fn reword(value: &mut Field, given: &Field) {
    if key(&value.deep_text()) != key(&given.text) {
        if value.attribute("refid").is_some() {
            attributes::remove(value, "vocab");
        }
        value
            .attributes
            .retain(|attribute| !attributes::is_identifying(attribute));
        value.children.clear();
    }
    if value.children.is_empty() {
        value.text.clone_from(&given.text);
    }
    attributes::overlay(value, &given.attributes);
}

/// Whose each text of a qualifier is, where it is given without its heads. `None` if that has two
/// readings. `holders` has, for each of the groups, the texts of that qualifier that it had.
pub(super) fn owners_among(holders: &[Vec<String>], texts: &[&str]) -> Vec<Option<usize>> {
    if holders.len() == 1 {
        return vec![Some(0); texts.len()];
    }
    if holders.len() == texts.len() {
        return (0..texts.len()).map(Some).collect();
    }
    let mut groups = Vec::new();
    let mut old_texts = Vec::new();
    for (group, texts) in holders.iter().enumerate() {
        groups.extend(texts.iter().map(|_| group));
        old_texts.extend(texts);
    }
    let old = staying(&old_texts, texts);
    old.into_iter().map(|index| Some(groups[index?])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_found_wherever_it_has_moved() {
        assert_eq!(
            staying(&["a", "b\n  c"], &["b c", "d", "a"]),
            [Some(1), None, Some(0)]
        );
    }

    #[test]
    fn of_two_equal_texts_neither_is_known_to_be_the_one_that_stays() {
        assert_eq!(staying(&["30", "30"], &["30"]), [None]);
        assert_eq!(staying(&["30", "30"], &["30", "30"]), [Some(0), Some(1)]);
    }
}
