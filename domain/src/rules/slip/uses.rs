//! 提用: objects leave the store for photography or study, and are booked as on a loan.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::record::grade::Grade;
use crate::rules::booking::clash::{Claim, clashes, due_back};
use crate::rules::booking::fitness::{missing, relatives_in_care, treated_during, unfit};
use crate::rules::handover::Notes;
use crate::rules::order;
use crate::rules::sets::parts_in_care;
use crate::rules::slip::steps::{due_day, going_back, slip_at, unused_id};
use crate::state::object::Object;
use crate::state::policy;
use crate::state::slip::{Purpose, Series, Slip, SlipStage};
use crate::stored::handover::Occasion;
use crate::stored::slip::{SlipTerms, UsePurpose};
use crate::{form, refuse, t};

form! {
    /// The objects are in use from that day or, if the policy asks for one, from the approval.
    OpenUse "Take objects out for use", "提用藏品" {
        need id: Text => "Use id", "提用单号";
        need purpose: Choice<UsePurpose> => "Purpose", "提用目的";
        need by: Text => "Who uses them", "提用人";
        need due: Date => "Back by", "应归还日期";
        may note: Long => "Note", "备注";
        may condition: Long => "Condition when taken out", "出库时的状况";
        need numbers: List => "Registration numbers", "总登记号";
    }
    /// Whoever recorded the use may not give it. The objects are checked again.
    ApproveUse "Approve a use", "批准提用" {
        need id: Text => "Use id", "提用单号";
    }
    ExtendUse "Extend a use", "提用延期" {
        need id: Text => "Use id", "提用单号";
        need due: Date => "Back by", "新的应归还日期";
    }
    ReturnUse "Record a return from use", "提用归库" {
        need id: Text => "Use id", "提用单号";
        may condition: Long => "Condition at return", "归还时的状况";
        may damaged: Flag =>
            "All of them are damaged, and a conservator is to examine them",
            "全部有损坏，须请修复师检查";
        may object_condition: Fields =>
            "One object's own condition, as NUMBER=TEXT", "单件藏品的状况，写作 总登记号=状况";
        may damaged_numbers: List =>
            "Numbers of the damaged ones, if only some are", "有损坏的藏品（仅部分损坏时填写）";
        may numbers: List => "Registration numbers (default: all)", "总登记号（默认全部）";
    }
    /// It declines a request, or takes back a use that never was. What has come back stays so.
    CancelUse "Cancel a use", "取消提用" {
        need id: Text => "Use id", "提用单号";
    }
}

const ACTIVE: &[SlipStage] = &[SlipStage::Requested, SlipStage::Open];

/// The clashes of the use `id` on these days.
fn booking_problems(
    decision: &Decision<'_>,
    id: &str,
    object: &Object,
    days: Days,
) -> Result<Vec<Problem>> {
    let mut problems = clashes(decision, object, Claim::Use { id }, days)?;
    problems.extend(due_back(decision, object, days)?);
    Ok(problems)
}

/// Refuses objects that cannot be taken out from the decision's day on, and warns of those that
/// need urgent repair. A conservator may take out whatever is there.
fn check_objects(
    decision: &mut Decision<'_>,
    id: &str,
    purpose: Purpose,
    days: Days,
    objects: &[Object],
) -> Result<()> {
    let is_for_conservation = purpose == Purpose::Use(UsePurpose::Conservation);
    let mut problems = Vec::new();
    for object in objects {
        problems.extend(booking_problems(decision, id, object, days)?);
        if !is_for_conservation {
            problems.extend(treated_during(decision, object, days)?);
        }
        for one in [object]
            .into_iter()
            .chain(&relatives_in_care(decision, object)?)
        {
            match missing(one) {
                Some(problem) => problems.push(problem),
                None if is_for_conservation => {}
                None if one.is_in_treatment() => problems.extend(unfit(one)),
                None => decision.warnings.extend(unfit(one).map(as_caution)),
            }
        }
    }
    Error::unless_empty(problems)
}

fn as_caution(mut urgent: Problem) -> Problem {
    urgent.message = t!(
        "it needs urgent repair; ask a conservator before it is handled",
        "急需修复；取用前请征询修复师的意见"
    );
    urgent
}

/// Whether the policy wants a second person for one of the objects, or of their parts.
fn needs_approval(decision: &Decision<'_>, objects: &[Object]) -> Result<bool> {
    let grades = decision.register.policy()?.get(policy::USE_APPROVAL_GRADE);
    if grades == 0 {
        return Ok(false);
    }
    for object in objects
        .iter()
        .chain(&parts_in_care(decision.register, objects)?)
    {
        let grade = object
            .grade_in(decision.register)?
            .unwrap_or(Grade::Ungraded);
        if (grade as u32) < grades {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The objects that the use waits for, which must all be in the museum's care.
fn outstanding(decision: &Decision<'_>, slip: &Slip) -> Result<Vec<Object>> {
    let held = |id| decision.held(&decision.register.object(id)?.number);
    slip.outstanding().into_iter().map(held).collect()
}

impl OpenUse {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = unused_id(decision, Series::Use, &self.id)?;
        let terms = SlipTerms {
            party: self.by.trim().into(),
            purpose: UsePurpose::parse(&self.purpose, "purpose")?,
            note: self.note.trim().into(),
            due: due_day(&self.due, decision.on)?,
        };
        let (objects, problems) = decision.all_held(&self.numbers);
        Error::unless_empty(problems)?;
        let days = (decision.on, terms.due.max(decision.today));
        check_objects(decision, &id, Purpose::Use(terms.purpose), days, &objects)?;

        let ids: Vec<_> = objects.iter().map(|object| object.id).collect();
        let handover = decision.next_position();
        if needs_approval(decision, &objects)? {
            decision.await_approval(&format!("use approve {id}"));
            decision.emit(Change::UseRequested {
                id: id.clone(),
                terms,
                objects: ids.clone(),
            });
        } else {
            decision.emit(Change::UseOpened {
                id: id.clone(),
                terms,
                objects: ids.clone(),
            });
        }
        let notes = Notes {
            occasion: Occasion::UseStart,
            for_all: &self.condition,
            for_each: &[],
            damaged_numbers: &[],
            damaged: false,
        };
        notes.emit(decision, &id, handover, &ids)
    }
}

impl ApproveUse {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let slip = slip_at(decision, Series::Use, &self.id, &[SlipStage::Requested])?;
        decision.check_is_second_to(&slip.recorded_by)?;
        decision.check_follows(&[(order::REQUEST, slip.opened)]);
        decision.check_is_by(Some(slip.terms.due));
        let days = (decision.on, slip.terms.due.max(decision.today));
        let objects = outstanding(decision, &slip)?;
        check_objects(decision, &slip.id, slip.terms.purpose, days, &objects)?;
        decision.emit(Change::UseApproved {
            objects: slip.outstanding(),
            id: slip.id,
        });
        Ok(())
    }
}

impl ExtendUse {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let slip = slip_at(decision, Series::Use, &self.id, ACTIVE)?;
        let first = slip.opened.unwrap_or(decision.on);
        let due = due_day(&self.due, first)?;
        if due == slip.terms.due {
            return Ok(());
        }
        let objects = outstanding(decision, &slip)?;
        let mut problems = Vec::new();
        for object in &objects {
            problems.extend(booking_problems(decision, &slip.id, object, (first, due))?);
        }
        Error::unless_empty(problems)?;
        let is_past_approval = slip.stage == SlipStage::Open && due > slip.terms.due;
        if is_past_approval && needs_approval(decision, &objects)? {
            decision.check_is_second_to(&slip.recorded_by)?;
        }
        decision.check_follows(&[(order::HANDOVER, slip.opened)]);
        decision.check_is_by(Some(slip.terms.due));
        decision.emit(Change::UseExtended {
            objects: slip.outstanding(),
            id: slip.id,
            due,
        });
        Ok(())
    }
}

impl ReturnUse {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let slip = slip_at(decision, Series::Use, &self.id, &[SlipStage::Open])?;
        let objects = going_back(decision, &slip, &self.numbers)?;
        let handover = decision.next_position();
        decision.emit(Change::UseReturned {
            id: slip.id.clone(),
            objects: objects.clone(),
        });
        let notes = Notes {
            occasion: Occasion::UseReturn,
            for_all: &self.condition,
            for_each: &self.object_condition,
            damaged: self.damaged,
            damaged_numbers: &self.damaged_numbers,
        };
        notes.emit(decision, &slip.id, handover, &objects)
    }
}

impl CancelUse {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let slip = slip_at(decision, Series::Use, &self.id, ACTIVE)?;
        if slip.stage == SlipStage::Open && decision.reason.is_empty() {
            refuse!(
                ReasonRequired,
                "this says that the objects never left the store, and needs a reason; \
                 if they have come back, record their return",
                "取消即表示藏品从未出库，必须说明原因；如已用毕，请登记归库"
            );
        }
        decision.check_follows(&[(order::REQUEST, slip.opened)]);
        decision.emit(Change::UseCancelled {
            objects: slip.outstanding(),
            id: slip.id,
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests;
