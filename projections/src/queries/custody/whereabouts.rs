//! Where an object was on a day, by the dates on which things happened.

use shiqu_domain::access::Operation;
use shiqu_domain::booking::overlap;
use shiqu_domain::catalogue::Standing;
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::loan::{Booking, Status};
use shiqu_domain::{Day, Lookup, Object, ObjectId, Result, form};

use crate::queries::{Context, Query};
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
    }
}

/// The entries of one kind that are undated, or dated no later than `day`.
fn entries_by(state: &State<'_>, id: ObjectId, kind: Kind, day: Day) -> Result<Vec<Entry>> {
    let mut entries = state.entries(id, kind)?;
    entries.retain(|entry| entry.on <= Some(day));
    Ok(entries)
}

fn was_lost(state: &State<'_>, id: ObjectId, day: Day) -> Result<bool> {
    // A blank object that is told only of these reports applies the domain's own rule to them.
    let mut then = Object::new(id, "", "");
    for report in entries_by(state, id, Kind::Report, day)? {
        then.note(&report);
    }
    Ok(then.is_lost())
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
    fn add_last_move(&mut self, state: &State<'_>, id: ObjectId, day: Day) -> Result<()> {
        let moves = entries_by(state, id, Kind::Move, day)?;
        if let Some(entry) = moves
            .into_iter()
            .max_by_key(|entry| (entry.on, entry.position))
            && let Body::Move { place, handler } = entry.body
        {
            self.location = Some(place);
            self.since = entry.on;
            self.handler = if handler.is_empty() {
                entry.actor
            } else {
                handler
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
        let mut found = Whereabouts {
            on: Some(day),
            lost: was_lost(state, object.id, day)?,
            standing: (!object.is_in_care()).then_some(object.standing),
            number: object.number,
            ..Whereabouts::default()
        };
        found.add_last_move(state, object.id, day)?;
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
}
