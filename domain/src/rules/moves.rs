//! Places and moves. A place is a path such as `库房一/A架/3层`, and exists once anything names it.

use std::collections::BTreeSet;

use crate::decision::Decision;
use crate::error::{Code, Error, Problem, Result};
use crate::event::Change;
use crate::language::Text;
use crate::lookup::Lookup;
use crate::rules::booking::fitness::absence_with_its_set;
use crate::rules::correction::{corrected_move, superseded_on, void_corrected};
use crate::rules::sets::parts_in_care;
use crate::state::object::Object;
use crate::state::place::{FormerPlace, likeness, rebased};
use crate::stored::entry::Kind;
use crate::{field, form, limits, number, problem, refuse, t};

/// The place with its levels joined by `/`, and single spaces within each.
///
/// It fails if there is no level, if there are too many, or if one could not be a name.
pub fn checked_place(place: &str) -> Result<String> {
    field::check_text("place", place)?;
    let levels: Vec<_> = place
        .split(['/', '／'])
        .map(|level| level.split_whitespace().collect::<Vec<_>>().join(" "))
        .filter(|level| !level.is_empty())
        .collect();
    let most = limits::PLACE_DEPTH;
    if levels.is_empty() || levels.len() > most {
        refuse!(
            InvalidInput,
            "a place has 1 to {most} levels, separated by /",
            "库位应有 1 至 {most} 级，以 / 分隔"
        );
    }
    for level in &levels {
        number::checked(level)?;
    }
    Ok(levels.join("/"))
}

/// Every place that a checked place is inside, the outermost first, and then the place itself.
pub fn lineage(place: &str) -> impl Iterator<Item = &str> {
    place
        .match_indices('/')
        .map(|(end, _)| &place[..end])
        .chain([place])
}

/// Whether a place is `outer`, or is inside it.
pub fn is_within(place: &str, outer: &str) -> bool {
    let outer = number::key(outer);
    lineage(place).any(|level| number::key(level) == outer)
}

/// A checked place, with each level that is known spelled as it was the first time.
pub(super) fn as_first_spelled(register: &dyn Lookup, place: &str) -> Result<String> {
    let outermost_first: Vec<_> = lineage(place).collect();
    for outer in outermost_first.into_iter().rev() {
        if let Some(spelling) = register.find_place(outer)? {
            let new_levels = &place[outer.len()..];
            return Ok(spelling + new_levels);
        }
    }
    Ok(place.to_owned())
}

/// A place that exists, as it was first spelled. Any other is `NOT_FOUND`, with what became of it.
pub fn known_place(register: &dyn Lookup, typed: &str) -> Result<String> {
    let typed = checked_place(typed)?;
    if let Some(place) = register.find_place(&typed)? {
        return Ok(place);
    }
    let message = what_became_of(register, &typed)?.unwrap_or(t!(
        "there is no place “{typed}”; see `shiqu place list`",
        "没有库位“{typed}”，请查看 `shiqu place list`"
    ));
    Err(Error::new(Code::NotFound, message))
}

/// The outermost place that was retired or became another, of this one and those around it.
fn former_around(register: &dyn Lookup, place: &str) -> Result<Option<FormerPlace>> {
    for outer in lineage(place) {
        if let Some(former) = register.former_place(outer)? {
            return Ok(Some(former));
        }
    }
    Ok(None)
}

/// Words for a place that was retired or became another, or is inside such a one.
fn what_became_of(register: &dyn Lookup, place: &str) -> Result<Option<Text>> {
    let Some(FormerPlace { place, became }) = former_around(register, place)? else {
        return Ok(None);
    };
    Ok(Some(match became {
        Some(new) => t!(
            "“{place}” is now “{new}”; to use the old name for another place, add it first",
            "库位“{place}”现为“{new}”；如要另设同名库位，请先添加"
        ),
        None => t!(
            "“{place}” was retired; to use it again, add it first",
            "库位“{place}”已停用；如要重新启用，请先添加"
        ),
    }))
}

/// What a place is called today, after whatever renamed, merged or moved it. `None` if it was
/// retired.
pub(super) fn successor(register: &dyn Lookup, place: &str) -> Result<Option<String>> {
    let mut place = place.to_owned();
    let mut followed = BTreeSet::new();
    while register.find_place(&place)?.is_none() {
        let former = former_around(register, &place)?;
        let Some(former) = former.filter(|former| followed.insert(former.place.clone())) else {
            break;
        };
        let Some(became) = former.became else {
            return Ok(None);
        };
        place = rebased(&place, &former.place, &became);
    }
    Ok(Some(place))
}

/// The place to which a command sends objects, checked and spelled as it was the first time.
///
/// It refuses one that was retired or became another, and warns of a new one that is nearly an
/// existing one.
pub(super) fn destination(decision: &mut Decision<'_>, typed: &str) -> Result<String> {
    checked_destination(decision, &checked_place(typed)?)
}

/// As [`destination`], for a place that [`checked_place`] has given.
pub(super) fn checked_destination(decision: &mut Decision<'_>, place: &str) -> Result<String> {
    if let Some(known) = decision.register.find_place(place)? {
        return Ok(known);
    }
    if let Some(message) = what_became_of(decision.register, place)? {
        return Err(Error::new(Code::WrongState, message));
    }
    let place = as_first_spelled(decision.register, place)?;
    warn_if_alike(decision, &place, "")?;
    Ok(place)
}

/// Warns if a new level of the place looks like an existing place other than `except`.
pub(super) fn warn_if_alike(decision: &mut Decision<'_>, place: &str, except: &str) -> Result<()> {
    for new in lineage(place) {
        if decision.register.find_place(new)?.is_none()
            && let Some(known) = decision.register.place_like(&likeness(new))?
            && known != except
            && !is_within(new, &known)
        {
            let message = t!(
                "the new place “{new}” is nearly “{known}”; if they are one, merge them",
                "新库位“{new}”与已有的“{known}”十分相似；如是同一处，请合并库位"
            );
            decision
                .warnings
                .push(Problem::new(Code::PlacesAlike, message));
            break;
        }
    }
    Ok(())
}

/// Why the object cannot be moved, if there is a reason.
pub(super) fn immovable(object: &Object) -> Option<Problem> {
    let loan = object.out_on.as_ref()?;
    Some(problem!(
        object.number,
        BookingOverlap,
        "it is out on the loan {loan}; record its return first",
        "已随借展 {loan} 出库；请先登记归还"
    ))
}

form! {
    AddPlace "Add a place", "添加库位" {
        need place: Text => "Place, with / between its levels", "库位，各级以 / 分隔";
        // A command's bytes are hashed, so they must stay as they were before it had this flag.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        may institution: Flag =>
            "It is another holding institution, whose name exports may give",
            "此顶级位置是另一家收藏单位，导出时可写出其名称";
    }
    UnmarkInstitution "Say that a place is no institution after all", "取消位置的收藏单位标记" {
        need place: Text => "Top-level place", "顶级位置";
    }
    /// A set takes its parts along. A correction may name any event of one move, and corrects
    /// each object that it lists.
    MoveObjects "Move objects", "移动藏品" {
        need numbers: List => "Registration numbers", "总登记号";
        need to: Text => "Place, with / between its levels", "库位，各级以 / 分隔";
        may handler: Text => "Who carried them", "经手人";
    }
}

impl AddPlace {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let place = as_first_spelled(decision.register, &checked_place(&self.place)?)?;
        if decision.register.find_place(&place)?.is_none() {
            warn_if_alike(decision, &place, "")?;
            decision.emit(Change::PlaceAdded {
                place: place.clone(),
            });
        }
        if !self.institution {
            return Ok(());
        }
        if place.contains('/') {
            refuse!(
                InvalidInput,
                "only a top-level place can be an institution, and “{place}” is inside another",
                "只有顶级位置才能标记为收藏单位，而“{place}”是下级库位"
            );
        }
        if decision.register.museum()?.institution_of(&place).is_none() {
            decision.emit(Change::InstitutionMarked {
                place,
                is_institution: true,
            });
        }
        Ok(())
    }
}

impl UnmarkInstitution {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let place = as_first_spelled(decision.register, &checked_place(&self.place)?)?;
        if decision.register.museum()?.institution_of(&place) != Some(&place) {
            refuse!(
                NotFound,
                "“{place}” is not marked as an institution; see `shiqu museum show`",
                "“{place}”没有被标记为收藏单位，请查看 `shiqu museum show`"
            );
        }
        decision.emit(Change::InstitutionMarked {
            place,
            is_institution: false,
        });
        Ok(())
    }
}

/// Whether a part is at hand to move with its set, which is among the `named`. One that went
/// missing together with its set turns up with it.
fn goes_along(part: &Object, named: &[Object]) -> bool {
    let missed_by = |object: &Object| object.absence().map(|absence| absence.position);
    let is_with_set = |set: &Object| part.set == Some(set.id) && missed_by(set) == missed_by(part);
    part.out_on.is_none() && (missed_by(part).is_none() || named.iter().any(is_with_set))
}

/// A correction touches only the objects that it names, though the mistake took these parts along.
fn warn_of_parts_left(decision: &mut Decision<'_>, parts: &[Object]) -> Result<()> {
    for part in parts {
        if corrected_move(decision, part)?.is_some() {
            decision.warnings.push(problem!(
                part.number,
                PartsLeft,
                "this part went along in that move, and is corrected only if it is named too",
                "此分件曾随同移动；须一并列出，才会更正"
            ));
        }
    }
    Ok(())
}

impl MoveObjects {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let place = destination(decision, &self.to)?;
        let (mut objects, mut problems) = decision.all_held(&self.numbers);
        let parts = parts_in_care(decision.register, &objects)?;
        if decision.corrects.is_some() {
            warn_of_parts_left(decision, &parts)?;
        } else {
            let going_along = parts.into_iter().filter(|part| goes_along(part, &objects));
            objects.extend(Vec::from_iter(going_along));
        }
        for object in &objects {
            problems.extend(immovable(object));
            if let Some(set) = object.set {
                problems.extend(immovable(&decision.register.object(set)?));
            }
            self.move_one(decision, object, &place)?;
        }
        Error::unless_empty(problems)
    }

    fn move_one(&self, decision: &mut Decision<'_>, object: &Object, place: &str) -> Result<()> {
        let last_move = object.place.as_ref();
        let corrected = corrected_move(decision, object)?;
        let standing = last_move.filter(|last| Some(last.position) != corrected);
        if let Some(later) = superseded_on(decision, standing) {
            decision.warnings.push(problem!(
                object.number,
                Superseded,
                "the later move of {later} still says where it is",
                "当前位置仍以 {later} 的较新移动为准"
            ));
        }
        let was_there =
            last_move.is_some_and(|last| last.value == place && last.on <= Some(decision.on));
        if object.is_lost() {
            decision.warnings.push(problem!(
                object.number,
                ConditionUnfit,
                "it stays missing until it is reported found",
                "已报丢失；报告找回之前仍按下落不明处理"
            ));
        }
        let absence = absence_with_its_set(decision, object)?;
        let turns_up = absence.is_some() && !object.is_lost();
        if was_there && !turns_up && decision.corrects.is_none() {
            return Ok(());
        }
        void_corrected(decision, object, Kind::Move)?;
        decision.emit(Change::ObjectMoved {
            object: object.id,
            place: place.to_owned(),
            handler: self.handler.trim().to_owned(),
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::stored::identity::ObjectId;

    fn add_place(place: &str) -> AddPlace {
        AddPlace {
            place: place.into(),
            institution: false,
        }
    }

    fn moved(object: ObjectId, place: &str) -> Change {
        Change::ObjectMoved {
            object,
            place: place.into(),
            handler: String::new(),
        }
    }

    #[test]
    fn a_place_is_tidied_and_its_known_levels_keep_their_first_spelling() {
        given_objects()
            .when(add_place(" STORE ／ Rack   1/"))
            .then([Change::PlaceAdded {
                place: "Store/Rack 1".into(),
            }]);
    }

    #[test]
    fn a_place_exists_once_a_place_inside_it_does() {
        given(add_place("Hall/Case 1"))
            .when(add_place("hall"))
            .then_nothing_changes();
    }

    #[test]
    fn a_place_has_one_to_twelve_levels() {
        let history = given_nothing();
        history.when(add_place(&"a/".repeat(12))).then_accepted();
        for place in ["a/".repeat(13), " / ".into()] {
            history
                .when(add_place(&place))
                .then_refused(Code::InvalidInput)
                .saying("1 to 12 levels");
        }
    }

    #[test]
    fn a_move_records_who_carried_the_object() {
        let command = MoveObjects {
            handler: " 王 ".into(),
            ..move_to("Hall", &["A"])
        };
        given_objects().when(command).then([Change::ObjectMoved {
            object: A,
            place: "Hall".into(),
            handler: "王".into(),
        }]);
    }

    #[test]
    fn an_object_that_is_there_already_does_not_move() {
        given_objects()
            .and(move_to("Hall", &["A"]))
            .when(move_to("hall", &["A", "B"]))
            .then([moved(B, "Hall")]);
    }

    #[test]
    fn a_move_dated_before_the_last_one_is_kept_with_a_warning() {
        let history = given_objects().and(move_to("Hall", &["A"]).on("2024-03-10"));
        history
            .when(move_to("Lab", &["A"]).on("2024-03-10"))
            .then([moved(A, "Lab")]);
        history
            .when(move_to("Hall", &["A"]).on("2024-03-09"))
            .then_warned_for("A", Code::Superseded)
            .and_records([moved(A, "Hall")]);
    }

    #[test]
    fn a_set_takes_along_its_parts_but_for_those_that_are_away() {
        let history = given_objects();
        let part = history.next_position();
        history
            .and(accession_part("A-1", "A"))
            .and(accession_part("A-2", "A"))
            .and(accession_part("A-3", "A"))
            .and_all(deaccessioned("A-2"))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A-3"]))
            .when(move_to("Hall", &["A"]))
            .then([moved(A, "Hall"), moved(part, "Hall")]);
    }

    #[test]
    fn what_is_out_on_loan_does_not_move_and_nor_does_its_part() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A", "B"]));
        history
            .when(move_to("Hall", &["B"]))
            .then_refused_for("B", Code::BookingOverlap);
        history
            .when(move_to("Hall", &["A-1"]))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn a_correction_replaces_the_move_even_at_the_same_place_and_leaves_the_parts() {
        let history = given_objects().and(accession_part("A-1", "A"));
        let mistake = history.next_position();
        let voided = Change::EntryVoided {
            object: A,
            kind: Kind::Move,
            entry: mistake,
        };
        history
            .and(move_to("Hall", &["A"]).on("2024-03-10"))
            .when(move_to("Hall", &["A"]).correcting(mistake))
            .then_warned_for("A-1", Code::PartsLeft)
            .and_records([voided, moved(A, "Hall")]);
    }

    #[test]
    fn a_correction_names_a_move() {
        given_objects()
            .when(move_to("Hall", &["A"]).correcting(A))
            .then_refused_for("A", Code::NotFound);
    }

    #[test]
    fn a_move_of_several_objects_is_corrected_by_any_of_its_events() {
        let history = given_objects().and(move_to("Hall", &["A", "B"]));
        let last = history.last_position();
        let history = history.and(move_to("Hall", &["C"]));
        history
            .when(move_to("Lab", &["C"]).correcting(last))
            .then_refused_for("C", Code::NotFound);

        let corrected = history.and(move_to("Lab", &["A"]).correcting(last).on("2024-06-01"));
        let place_of = |history: &Scenario, id| {
            history
                .register()
                .object(id)
                .unwrap()
                .place_text()
                .to_owned()
        };
        assert_eq!(
            [place_of(&corrected, A), place_of(&corrected, B)],
            ["Lab", "Hall"]
        );
        assert_eq!(
            place_of(&corrected.and(void_entry("B").correcting(last - 1)), B),
            "Store"
        );
    }
}
