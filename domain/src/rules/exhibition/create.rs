//! Creating an exhibition, and calling it off.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::rules::exhibition::schedule::check_is_not_over;
use crate::rules::exhibition::showings::{put_on_show, showings_in};
use crate::state::exhibition::Exhibition;
use crate::stored::exhibition::{Details, Venue};
use crate::time::{Day, Period};
use crate::{field, form, number, refuse};

form! {
    /// One that ended before today is history. Any other needs both its days.
    CreateExhibition "Create an exhibition", "建立展览" {
        need id: Text => "Exhibition id", "展览编号";
        need title: Text => "Title", "展览名称";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may venue: Text => "Venue", "展览地点";
        may curator: Text => "Curator", "策展者";
        may organiser: Text => "Organiser", "主办单位";
        may loan: Text => "The loan under which a borrower holds it", "借用方办展所依据的借展编号";
        may abroad: Flag => "It is held abroad", "在境外举办";
        may history: Flag => "It is over: dates may be vague or missing",
            "补录已结束的展览：日期可以不确切或缺失";
        may numbers: List => "Registration numbers", "总登记号";
    }
    /// The days that its objects were on show already stay in their history. An exhibition that was
    /// entered as history is taken for a mistake, and leaves none.
    CancelExhibition "Cancel an exhibition", "取消展览" {
        need id: Text => "Exhibition id", "展览编号";
    }
}

/// A vague end is past only if its whole year is.
fn is_past(end: Day, today: Day) -> bool {
    if end.is_exact() {
        end < today
    } else {
        end.year() < today.year()
    }
}

/// The period as it was typed, unless it ends on a known day before it starts.
fn checked_past_period(typed: Period) -> Result<Period> {
    if let Some(from) = typed.from
        && let Some(to) = typed.to
        && to.is_exact()
    {
        Period::exact(from, to)?;
    }
    Ok(typed)
}

impl CreateExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = number::checked(&self.id)?;
        if decision.register.find_exhibition(id)?.is_some() {
            refuse!(
                AlreadyExists,
                "there is an exhibition “{id}” already",
                "已有展览“{id}”"
            );
        }
        let typed = Period::vague(&self.from, &self.to);
        let history = self.history || typed.to.is_some_and(|to| is_past(to, decision.today));
        let period = if history {
            checked_past_period(typed)?
        } else {
            Period::exact(Day::parse(&self.from, "from")?, Day::parse(&self.to, "to")?)?
        };
        let exhibition = Exhibition {
            id: id.into(),
            details: self.details(decision, period)?,
            history,
            cancelled: false,
            cancelled_by: String::new(),
        };
        decision.emit(Change::ExhibitionCreated {
            id: id.into(),
            details: exhibition.details.clone(),
            history,
        });
        let period = &exhibition.details.period;
        put_on_show(decision, &exhibition, &self.numbers, period)
    }

    fn details(&self, decision: &Decision<'_>, period: Period) -> Result<Details> {
        let venues = field::values(&self.venue).map(|name| Venue {
            name: name.into(),
            period: Period::default(),
        });
        let mut details = Details {
            title: self.title.trim().into(),
            curator: self.curator.trim().into(),
            organiser: self.organiser.trim().into(),
            period,
            venues: venues.collect(),
            loan: String::new(),
            abroad: self.abroad,
        };
        if !self.loan.trim().is_empty() {
            let loan = decision.register.loan(&self.loan)?;
            details.abroad |= loan.terms.is_abroad();
            details.loan = loan.id;
        }
        Ok(details)
    }
}

impl CancelExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = decision.register.exhibition(&self.id)?;
        if exhibition.cancelled {
            return Ok(());
        }
        check_is_not_over(decision, &exhibition);
        let id = exhibition.id;
        for object in decision.register.exhibited(&id)? {
            for recorded in showings_in(decision, &id, object)? {
                if recorded.showing.history {
                    recorded.take_back(decision);
                } else {
                    recorded.end_before(decision, decision.on);
                }
            }
        }
        decision.emit(Change::ExhibitionCancelled { id });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn created(history: &Scenario, command: CreateExhibition) -> Exhibition {
        let after = history.clone().and(command);
        after.register().exhibition("E1").unwrap()
    }

    fn cancel() -> CancelExhibition {
        CancelExhibition { id: "E1".into() }
    }

    fn cancelled() -> Change {
        Change::ExhibitionCancelled { id: "E1".into() }
    }

    #[test]
    fn an_exhibition_is_recorded_with_its_venues_and_then_each_showing() {
        let command = CreateExhibition {
            venue: "一号厅；二号厅".into(),
            curator: " 王 ".into(),
            ..exhibition("E1", "2024-07-01", "2024-07-31", &["A", "B"])
        };
        let venue = |name: &str| Venue {
            name: name.into(),
            period: Period::default(),
        };
        let details = Details {
            title: "Landscapes".into(),
            curator: "王".into(),
            period: period("2024-07-01", "2024-07-31"),
            venues: vec![venue("一号厅"), venue("二号厅")],
            ..Details::default()
        };
        given_objects().when(command).then([
            Change::ExhibitionCreated {
                id: "E1".into(),
                details,
                history: false,
            },
            exhibited(A, "2024-07-01", "2024-07-31"),
            exhibited(B, "2024-07-01", "2024-07-31"),
        ]);
    }

    #[test]
    fn an_id_is_used_once() {
        given(exhibition("E1", "2024-07-01", "2024-07-31", &[]))
            .when(exhibition("e1", "2025-07-01", "2025-07-31", &[]))
            .then_refused(Code::AlreadyExists);
    }

    #[test]
    fn an_exhibition_is_history_from_the_day_after_its_last() {
        let ending = |to: &str| created(&given_nothing(), exhibition("E1", "2023-01-01", to, &[]));
        assert!(!ending(TODAY).history);
        assert!(ending("2024-06-14").history);
        assert!(ending("2023").history);
    }

    #[test]
    fn only_history_may_have_a_vague_or_missing_date() {
        for (from, to) in [("2024-01-01", "2024-05"), ("2024-07-01", ""), ("", "")] {
            let command = exhibition("E1", from, to, &[]);
            given_nothing()
                .when(command.clone())
                .then_refused(Code::InvalidInput)
                .saying("not a day of the calendar");
            let as_history = CreateExhibition {
                history: true,
                ..command
            };
            given_nothing().when(as_history).then_accepted();
        }
    }

    #[test]
    fn no_exhibition_ends_before_it_opens() {
        for (from, to) in [("2024-07-02", "2024-07-01"), ("2020-07-02", "2020-07-01")] {
            given_nothing()
                .when(exhibition("E1", from, to, &[]))
                .then_refused(Code::InvalidInput)
                .saying("before the start");
        }
    }

    #[test]
    fn the_loan_must_exist_and_takes_the_exhibition_abroad_with_it() {
        let command = exhibition_under("l1", "2024-07-01", "2024-07-31", &[]);
        given_objects()
            .when(command.clone())
            .then_refused(Code::NotFound);

        let history = given_objects()
            .and(shown_at_home(&["A"]))
            .and(request_abroad("L1", "2024-07-01", "2024-07-31", &["A"]));
        let details = created(&history, command).details;
        assert_eq!(details.loan, "L1");
        assert!(details.abroad);
    }

    #[test]
    fn only_history_shows_an_object_that_has_left() {
        let history = given_objects().and_all(deaccessioned("A"));
        history.when(shown_at_home(&["A"])).then_accepted();
        history
            .when(exhibition("E1", "2024-07-01", "2024-07-31", &["A"]))
            .then_refused_for("A", Code::WrongState);
    }

    #[test]
    fn history_is_only_warned_of_a_clash_and_knows_no_ban_fitness_or_light() {
        let command = CreateExhibition {
            abroad: true,
            ..exhibition("E1", "2023-01-01", "2024-06-10", &["A"])
        };
        given_objects()
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(assess("A", "urgent"))
            .when(command)
            .then_warned_for("A", Code::BookingOverlap);
    }

    #[test]
    fn cancelling_keeps_the_days_that_were_on_show_already() {
        let check = |from: &str, last_day: Option<&str>| {
            let history = given_objects().and(exhibition("E1", from, "2024-06-30", &["A"]));
            let ended = taken_off(A, history.last_position(), last_day);
            history.when(cancel()).then([ended, cancelled()]);
        };
        check("2024-06-14", Some("2024-06-14"));
        check(TODAY, None);
    }

    #[test]
    fn cancelling_history_takes_back_its_showings() {
        let history = given_objects().and(exhibition("E1", "2020-01-01", "2020-01-31", &["A"]));
        let ended = taken_off(A, history.last_position(), None);
        history.when(cancel()).then([ended, cancelled()]);
    }

    #[test]
    fn cancelling_again_changes_nothing() {
        given(exhibition("E1", "2024-07-01", "2024-07-31", &[]))
            .and(cancel())
            .when(cancel())
            .then_nothing_changes();
    }
}
