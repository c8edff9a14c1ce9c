//! Fills the blanks of one element of one row from the stored record.

use super::columns::Columns;
use super::likeness::{has_one_number, has_strayed, says_all_of, sizes};
use crate::error::Result;
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::record::groups::{Group, Grouping, marked, members, without_marks};
use crate::record::measurements::Measurement;
use crate::record::profile::{self, GroupTerms, Profile};
use crate::record::summary;
use crate::record::terms::LOCATION;
use crate::rules::catalogue::typed::terms::{EXHIBITION, EXHIBITION_PARTS, is_typed};
use crate::{number, refuse};

/// The term under which an export gives the values of `term`.
pub(super) fn holder_of(term: &str) -> &str {
    if EXHIBITION_PARTS.contains(&term) {
        EXHIBITION
    } else {
        term
    }
}

pub(super) fn texts_of(profile: &Profile, fields: &[Field], term: &str) -> Vec<String> {
    let values = summary::values(profile, fields).into_iter();
    let texts = values
        .filter(|value| value.name == term)
        .map(|value| value.field.deep_text());
    texts.filter(|text| !text.is_empty()).collect()
}

/// One element of one row.
pub(super) struct Filling<'a> {
    pub profile: &'a Profile,
    pub columns: &'a Columns,
    pub is_export: bool,
    /// A value stays that its author may have meant to remove.
    pub is_doubtful: bool,
}

impl Filling<'_> {
    pub(super) fn fill(&mut self, row: &mut Vec<Field>, stored: &[Field]) -> Result<()> {
        let element = self.columns.element.as_str();
        let is_of_tree = self.profile.name == profile::VRA4
            && self.profile.term(element).is_some_and(|term| term.standard);
        if holder_of(element) == EXHIBITION {
            return Ok(());
        }
        if !self.columns.filled.contains(&true) || (is_typed(element) && element != LOCATION) {
            let given = self
                .columns
                .filled
                .iter()
                .filter(|is_filled| **is_filled)
                .count();
            self.is_doubtful =
                self.is_export && given < texts_of(self.profile, stored, element).len();
            return Ok(());
        }
        if element == LOCATION {
            self.fill_place(row, stored);
            Ok(())
        } else if is_of_tree {
            self.fill_part_of_tree(row, stored)
        } else {
            self.fill_groups(row, stored)
        }
    }

    /// Each column is one level of the place.
    fn fill_place(&mut self, row: &mut Vec<Field>, stored: &[Field]) {
        let filled = &self.columns.filled;
        let is_level = |field: &Field| field.term == LOCATION && field.children.is_empty();
        let place = texts_of(self.profile, stored, LOCATION).concat();
        if place.is_empty() || !filled.contains(&false) {
            return;
        }
        let levels: Vec<_> = place.split('/').collect();
        let given: Vec<_> = row
            .extract_if(.., |field| is_level(field))
            .map(|field| field.text)
            .collect();
        let mut rest = levels.iter().map(|level| number::key(level));
        let mut given_levels = given.iter().flat_map(|cell| cell.split('/'));
        if given_levels.all(|level| rest.any(|known| known == number::key(level))) {
            return;
        }
        let mut given = given.into_iter();
        for (index, is_filled) in filled.iter().enumerate() {
            let is_last = index + 1 == filled.len();
            let text = match is_filled {
                true => given.next(),
                false if is_last => levels.get(index..).map(|rest| rest.join("/")),
                false => levels.get(index).map(|level| (*level).to_owned()),
            };
            // A shelf that stays under another store may not be meant.
            let is_kept = !is_filled && index < levels.len();
            self.is_doubtful |=
                is_kept && (levels.len() != filled.len() || filled[..index].contains(&true));
            row.extend(text.map(|text| Field::new(LOCATION, text)));
        }
    }

    fn fill_groups(&mut self, row: &mut Vec<Field>, stored: &[Field]) -> Result<()> {
        let profile = self.profile;
        let alone = GroupTerms::alone(&self.columns.element);
        let terms = profile.group_of(&self.columns.element).unwrap_or(&alone);
        let mut old = Grouping::stored(profile, terms, stored);
        let given = Grouping::stored(profile, terms, row);
        if old.groups.is_empty() || old == given {
            return Ok(());
        }
        let has_lost_columns =
            self.columns.are_uneven || self.columns.filled.len() < old.groups.len();
        if self.is_export && has_lost_columns {
            let own: Vec<_> = members(profile, terms, row).cloned().collect();
            if own
                .iter()
                .all(|field| stored.iter().any(|old| says_all_of(old, field)))
            {
                row.retain(|field| !own.contains(field));
                return Ok(());
            }
            if has_strayed(&given, &old) {
                return self.refuse();
            }
        }
        let is_partial = self.columns.are_named || self.columns.filled.contains(&false);
        if is_partial && old.groups.len() != self.columns.filled.len() && !self.is_export {
            old = old.separated(profile);
        }
        let mut unpaired = given.unpaired;
        if unpaired.is_empty() {
            unpaired = old.unpaired;
        }
        let mut given = given.groups;
        if self.columns.are_named && !self.is_export {
            self.leave_sizes_within(&mut given, &old.groups)?;
        }
        let groups = self.laid_over(old.groups, given)?;
        let mut fields = marked(&Grouping { groups, unpaired });
        if terms.qualifiers.is_empty() {
            fields = without_marks(&fields);
        }
        let replaced: Vec<_> = members(profile, terms, row).cloned().collect();
        let place = row
            .iter()
            .position(|field| replaced.contains(field))
            .unwrap_or(row.len());
        row.retain(|field| !replaced.contains(field));
        row.splice(place..place, fields);
        Ok(())
    }

    /// A size that is stored inside a longer text cannot be replaced alone. If the row gives it as
    /// it is, that text stands for it.
    fn leave_sizes_within(&self, given: &mut [Group], stored: &[Group]) -> Result<()> {
        for group in given {
            let [size] = &sizes(group)[..] else { continue };
            for old in stored.iter().filter(|old| !has_one_number(old)) {
                let is_rival = |other: &Measurement| {
                    other.dimension == size.dimension && other.extent == size.extent
                };
                match sizes(old).into_iter().find(is_rival) {
                    Some(rival) if rival.standard_value() == size.standard_value() => {
                        *group = old.clone()
                    }
                    Some(_) => {
                        let (new, old) = (group.name(), excerpt(old.name()));
                        refuse!(
                            SizesDisagree,
                            "“{new}” contradicts a part of the stored “{old}”; give that whole \
                             text, as it should be, in a column “Dimensions”",
                            "“{new}”与已有的“{old}”中的一部分不一致；请在“尺寸”列填写更正后的完整内容"
                        );
                    }
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// In VRA Core 4 a blank may stand in the row, to keep the place of the parts beside it.
    fn fill_part_of_tree(&mut self, row: &mut Vec<Field>, stored: &[Field]) -> Result<()> {
        let term = self.columns.element.as_str();
        let old = texts_of(self.profile, stored, term);
        let mut cells: Vec<_> = row.iter_mut().filter(|field| field.term == term).collect();
        if old
            .iter()
            .all(|text| cells.iter().any(|cell| cell.text == *text))
        {
            return Ok(());
        }
        if cells.iter().any(|cell| cell.text.is_empty()) {
            if cells.len() != old.len() {
                return self.refuse();
            }
            for (cell, text) in cells
                .iter_mut()
                .zip(old)
                .filter(|(cell, _)| cell.text.is_empty())
            {
                cell.text = text;
            }
            return Ok(());
        }
        let alone = |head: Field| Group {
            head: Some(head),
            qualifiers: Vec::new(),
        };
        let place = row
            .iter()
            .position(|field| field.term == term)
            .unwrap_or(row.len());
        let given = row
            .extract_if(.., |field| field.term == term)
            .map(alone)
            .collect();
        let old = old
            .into_iter()
            .map(|text| alone(Field::new(term, text)))
            .collect();
        let groups = self.laid_over(old, given)?;
        row.splice(
            place..place,
            groups.into_iter().filter_map(|group| group.head),
        );
        Ok(())
    }

    pub(super) fn refuse<T>(&self) -> Result<T> {
        let Text { en, zh } = Text::each(|lang| {
            self.profile
                .label_of(&self.columns.element, lang)
                .to_owned()
        });
        refuse!(
            GroupAmbiguous,
            "{en}: some of its cells are blank or gone, and it is not clear which stored values \
             they stand for; fill in all of them, or none",
            "{zh}：部分单元格为空或已被删除，无法确定它们对应哪些已有的值；请全部填写，或全部留空"
        )
    }
}
