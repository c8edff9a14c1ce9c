//! Places that change. Each object's history keeps the names that its places had at the time.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::moves::{
    as_first_spelled, checked_place, destination, is_within, known_place, warn_if_alike,
};
use crate::state::place::rebased;
use crate::stored::place::{PlaceChange, Placement};
use crate::{form, number, problem, refuse};

form! {
    /// The places inside it keep their own names.
    RenamePlace "Rename a place", "库位更名" {
        need place: Text => "Place", "库位";
        need to: Text => "Its new name, alone or with all its levels", "新名称，可只写本级或写全各级";
    }
    /// The objects and the places inside it pass to the other place.
    MergePlaces "Merge a place into another", "合并库位" {
        need place: Text => "The place that goes", "被合并的库位";
        need into: Text => "The place that stays", "并入的库位";
    }
    /// It keeps its own name, and all that is in it goes along.
    MovePlace "Move a box with its contents", "整箱移动" {
        need place: Text => "The box, with all its levels", "箱匣的库位，须写全各级";
        need to: Text => "The place that it is put in", "移入的上级库位";
    }
    /// It must be empty. Adding it again takes that back.
    RetirePlace "Retire a place", "停用库位" {
        need place: Text => "Place", "库位";
    }
}

impl RenamePlace {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let from = known_place(decision.register, &self.place)?;
        let mut to = checked_place(&self.to)?;
        if let Some((outer, _)) = from.rsplit_once('/').filter(|_| !to.contains('/')) {
            to = format!("{outer}/{to}");
        }
        if let Some((outer, name)) = to.rsplit_once('/') {
            to = format!("{}/{name}", as_first_spelled(decision.register, outer)?);
        }
        if to == from {
            return Ok(());
        }
        if number::key(&to) != number::key(&from) {
            check_is_new(decision, &to)?;
            warn_if_alike(decision, &to, &from)?;
        }
        change(decision, from, to, PlaceChange::Renamed)
    }
}

impl MergePlaces {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let from = known_place(decision.register, &self.place)?;
        let into = known_place(decision.register, &self.into)?;
        if from == into {
            refuse!(
                InvalidInput,
                "a place cannot be merged into itself",
                "库位不能并入其自身"
            );
        }
        change(decision, from, into, PlaceChange::Merged)
    }
}

impl MovePlace {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let from = known_place(decision.register, &self.place)?;
        let name = from.rsplit('/').next().unwrap_or_default();
        let to = format!("{}/{name}", destination(decision, &self.to)?);
        if to == from {
            return Ok(());
        }
        check_is_new(decision, &to)?;
        change(decision, from, to, PlaceChange::Moved)
    }
}

impl RetirePlace {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let place = known_place(decision.register, &self.place)?;
        let count = decision.register.objects_in(&place)?.len();
        if count > 0 {
            refuse!(
                WrongState,
                "“{place}” is the place of {count} object(s); move them first, or merge it",
                "库位“{place}”中还有 {count} 件藏品；请先移出，或合并库位"
            );
        }
        check_can_change(decision, &place, true)?;
        decision.emit(Change::PlaceRetired { place });
        Ok(())
    }
}

fn check_is_new(decision: &Decision<'_>, place: &str) -> Result<()> {
    if decision.register.find_place(place)?.is_some() {
        refuse!(
            AlreadyExists,
            "there is a place “{place}” already; if they are one, merge them",
            "已有库位“{place}”；如是同一处，请合并库位"
        );
    }
    Ok(())
}

/// Refuses to take its name from an institution, or from a place in which a stocktake has counted.
/// A box may move within a stocktake, which allows for that, so `or_around` is then false.
fn check_can_change(decision: &Decision<'_>, place: &str, or_around: bool) -> Result<()> {
    if decision.register.museum()?.institution_of(place) == Some(place) {
        refuse!(
            WrongState,
            "“{place}” is marked as an institution; unmark it first",
            "“{place}”已标记为收藏单位；请先取消标记"
        );
    }
    for stocktake in decision.register.unsigned_stocktakes()? {
        let counted = decision.register.counted(&stocktake.id)?;
        let is_affected = is_within(&stocktake.place, place)
            || (or_around
                && (is_within(place, &stocktake.place)
                    || counted
                        .iter()
                        .any(|(_, seen_at, _)| is_within(seen_at, place))));
        if is_affected {
            let id = stocktake.id;
            refuse!(
                WrongState,
                "the stocktake {id} covers “{place}”; sign or cancel that first",
                "盘点 {id} 涉及库位“{place}”；请先签核或取消该盘点"
            );
        }
    }
    Ok(())
}

/// Records that `from` becomes `to`, with the new place of each object in it.
fn change(decision: &mut Decision<'_>, from: String, to: String, how: PlaceChange) -> Result<()> {
    let register = decision.register;
    let is_respelled = number::key(&from) == number::key(&to);
    if !is_respelled && is_within(&to, &from) {
        refuse!(
            InvalidInput,
            "“{to}” is inside “{from}”",
            "“{to}”是“{from}”的下级库位"
        );
    }
    check_can_change(decision, &from, how != PlaceChange::Moved)?;
    for inner in register.places_in(&from)? {
        checked_place(&rebased(&inner, &from, &to))?;
    }

    let mut moved = Vec::new();
    let mut problems = Vec::new();
    for id in register.objects_in(&from)? {
        let object = register.object(id)?;
        let arrived = object.place.as_ref().and_then(|place| place.on);
        if let Some(arrived) = arrived.filter(|arrived| *arrived > decision.on) {
            problems.push(problem!(
                object.number,
                Superseded,
                "it came to “{from}” only on {arrived}; date this no earlier",
                "此藏品 {arrived} 才移入“{from}”；发生日期不能早于该日"
            ));
        }
        let mut place = rebased(object.place_text(), &from, &to);
        if how == PlaceChange::Merged {
            place = as_first_spelled(register, &place)?;
        }
        moved.push((place, id));
    }
    Error::unless_empty(problems)?;
    decision.emit(Change::PlaceChanged {
        from,
        to,
        how,
        moved: Placement::all(moved),
    });
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::moves::AddPlace;
    use crate::rules::scenario::*;
    use crate::rules::stocktake::OpenStocktake;
    use crate::rules::whereabouts::noted_until;

    fn rename(place: &str, to: &str) -> RenamePlace {
        RenamePlace {
            place: place.into(),
            to: to.into(),
        }
    }

    fn carry(place: &str, to: &str) -> MovePlace {
        MovePlace {
            place: place.into(),
            to: to.into(),
        }
    }

    fn shelved() -> Scenario {
        given_objects()
            .and(move_to("Store/Rack 1/Box", &["A"]).on("2024-01-01"))
            .and(move_to("Store/Rack 2", &["B"]).on("2024-01-01"))
    }

    fn place_on(history: &Scenario, number: &str, on: &str) -> String {
        let object = history.register().numbered(number).unwrap();
        let then = noted_until(history.register(), &object, day(on)).unwrap();
        then.place_text().into()
    }

    #[test]
    fn a_renamed_place_keeps_its_old_name_in_the_past_and_refuses_it_now() {
        let history = shelved().and(rename("store/rack 1", "East"));
        assert_eq!(place_on(&history, "A", TODAY), "Store/East/Box");
        assert_eq!(place_on(&history, "A", "2024-06-14"), "Store/Rack 1/Box");
        history
            .when(move_to("Store/Rack 1/Box", &["B"]))
            .then_refused(Code::WrongState)
            .saying("is now “Store/East”");
        history
            .when(rename("Store/East", "Rack 2"))
            .then_refused(Code::AlreadyExists);
        assert_eq!(
            place_on(&history.and(rename("Store", "STORE")), "C", TODAY),
            "STORE"
        );
    }

    #[test]
    fn a_merge_passes_the_contents_to_the_place_that_stays() {
        let merge = |place: &str, into: &str| MergePlaces {
            place: place.into(),
            into: into.into(),
        };
        let history = shelved().and(merge("Store/Rack 1", "Store/Rack 2"));
        assert_eq!(place_on(&history, "A", TODAY), "Store/Rack 2/Box");
        history
            .when(merge("Store", "Store/Rack 2"))
            .then_refused(Code::InvalidInput);
    }

    #[test]
    fn a_box_takes_its_contents_along_and_finds_nothing_that_is_missing() {
        let history = shelved().and(report("A", "loss"));
        history
            .when(carry("Store/Rack 1/Box", "Hall").on("2023-12-31"))
            .then_refused_for("A", Code::Superseded);
        let history = history.and(carry("Store/Rack 1/Box", "Hall"));
        assert_eq!(place_on(&history, "A", TODAY), "Hall/Box");
        assert_eq!(
            history.register().object(A).unwrap().last_seen(),
            Some(day("2024-01-01"))
        );
    }

    #[test]
    fn only_an_empty_place_is_retired_and_it_takes_nothing_until_it_is_added_again() {
        let retire = || RetirePlace {
            place: "Store/Rack 2".into(),
        };
        shelved().when(retire()).then_refused(Code::WrongState);

        let history = shelved().and(move_to("Hall", &["B"])).and(retire());
        let back = || move_to("Store/Rack 2", &["B"]);
        history
            .when(back())
            .then_refused(Code::WrongState)
            .saying("retired");
        let again = AddPlace {
            place: "Store/Rack 2".into(),
            institution: false,
        };
        history.and(again).when(back()).then_accepted();
    }

    #[test]
    fn during_a_stocktake_a_box_may_move_and_no_place_is_renamed() {
        let history = shelved().and(OpenStocktake {
            id: "S1".into(),
            place: "Store".into(),
        });
        history
            .when(carry("Store/Rack 1/Box", "Store/Rack 2"))
            .then_accepted();
        history
            .when(rename("Store/Rack 1", "East"))
            .then_refused(Code::WrongState);
    }

    #[test]
    fn a_new_place_that_is_nearly_an_existing_one_gets_a_warning() {
        shelved()
            .when(move_to("Store/Rack 3", &["C"]))
            .then_accepted();
        shelved()
            .when(move_to("Store/Rack-02/Top", &["C"]))
            .then_warned(Code::PlacesAlike)
            .saying("“Store/Rack 2”");
    }
}
