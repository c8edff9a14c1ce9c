//! Where an object was on a day, by the dates on which things happened.

use std::collections::{BTreeMap, BTreeSet};

use shiqu_domain::access::Operation;
use shiqu_domain::booking::overlap;
use shiqu_domain::catalogue::Standing;
use shiqu_domain::custody::whereabouts::{Situation, noted_until, presence};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::loan::{Booking, Status};
use shiqu_domain::time::day_text;
use shiqu_domain::words::{Choice, InWords};
use shiqu_domain::{Day, Lang, Lookup, Object, ObjectId, Result, form, number};

use crate::custody::MISSING;
use crate::entries::ENGAGED;
use crate::queries::describe::joined;
use crate::queries::{Context, Query};
use crate::table::last_id;
use crate::{State, view};

form! {
    LocateObject "Show where an object was on a day", "查看藏品某日所在的位置" {
        need number: Text => "Registration number", "总登记号";
        may on: Date => "The day (default today)", "日期（默认今天）";
    }
}

view! {
    /// Where an object was on a day.
    Whereabouts {
        number: String => "Number", "总登记号";
        on: Option<Day> => "Date", "日期";
        /// The place of its last move by then.
        location: Option<String> => "Location", "所在位置";
        since: Option<Day> => "Since", "移入日期";
        handler: String => "Moved by", "经手人";
        loan: Option<String> => "Out on loan", "随借展在外";
        exhibition: Option<String> => "On show in", "正在参展";
        /// It was reported lost by then, so the location is only its last known one.
        lost: bool => "Reported lost", "已报丢失";
        /// Set if it is no longer in the museum's care today.
        standing: Option<Standing> => "Standing today", "目前状态" in Standing::CHOICES;
        /// That of `whereabouts`.
        kind: Option<Situation>;
        whereabouts: Option<PresenceRow> => "Whereabouts", "去向";
    }
    /// The state that an object is in on one day.
    PresenceRow {
        /// Absent for what is not in the museum's care.
        kind: Option<Situation>;
        /// The id of the loan, use or exhibition, or of the stocktake that missed it.
        reference: String;
        /// The first day of that state.
        since: Option<Day>;
        /// The agreed last day.
        until: Option<Day>;
        /// The number of the set whose state it shares, if that is not its own.
        with_set: Option<String>;
        /// The parts of a set that are in another state, or at another place.
        parts_elsewhere: Vec<String>;
    }
}

impl PresenceRow {
    /// Where the object is on `day`.
    pub(crate) fn new(state: &State<'_>, object: &Object, day: Day, today: Day) -> Result<Self> {
        let Some(found) = presence(state, object, day, today)? else {
            return Ok(Self::default());
        };
        let place_of = |object| -> Result<String> {
            Ok(number::key(noted_until(state, object, day)?.place_text()))
        };
        let own_place = place_of(object)?;
        let parts: Result<Vec<_>> = object.parts.iter().map(|id| state.object(*id)).collect();
        let parts = parts?;
        let mut parts_elsewhere = Vec::new();
        for part in &parts {
            let Some(of_part) = presence(state, part, day, today)? else {
                continue;
            };
            let place = place_of(part)?;
            let is_shelved_apart =
                found.kind == Situation::Stored && !place.is_empty() && place != own_place;
            if of_part.kind != found.kind
                || of_part.reference != found.reference
                || is_shelved_apart
            {
                parts_elsewhere.push(part.number.clone());
            }
        }
        let set = found.set.map(|set| state.object(set)).transpose()?;
        Ok(Self {
            kind: Some(found.kind),
            reference: found.reference,
            since: found.since,
            until: found.until,
            with_set: set.map(|set| set.number),
            parts_elsewhere,
        })
    }
}

impl InWords for PresenceRow {
    fn in_words(&self, choices: &[Choice], lang: Lang) -> String {
        let labelled = |en, zh, text: String| match text.is_empty() {
            true => text,
            false => format!("{}{text}", lang.pick(en, zh)),
        };
        joined(&[
            &self.kind.in_words(choices, lang),
            &self.reference,
            &labelled("since ", "自 ", day_text(self.since)),
            &labelled("until ", "至 ", day_text(self.until)),
            &labelled(
                "with its set ",
                "随套件 ",
                self.with_set.in_words(choices, lang),
            ),
            &labelled(
                "elsewhere: ",
                "在别处的分件：",
                self.parts_elsewhere.in_words(choices, lang),
            ),
        ])
    }
}

impl State<'_> {
    /// Each object in care that is not stored today, with the state that it is in. Its cost grows
    /// with what is booked or missing, and not with the collection.
    pub(crate) fn unstored(&self, today: Day) -> Result<BTreeMap<ObjectId, Situation>> {
        let mut candidates = BTreeSet::from_iter(self.ids(MISSING.key())?);
        self.scan(ENGAGED.key(), &Day::sort_key(Some(today)), |key, ()| {
            candidates.insert(last_id(key));
            Ok(true)
        })?;
        let mut unstored = BTreeMap::new();
        for id in candidates {
            for id in [id].into_iter().chain(self.object(id)?.parts) {
                if let Some(found) = presence(self, &self.object(id)?, today, today)?
                    && found.kind != Situation::Stored
                {
                    unstored.insert(id, found.kind);
                }
            }
        }
        Ok(unstored)
    }
}

fn includes(days: Option<(Day, Day)>, day: Day) -> bool {
    days.is_some_and(|days| overlap(days, (day, day)).is_some())
}

fn was_out_on(booking: &Booking, day: Day, today: Day) -> bool {
    // A loan that was entered as history has no handover, so its period counts.
    if booking.history {
        return booking.status == Status::Returned && includes(booking.period.days(), day);
    }
    let had_left = booking.dispatched.is_some_and(|left| left <= day);
    had_left && includes(booking.days(today), day)
}

impl Whereabouts {
    fn add_last_move(&mut self, state: &State<'_>, then: &Object) -> Result<()> {
        if let Some(place) = &then.place
            && let Some(entry) = state.entry(then.id, Kind::Move, place.position)?
        {
            self.location = Some(place.value.clone());
            self.since = entry.on;
            self.handler = match entry.body {
                Body::Move { handler, .. } if !handler.is_empty() => handler,
                _ => entry.actor,
            };
        }
        Ok(())
    }

    fn add_engagements(&mut self, context: &Context<'_>, id: ObjectId, day: Day) -> Result<()> {
        for entry in context.state.entries(id, Kind::Booking)? {
            if let Body::Booking(booking) = entry.body
                && was_out_on(&booking, day, context.today)
            {
                self.loan = Some(booking.loan);
            }
        }
        for entry in context.state.entries(id, Kind::Showing)? {
            if let Body::Showing(showing) = entry.body
                && includes(showing.days(), day)
            {
                self.exhibition = Some(showing.id);
            }
        }
        Ok(())
    }
}

impl Query for LocateObject {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Whereabouts;

    fn answer(&self, context: &Context<'_>) -> Result<Whereabouts> {
        let state = context.state;
        let day = Day::parse_optional(&self.on, "on")?.unwrap_or(context.today);
        let object = state.numbered(&self.number)?;
        let then = noted_until(state, &object, day)?;
        let presence = PresenceRow::new(state, &object, day, context.today)?;
        let mut found = Whereabouts {
            on: Some(day),
            kind: presence.kind,
            whereabouts: Some(presence),
            lost: then.is_lost(),
            standing: (!object.is_in_care()).then_some(object.standing),
            number: object.number.clone(),
            ..Whereabouts::default()
        };
        found.add_last_move(state, &then)?;
        found.add_engagements(context, object.id, day)?;
        // A part goes wherever its set does.
        if let Some(set) = object.set {
            found.add_engagements(context, set, day)?;
        }
        Ok(found)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn the_place_and_the_loss_are_those_of_the_day_whenever_they_were_recorded() {
        let mut scene = Scene::with_objects("A");
        scene.given(
            "MoveObjects numbers=A to=展厅 on=2024-06-01 handler=张
             MoveObjects numbers=A to=库房 on=2024-01-01
             FileReport number=A kind=loss text=不见 on=2024-09-01",
        );
        let on = |day| scene.ask::<LocateObject>(&format!("number=A on={day}"));
        assert_eq!(on("2023-12-31").location, None);
        assert_eq!(on("2024-05-31").location.as_deref(), Some("库房"));
        assert_eq!(on("2024-05-31").handler, "manager");
        assert_eq!(on("2024-06-01").handler, "张");
        assert!(!on("2024-08-31").lost);
        assert!(on("2024-09-01").lost);
    }

    #[test]
    fn a_part_is_out_while_its_set_is_and_a_request_takes_nothing_away() {
        let mut scene = Scene::with_complete_objects("A");
        scene.given(
            "AccessionObject number=P part_of=A title=盖 workType=铜器 currentLocation=库房
             RecordPastLoan id=OLD borrower=乙馆 from=2010-01-01 to=2010-02-01 numbers=A
             RequestLoan id=L borrower=甲馆 borrower_kind=state from=2025-01-15 to=2025-03-01 \
                 numbers=A",
        );
        let loan_on = |day| {
            scene
                .ask::<LocateObject>(&format!("number=P on={day}"))
                .loan
        };
        assert_eq!(loan_on("2010-01-15").as_deref(), Some("OLD"));
        assert_eq!(loan_on("2010-02-02"), None);
        assert_eq!(loan_on("2025-01-15"), None);
    }

    #[test]
    fn a_set_names_its_parts_that_are_elsewhere_and_a_part_shows_its_sets_exhibitions() {
        use crate::queries::record::{GetObject, ListTimeline};

        let mut scene = Scene::with_complete_objects("A");
        scene.given(
            "AccessionObject number=P part_of=A title=盖
             AccessionObject number=Q part_of=A title=座
             CreateExhibition id=E title=展 from=2025-01-10 to=2025-02-01 numbers=A
             FileReport number=Q kind=loss text=不见",
        );
        let of_set = scene.ask::<GetObject>("number=A").whereabouts.unwrap();
        assert_eq!(of_set.kind, Some(Situation::OnShow));
        assert_eq!(of_set.parts_elsewhere, ["Q"]);

        let part = scene.ask::<GetObject>("number=P");
        assert_eq!(part.whereabouts.unwrap().with_set.as_deref(), Some("A"));
        assert_eq!(part.exhibitions[0].id, "E");
        let timeline = scene.ask::<ListTimeline>("number=P").rows;
        assert_eq!(timeline[0].kind, Some(Kind::Showing));
    }
}
