//! Changing an exhibition's details. Its showings follow its dates.

use std::slice;

use crate::days::contains;
use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::exhibition::schedule::{part_of_period, uncancelled};
use crate::rules::exhibition::showings::{
    RecordedShowing, check_new_days, no_longer_held, showings_in,
};
use crate::rules::export_ban::export_bans;
use crate::rules::overwrite::{overwrite, overwrite_period};
use crate::state::exhibition::Exhibition;
use crate::state::object::Object;
use crate::stored::exhibition::{Details, Showing, Venue};
use crate::time::{Day, Period};
use crate::{form, refuse};

form! {
    /// What is left blank stays. A showing that began or ended with the exhibition still does, and
    /// any other is cut to fit.
    AmendExhibition "Amend an exhibition", "修改展览" {
        need id: Text => "Exhibition id", "展览编号";
        may title: Text => "Title", "展览名称";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may curator: Text => "Curator", "策展者";
        may organiser: Text => "Organiser", "主办单位";
    }
    /// Without dates, the venue has the exhibition throughout.
    AddVenue "Add a venue", "添加展览地点" {
        need id: Text => "Exhibition id", "展览编号";
        need venue: Text => "Venue", "展览地点";
        may from: Date => "First day there", "在该地的开始日期";
        may to: Date => "Last day there", "在该地的结束日期";
    }
}

impl AmendExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let old = uncancelled(decision, &self.id)?;
        let details = self.applied_to(old.details.clone())?;
        if details == old.details {
            return Ok(());
        }
        let amendment = Amendment { old, details };
        amendment.check_history_stays_past(decision.today)?;
        decision.emit(Change::ExhibitionAmended {
            id: amendment.old.id.clone(),
            details: amendment.details.clone(),
        });
        amendment.move_showings(decision)
    }

    fn applied_to(&self, mut details: Details) -> Result<Details> {
        overwrite(&mut details.title, &self.title);
        overwrite(&mut details.curator, &self.curator);
        overwrite(&mut details.organiser, &self.organiser);
        let from = Day::parse_optional(&self.from, "from")?;
        let to = Day::parse_optional(&self.to, "to")?;
        overwrite_period(&mut details.period, from, to)?;
        Ok(details)
    }
}

/// An exhibition, and the details that it is about to have.
struct Amendment {
    old: Exhibition,
    details: Details,
}

impl Amendment {
    fn check_history_stays_past(&self, today: Day) -> Result<()> {
        let id = &self.old.id;
        if self.old.history
            && self.details.period.to != self.old.details.period.to
            && let Some(to) = self.details.period.to
            && to >= today
        {
            refuse!(
                WrongState,
                "the exhibition {id} is history and books nothing, so it cannot run to {to}; \
                 create another for those days",
                "展览 {id} 是补录的历史记录，不占用档期，不能延至 {to}；请为这段时间另建展览"
            );
        }
        Ok(())
    }

    /// Checks every showing, even one that keeps its days: with a new organiser, the exhibition may
    /// no longer be the borrower's.
    fn move_showings(&self, decision: &mut Decision<'_>) -> Result<()> {
        let mut problems = Vec::new();
        for id in decision.register.exhibited(&self.old.id)? {
            let object = decision.register.object(id)?;
            for recorded in showings_in(decision, &self.old.id, id)? {
                let period = self.period_for(&recorded.showing.period);
                problems.extend(self.obstacles(decision, &object, &recorded, &period)?);
                if period != recorded.showing.period {
                    replace_period(decision, recorded, period);
                }
            }
        }
        Error::unless_empty(problems)
    }

    /// An end that was the exhibition's follows it; any other is only cut to fit.
    fn period_for(&self, on_show: &Period) -> Period {
        let old = &self.old.details.period;
        let new = &self.details.period;
        let from = if on_show.from == old.from {
            new.from
        } else {
            on_show.from.max(new.from)
        };
        let to = if on_show.to == old.to {
            new.to
        } else if new.to.is_some() {
            on_show.to.min(new.to)
        } else {
            on_show.to
        };
        Period {
            from,
            to,
            text: new.text.clone(),
        }
    }

    /// What stops a showing from having this period. If it gains a day, it is held against all the
    /// rules of a new one. So the showing of an unfit object can always be shortened.
    fn obstacles(
        &self,
        decision: &mut Decision<'_>,
        object: &Object,
        recorded: &RecordedShowing,
        period: &Period,
    ) -> Result<Vec<Problem>> {
        let Some(days) = period.days() else {
            return Ok(Vec::new());
        };
        let id = &self.old.id;
        let details = &self.details;
        let gains_a_day = recorded
            .showing
            .days()
            .is_none_or(|old| !contains(old, days));
        let is_history = self.old.history || recorded.showing.history;
        if gains_a_day && !is_history {
            let mut problems = check_new_days(decision, id, details, object, days, recorded.entry)?;
            problems.extend(no_longer_held(decision, object));
            if details.abroad {
                problems.extend(export_bans(decision, slice::from_ref(object))?);
            }
            return Ok(problems);
        }
        let problems = clashes(decision, object, Claim::Reschedule { id, details }, days)?;
        if !is_history {
            return Ok(problems);
        }
        if gains_a_day {
            decision.warnings.extend(problems);
        }
        Ok(Vec::new())
    }
}

/// Takes the showing back, and records it anew unless no day is left of it.
fn replace_period(decision: &mut Decision<'_>, recorded: RecordedShowing, period: Period) {
    recorded.take_back(decision);
    if let (Some(from), Some(to)) = (period.from, period.to)
        && to < from
    {
        return;
    }
    decision.emit(Change::ObjectExhibited {
        object: recorded.object,
        showing: Showing {
            period,
            ..recorded.showing
        },
    });
}

impl AddVenue {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = uncancelled(decision, &self.id)?;
        let from = Day::parse_optional(&self.from, "from")?;
        let to = Day::parse_optional(&self.to, "to")?;
        let period = if from.is_some() || to.is_some() {
            part_of_period(&exhibition, from, to)?
        } else {
            Period::default()
        };
        let venue = Venue {
            name: self.venue.trim().into(),
            period,
        };
        let mut details = exhibition.details;
        if !details.venues.contains(&venue) {
            details.venues.push(venue);
            decision.emit(Change::ExhibitionAmended {
                id: exhibition.id,
                details,
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::exhibition::create::{CancelExhibition, CreateExhibition};
    use crate::rules::exhibition::exhibits::AddExhibits;
    use crate::rules::scenario::*;

    fn reschedule(from: &str, to: &str) -> AmendExhibition {
        AmendExhibition {
            id: "E1".into(),
            from: from.into(),
            to: to.into(),
            ..AmendExhibition::default()
        }
    }

    fn add_venue(from: &str, to: &str) -> AddVenue {
        AddVenue {
            id: "E1".into(),
            venue: "东厅".into(),
            from: from.into(),
            to: to.into(),
        }
    }

    fn details(from: &str, to: &str) -> Details {
        Details {
            title: "Landscapes".into(),
            period: period(from, to),
            ..Details::default()
        }
    }

    fn amended(details: Details) -> Change {
        Change::ExhibitionAmended {
            id: "E1".into(),
            details,
        }
    }

    fn given_july(numbers: &[&str]) -> Scenario {
        given_objects().and(exhibition("E1", "2024-07-01", "2024-07-31", numbers))
    }

    #[test]
    fn a_new_title_leaves_the_rest_and_the_showings_as_they_are() {
        let retitle = AmendExhibition {
            title: " Flowers ".into(),
            ..reschedule("", "")
        };
        given_july(&["A"]).when(retitle).then([amended(Details {
            title: "Flowers".into(),
            ..details("2024-07-01", "2024-07-31")
        })]);
    }

    #[test]
    fn the_same_details_change_nothing() {
        given_july(&["A"])
            .when(reschedule("2024-07-01", ""))
            .then_nothing_changes();
    }

    #[test]
    fn an_exhibition_does_not_come_to_end_before_it_opens() {
        given_july(&[])
            .when(reschedule("2024-08-01", ""))
            .then_refused(Code::InvalidInput)
            .saying("before the start");
    }

    #[test]
    fn a_showing_follows_the_ends_that_it_shared_with_the_exhibition() {
        let history = given_july(&["A"]);
        history.when(reschedule("2024-06-20", "2024-08-10")).then([
            amended(details("2024-06-20", "2024-08-10")),
            taken_off(A, history.last_position(), None),
            exhibited(A, "2024-06-20", "2024-08-10"),
        ]);
    }

    #[test]
    fn a_showing_with_ends_of_its_own_is_only_cut_and_goes_once_no_day_is_left() {
        let history = given_july(&[]).and(AddExhibits {
            id: "E1".into(),
            from: "2024-07-10".into(),
            to: "2024-07-20".into(),
            numbers: texts(&["A"]),
        });
        let taken_back = taken_off(A, history.last_position(), None);
        history
            .when(reschedule("2024-06-20", "2024-08-10"))
            .then([amended(details("2024-06-20", "2024-08-10"))]);
        history.when(reschedule("", "2024-07-10")).then([
            amended(details("2024-07-01", "2024-07-10")),
            taken_back.clone(),
            exhibited(A, "2024-07-10", "2024-07-10"),
        ]);
        history
            .when(reschedule("2024-07-21", ""))
            .then([amended(details("2024-07-21", "2024-07-31")), taken_back]);
    }

    #[test]
    fn an_exhibition_grows_only_up_to_the_next_booking() {
        let history = given_july(&["A"]).and(request("L1", "2024-08-10", "2024-08-31", &["A"]));
        history.when(reschedule("", "2024-08-09")).then_accepted();
        history
            .when(reschedule("", "2024-08-10"))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn the_showing_of_an_unfit_object_may_shrink_but_gains_no_day() {
        let history = given_july(&["A"]).and(assess("A", "urgent"));
        history.when(reschedule("", "2024-07-30")).then_accepted();
        for longer in [reschedule("2024-06-30", ""), reschedule("", "2024-08-01")] {
            history
                .when(longer)
                .then_refused_for("A", Code::ConditionUnfit);
        }
    }

    #[test]
    fn the_showing_of_a_borrowed_object_does_not_grow_past_its_loan() {
        given(borrow("IN", "2024-06-01", "2024-07-31"))
            .and(exhibition("E1", "2024-07-01", "2024-07-31", &["IN-1"]))
            .when(reschedule("", "2024-08-01"))
            .then_refused_for("IN-1", Code::BookingOverlap)
            .saying("borrowed only until");
    }

    #[test]
    fn a_new_organiser_cannot_keep_what_is_lent_to_the_old_one() {
        let reorganise = AmendExhibition {
            organiser: "Another Museum".into(),
            ..reschedule("", "")
        };
        given_objects()
            .and(request("L1", "2024-07-01", "2024-07-31", &["A"]))
            .and(CreateExhibition {
                organiser: BORROWER.into(),
                ..exhibition("E1", "2024-07-01", "2024-07-31", &["A"])
            })
            .when(reorganise)
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn history_is_extended_up_to_yesterday_with_warnings_at_most() {
        let history = given_objects()
            .and(exhibition("E1", "2024-05-01", "2024-05-31", &["A"]))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]));
        history
            .when(reschedule("", "2024-06-14"))
            .then_warned_for("A", Code::BookingOverlap);
        history
            .when(reschedule("", TODAY))
            .then_refused(Code::WrongState)
            .saying("is history");
    }

    #[test]
    fn a_cancelled_exhibition_is_not_amended() {
        let history = given_july(&[]).and(CancelExhibition { id: "E1".into() });
        for step in [
            Step::from(reschedule("", "2024-08-01")),
            add_venue("", "").into(),
        ] {
            history
                .when(step)
                .then_refused(Code::WrongState)
                .saying("was cancelled");
        }
    }

    #[test]
    fn a_venue_has_the_days_that_it_is_given_or_none_of_its_own() {
        let with_venue = |period: Period| {
            let name = "东厅".into();
            amended(Details {
                venues: vec![Venue { name, period }],
                ..details("2024-07-01", "2024-07-31")
            })
        };
        let history = given_july(&[]);
        history
            .when(add_venue("", ""))
            .then([with_venue(Period::default())]);
        history
            .when(add_venue("2024-07-16", ""))
            .then([with_venue(period("2024-07-16", "2024-07-31"))]);
        history
            .when(add_venue("", "2024-08-01"))
            .then_refused(Code::InvalidInput)
            .saying("must lie within");
    }

    #[test]
    fn a_venue_is_added_once() {
        given_july(&[])
            .and(add_venue("", ""))
            .when(add_venue("", ""))
            .then_nothing_changes();
    }

    #[test]
    fn a_longer_period_gets_the_warning_about_light_and_a_shifted_one_counts_once() {
        let moved = |from: &str, to: &str| AmendExhibition {
            id: "E1".into(),
            from: from.into(),
            to: to.into(),
            ..AmendExhibition::default()
        };
        let history = given_objects().and(exhibition("E1", "2024-07-01", "2024-08-31", &["A"]));
        history
            .when(moved("", "2024-12-31"))
            .then_warned_for("A", Code::LightExposure);
        history
            .when(moved("2024-09-01", "2024-10-31"))
            .then_accepted();
    }
}
