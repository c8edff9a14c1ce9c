//! What is lost, under treatment or in urgent need of repair goes neither out nor on show.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::problem;
use crate::rules::booking::clash::{Claim, clashes};
use crate::state::object::Object;
use crate::state::treatment::Stage;
use crate::stored::condition::Priority;

/// A `CONDITION_UNFIT` with the first reason why the object may not go out or on show, if there is
/// one. Its set and its parts are not looked at.
pub fn unfit(object: &Object) -> Option<Problem> {
    let number = &object.number;
    let treatment_stage = object.treatment.as_ref().map(|open| open.stage);
    if object.is_lost() {
        Some(problem!(
            number,
            ConditionUnfit,
            "it is reported lost; report it found first",
            "已报丢失；找回后方可安排"
        ))
    } else if treatment_stage == Some(Stage::Started) {
        Some(problem!(
            number,
            ConditionUnfit,
            "it is under treatment; complete that first",
            "正在修复；完成后方可安排"
        ))
    } else if object.condition.priority() == Some(Priority::Urgent) {
        Some(problem!(
            number,
            ConditionUnfit,
            "it needs urgent repair; treat it and assess it again",
            "急需修复；须修复并重新评估后方可安排"
        ))
    } else {
        None
    }
}

/// Everything that stops the object from being booked for these days: other bookings, and what
/// ails it, its set or its parts.
pub(crate) fn obstacles(
    decision: &Decision<'_>,
    object: &Object,
    claim: Claim<'_>,
    days: Days,
) -> Result<Vec<Problem>> {
    let mut problems = clashes(decision, object, claim, days)?;
    problems.extend(unfit(object));
    for &id in object.set.iter().chain(&object.parts) {
        let relative = decision.register.object(id)?;
        if relative.is_in_care() {
            problems.extend(unfit(&relative));
        }
    }
    Ok(problems)
}
