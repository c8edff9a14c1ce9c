//! The one answer to "where is it?", on any day.

use crate::state::slip::SlipStage;
use std::borrow::Cow;

use crate::days::{Days, contains};
use crate::error::Result;
use crate::lookup::Lookup;
use crate::state::entry::{Body, Entry, Latest};
use crate::state::loan::Status;
use crate::state::object::{NOTED_KINDS, Object};
use crate::state::whereabouts::{Presence, Situation};
use crate::stored::entry::Kind;
use crate::time::Day;

/// The kinds of entry that can take an object from its place.
const ENGAGING_KINDS: &[Kind] = &[Kind::Booking, Kind::Use, Kind::Showing, Kind::Treatment];

/// Where the object is on `day`. `None` once it has left the museum's care, and before
/// another's property came into it.
///
/// For `today` or a later day, its cost does not grow with the object's history.
pub fn presence(
    register: &dyn Lookup,
    object: &Object,
    day: Day,
    today: Day,
) -> Result<Option<Presence>> {
    let left_on = object.departed.as_ref().and_then(|departed| departed.on);
    let has_left = !object.is_in_care() && left_on <= Some(day);
    if has_left || object.arrived > Some(day) {
        return Ok(None);
    }
    let object = noted_until(register, object, day)?;
    let own = own_presence(register, &object, day, today)?;
    let Some(set) = object.set else {
        return Ok(Some(own));
    };
    let set = register.object(set)?;
    let set = noted_until(register, &set, day)?;
    let shared = Presence {
        set: Some(set.id),
        ..own_presence(register, &set, day, today)?
    };
    let follows_its_set = shared.kind < own.kind && !is_apart(&object, &set, &shared);
    Ok(Some(if follows_its_set { shared } else { own }))
}

/// The object with the place and the losses that it had at the end of `day`.
pub fn noted_until<'a>(
    register: &dyn Lookup,
    object: &'a Object,
    day: Day,
) -> Result<Cow<'a, Object>> {
    if object.last_placed() <= Some(day) {
        return Ok(Cow::Borrowed(object));
    }
    let mut entries = entries_of_kinds(register, object, NOTED_KINDS)?;
    entries.retain(|entry| entry.on <= Some(day));
    let mut then = object.clone();
    then.note_again(entries);
    Ok(Cow::Owned(then))
}

fn entries_of_kinds(register: &dyn Lookup, object: &Object, kinds: &[Kind]) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for kind in kinds {
        entries.extend(register.entries(object.id, *kind)?);
    }
    Ok(entries)
}

/// Whether a part has a later entry of its own, by which it is not where its set is.
fn is_apart(part: &Object, set: &Object, shared: &Presence) -> bool {
    let began = (shared.since, shared.position);
    match shared.kind {
        Situation::Missing => part
            .sighted
            .as_ref()
            .is_some_and(|seen| seen.order() > began),
        // It went with its set, and nothing but a return brings it back.
        Situation::OnLoan => false,
        _ => part.place.as_ref().is_some_and(|own| {
            let has_left =
                |of_set: &Latest<String>| own.order() > of_set.order() && own.value != of_set.value;
            own.order() > began && set.place.as_ref().is_none_or(has_left)
        }),
    }
}

/// `object` has been noted until `day`. Its set is not looked at.
fn own_presence(register: &dyn Lookup, object: &Object, day: Day, today: Day) -> Result<Presence> {
    if let Some(absence) = object.absence() {
        return Ok(Presence {
            kind: Situation::Missing,
            reference: absence.value,
            since: absence.on,
            position: absence.position,
            ..Presence::STORED
        });
    }
    let entries = match object.has_bookings {
        false => Vec::new(),
        true if day >= today => register.booked_since(object.id, day)?,
        true => entries_of_kinds(register, object, ENGAGING_KINDS)?,
    };
    let on_that_day = entries
        .iter()
        .filter_map(|entry| engagement(entry, today))
        .filter(|(_, days)| contains(*days, (day, day)))
        .map(|(presence, _)| presence);
    let first = on_that_day.min_by_key(|presence| (presence.kind, presence.position));
    Ok(first.unwrap_or(Presence::STORED))
}

/// The state into which an entry puts its object, and the days for which it does.
pub(super) fn engagement(entry: &Entry, today: Day) -> Option<(Presence, Days)> {
    let engaged = |kind, reference: &str, until, position, days: Days| {
        let presence = Presence {
            kind,
            reference: reference.to_owned(),
            since: Some(days.0),
            until,
            position,
            set: None,
        };
        Some((presence, days))
    };
    // History tells of the past alone. An imported file may end a display in the year 3000.
    let as_history =
        |(first, last): Days| (last <= today).then(|| (first, last.min(today.plus_days(-1))));
    match &entry.body {
        Body::Booking(loan) => {
            let days = match loan.history {
                true if loan.status == Status::Returned => as_history(loan.period.days()?)?,
                true => return None,
                false => loan.days_out(today)?,
            };
            let position = loan.handed_over_at.max(entry.position);
            engaged(
                Situation::OnLoan,
                &loan.loan,
                loan.period.to,
                position,
                days,
            )
        }
        Body::Showing(showing) => {
            let days = match showing.history {
                true => as_history(showing.days()?)?,
                false => showing.days()?,
            };
            engaged(
                Situation::OnShow,
                &showing.id,
                showing.period.to,
                entry.position,
                days,
            )
        }
        Body::Hold(hold) if hold.stage != SlipStage::Requested => engaged(
            Situation::InUse,
            &hold.slip,
            Some(hold.due),
            hold.handed_over_at,
            hold.days(today)?,
        ),
        Body::Treatment(treatment) => engaged(
            Situation::InTreatment,
            "",
            None,
            treatment.started_at,
            treatment.days()?,
        ),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::scenario::*;

    #[test]
    fn an_object_is_on_loan_from_its_dispatch_until_the_day_of_its_return() {
        let history = given_objects()
            .and(request("L1", "2024-05-01", "2024-05-31", &["A", "B"]))
            .and(approve("L1"))
            .and(dispatch("L1").on("2024-05-03"))
            .and(return_from("L1", &["A"]).on("2024-05-20"));
        for (day, kind) in [
            ("2024-05-02", "stored"),
            ("2024-05-03", "on-loan"),
            ("2024-05-19", "on-loan"),
            ("2024-05-20", "stored"),
        ] {
            assert_eq!(history.whereabouts("A", day), kind, "{day}");
        }
        assert_eq!(history.whereabouts("B", TODAY), "on-loan");
    }

    #[test]
    fn missing_comes_before_a_loan_and_a_loan_before_its_exhibition() {
        let history = given_objects()
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(exhibition_under("L1", "2024-06-05", "2024-06-25", &["A"]))
            .and(report("A", "loss").on("2024-06-12"));
        assert_eq!(history.whereabouts("A", "2024-06-11"), "on-loan");
        assert_eq!(history.whereabouts("A", TODAY), "missing");
    }

    #[test]
    fn a_part_follows_its_set_until_it_is_moved_apart() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(exhibition("E1", "2024-06-01", "2024-06-30", &["A"]))
            .and(move_to("Hall", &["A"]).on("2024-06-02"));
        assert_eq!(history.whereabouts("A-1", TODAY), "on-show");

        let apart = history.and(move_to("Store", &["A-1"]));
        assert_eq!(apart.whereabouts("A-1", "2024-06-14"), "on-show");
        assert_eq!(apart.whereabouts("A-1", TODAY), "stored");
    }

    #[test]
    fn an_object_has_no_whereabouts_from_the_day_on_which_it_leaves() {
        let history = given_objects().and_all(deaccessioned("A"));
        assert_eq!(history.whereabouts("A", "2024-06-14"), "stored");
        assert_eq!(history.whereabouts("A", TODAY), "");
    }

    #[test]
    fn history_tells_of_the_past_and_not_of_today() {
        let history = given_objects().and(past_loan("OLD", "2024-06-01", TODAY, &["A"]));
        assert_eq!(history.whereabouts("A", "2024-06-14"), "on-loan");
        assert_eq!(history.whereabouts("A", TODAY), "stored");
    }

    #[test]
    fn a_part_of_a_lost_set_turns_up_by_a_report_or_at_its_own_place() {
        let lost = || {
            given_objects()
                .and(accession_part("A-1", "A"))
                .and(move_to("Store", &["A-1"]))
                .and(report("A", "loss"))
        };
        assert_eq!(lost().whereabouts("A-1", TODAY), "missing");
        for history in [
            lost().and(report("A-1", "found")),
            lost().and(move_to("Store", &["A-1"])),
        ] {
            assert_eq!(history.whereabouts("A-1", TODAY), "stored");
            assert_eq!(history.whereabouts("A", TODAY), "missing");
        }
    }
}
