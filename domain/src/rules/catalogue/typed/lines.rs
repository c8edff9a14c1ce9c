//! Provenance and exhibitions as lines of a record: `流传经历[2]=…` replaces one.

use std::collections::BTreeMap;

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::event::Change;
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::record::edit::{Given, Which, no_such_occurrence};
use crate::record::profile::Profile;
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::exhibitions::past_showing;
use crate::rules::catalogue::typed::render::exhibition_field;
use crate::rules::catalogue::typed::terms::{
    EXHIBITION, EXHIBITION_DATE, EXHIBITION_END, EXHIBITION_ID, EXHIBITION_PARTS, EXHIBITION_START,
    PROVENANCE,
};
use crate::state::entry::Body;
use crate::state::object::Object;
use crate::state::provenance::chain;
use crate::stored::entry::Kind;
use crate::stored::exhibition::Showing;
use crate::stored::identity::Position;
use crate::stored::provenance::Ownership;
use crate::{problem, refuse, t};

/// Replaces, removes or adds the lines that the fields name by their numbers. They are counted as
/// `object show` lists them, and as they stood before the command.
pub(in crate::rules::catalogue) fn replace(
    decision: &mut Decision<'_>,
    profile: &Profile,
    object: &Object,
    given: Vec<Given>,
) -> Result<()> {
    let mut provenance = BTreeMap::new();
    let mut exhibitions: BTreeMap<usize, Vec<Field>> = BTreeMap::new();
    for Given { field, which } in given {
        let Which::Nth(index) = which else { continue };
        let term = field.term.as_str();
        if term == PROVENANCE {
            provenance.insert(index, field.text);
        } else if term == EXHIBITION || EXHIBITION_PARTS.contains(&term) {
            exhibitions.entry(index).or_default().push(field);
        } else {
            let Text { en, zh } = profile.labels_of(term);
            refuse!(
                InvalidInput,
                "{en} has one present value; give it without [N], or correct its event",
                "{zh}只有一个当前值；请去掉序号，或更正相应的事件"
            );
        }
    }
    if !provenance.is_empty() {
        replace_provenance(decision, profile, object, provenance)?;
    }
    if !exhibitions.is_empty() {
        replace_showings(decision, profile, object, exhibitions)?;
    }
    Ok(())
}

/// The chain of holders in order, then the free text.
fn provenance_lines(
    decision: &Decision<'_>,
    object: &Object,
) -> Result<Vec<(Position, Ownership)>> {
    let mut lines = Vec::new();
    for entry in decision.register.entries(object.id, Kind::Provenance)? {
        if let Body::Provenance(ownership) = entry.body {
            lines.push((entry.position, ownership));
        }
    }
    let (free_texts, links): (Vec<_>, Vec<_>) = lines
        .into_iter()
        .partition(|(_, line)| line.holder.is_empty());
    let links = chain(links, |(_, ownership)| ownership)
        .into_iter()
        .map(|(link, _)| link);
    Ok(links.chain(free_texts).collect())
}

fn replace_provenance(
    decision: &mut Decision<'_>,
    profile: &Profile,
    object: &Object,
    texts: BTreeMap<usize, String>,
) -> Result<()> {
    let lines = provenance_lines(decision, object)?;
    let mut count = lines.len();
    let object = object.id;
    for (index, text) in texts {
        let ownership = Ownership {
            text,
            ..Ownership::default()
        };
        match lines.get(index) {
            Some((_, old)) if old.summary() == ownership.text => {}
            Some(&(entry, _)) if ownership.text.is_empty() => decision.emit(Change::EntryVoided {
                object,
                kind: Kind::Provenance,
                entry,
            }),
            Some(&(entry, _)) => decision.emit(Change::ProvenanceReplaced {
                object,
                entry,
                ownership,
            }),
            None if index == count && !ownership.text.is_empty() => {
                count += 1;
                decision.emit(Change::ProvenanceAdded { object, ownership });
            }
            None => return Err(no_such_occurrence(profile, PROVENANCE, index, count)),
        }
    }
    Ok(())
}

/// By their first days.
fn showing_lines(decision: &Decision<'_>, object: &Object) -> Result<Vec<(Position, Showing)>> {
    let mut lines = Vec::new();
    for entry in decision.register.entries(object.id, Kind::Showing)? {
        if let Body::Showing(showing) = entry.body {
            lines.push((entry.position, showing));
        }
    }
    lines.sort_by_key(|(_, showing)| showing.period.from);
    Ok(lines)
}

fn replace_showings(
    decision: &mut Decision<'_>,
    profile: &Profile,
    object: &Object,
    given: BTreeMap<usize, Vec<Field>>,
) -> Result<()> {
    let lines = showing_lines(decision, object)?;
    let mut count = lines.len();
    let on = Some(decision.on);
    for (index, fields) in given {
        let Some((entry, old)) = lines.get(index) else {
            let new = with_parts(Field::new(EXHIBITION, ""), fields);
            if index != count || new.deep_text().is_empty() {
                return Err(no_such_occurrence(profile, EXHIBITION, index, count));
            }
            count = index + 1;
            let showing = past_showing(decision, &new, on)?;
            decision.emit(Change::ObjectExhibited {
                object: object.id,
                showing,
            });
            continue;
        };
        check_is_history(object, old)?;
        let old = exhibition_field(decision.register, old.clone())?;
        let is_reworded = fields
            .iter()
            .any(|field| field.term == EXHIBITION && !field.text.is_empty());
        let mut new = with_parts(old.clone(), fields);
        if new == old {
            continue;
        }
        if is_reworded && !old.children.is_empty() {
            decision.warnings.push(parts_replaced(object, index, &old));
        }
        // Other objects may be in the old exhibition, so this one joins another.
        new.children
            .retain(|part| part.term != EXHIBITION_ID || old.child(EXHIBITION_ID) != Some(part));
        let change = if new.deep_text().is_empty() {
            Change::EntryVoided {
                object: object.id,
                kind: Kind::Showing,
                entry: *entry,
            }
        } else {
            Change::ShowingReplaced {
                object: object.id,
                entry: *entry,
                showing: past_showing(decision, &new, on)?,
            }
        };
        decision.emit(change);
    }
    Ok(())
}

/// The warning that a line with a title, a venue and dates has become a text.
fn parts_replaced(object: &Object, index: usize, old: &Field) -> Problem {
    let number = index + 1;
    let parts = old
        .children
        .iter()
        .filter(|part| part.term != EXHIBITION_ID);
    let parts = Vec::from_iter(parts.map(|part| excerpt(&part.text))).join(" · ");
    let message = t!(
        "line {number} of the exhibitions was “{parts}”, and all of that is replaced. \
         exhibitionTitle[{number}]=TEXT changes only a title",
        "展览史第 {number} 条原为“{parts}”，已整条替换。只改展览名称请用 展览名称[{number}]=文字"
    );
    Problem::about(&object.number, Code::QualifierDropped, message)
}

fn check_is_history(object: &Object, showing: &Showing) -> Result<()> {
    if showing.history {
        return Ok(());
    }
    let id = &showing.id;
    let problem = problem!(
        object.number,
        WrongState,
        "this line is its booking in the exhibition {id}; \
         use `shiqu exhibition amend` or `shiqu exhibition withdraw`",
        "这一条是它在展览 {id} 中的参展安排；\
         请使用 `shiqu exhibition amend` 或 `shiqu exhibition withdraw`"
    );
    Err(problem.into())
}

/// An exhibition with the given parts in the place of its own. A text replaces the whole line.
fn with_parts(mut exhibition: Field, given: Vec<Field>) -> Field {
    let (texts, parts): (Vec<_>, Vec<_>) = given
        .into_iter()
        .partition(|field| field.term == EXHIBITION);
    if let Some(line) = texts.into_iter().next_back() {
        exhibition = line;
    }
    let is_day = |term: &str| [EXHIBITION_START, EXHIBITION_END].contains(&term);
    for part in parts {
        if exhibition.child_text(&part.term) == part.text {
            continue;
        }
        // The dates in words and the two days say one thing, so neither outlives the other.
        let is_outdated = |old: &Field| {
            old.term == part.term
                || (part.term == EXHIBITION_DATE && is_day(&old.term))
                || (is_day(&part.term) && old.term == EXHIBITION_DATE)
        };
        exhibition.children.retain(|old| !is_outdated(old));
        exhibition
            .children
            .extend((!part.text.is_empty()).then_some(part));
    }
    exhibition
}

/// Says that provenance and exhibitions without a number were added, where another term's values
/// would have been replaced. `typed` holds what is new of `fields`.
pub(in crate::rules::catalogue) fn warn_of_appending(
    decision: &mut Decision<'_>,
    profile: &Profile,
    object: &Object,
    typed: &Typed,
    fields: &[Field],
) {
    let added = typed.terms();
    for term in [PROVENANCE, EXHIBITION] {
        let is_blank = |field: &Field| {
            let is_of_term = || {
                profile
                    .resolve(&field.term)
                    .is_some_and(|named| named.name == term)
            };
            field.deep_text().is_empty() && is_of_term()
        };
        let Text { en, zh } = profile.labels_of(term);
        let message = if added.iter().any(|added| added == term) {
            t!(
                "{en}: this is appended, and the earlier lines stay. \
                 {term}[N]=TEXT replaces line N, and {term}[N]= removes it",
                "{zh}：已追加在原有各条之后，原有内容保留。\
                 替换第 N 条请用 {zh}[N]=文字，删除请用 {zh}[N]="
            )
        } else if fields.iter().any(is_blank) {
            t!(
                "{en}: lines are only appended, so a blank removes none. {term}[N]= removes line N",
                "{zh}：此项只会追加，留空不会删除任何一条。删除第 N 条请用 {zh}[N]="
            )
        } else {
            continue;
        };
        decision
            .warnings
            .push(Problem::about(&object.number, Code::LineAppended, message));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::catalogue::typed::render;
    use crate::rules::provenance::AddProvenance;
    use crate::rules::scenario::*;

    /// The lines of a term in the record of `A`, as they were recorded.
    fn lines_of(history: &Scenario, term: &str) -> Vec<String> {
        let register = history.register();
        let mut fields = render(register, &register.object(A).unwrap()).unwrap();
        fields.retain(|field| field.term == term);
        for field in &mut fields {
            field.children.retain(|part| part.term != EXHIBITION_ID);
        }
        fields.iter().map(Field::deep_text).collect()
    }

    fn with_provenance() -> Scenario {
        given_objects().and(amend("A", &["流传经历=甲", "流传经历=乙"]))
    }

    #[test]
    fn a_line_without_a_number_is_appended_and_the_reply_says_so() {
        with_provenance()
            .when(amend("A", &["流传经历=丙"]))
            .then_warned_for("A", Code::LineAppended)
            .saying("provenance[N]=TEXT");
        with_provenance()
            .when(amend("A", &["流传经历="]))
            .then_warned_for("A", Code::LineAppended)
            .and_records([]);
    }

    #[test]
    fn a_numbered_line_is_replaced_in_its_place_removed_or_added() {
        let after = |pairs| lines_of(&with_provenance().and(amend("A", pairs)), PROVENANCE);
        assert_eq!(after(&["流传经历[1]=丙"]), ["丙", "乙"]);
        assert_eq!(after(&["流传经历[1]=", "流传经历[2]=丙"]), ["丙"]);
        assert_eq!(after(&["流传经历[3]=丙"]), ["甲", "乙", "丙"]);
        with_provenance()
            .when(amend("A", &["流传经历[2]=乙"]))
            .then_nothing_changes();
        with_provenance()
            .when(amend("A", &["流传经历[4]=丁"]))
            .then_refused(Code::InvalidInput)
            .saying("the record has 2");
    }

    #[test]
    fn holders_are_counted_before_free_text_as_they_are_shown() {
        let held = AddProvenance {
            number: "A".into(),
            holder: "内府".into(),
            ..AddProvenance::default()
        };
        let history = with_provenance()
            .and(held)
            .and(amend("A", &["流传经历[2]=丙"]));
        assert_eq!(lines_of(&history, PROVENANCE), ["丙", "乙", "内府"]);
    }

    #[test]
    fn one_part_of_a_past_exhibition_is_replaced_for_this_object_alone() {
        let past = ["展览名称=甲展", "展览地点=北京"];
        let history = given_objects()
            .and(amend("A", &past))
            .and(amend("B", &past));

        let history = history.and(amend("A", &["展览地点[1]=上海"]));

        assert_eq!(lines_of(&history, EXHIBITION), ["甲展 上海"]);
        history.when(amend("B", &past)).then_nothing_changes();
        let reworded = history.and(amend("A", &["展览/借展史[1]=旧展"]));
        assert_eq!(lines_of(&reworded, EXHIBITION), ["旧展"]);
    }

    #[test]
    fn a_booking_is_not_a_line_to_reword() {
        given_objects()
            .and(exhibition("E1", "2024-07-01", "2024-07-31", &["A"]))
            .when(amend("A", &["展览/借展史[1]=旧展"]))
            .then_refused_for("A", Code::WrongState);
    }

    #[test]
    fn a_place_has_no_numbered_lines() {
        given_objects()
            .when(amend("A", &["所在位置[1]=Hall"]))
            .then_refused(Code::InvalidInput)
            .saying("one present value");
    }
}
