//! Finds the stored value that each of a row's values stands for.

use super::columns::Columns;
use super::filling::Filling;
use super::likeness::{has_one_number, sizes};
use crate::error::Result;
use crate::field::Field;
use crate::record::groups::Group;
use crate::record::measurements::is_measured;

impl Filling<'_> {
    /// The stored groups, with each of the row's in the place of the one that it stands for.
    pub(super) fn laid_over(
        &mut self,
        mut groups: Vec<Group>,
        given: Vec<Group>,
    ) -> Result<Vec<Group>> {
        let filled = &self.columns.filled;
        let places: Vec<_> = (0..filled.len()).filter(|place| filled[*place]).collect();
        if given.len() < places.len() {
            return self.refuse();
        }
        let stored_count = groups.len();
        let mut sources = vec![None; given.len()];
        // The same text is surest, then the same word before a size, and then the same column.
        for likeness in [Self::is_same, Self::measures_the_same] {
            for (index, group) in given.iter().enumerate() {
                let is_free = |old: &usize| !sources.contains(&Some(*old));
                let found = (0..stored_count)
                    .filter(is_free)
                    .find(|old| likeness(self, &groups[*old], group));
                sources[index] = sources[index].or(found);
            }
        }
        let are_all_stored = sources.iter().zip(&given).all(|(source, group)| {
            source.is_some_and(|old| self.is_same(&groups[old], group) || has_one_number(group))
        });
        let is_one_of_several = are_all_stored && Columns::are_spread(&self.columns.element);
        let keeps_the_rest = filled.contains(&false)
            || self.columns.are_named
            || (filled.len() < stored_count && (self.is_export || is_one_of_several));
        for (index, place) in places.into_iter().enumerate() {
            let is_free = place < stored_count && !sources.contains(&Some(place));
            let has_other_word = || {
                self.size_word(&given[index]).is_some() && self.size_word(&groups[place]).is_some()
            };
            let is_by_column = !self.columns.are_named
                && is_free
                && (stored_count == filled.len() || !has_other_word());
            if sources[index].is_none() && is_by_column {
                sources[index] = Some(place);
                self.is_doubtful |=
                    keeps_the_rest && stored_count != filled.len() && !self.is_export;
            }
        }
        let is_left = |old: usize| !sources.contains(&Some(old));
        self.is_doubtful |= self.is_export && keeps_the_rest && (0..stored_count).any(is_left);

        let mut laid = Vec::new();
        for (group, source) in given.into_iter().zip(&sources) {
            laid.push(match source {
                Some(old) => self.over(group, &groups[*old]),
                None => group,
            });
        }
        if !keeps_the_rest {
            return Ok(laid);
        }
        for (group, source) in laid.into_iter().zip(sources) {
            match source {
                Some(old) => groups[old] = group,
                None if self.columns.are_named && groups.contains(&group) => {}
                None => groups.push(group),
            }
        }
        Ok(groups)
    }

    /// A group of the row, with what the stored one has where its cells are blank.
    fn over(&mut self, mut group: Group, old: &Group) -> Group {
        let is_renamed = group.head.is_some() && !self.is_same(old, &group);
        let is_blank = |field: &&Field| group.qualifiers_of(&field.term).next().is_none();
        let kept: Vec<_> = old.qualifiers.iter().filter(is_blank).cloned().collect();
        self.is_doubtful |= !kept.is_empty() && (is_renamed || self.is_export);
        group.head = group.head.or_else(|| old.head.clone());
        group.qualifiers.extend(kept);
        group
            .qualifiers
            .sort_by_key(|field| self.profile.rank(&field.term));
        group
    }

    fn is_same(&self, old: &Group, given: &Group) -> bool {
        let text = |group: &'_ Group| group.head.as_ref().map(|head| head.text.clone());
        text(given).is_some() && text(old) == text(given)
    }

    fn measures_the_same(&self, old: &Group, given: &Group) -> bool {
        if let ([old], [given]) = (&sizes(old)[..], &sizes(given)[..]) {
            return old.dimension == given.dimension && old.extent == given.extent;
        }
        // `高18` does not stand for `高18，口径12`.
        let is_as_long = has_one_number(old) || !has_one_number(given);
        self.size_word(given).is_some()
            && self.size_word(old) == self.size_word(given)
            && is_as_long
    }

    /// The 横 of `横42`.
    fn size_word<'g>(&self, group: &'g Group) -> Option<&'g str> {
        let head = group.head.as_ref()?;
        let word = head.text[..head.text.find(char::is_numeric)?].trim();
        (self.profile.term(&head.term).is_some_and(is_measured) && !word.is_empty()).then_some(word)
    }
}
