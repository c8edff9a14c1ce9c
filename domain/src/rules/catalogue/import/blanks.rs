//! A blank cell leaves its value, and a default fills only what the record lacks too.

use crate::error::{Code, Problem, Result};
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::record::groups::{Group, Grouping, marked, members, without_marks};
use crate::record::measurements::{self, Measurement, is_measured};
use crate::record::profile::{self, GroupTerms, Profile};
use crate::record::terms::LOCATION;
use crate::record::{attributes, summary};
use crate::rules::catalogue::typed::terms::{EXHIBITION, EXHIBITION_PARTS, is_typed};
use crate::{number, refuse, t};

/// What a row leaves unsaid.
#[derive(Clone, Debug, Default)]
pub struct Blanks {
    /// The terms whose values came from a default, and not from the row.
    pub defaulted: Vec<String>,
    /// The terms whose cells hold only a mark for a blank, such as `/` or 不详.
    pub marked_blank: Vec<String>,
    /// The elements of which some cell may stand for a stored value.
    pub columns: Vec<Columns>,
}

/// The columns of one element.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns {
    /// The term, or the one that heads its group.
    pub element: String,
    /// For each occurrence that has columns, whether any of its cells is filled.
    pub filled: Vec<bool>,
    /// Each header names one size, as 口径 does, so the row says nothing of the others.
    pub are_named: bool,
    /// Some occurrence has other columns than the first, as no export has.
    pub are_uneven: bool,
}

impl Columns {
    /// Whether sheets spread the values of this core term over columns of different names, as 年代
    /// and 具体年代 are. A sheet with one of those does not speak for the others.
    pub fn are_spread(term: &str) -> bool {
        [
            "creationDate",
            "accessionDate",
            "otherLocalNumber",
            "dimensions",
            "mass",
        ]
        .contains(&term)
    }
}

impl Blanks {
    /// Whether the row says all that it seems to.
    pub fn is_empty(&self) -> bool {
        self.defaulted.is_empty() && self.marked_blank.is_empty() && self.columns.is_empty()
    }

    /// Makes `row` say what it does beside `stored`, which is a record as an export gives it.
    /// `is_export` says that the row was exported from that very record.
    ///
    /// It gives warnings, and fails where nobody can tell which values the blanks stand for.
    pub(super) fn fill(
        &self,
        profile: &Profile,
        row: &mut Vec<Field>,
        stored: &[Field],
        is_export: bool,
    ) -> Result<Vec<Problem>> {
        let is_needless = |term: &String| {
            self.defaulted.contains(term) && !texts_of(profile, stored, holder_of(term)).is_empty()
        };
        row.retain(|field| !is_needless(&field.term));
        let mut warnings = Vec::new();
        for term in &self.marked_blank {
            let old = texts_of(profile, stored, term);
            if !old.is_empty() && old != texts_of(profile, row, term) {
                row.retain(|field| field.term != *term);
                warnings.push(blank_kept(profile, term));
            }
        }
        for columns in &self.columns {
            if self.defaulted.contains(&columns.element)
                || self.marked_blank.contains(&columns.element)
            {
                continue;
            }
            let mut filling = Filling {
                profile,
                columns,
                is_export,
                is_doubtful: false,
            };
            filling.fill(row, stored)?;
            warnings.extend(
                filling
                    .is_doubtful
                    .then(|| blank_kept(profile, &columns.element)),
            );
        }
        Ok(warnings)
    }
}

/// The term under which an export gives the values of `term`.
fn holder_of(term: &str) -> &str {
    if EXHIBITION_PARTS.contains(&term) {
        EXHIBITION
    } else {
        term
    }
}

fn texts_of(profile: &Profile, fields: &[Field], term: &str) -> Vec<String> {
    let values = summary::values(profile, fields).into_iter();
    let texts = values
        .filter(|value| value.name == term)
        .map(|value| value.field.deep_text());
    texts.filter(|text| !text.is_empty()).collect()
}

/// One element of one row.
struct Filling<'a> {
    profile: &'a Profile,
    columns: &'a Columns,
    is_export: bool,
    /// A value stays that its author may have meant to remove.
    is_doubtful: bool,
}

impl Filling<'_> {
    fn fill(&mut self, row: &mut Vec<Field>, stored: &[Field]) -> Result<()> {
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
        let sizes = |group: &Group| {
            group
                .head
                .as_ref()
                .map_or(Vec::new(), |head| measurements::of_field(head).measurements)
        };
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
                            GroupAmbiguous,
                            "“{new}” contradicts a part of the stored “{old}”; give that whole text, \
                             as it should be, in a column “Dimensions”",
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

    /// The stored groups, with each of the row's in the place of the one that it stands for.
    fn laid_over(&mut self, mut groups: Vec<Group>, given: Vec<Group>) -> Result<Vec<Group>> {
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

    fn refuse<T>(&self) -> Result<T> {
        let Text { en, zh } = Text::each(|lang| {
            self.profile
                .label_of(&self.columns.element, lang)
                .to_owned()
        });
        refuse!(
            GroupAmbiguous,
            "{en}: some of its cells are blank or gone, and it is not clear which stored values they \
             stand for; fill in all of them, or none",
            "{zh}：部分单元格为空或已被删除，无法确定它们对应哪些已有的值；请全部填写，或全部留空"
        )
    }
}

fn says_all_of(old: &Field, field: &Field) -> bool {
    old.term == field.term
        && old.text == field.text
        && attributes::stated(field).all(|attribute| old.attributes.contains(attribute))
}

/// Whether a qualifier has left its stored group, as it does when the column of its head is deleted.
fn has_strayed(given: &Grouping, old: &Grouping) -> bool {
    let is_in =
        |group: &Group, field: &Field| group.qualifiers.iter().any(|own| says_all_of(own, field));
    let has_anothers = |(group, own): (&Group, &Group)| {
        let is_anothers =
            |field| !is_in(own, field) && old.groups.iter().any(|other| is_in(other, field));
        group.qualifiers.iter().any(is_anothers)
    };
    given.unpaired.len() > old.unpaired.len()
        || given.groups.iter().zip(&old.groups).any(has_anothers)
}

fn has_one_number(group: &Group) -> bool {
    let is_of_number = |character: char| character.is_numeric() || character == '.';
    let runs = group.name().split(|character| !is_of_number(character));
    runs.filter(|run| run.contains(char::is_numeric)).count() == 1
}

fn blank_kept(profile: &Profile, term: &str) -> Problem {
    let Text { en, zh } = Text::each(|lang| profile.label_of(term, lang).to_owned());
    let message = t!(
        "{en}: a blank cell, or a mark for one, removes nothing, so what the register has there \
         stays; check the record, and amend or move it if that is not meant",
        "{zh}：空白或表示空白的单元格不会删除内容，登记簿中的原值已保留；请核对记录，如非本意请修改记录或登记移动"
    );
    Problem::new(Code::BlankKept, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::fields;

    /// The row's fields without their marks, and whether it was warned of. `columns` is an element,
    /// then `x` for each filled occurrence and `_` for each blank one.
    fn filled(stored: &[&str], row: &[&str], columns: &str) -> (Vec<Field>, bool) {
        let (element, cells) = columns.split_once(' ').unwrap();
        let blanks = Blanks {
            defaulted: vec!["level".into()],
            marked_blank: Vec::new(),
            columns: vec![Columns {
                are_named: false,
                are_uneven: false,
                element: element.into(),
                filled: cells.chars().map(|cell| cell == 'x').collect(),
            }],
        };
        let profile = profile::built_in_named("ancient-book").unwrap();
        let mut row = fields(row);
        let warnings = blanks
            .fill(profile, &mut row, &fields(stored), false)
            .unwrap();
        (without_marks(&row), !warnings.is_empty())
    }

    #[test]
    fn a_default_fills_only_what_the_record_lacks() {
        assert!(
            filled(&["level=一级"], &["level=未定级"], "title _")
                .0
                .is_empty()
        );
        assert_eq!(
            filled(&[], &["level=未定级"], "title _").0,
            fields(&["level=未定级"])
        );
    }

    #[test]
    fn a_blank_among_repeated_columns_leaves_its_value() {
        assert_eq!(
            filled(&["subject=山", "subject=水"], &["subject=云"], "subject _x"),
            (fields(&["subject=山", "subject=云"]), false)
        );
    }

    #[test]
    fn a_size_replaces_the_one_with_its_word_whatever_its_column() {
        let stored = ["dimensions=通高5", "dimensions=口径11"];

        assert_eq!(
            filled(&stored, &["dimensions=通高6"], "dimensions __x_").0,
            fields(&["dimensions=通高6", "dimensions=口径11"])
        );
        assert_eq!(
            filled(&stored, &["dimensions=通长9"], "dimensions x___")
                .0
                .len(),
            3
        );
    }

    #[test]
    fn a_role_goes_to_the_name_that_its_blank_cell_stands_for() {
        let stored = ["creator=甲", "creator=乙", "role=撰", "role=注"];

        assert_eq!(
            filled(&stored, &["role=疏"], "creator _x").0,
            fields(&["creator=甲", "role=撰", "creator=乙", "role=疏"])
        );
    }

    #[test]
    fn a_blank_level_of_a_place_stays_and_below_a_new_one_is_warned_of() {
        let place = |cell: &str, columns: &str| {
            let (row, is_warned) = filled(&["currentLocation=一库/甲架"], &[cell], columns);
            (
                Vec::from_iter(row.into_iter().map(|level| level.text)).join("/"),
                is_warned,
            )
        };

        assert_eq!(
            place("currentLocation=丙架", "currentLocation _x"),
            ("一库/丙架".into(), false)
        );
        assert_eq!(
            place("currentLocation=二库", "currentLocation x_"),
            ("二库/甲架".into(), true)
        );
        assert_eq!(
            place("currentLocation=一库", "currentLocation x_"),
            (String::new(), false)
        );
    }

    #[test]
    fn one_of_several_dates_that_is_given_again_leaves_the_others() {
        let stored = ["creationDate=清", "creationDate=乾隆十年"];

        assert_eq!(
            filled(&stored, &stored[..1], "creationDate x").0,
            fields(&stored)
        );
        assert_eq!(
            filled(&stored, &["creationDate=明"], "creationDate x").0,
            fields(&["creationDate=明"])
        );
    }
}
