//! Treatments: proposed, approved, started, completed. An object has at most one that is open.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::record::grade::Grade;
use crate::rules::booking;
use crate::rules::condition::RecordCondition;
use crate::state::entry::Body;
use crate::state::object::Object;
use crate::state::policy;
use crate::state::treatment::{OpenTreatment, Stage, Treatment};
use crate::stored::condition::{Completeness, Priority};
use crate::stored::entry::Kind;
use crate::stored::loan::{Approval, Authority, Ruling};
use crate::{form, problem};

form! {
    ProposeTreatment "Propose a treatment", "提出修复方案" {
        need number: Text => "Registration number", "总登记号";
        need plan: Long => "Plan", "修复方案";
        may assignee: Text => "Assigned to", "负责人";
    }
    ApproveTreatment "Approve a treatment", "批准修复方案" {
        need number: Text => "Registration number", "总登记号";
        may authority: Choice<Authority> => "Approving authority", "批准机关";
        may document: Text => "Document number", "批文文号";
    }
    StartTreatment "Start a treatment", "开始修复" {
        need number: Text => "Registration number", "总登记号";
        may assignee: Text => "Assigned to", "负责人";
    }
    CompleteTreatment "Complete a treatment", "完成修复" {
        need number: Text => "Registration number", "总登记号";
        need priority: Choice<Priority> => "Priority after treatment", "修复后的保护优先等级";
        may completeness: Choice<Completeness> => "Completeness", "完残程度";
        may report: Long => "What was done", "修复报告";
        may next_check: Date => "Next check", "下次检查日期";
    }
    CancelTreatment "Cancel a treatment", "取消修复" {
        need number: Text => "Registration number", "总登记号";
    }
}

/// The object, if its open treatment is at one of these stages.
fn at_stage(
    decision: &Decision<'_>,
    number: &str,
    stages: &[Stage],
) -> Result<(Object, OpenTreatment)> {
    let object = decision.held(number)?;
    let problem = match object.treatment.clone() {
        Some(open) if stages.contains(&open.stage) => return Ok((object, open)),
        Some(open) if open.stage == Stage::Proposed && stages == [Stage::Approved] => {
            problem!(
                object.number,
                ApprovalRequired,
                "the treatment must be approved first",
                "修复方案须先经批准"
            )
        }
        Some(open) => {
            let (en, zh) = (open.stage.code(), open.stage.label().1);
            problem!(
                object.number,
                WrongState,
                "that cannot be done while the treatment is {en}",
                "修复处于“{zh}”阶段，不能执行此操作"
            )
        }
        None => problem!(
            object.number,
            WrongState,
            "it has no open treatment; propose one first",
            "没有进行中的修复，请先提出方案"
        ),
    };
    Err(problem.into())
}

fn whole(
    decision: &Decision<'_>,
    object: &Object,
    open: &OpenTreatment,
) -> Result<Option<Treatment>> {
    Ok(
        match decision
            .register
            .entry(object.id, Kind::Treatment, open.entry)?
            .map(|entry| entry.body)
        {
            Some(Body::Treatment(treatment)) => Some(treatment),
            _ => None,
        },
    )
}

fn check_approval(decision: &Decision<'_>, object: &Object, approval: &Approval) -> Result<()> {
    let needed = match object.grade_in(decision.register)? {
        _ if decision
            .register
            .policy()?
            .legal(policy::REPAIR_APPROVALS)
            .is_none() =>
        {
            return Ok(());
        }
        Some(Grade::One) => Authority::National,
        Some(Grade::Two | Grade::Three) => Authority::Provincial,
        _ => return Ok(()),
    };
    if approval.authority < Some(needed) || approval.document.is_empty() {
        let (en, zh) = (needed.code(), needed.label().1);
        return Err(problem!(
            object.number,
            ApprovalRequired,
            "repair at this grade needs approval by the {en} authority, with its document number (文物保护法 art. 62)",
            "修复此级别的文物须经{zh}批准，并注明文号（《文物保护法》第六十二条）"
        )
        .into());
    }
    Ok(())
}

impl ProposeTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        if object.treatment.is_some() {
            return Err(problem!(
                object.number,
                WrongState,
                "a treatment is open; complete or cancel it first",
                "已有进行中的修复，请先完成或取消"
            )
            .into());
        }
        let (plan, assignee) = (self.plan.trim().to_owned(), self.assignee.trim().to_owned());
        decision.emit(Change::TreatmentProposed {
            object: object.id,
            plan,
            assignee,
        });
        Ok(())
    }
}

impl ApproveTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (object, _) = at_stage(decision, &self.number, &[Stage::Proposed, Stage::Approved])?;
        let approval = Approval {
            agreement: String::new(),
            decision: Some(Ruling::Approved),
            authority: Authority::parse_optional(&self.authority, "authority")?,
            document: self.document.trim().to_owned(),
        };
        check_approval(decision, &object, &approval)?;
        decision.emit(Change::TreatmentApproved {
            object: object.id,
            approval,
        });
        Ok(())
    }
}

impl StartTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (object, open) = at_stage(decision, &self.number, &[Stage::Approved])?;
        // The grade may have risen since the approval.
        if let Some(approval) =
            whole(decision, &object, &open)?.and_then(|treatment| treatment.approval)
        {
            check_approval(decision, &object, &approval)?;
        }
        Error::unless_empty(booking::elsewhere(decision, &object)?)?;
        let assignee = [self.assignee.trim(), &open.assignee, decision.actor]
            .into_iter()
            .find(|name| !name.is_empty());
        decision.emit(Change::TreatmentStarted {
            object: object.id,
            assignee: assignee.unwrap_or_default().to_owned(),
        });
        Ok(())
    }
}

impl CompleteTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let ((object, open), on) = (
            at_stage(decision, &self.number, &[Stage::Started])?,
            decision.on,
        );
        if let Some(began) = whole(decision, &object, &open)?
            .and_then(|treatment| treatment.started)
            .filter(|began| on < *began)
        {
            crate::refuse!(
                InvalidInput,
                "on: {on} is before the treatment began, on {began}",
                "on：{on} 早于修复的开始日期 {began}"
            );
        }
        decision.emit(Change::TreatmentCompleted {
            object: object.id,
            report: self.report.trim().to_owned(),
        });
        let closing = RecordCondition {
            number: self.number.clone(),
            priority: self.priority.clone(),
            completeness: self.completeness.clone(),
            note: self.report.clone(),
            next_check: self.next_check.clone(),
            ..RecordCondition::default()
        };
        closing.decide(decision)
    }
}

impl CancelTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (object, _) = at_stage(
            decision,
            &self.number,
            &[Stage::Proposed, Stage::Approved, Stage::Started],
        )?;
        decision.emit(Change::TreatmentCancelled { object: object.id });
        Ok(())
    }
}
