//! Changing which objects an exhibition shows.

use std::slice;

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::rules::exhibition::schedule::{part_of_period, uncancelled};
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
        let period = part_of_period(&exhibition, from, to)?;
        put_on_show(decision, &exhibition, &self.numbers, &period)
    }
}

impl WithdrawExhibits {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let first_day_off = Day::parse_optional(&self.from, "from")?.unwrap_or(decision.on);
        let exhibition = uncancelled(decision, &self.id)?;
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
