//! What is lost, under treatment or in urgent need of repair goes neither out nor on show.

use crate::days::{Days, overlap};
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::problem;
use crate::rules::booking::clash::{Claim, clashes};
use crate::state::entry::{Body, Latest};
use crate::state::object::Object;
use crate::state::treatment::Stage;
use crate::stored::condition::Priority;

/// A `CONDITION_UNFIT` with the first reason why the object may not go out or on show, if there is
/// one. Its set and its parts are not looked at.
pub fn unfit(object: &Object) -> Option<Problem> {
    let number = &object.number;
    let treatment_stage = object.treatment.as_ref().map(|open| open.stage);
    if let Some(problem) = missing(object) {
        Some(problem)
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

/// A `CONDITION_UNFIT` if the object is missing by an entry of its own.
pub(crate) fn missing(object: &Object) -> Option<Problem> {
    let stocktake = object.absence()?.value;
    Some(if stocktake.is_empty() {
        problem!(
            object.number,
            ConditionUnfit,
            "it is reported lost; report it found first",
            "已报丢失；找回后方可安排"
        )
    } else {
        problem!(
            object.number,
            ConditionUnfit,
            "the stocktake {stocktake} did not find it; count it or move it once it turns up",
            "盘点 {stocktake} 未见此藏品；找到后请重新盘点或登记移动"
        )
    })
}

/// The object's own absence, or else its set's if it has not turned up since.
pub(crate) fn absence_with_its_set(
    decision: &Decision<'_>,
    object: &Object,
) -> Result<Option<Latest<String>>> {
    let own = object.absence();
    let (None, Some(set)) = (&own, object.set) else {
        return Ok(own);
    };
    let sighted = object.sighted.as_ref().map(Latest::order);
    let absence = decision.register.object(set)?.absence();
    Ok(absence.filter(|absence| Some(absence.order()) >= sighted))
}

/// A `CONDITION_UNFIT` for each finished treatment of the object, its set or a part that had it on
/// one of these days. Only a step that is dated back can meet one.
pub(crate) fn treated_during(
    decision: &Decision<'_>,
    object: &Object,
    days: Days,
) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    if days.0 >= decision.today {
        return Ok(problems);
    }
    for one in [object]
        .into_iter()
        .chain(&relatives_in_care(decision, object)?)
    {
        for entry in decision.register.booked_since(one.id, days.0)? {
            if let Body::Treatment(treatment) = entry.body
                && let Some(ended) = treatment.ended
                && let Some(treated) = treatment.days()
                && overlap(treated, days).is_some()
            {
                let (started, _) = treated;
                problems.push(problem!(
                    one.number,
                    ConditionUnfit,
                    "it was under treatment from {started} to {ended}; check the dates",
                    "{started} 至 {ended} 正在修复；请核对日期"
                ));
            }
        }
    }
    Ok(problems)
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
    for relative in relatives_in_care(decision, object)? {
        problems.extend(unfit(&relative));
    }
    Ok(problems)
}

/// A warning for damage to the object, its set or a part that no conservator has looked at.
pub(crate) fn unexamined(decision: &Decision<'_>, object: &Object) -> Result<Vec<Problem>> {
    let relatives = relatives_in_care(decision, object)?;
    let damaged = [object]
        .into_iter()
        .chain(&relatives)
        .filter(|one| one.condition.unexamined_damage().is_some());
    let warning = |one: &Object| {
        problem!(
            one.number,
            ConditionUnfit,
            "it was reported damaged, and no conservator has assessed it since",
            "已报告损坏，修复师尚未评估"
        )
    };
    Ok(damaged.map(warning).collect())
}

/// Its set and its parts, whose troubles are its own. A set that is missing is left out once this
/// part has turned up.
pub(crate) fn relatives_in_care(decision: &Decision<'_>, object: &Object) -> Result<Vec<Object>> {
    let sighted = object.sighted.as_ref().map(Latest::order);
    let mut relatives = Vec::new();
    for &id in object.set.iter().chain(&object.parts) {
        let relative = decision.register.object(id)?;
        let has_left_it = object.set == Some(id)
            && relative
                .absence()
                .is_some_and(|absence| Some(absence.order()) < sighted);
        if relative.is_in_care() && !has_left_it {
            relatives.push(relative);
        }
    }
    Ok(relatives)
}

#[cfg(test)]
mod tests {
    use crate::rules::scenario::*;

    fn lend_and_show(number: &str) -> [Step; 2] {
        [
            request("L1", "2024-07-01", "2024-07-31", &[number]).into(),
            exhibition("E1", "2024-07-01", "2024-07-31", &[number]).into(),
        ]
    }

    #[track_caller]
    fn assert_goes(history: &Scenario, number: &str) {
        for step in lend_and_show(number) {
            history.when(step).then_accepted();
        }
    }

    #[track_caller]
    fn assert_stays(history: &Scenario, number: &str, unfit: &str, reason: &str) {
        for step in lend_and_show(number) {
            history
                .when(step)
                .then_refused_for(unfit, Code::ConditionUnfit)
                .saying(reason);
        }
    }

    #[test]
    fn an_urgent_object_stays_until_it_is_assessed_otherwise() {
        let history = given_objects().and(assess("A", "urgent"));
        assert_stays(&history, "A", "A", "urgent repair");
        assert_goes(&history.and(assess("A", "repair")), "A");
    }

    #[test]
    fn the_assessment_that_counts_is_the_latest_by_its_day() {
        let history = given_objects()
            .and(assess("A", "urgent").on("2024-03-10"))
            .and(assess("A", "stable").on("2024-03-09"));
        assert_stays(&history, "A", "A", "urgent repair");
    }

    #[test]
    fn a_treatment_keeps_an_object_in_only_once_it_has_started() {
        let history = given_objects()
            .and(propose_treatment("A"))
            .and(approve_treatment("A"));
        assert_goes(&history, "A");
        let history = history.and(start_treatment("A"));
        assert_stays(&history, "A", "A", "under treatment");
    }

    #[test]
    fn a_lost_object_stays_until_it_is_found() {
        let history = given_objects().and(report("A", "loss"));
        assert_stays(&history, "A", "A", "reported lost");
        assert_goes(&history.and(report("A", "found")), "A");
    }

    #[test]
    fn a_part_stays_with_its_unfit_set() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(assess("A", "urgent"));
        assert_stays(&history, "A-1", "A", "urgent repair");
    }

    #[test]
    fn a_set_stays_with_its_unfit_part_until_that_has_left_the_collection() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(assess("A-1", "urgent"));
        assert_stays(&history, "A", "A-1", "urgent repair");
        assert_goes(&history.and_all(deaccessioned("A-1")), "A");
    }
}
