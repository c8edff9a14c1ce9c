//! Treatments: proposed, approved, started, completed. An object has at most one that is open.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::language::Lang;
use crate::record::grade::Grade;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::condition::RecordCondition;
use crate::rules::order;
use crate::state::entry::Body;
use crate::state::object::Object;
use crate::state::policy;
use crate::state::treatment::{Stage, Treatment};
use crate::stored::condition::{Completeness, Priority};
use crate::stored::entry::Kind;
use crate::stored::loan::{Approval, Authority, Ruling};
use crate::{form, problem, refuse};

form! {
    ProposeTreatment "Propose a treatment", "提出修复方案" {
        need number: Text => "Registration number", "总登记号";
        need plan: Long => "Plan", "修复方案";
        may assignee: Text => "Assigned to", "负责人";
    }
    /// It records the authority's decision, and can be given again until the treatment starts.
    ApproveTreatment "Approve a treatment", "批准修复方案" {
        need number: Text => "Registration number", "总登记号";
        may authority: Choice<Authority> => "Approving authority", "批准机关";
        may document: Text => "Document number", "批文文号";
    }
    /// The object must be neither out nor on show.
    StartTreatment "Start a treatment", "开始修复" {
        need number: Text => "Registration number", "总登记号";
        may assignee: Text => "Assigned to", "负责人";
    }
    /// It records the closing assessment too.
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
fn object_at_stage(decision: &Decision<'_>, number: &str, stages: &[Stage]) -> Result<Object> {
    let object = decision.held(number)?;
    let stage = object.treatment.as_ref().map(|open| open.stage);
    let problem = match stage {
        Some(stage) if stages.contains(&stage) => return Ok(object),
        Some(Stage::Proposed) if stages == [Stage::Approved] => problem!(
            object.number,
            ApprovalRequired,
            "the treatment must be approved first",
            "修复方案须先经批准"
        ),
        Some(stage) => {
            let en = stage.code();
            let zh = stage.label().get(Lang::Zh);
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

/// The whole of the open treatment, of which the object itself remembers only a part.
fn open_treatment(decision: &Decision<'_>, object: &Object) -> Result<Option<Treatment>> {
    let Some(open) = &object.treatment else {
        return Ok(None);
    };
    let register = decision.register;
    let entry = register.entry(object.id, Kind::Treatment, open.entry)?;
    match entry.map(|entry| entry.body) {
        Some(Body::Treatment(treatment)) => Ok(Some(treatment)),
        _ => Ok(None),
    }
}

/// Warns if the decision is dated before a step that the open treatment has taken.
fn check_follows_steps(decision: &mut Decision<'_>, object: &Object) -> Result<()> {
    if let Some(open) = &object.treatment
        && let Some(entry) = decision
            .register
            .entry(object.id, Kind::Treatment, open.entry)?
        && let Body::Treatment(treatment) = entry.body
    {
        decision.check_follows(&[
            (order::PROPOSAL, entry.on),
            (order::APPROVAL, treatment.approved),
            (order::START, treatment.started),
        ]);
    }
    Ok(())
}

/// 文物保护法 art. 62: the national authority approves the repair of grade one, and the provincial
/// that of grades two and three.
fn check_approval(decision: &Decision<'_>, object: &Object, approval: &Approval) -> Result<()> {
    let policy = decision.register.policy()?;
    if policy.legal(policy::REPAIR_APPROVALS).is_none() {
        return Ok(());
    }
    let needed = match object.grade_in(decision.register)? {
        Some(Grade::One) => Authority::National,
        Some(Grade::Two | Grade::Three) => Authority::Provincial,
        _ => return Ok(()),
    };
    let is_high_enough = approval.authority.is_some_and(|given| given >= needed);
    if is_high_enough && !approval.document.is_empty() {
        return Ok(());
    }
    let en = needed.code();
    let zh = needed.label().get(Lang::Zh);
    let problem = problem!(
        object.number,
        ApprovalRequired,
        "repair at this grade needs approval by the {en} authority, \
         with its document number (文物保护法 art. 62)",
        "修复此级别的文物须经{zh}批准，并注明文号（《文物保护法》第六十二条）"
    );
    Err(problem.into())
}

impl ProposeTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        if object.treatment.is_some() {
            let problem = problem!(
                object.number,
                WrongState,
                "a treatment is open; complete or cancel it first",
                "已有进行中的修复，请先完成或取消"
            );
            return Err(problem.into());
        }
        decision.emit(Change::TreatmentProposed {
            object: object.id,
            plan: self.plan.trim().to_owned(),
            assignee: self.assignee.trim().to_owned(),
        });
        Ok(())
    }
}

impl ApproveTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = object_at_stage(decision, &self.number, &[Stage::Proposed, Stage::Approved])?;
        let approval = Approval {
            agreement: String::new(),
            decision: Some(Ruling::Approved),
            authority: Authority::parse_optional(&self.authority, "authority")?,
            document: self.document.trim().to_owned(),
        };
        check_approval(decision, &object, &approval)?;
        check_follows_steps(decision, &object)?;
        decision.emit(Change::TreatmentApproved {
            object: object.id,
            approval,
        });
        Ok(())
    }
}

impl StartTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = object_at_stage(decision, &self.number, &[Stage::Approved])?;
        // The grade may have risen since the approval.
        if let Some(treatment) = open_treatment(decision, &object)?
            && let Some(approval) = &treatment.approval
        {
            check_approval(decision, &object, approval)?;
        }
        let since_start = (decision.on, decision.today);
        Error::unless_empty(clashes(decision, &object, Claim::Treatment, since_start)?)?;
        check_follows_steps(decision, &object)?;
        decision.emit(Change::TreatmentStarted {
            object: object.id,
            assignee: self.assignee_or(&object, decision.actor).to_owned(),
        });
        Ok(())
    }

    /// Whom this command names, or else whom the proposal did, or else `actor`.
    fn assignee_or<'a>(&'a self, object: &'a Object, actor: &'a str) -> &'a str {
        let named = self.assignee.trim();
        if !named.is_empty() {
            return named;
        }
        match &object.treatment {
            Some(proposed) if !proposed.assignee.is_empty() => &proposed.assignee,
            _ => actor,
        }
    }
}

impl CompleteTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = object_at_stage(decision, &self.number, &[Stage::Started])?;
        let on = decision.on;
        if let Some(treatment) = open_treatment(decision, &object)?
            && let Some(began) = treatment.started
            && on < began
        {
            refuse!(
                InvalidInput,
                "on: {on} is before the treatment began, on {began}",
                "on：{on} 早于修复的开始日期 {began}"
            );
        }
        decision.emit(Change::TreatmentCompleted {
            object: object.id,
            report: self.report.trim().to_owned(),
        });
        let closing_assessment = RecordCondition {
            number: self.number.clone(),
            priority: self.priority.clone(),
            completeness: self.completeness.clone(),
            note: self.report.clone(),
            next_check: self.next_check.clone(),
            ..RecordCondition::default()
        };
        closing_assessment.decide(decision)
    }
}

impl CancelTreatment {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let open_stages = [Stage::Proposed, Stage::Approved, Stage::Started];
        let object = object_at_stage(decision, &self.number, &open_stages)?;
        check_follows_steps(decision, &object)?;
        decision.emit(Change::TreatmentCancelled { object: object.id });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::stored::condition::Assessment;

    fn approved_by(authority: &str, document: &str) -> ApproveTreatment {
        ApproveTreatment {
            number: "A".into(),
            authority: authority.into(),
            document: document.into(),
        }
    }

    fn complete() -> CompleteTreatment {
        CompleteTreatment {
            number: "A".into(),
            priority: "stable".into(),
            report: "relined".into(),
            ..CompleteTreatment::default()
        }
    }

    fn cancel() -> CancelTreatment {
        CancelTreatment { number: "A".into() }
    }

    fn given_a_proposal() -> Scenario {
        given_objects().and(propose_treatment("A"))
    }

    fn given_an_approval() -> Scenario {
        given_a_proposal().and(approve_treatment("A"))
    }

    #[test]
    fn an_object_has_one_open_treatment_at_a_time() {
        let history = given_a_proposal();
        history
            .when(propose_treatment("A"))
            .then_refused_for("A", Code::WrongState);
        history
            .and(cancel())
            .when(propose_treatment("A"))
            .then([Change::TreatmentProposed {
                object: A,
                plan: "reline".into(),
                assignee: String::new(),
            }]);
    }

    #[test]
    fn nothing_is_approved_without_a_proposal() {
        given_objects()
            .when(approve_treatment("A"))
            .then_refused_for("A", Code::WrongState)
            .saying("no open treatment");
    }

    #[test]
    fn grade_one_needs_the_national_authority_and_its_document() {
        let history = given_a_proposal().and(grade_one("A"));
        for too_little in [
            approved_by("provincial", "D-1"),
            approved_by("national", ""),
        ] {
            history
                .when(too_little)
                .then_refused_for("A", Code::ApprovalRequired);
        }
        let approval = Approval {
            agreement: String::new(),
            decision: Some(Ruling::Approved),
            authority: Some(Authority::National),
            document: "D-1".into(),
        };
        history
            .when(approved_by("national", "D-1"))
            .then([Change::TreatmentApproved {
                object: A,
                approval,
            }]);
    }

    #[test]
    fn grades_two_and_three_need_the_provincial_authority_or_a_higher_one() {
        for grade in ["level=二级文物", "level=三级文物"] {
            let history = given_a_proposal().and(amend("A", &[grade]));
            history
                .when(approved_by("supervising", "D-1"))
                .then_refused_for("A", Code::ApprovalRequired);
            for authority in ["provincial", "national"] {
                history.when(approved_by(authority, "D-1")).then_accepted();
            }
        }
    }

    #[test]
    fn an_ordinary_object_needs_no_authority() {
        given_a_proposal()
            .and(amend("A", &["level=一般文物"]))
            .when(approve_treatment("A"))
            .then_accepted();
    }

    #[test]
    fn a_part_without_a_grade_has_that_of_its_set() {
        let history = given_objects()
            .and(grade_one("A"))
            .and(accession_part("A-1", "A"))
            .and(propose_treatment("A-1"));
        history
            .when(approve_treatment("A-1"))
            .then_refused_for("A-1", Code::ApprovalRequired);
        history
            .and(amend("A-1", &["level=一般文物"]))
            .when(approve_treatment("A-1"))
            .then_accepted();
    }

    #[test]
    fn the_policy_can_waive_the_authority() {
        for setting in ["repair-approvals=off", "legal-rules=off"] {
            given_a_proposal()
                .and(grade_one("A"))
                .and(set_policy(&[setting]))
                .when(approve_treatment("A"))
                .then_accepted();
        }
    }

    #[test]
    fn a_treatment_starts_only_once_it_is_approved() {
        given_a_proposal()
            .when(start_treatment("A"))
            .then_refused_for("A", Code::ApprovalRequired)
            .saying("approved first");
    }

    #[test]
    fn a_grade_that_rose_since_the_approval_needs_a_new_one() {
        let history = given_an_approval().and(grade_one("A"));
        history
            .when(start_treatment("A"))
            .then_refused_for("A", Code::ApprovalRequired)
            .saying("art. 62");
        history
            .and(approved_by("national", "D-1"))
            .when(start_treatment("A"))
            .then_accepted();
    }

    #[test]
    fn a_treatment_does_not_start_while_the_object_is_on_show() {
        given_an_approval()
            .and(exhibition("E1", TODAY, "2024-06-30", &["A"]))
            .when(start_treatment("A"))
            .then_refused_for("A", Code::BookingOverlap);
        given_an_approval()
            .and(exhibition("E1", "2024-06-16", "2024-06-30", &["A"]))
            .when(start_treatment("A"))
            .then_accepted();
    }

    #[test]
    fn a_start_is_dated_no_earlier_than_the_return_from_a_loan() {
        let history = given_an_approval()
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(return_from("L1", &[]).on("2024-06-10"));
        history
            .when(start_treatment("A").on("2024-06-10"))
            .then_warned(Code::OutOfOrder);
        history
            .when(start_treatment("A").on("2024-06-09"))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn the_assignee_is_whom_the_start_names_or_the_proposal_or_else_who_starts() {
        let check = |proposed: &str, named: &str, assignee: &str| {
            let proposal = ProposeTreatment {
                assignee: proposed.into(),
                ..propose_treatment("A")
            };
            let start = StartTreatment {
                assignee: named.into(),
                ..start_treatment("A")
            };
            given_objects()
                .and(proposal)
                .and(approve_treatment("A"))
                .when(start.by(CONSERVATOR))
                .then([Change::TreatmentStarted {
                    object: A,
                    assignee: assignee.into(),
                }]);
        };
        check("王", "李", "李");
        check("王", "", "王");
        check("", "", CONSERVATOR);
    }

    #[test]
    fn only_a_treatment_that_has_started_is_completed() {
        given_an_approval()
            .when(complete())
            .then_refused_for("A", Code::WrongState)
            .saying("is approved");
    }

    #[test]
    fn completing_records_the_closing_assessment() {
        let completed = Change::TreatmentCompleted {
            object: A,
            report: "relined".into(),
        };
        let assessed = Change::ConditionAssessed {
            object: A,
            assessment: Assessment {
                priority: Some(Priority::Stable),
                note: "relined".into(),
                ..Assessment::default()
            },
        };
        given_objects()
            .and_all(under_treatment("A"))
            .when(complete())
            .then([completed, assessed]);
    }

    #[test]
    fn a_treatment_does_not_end_before_it_began() {
        let history = given_an_approval().and(start_treatment("A").on("2024-06-10"));
        history.when(complete().on("2024-06-10")).then_accepted();
        history
            .when(complete().on("2024-06-09"))
            .then_refused(Code::InvalidInput)
            .saying("before the treatment began");
    }

    #[test]
    fn a_treatment_is_cancelled_at_any_stage_until_it_is_complete() {
        let mut history = given_objects();
        for step in under_treatment("A") {
            history = history.and(step);
            history
                .when(cancel())
                .then([Change::TreatmentCancelled { object: A }]);
        }
        history
            .and(complete())
            .when(cancel())
            .then_refused_for("A", Code::WrongState);
    }
}
