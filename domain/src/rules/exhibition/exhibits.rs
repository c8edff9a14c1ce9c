//! Changing which objects an exhibition shows.

use std::slice;

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::rules::exhibition::schedule::{check_is_not_over, part_of_period, uncancelled};
use crate::rules::exhibition::showings::{put_on_show, showings_in};
use crate::time::Day;
use crate::{form, problem, refuse};

form! {
    /// A date that is left out is the exhibition's own.
    AddExhibits "Add objects to an exhibition", "添加展品" {
        need id: Text => "Exhibition id", "展览编号";
        may from: Date => "First day on show", "上展日期";
        may to: Date => "Last day on show", "最后展出日期";
        need numbers: List => "Registration numbers", "总登记号";
    }
    /// A showing that has not begun by that day is taken back.
    WithdrawExhibits "Withdraw objects from an exhibition", "撤展" {
        need id: Text => "Exhibition id", "展览编号";
        may from: Date => "First day off show (default: the day it happened)",
            "撤展日期（默认为发生日期）";
        need numbers: List => "Registration numbers", "总登记号";
    }
    /// The replacement stays for as long as the other object would have.
    RotateExhibit "Put one object in the place of another", "轮换展品" {
        need id: Text => "Exhibition id", "展览编号";
        need out: Text => "Number of the object taken off", "撤下藏品的总登记号";
        need replacement: Text => "Number of the object put on", "换上藏品的总登记号";
        may from: Date => "Day of the change (default: the day it happened)",
            "换展日期（默认为发生日期）";
    }
}

/// Takes the objects off show from `first_day_off`, and gives the last day on which any of them
/// was to be shown. It fails for each that is not on show on that day or later.
fn withdraw(
    decision: &mut Decision<'_>,
    id: &str,
    numbers: &[String],
    first_day_off: Day,
) -> Result<Option<Day>> {
    let (objects, mut problems) = decision.all_known(numbers);
    let mut planned_end = None;
    for object in objects {
        let showings = showings_in(decision, id, object.id)?;
        if !showings
            .iter()
            .any(|recorded| recorded.reaches(first_day_off))
        {
            problems.push(problem!(
                object.number,
                WrongState,
                "it is not on show in {id} on or after {first_day_off}",
                "{first_day_off} 及之后未在展览 {id} 中展出"
            ));
        }
        for recorded in showings {
            recorded.end_before(decision, first_day_off);
            planned_end = planned_end.max(recorded.showing.period.to);
        }
    }
    Error::unless_empty(problems)?;
    Ok(planned_end)
}

impl AddExhibits {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = uncancelled(decision, &self.id)?;
        let from = Day::parse_optional(&self.from, "from")?;
        let to = Day::parse_optional(&self.to, "to")?;
        check_is_not_over(decision, &exhibition);
        let period = part_of_period(&exhibition, from, to)?;
        put_on_show(decision, &exhibition, &self.numbers, &period)
    }
}

impl WithdrawExhibits {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let first_day_off = Day::parse_optional(&self.from, "from")?.unwrap_or(decision.on);
        let exhibition = uncancelled(decision, &self.id)?;
        check_is_not_over(decision, &exhibition);
        withdraw(decision, &exhibition.id, &self.numbers, first_day_off)?;
        Ok(())
    }
}

impl RotateExhibit {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = uncancelled(decision, &self.id)?;
        let outgoing = decision.register.numbered(&self.out)?;
        let replacement = decision.register.numbered(&self.replacement)?;
        if outgoing.id == replacement.id {
            refuse!(
                InvalidInput,
                "an object cannot take its own place",
                "撤下与换上的不能是同一件藏品"
            );
        }
        let day = Day::parse_optional(&self.from, "from")?.unwrap_or(decision.on);
        check_is_not_over(decision, &exhibition);
        let last_day = withdraw(decision, &exhibition.id, slice::from_ref(&self.out), day)?;
        let first_day = match exhibition.details.period.from {
            Some(opening) => day.max(opening),
            None => day,
        };
        let period = part_of_period(&exhibition, Some(first_day), last_day)?;
        let numbers = slice::from_ref(&self.replacement);
        put_on_show(decision, &exhibition, numbers, &period)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::exhibition::create::CancelExhibition;
    use crate::rules::scenario::*;

    fn add(number: &str, from: &str, to: &str) -> AddExhibits {
        AddExhibits {
            id: "E1".into(),
            from: from.into(),
            to: to.into(),
            numbers: texts(&[number]),
        }
    }

    fn take_off(number: &str, from: &str) -> WithdrawExhibits {
        WithdrawExhibits {
            id: "E1".into(),
            from: from.into(),
            numbers: texts(&[number]),
        }
    }

    fn rotate(out: &str, replacement: &str, from: &str) -> RotateExhibit {
        RotateExhibit {
            id: "E1".into(),
            out: out.into(),
            replacement: replacement.into(),
            from: from.into(),
        }
    }

    /// The last event is the showing of `A`.
    fn given_june() -> Scenario {
        given_objects().and(exhibition("E1", "2024-06-01", "2024-06-30", &["A"]))
    }

    #[test]
    fn an_exhibit_takes_from_the_exhibition_each_end_that_it_is_not_given() {
        let history = given_june();
        history
            .when(add("B", "", ""))
            .then([exhibited(B, "2024-06-01", "2024-06-30")]);
        history
            .when(add("B", "2024-06-30", ""))
            .then([exhibited(B, "2024-06-30", "2024-06-30")]);
        history
            .when(add("B", "", "2024-06-01"))
            .then([exhibited(B, "2024-06-01", "2024-06-01")]);
    }

    #[test]
    fn an_exhibits_days_lie_within_the_exhibitions() {
        for (from, to) in [("2024-05-31", ""), ("", "2024-07-01"), ("2024-07-01", "")] {
            given_june()
                .when(add("B", from, to))
                .then_refused(Code::InvalidInput)
                .saying("must lie within");
        }
    }

    #[test]
    fn the_same_showing_again_changes_nothing() {
        given_june().when(add("A", "", "")).then_nothing_changes();
    }

    #[test]
    fn a_withdrawal_ends_the_showing_on_the_day_before() {
        let history = given_june();
        let ended = |last_day| [taken_off(A, history.last_position(), last_day)];
        history
            .when(take_off("A", ""))
            .then(ended(Some("2024-06-14")));
        history
            .when(take_off("A", "2024-06-30"))
            .then(ended(Some("2024-06-29")));
        history.when(take_off("A", "2024-06-01")).then(ended(None));
    }

    #[test]
    fn only_what_is_still_to_be_shown_is_withdrawn() {
        let history = given_june();
        history
            .when(take_off("A", "2024-07-01"))
            .then_refused_for("A", Code::WrongState);
        history
            .when(take_off("B", ""))
            .then_refused_for("B", Code::WrongState);
    }

    #[test]
    fn a_replacement_stays_as_long_as_the_other_object_would_have() {
        let history = given_june().and(add("B", "", "2024-06-25"));
        history.when(rotate("B", "C", "2024-06-20")).then([
            taken_off(B, history.last_position(), Some("2024-06-19")),
            exhibited(C, "2024-06-20", "2024-06-25"),
        ]);
    }

    #[test]
    fn a_rotation_before_the_opening_replaces_the_whole_showing() {
        let history = given_june();
        history.when(rotate("A", "B", "2024-05-20")).then([
            taken_off(A, history.last_position(), None),
            exhibited(B, "2024-06-01", "2024-06-30"),
        ]);
    }

    #[test]
    fn a_replacement_is_another_object_that_is_fit_to_be_shown() {
        let history = given_june().and(assess("B", "urgent"));
        history
            .when(rotate("A", "a", ""))
            .then_refused(Code::InvalidInput)
            .saying("its own place");
        history
            .when(rotate("A", "B", ""))
            .then_refused_for("B", Code::ConditionUnfit);
    }

    #[test]
    fn a_cancelled_exhibition_changes_no_exhibit() {
        let history = given_june().and(CancelExhibition { id: "E1".into() });
        let steps: [Step; 3] = [
            add("B", "", "").into(),
            take_off("A", "").into(),
            rotate("A", "B", "").into(),
        ];
        for step in steps {
            history
                .when(step)
                .then_refused(Code::WrongState)
                .saying("was cancelled");
        }
    }
}
