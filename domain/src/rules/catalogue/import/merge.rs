//! An edited export changes only the cells that were edited. One that the register has changed too
//! is a clash.

use crate::dates;
use crate::error::{Code, Problem};
use crate::field::{self, Field};
use crate::language::{Text, excerpt};
use crate::record::edit::Edit;
use crate::record::groups::{Group, Grouping, marked, members, without_marks};
use crate::record::profile::{GroupTerms, Profile};
use crate::record::{order, vra4};
use crate::rules::catalogue::typed::since::{Clash, Sides};
use crate::state::object::Standing;
use crate::t;

/// A record as it stood when the row was exported.
#[derive(Clone, Debug)]
pub struct Baseline {
    /// Its number, its stored fields and its typed elements, as the export had them.
    pub fields: Vec<Field>,
    /// Whether it then belonged to the collection.
    pub standing: Standing,
}

impl Baseline {
    /// Gives back their texts to the values that a spreadsheet rewrote on opening the file, and
    /// warns of each term.
    pub(super) fn undo_respelling(&self, profile: &Profile, row: &mut [Field]) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for field in row {
            let exported = || self.fields.iter().filter(|old| old.term == field.term);
            if exported().any(|old| old.text == field.text) {
                continue;
            }
            let Some(old) = exported().find(|old| is_respelled(&old.text, &field.text)) else {
                continue;
            };
            field.text = old.text.clone();
            let Text { en, zh } = profile.labels_of(&field.term);
            let message = t!(
                "{en}: the cell differs only as a spreadsheet rewrites numbers and dates, \
                 so it counts as unchanged",
                "{zh}：此单元格只是数字或日期的写法不同，应是表格软件所改，按未修改处理"
            );
            warnings.push(Problem::new(Code::CellRetyped, message));
        }
        warnings
    }
}

/// Whether a spreadsheet that opens `old` in a CSV file may save it as `new`.
pub(super) fn is_respelled(old: &str, new: &str) -> bool {
    /// `1.23457E+11` keeps six digits.
    const SCIENTIFIC_PRECISION: f64 = 1e-5;
    if let (Ok(was), Ok(is)) = (old.parse::<f64>(), new.parse::<f64>()) {
        let is_rounded = new.contains("E+") && ((was - is) / was).abs() < SCIENTIFIC_PRECISION;
        return is_rounded || was.to_string() == new;
    }
    let Some(day) = dates::read_occasion(old)
        .exact_day()
        .filter(|_| new.contains('/'))
    else {
        return false;
    };
    let date = day.date();
    let year = i32::from(date.year());
    let month = i32::from(date.month());
    let day = i32::from(date.day());
    let parts: Option<Vec<i32>> = new.split('/').map(|part| part.parse().ok()).collect();
    let orders = [[year, month, day], [month, day, year], [day, month, year]];
    parts.is_some_and(|parts| orders.iter().any(|order| parts == order))
}

/// What `edit`, which was made to the record `exported`, changes in the record as it is `now`.
pub(super) fn rebased(
    profile: &Profile,
    edit: Edit,
    exported: &[Field],
    now: &[Field],
) -> Result<Edit, Clash> {
    if exported == now {
        return Ok(edit);
    }
    let mut sheet = exported.to_vec();
    order::amend(profile, &mut sheet, &edit.terms, &edit.fields);
    let records = Sides {
        exported,
        sheet: &sheet[..],
        register: now,
    };
    let mut elements = Vec::new();
    for term in &edit.terms {
        let element = match profile.group_of(term) {
            _ if vra4::ROOTS.contains(&term.as_str()) => None,
            Some(terms) => Some(terms.clone()),
            None => Some(GroupTerms::alone(term)),
        };
        if !elements.contains(&element) {
            elements.push(element);
        }
    }
    let mut rebased = Edit {
        dropped: edit.dropped,
        ..Edit::default()
    };
    for element in elements {
        match element {
            Some(terms) => add_element(&mut rebased, profile, &terms, records)?,
            None => add_tree(&mut rebased, records)?,
        }
    }
    Ok(rebased)
}

fn add_element(
    edit: &mut Edit,
    profile: &Profile,
    terms: &GroupTerms,
    records: Sides<&[Field]>,
) -> Result<(), Clash> {
    let groupings = records.map(|record| Grouping::stored(profile, terms, record));
    let is_as_in_register =
        |grouping: &Grouping| grouping.means_the_same_as(&groupings.register, profile);
    let fields = records.map(|record| Vec::from_iter(members(profile, terms, record).cloned()));
    let new = if is_as_in_register(&groupings.exported) {
        fields.sheet
    } else {
        let merged = merged_groups(
            terms,
            groupings
                .as_ref()
                .map(|grouping| grouping.separated(profile)),
        )?;
        if is_as_in_register(&merged) {
            return Ok(());
        }
        match terms.qualifiers.is_empty() {
            true => without_marks(&marked(&merged)),
            false => marked(&merged),
        }
    };
    edit.add(&fields.register, new, !terms.qualifiers.is_empty());
    Ok(())
}

/// Occurrence by occurrence, and within one whose head both sides have left, term by term.
fn merged_groups(terms: &GroupTerms, mut groupings: Sides<Grouping>) -> Result<Grouping, Clash> {
    keep_places(&mut groupings.register.groups, &groupings.exported.groups);
    let counts = groupings.as_ref().map(|grouping| grouping.groups.len());
    let mut groups = Vec::new();
    for index in 0..counts.sheet.max(counts.register) {
        let nth = groupings
            .as_ref()
            .map(|grouping| grouping.groups.get(index).cloned().unwrap_or_default());
        let heads = nth.as_ref().map(|group| &group.head);
        if heads.sheet != heads.exported || heads.register != heads.exported {
            groups.push(nth.merged(terms.name(), |group| listed(group.fields()))?);
            continue;
        }
        let mut qualifiers = Vec::new();
        for term in &terms.qualifiers {
            let values = nth
                .as_ref()
                .map(|group| Vec::from_iter(group.qualifiers_of(term).cloned()));
            qualifiers.extend(values.merged(term, |fields| listed(fields))?);
        }
        let head = nth.register.head;
        groups.push(Group { head, qualifiers });
    }
    groups.retain(|group| group.fields().next().is_some());
    let unpaired = groupings.map(|grouping| grouping.unpaired);
    let unpaired = unpaired.merged(terms.name(), |fields| listed(fields))?;
    Ok(Grouping { groups, unpaired })
}

/// If all that has happened to the `exported` groups is that some were removed, puts an empty one
/// in the place of each, so that the others still meet their cells.
fn keep_places(groups: &mut Vec<Group>, exported: &[Group]) {
    let mut left = groups.iter().peekable();
    let placed = exported
        .iter()
        .map(|old| left.next_if_eq(&old).cloned().unwrap_or_default());
    let placed: Vec<_> = placed.collect();
    if left.peek().is_none() {
        *groups = placed;
    }
}

/// A VRA Core 4 record is merged set by set.
fn add_tree(edit: &mut Edit, records: Sides<&[Field]>) -> Result<(), Clash> {
    let roots = records.map(|record| {
        record
            .iter()
            .find(|field| vra4::is_root(field))
            .cloned()
            .unwrap_or_default()
    });
    let bare = roots.as_ref().map(|root| Field {
        children: Vec::new(),
        ..root.clone()
    });
    let mut root = bare.merged(&roots.register.term, |root| {
        let attributes = root
            .attributes
            .iter()
            .map(|one| format!(" {}={}", one.name, one.value));
        root.term.clone() + &String::from_iter(attributes)
    })?;
    let mut names = Vec::new();
    for set in roots.register.children.iter().chain(&roots.sheet.children) {
        if !names.contains(&&set.term) {
            names.push(&set.term);
        }
    }
    for name in names {
        let sets = roots.as_ref().map(|root| {
            Vec::from_iter(
                root.children
                    .iter()
                    .filter(|set| set.term == *name)
                    .cloned(),
            )
        });
        root.children
            .extend(sets.merged(name.trim_end_matches("Set"), |sets| listed(sets))?);
    }
    edit.add(&[roots.register], vec![root], false);
    Ok(())
}

fn listed<'a>(fields: impl IntoIterator<Item = &'a Field>) -> String {
    Vec::from_iter(fields.into_iter().map(Field::deep_text)).join(field::SEPARATOR)
}

/// The refusal of a row in which a cell was changed on both sides.
pub(super) fn refusal(profile: &Profile, number: &str, clash: &Clash) -> Problem {
    /// Enough to tell two paragraphs apart.
    const SHOWN_CHARS: usize = 300;
    let shown = |text: &str| match text.char_indices().nth(SHOWN_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    };
    let Text { en, zh } = profile.labels_of(&clash.term);
    let (sheet, register) = (shown(&clash.sheet), shown(&clash.register));
    let exported = excerpt(&clash.exported);
    let message = t!(
        "{en} was changed on both sides since the export: the sheet has “{sheet}”, the register \
         “{register}”, and it was “{exported}”. Export this record again, and edit that",
        "{zh}在导出之后两边都有改动：表中为“{sheet}”，登记簿中为“{register}”，导出时为“{exported}”。\
         请重新导出这条记录后再修改"
    );
    Problem::about(number, Code::ChangedSince, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_spreadsheet_would_write_counts_as_respelled() {
        for (old, new) in [
            ("00123", "123"),
            ("2006.10", "2006.1"),
            ("1985-06-01", "1985/6/1"),
            ("1985-06-01", "6/1/1985"),
            ("123456789012", "1.23457E+11"),
        ] {
            assert!(is_respelled(old, new), "{old} {new}");
        }
        for (old, new) in [
            ("123", "00123"),
            ("1985/6/1", "1985-06-01"),
            ("1985-06-01", "1985/6/2"),
            ("甲", "乙"),
        ] {
            assert!(!is_respelled(old, new), "{old} {new}");
        }
    }
}
