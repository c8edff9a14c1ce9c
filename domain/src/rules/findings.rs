//! What a stocktake finds, and what its signature makes of that.

use std::collections::{BTreeMap, BTreeSet};

use crate::days::overlap;
use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::language::Lang;
use crate::lookup::Lookup;
use crate::problem;
use crate::rules::moves::is_within;
use crate::rules::sets::with_its_set;
use crate::rules::whereabouts::{engagement, presence};
use crate::state::entry::Latest;
use crate::state::object::Object;
use crate::state::stocktake::{Stocktake, Tally};
use crate::state::whereabouts::Situation;
use crate::stored::identity::{ObjectId, Position};
use crate::stored::place::Placement;
use crate::time::Day;

/// Where a stocktake saw an object, and the event that says so.
struct Sighting {
    place: String,
    position: Position,
}

/// A stocktake's sightings, held against the register on one day.
struct Comparison<'a> {
    stocktake: &'a Stocktake,
    register: &'a dyn Lookup,
    sightings: BTreeMap<ObjectId, Sighting>,
    day: Day,
    today: Day,
}

fn is_after<T>(slot: &Option<Latest<T>>, position: Position) -> bool {
    slot.as_ref()
        .is_some_and(|latest| latest.position > position)
}

impl<'a> Comparison<'a> {
    fn new(
        stocktake: &'a Stocktake,
        register: &'a dyn Lookup,
        day: Day,
        today: Day,
    ) -> Result<Self> {
        let counted = register.counted(&stocktake.id)?.into_iter();
        let sightings = counted.map(|(id, place, position)| (id, Sighting { place, position }));
        Ok(Self {
            stocktake,
            register,
            sightings: sightings.collect(),
            day,
            today,
        })
    }

    /// Whether the register agrees with a sighting, or has since recorded what overtook it.
    fn agrees(&self, object: &Object, seen: &Sighting) -> Result<bool> {
        if is_after(&object.place, seen.position) {
            return Ok(true);
        }
        let was_here = match presence(self.register, object, self.day, self.today)? {
            None => is_after(&object.departed, seen.position),
            Some(away) if away.kind == Situation::OnLoan => away.position > seen.position,
            Some(_) => true,
        };
        Ok(was_here && is_within(object.place_text(), &seen.place))
    }

    /// Whether an object that was not counted should have been: by the register, it has stood in
    /// the place all the while, and nobody has had it before them.
    fn is_expected(&self, object: &Object) -> Result<bool> {
        let Stocktake {
            place,
            position,
            opened,
            ..
        } = self.stocktake;
        let presence = presence(self.register, object, self.day, self.today)?;
        let is_stored = presence.is_some_and(|presence| presence.kind == Situation::Stored);
        // A set is no thing beside its parts, so it is there if one of them is.
        let has_counted_part = object
            .parts
            .iter()
            .any(|part| self.sightings.contains_key(part));
        if !is_stored || has_counted_part || !is_within(object.place_text(), place) {
            return Ok(false);
        }
        let set = object
            .set
            .map(|set| self.register.object(set))
            .transpose()?;
        let has_moved = [&object.sighted, &object.came_back]
            .into_iter()
            .chain(set.iter().map(|set| &set.came_back))
            .any(|slot| is_after(slot, *position));
        if has_moved || is_after(&object.place, *position) {
            return Ok(false);
        }
        if !object.has_bookings && set.is_none() {
            return Ok(true);
        }
        let while_open = (opened.unwrap_or(self.day).min(self.day), self.day);
        let booked = with_its_set(self.register, object, while_open.0)?;
        let mut engagements = booked
            .iter()
            .filter_map(|entry| engagement(entry, self.today));
        Ok(!engagements.any(|(_, days)| overlap(days, while_open).is_some()))
    }

    fn tally(&self) -> Result<Tally> {
        let mut tally = Tally::default();
        for (id, seen) in &self.sightings {
            if self.agrees(&self.register.object(*id)?, seen)? {
                tally.found += 1;
            } else {
                tally.misplaced.push(*id);
            }
        }
        for id in self.register.objects_in(&self.stocktake.place)? {
            if !self.sightings.contains_key(&id) && self.is_expected(&self.register.object(id)?)? {
                tally.missing.push(id);
            }
        }
        Ok(tally)
    }
}

impl Stocktake {
    /// Its result, or what that would be if it were closed on `day`.
    ///
    /// An object is found if it was seen at its place, or at one that its place is inside. Only
    /// what has been stored in the place since the opening can be missing. What is out on loan or
    /// has left is misplaced if seen, unless it went afterwards.
    pub fn result_on(&self, register: &dyn Lookup, day: Day, today: Day) -> Result<Tally> {
        match &self.tally {
            Some(tally) => Ok(tally.clone()),
            None => Comparison::new(self, register, day, today)?.tally(),
        }
    }

    /// Records those of its findings that nothing has overtaken since it was closed.
    pub(super) fn apply_findings(&self, decision: &mut Decision<'_>) -> Result<()> {
        let register = decision.register;
        let now = Comparison::new(self, register, decision.today, decision.today)?;
        let tally = self.tally.clone().unwrap_or_default();
        let mut missing = Vec::new();
        for id in tally.missing {
            if now.is_expected(&register.object(id)?)? {
                missing.push(id);
            }
        }

        let misplaced = BTreeSet::from_iter(tally.misplaced);
        let mut moved = Vec::new();
        let mut recovered = Vec::new();
        for (id, seen) in &now.sightings {
            let object = register.object(*id)?;
            let was_lost_before = object
                .absence()
                .is_some_and(|lost| lost.position < seen.position);
            if object.is_in_care() && object.is_lost() && was_lost_before {
                recovered.push(*id);
            }
            if !misplaced.contains(id) || now.agrees(&object, seen)? {
                continue;
            }
            let kind = presence(register, &object, now.day, now.today)?.map(|found| found.kind);
            let state = match kind {
                Some(Situation::Stored | Situation::Missing) => {
                    moved.push((seen.place.clone(), *id));
                    continue;
                }
                Some(kind) => kind.label(),
                None => object.standing.label(),
            };
            let place = &seen.place;
            let en = state.get(Lang::En).to_lowercase();
            let zh = state.get(Lang::Zh);
            decision.warnings.push(problem!(
                object.number,
                WrongState,
                "it was seen at {place}, but is recorded as {en}; that and its place stay",
                "在 {place} 盘到，但账面为“{zh}”；其状态和库位均未改动"
            ));
        }

        if !(missing.is_empty() && moved.is_empty() && recovered.is_empty()) {
            decision.emit(Change::StocktakeApplied {
                id: self.id.clone(),
                missing,
                moved: Placement::all(moved),
                recovered,
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::scenario::*;
    use crate::rules::stocktake::{CloseStocktake, CountObjects, OpenStocktake, SignStocktake};

    fn open(id: &str) -> OpenStocktake {
        OpenStocktake {
            id: id.into(),
            place: "Store".into(),
        }
    }

    fn count(id: &str, place: &str, numbers: &[&str]) -> CountObjects {
        CountObjects {
            id: id.into(),
            place: place.into(),
            numbers: texts(numbers),
        }
    }

    fn close() -> CloseStocktake {
        CloseStocktake { id: "S1".into() }
    }

    fn sign() -> Step {
        SignStocktake { id: "S1".into() }.by(COLLEAGUE)
    }

    fn states(history: &Scenario, numbers: &str) -> String {
        let state = |number| history.whereabouts(number, TODAY);
        Vec::from_iter(numbers.split(' ').map(state)).join(" ")
    }

    fn place_of(history: &Scenario, number: &str) -> String {
        history
            .register()
            .numbered(number)
            .unwrap()
            .place_text()
            .into()
    }

    #[test]
    fn the_signature_makes_the_findings_true() {
        let closed = given_objects()
            .and(open("S1"))
            .and(count("S1", "", &["A"]))
            .and(count("S1", "Store/2", &["B"]))
            .and(close());
        assert_eq!(states(&closed, "A B C"), "stored stored stored");

        let signed = closed.and(sign());
        assert_eq!(states(&signed, "A B C"), "stored stored missing");
        assert_eq!(place_of(&signed, "B"), "Store/2");
        assert_eq!(signed.whereabouts("C", "2024-06-14"), "stored");
        signed
            .when(request("L1", "2024-07-01", "2024-07-31", &["C"]))
            .then_refused_for("C", Code::ConditionUnfit)
            .saying("S1");
    }

    #[test]
    fn what_is_missing_is_back_once_it_is_counted_moved_or_reported_found() {
        let signed = given_objects().and(open("S1")).and(close()).and(sign());
        let counted = signed.and(open("S2")).and(count("S2", "", &["A"]));
        let mistake = counted.last_position();
        let back = counted
            .and(move_to("Store", &["B"]))
            .and(report("C", "found"));
        assert_eq!(states(&back, "A B C"), "stored stored stored");

        let corrected = back.and(count("S2", "", &["B"]).correcting(mistake));
        assert_eq!(states(&corrected, "A"), "missing");
    }

    #[test]
    fn only_what_is_stored_is_expected() {
        let history = given_objects()
            .and(exhibition("E1", "2024-06-01", "2024-06-30", &["A"]))
            .and_all(under_treatment("B"))
            .and(open("S1"))
            .and(close())
            .and(sign());
        assert_eq!(states(&history, "A B C"), "on-show in-treatment missing");
    }

    #[test]
    fn what_came_or_went_while_it_was_open_is_neither_missing_nor_moved_back() {
        let history = given_objects()
            .and(accession("D"))
            .and(move_to("Hall", &["D"]))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(open("S1"))
            .and(count("S1", "", &["B", "C"]))
            .and(return_from("L1", &[]))
            .and(move_to("Hall", &["B"]))
            .and_all(lent("L2", TODAY, "2024-06-30", &["C"]))
            .and(move_to("Store", &["D"]))
            .and(close());
        let stocktake = history.register().stocktake("S1").unwrap();
        assert_eq!(stocktake.tally.unwrap().found, 2);
        assert_eq!(
            history.when(sign()).then_accepted().kinds(),
            ["StocktakeSigned"]
        );
    }

    #[test]
    fn what_turned_up_between_the_close_and_the_signature_stays_as_it_is() {
        let history = given_objects()
            .and(open("S1"))
            .and(count("S1", "Store/2", &["B"]))
            .and(close())
            .and(move_to("Hall", &["A", "B"]))
            .and(sign());
        assert_eq!(states(&history, "A B C"), "stored stored missing");
        assert_eq!(place_of(&history, "B"), "Hall");
    }

    #[test]
    fn what_was_reported_lost_is_found_and_what_is_on_loan_is_named() {
        let history = given_objects()
            .and(report("A", "loss"))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["B"]))
            .and(open("S1"))
            .and(count("S1", "", &["A", "B", "C"]))
            .and(close());
        history.when(sign()).then_warned_for("B", Code::WrongState);
        assert_eq!(states(&history.and(sign()), "A B"), "stored on-loan");
    }

    #[test]
    fn a_set_is_there_if_a_part_is_and_its_move_does_not_bring_back_a_missing_part() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(accession_part("A-2", "A"))
            .and(open("S1"))
            .and(count("S1", "", &["A-1"]))
            .and(close())
            .and(sign())
            .and(move_to("Hall", &["A"]));
        assert_eq!(states(&history, "A A-1 A-2"), "stored stored missing");
    }
}
