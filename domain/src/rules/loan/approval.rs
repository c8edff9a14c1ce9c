//! Approving a loan: by a second person, and on the papers that the law asks for.

use crate::decision::Decision;
use crate::error::{Code, Error, Problem, Result};
use crate::event::Change;
use crate::language::Text;
use crate::lookup::Lookup;
use crate::record::grade::Grade;
use crate::rules::booking::fitness::unfit;
use crate::rules::loan::steps::{PLANNED, ids_of, loan_in_status, objects_of};
use crate::rules::order;
use crate::rules::sets::parts_in_care;
use crate::state::object::Object;
use crate::state::policy;
use crate::stored::loan::{Approval, Authority, BorrowerKind, LoanTerms, Ruling};
use crate::{form, problem, refuse, t};

form! {
    /// Nobody who wrote or amended the request may give it. It can be given again until dispatch.
    ApproveLoan "Approve a loan", "批准借出" {
        need id: Text => "Loan id", "借展编号";
        may agreement: Text => "Reference of the written agreement", "书面协议编号";
        may decision: Choice<Ruling> => "Filed or approved", "备案或批准";
        may authority: Choice<Authority> => "Authority", "机关";
        may document: Text => "Document number", "文号";
    }
}

impl ApproveLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = loan_in_status(decision, &self.id, PLANNED)?;
        if loan.requested_by.iter().any(|name| name == decision.actor) {
            let id = &loan.id;
            refuse!(
                SelfApproval,
                "you requested the loan {id}; another user must approve it",
                "借展 {id} 由您申请，须由另一位用户批准"
            );
        }
        let approval = Approval {
            agreement: self.agreement.trim().into(),
            decision: Ruling::parse_optional(&self.decision, "decision")?,
            authority: Authority::parse_optional(&self.authority, "authority")?,
            document: self.document.trim().into(),
        };
        let objects = objects_of(decision, &loan.objects())?;
        Error::unless_empty(approval_lacks(decision, &loan.terms, &objects, &approval)?)?;
        decision.check_follows(&[(order::REQUEST, loan.requested_on)]);
        decision.check_is_by(loan.terms.period.to);
        // An object may be fit again by the day of dispatch, which checks it.
        decision.warnings.extend(objects.iter().filter_map(unfit));
        if loan.approval.as_ref() != Some(&approval) {
            decision.emit(Change::LoanApproved {
                id: loan.id,
                approval,
                objects: ids_of(&objects),
            });
        }
        Ok(())
    }
}

/// What the approval lacks for this borrower and these objects, by 文物保护法 art. 56 and 79.
pub(super) fn approval_lacks(
    decision: &Decision<'_>,
    terms: &LoanTerms,
    objects: &[Object],
    approval: &Approval,
) -> Result<Vec<Problem>> {
    let policy = decision.register.policy()?;
    if policy.legal(policy::LOAN_APPROVALS).is_none() {
        return Ok(Vec::new());
    }
    let mut problems: Vec<_> = missing_papers(terms, approval)
        .into_iter()
        .map(|message| Problem::new(Code::ApprovalRequired, message))
        .collect();
    if approval.authority != Some(Authority::National) {
        problems.extend(needing_national_authority(decision.register, objects)?);
    }
    Ok(problems)
}

fn missing_papers(terms: &LoanTerms, approval: &Approval) -> Vec<Text> {
    let mut missing = Vec::new();
    if approval.agreement.is_empty() {
        missing.push(t!(
            "a loan needs a written agreement (文物保护法 art. 56); give its reference",
            "借用须签订书面协议（《文物保护法》第五十六条）；请填写协议编号"
        ));
    }
    missing.extend(missing_ruling(terms.kind, approval));
    if approval.authority.is_none() || approval.document.is_empty() {
        missing.push(t!(
            "name the authority and its document number",
            "请填写备案或批准的机关及文号"
        ));
    }
    missing
}

fn missing_ruling(borrower: Option<BorrowerKind>, approval: &Approval) -> Option<Text> {
    let is_approved = approval.decision == Some(Ruling::Approved);
    let is_national = approval.authority == Some(Authority::National);
    match borrower {
        Some(BorrowerKind::State) if approval.decision.is_none() => Some(t!(
            "a loan to a state institution must be filed (备案) or approved (art. 56)",
            "国有单位之间借用须报备案（第五十六条）"
        )),
        Some(BorrowerKind::Abroad) if !(is_approved && is_national) => Some(t!(
            "a loan abroad must be approved (批准) at national level (art. 79)",
            "出境展览须经国务院文物行政部门批准（第七十九条）"
        )),
        Some(BorrowerKind::Other) | None if !is_approved => Some(t!(
            "a loan to a non-state borrower must be approved (批准), not only filed (art. 56)",
            "非国有单位借用须经批准，仅备案不够（第五十六条）"
        )),
        _ => None,
    }
}

/// A problem for each grade-one object, and for each part of that grade that goes along.
fn needing_national_authority(register: &dyn Lookup, objects: &[Object]) -> Result<Vec<Problem>> {
    let problem = |object: &Object| {
        problem!(
            object.number,
            ApprovalRequired,
            "a grade-one object needs the national authority (art. 56)",
            "一级文物须报国务院文物行政部门（第五十六条）"
        )
    };
    let mut problems = Vec::new();
    for object in objects {
        if object.grade_in(register)? == Some(Grade::One) {
            problems.push(problem(object));
        }
    }
    // A part's own grade only: for the grade of its set, the set has just been named.
    for part in parts_in_care(register, objects)? {
        if part.grade == Some(Grade::One) {
            problems.push(problem(&part));
        }
    }
    Ok(problems)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::loan::amend::AmendLoan;
    use crate::rules::loan::request::RequestLoan;
    use crate::rules::scenario::*;

    fn ruling(decision: &str, authority: &str) -> Step {
        let command = ApproveLoan {
            decision: decision.into(),
            authority: authority.into(),
            ..national_approval("L1")
        };
        command.by(COLLEAGUE)
    }

    fn without_papers() -> Step {
        let command = ApproveLoan {
            id: "L1".into(),
            ..ApproveLoan::default()
        };
        command.by(COLLEAGUE)
    }

    fn given_a_request_from(borrower_kind: &str) -> Scenario {
        given_objects().and(shown_at_home(&["A"])).and(RequestLoan {
            borrower_kind: borrower_kind.into(),
            ..request("L1", "2024-06-01", "2024-06-30", &["A"])
        })
    }

    #[test]
    fn a_loan_to_a_state_institution_need_only_be_filed() {
        let history = given_a_request_from("state");
        let approval = Approval {
            agreement: "AG-1".into(),
            decision: Some(Ruling::Filed),
            authority: Some(Authority::Supervising),
            document: "D-1".into(),
        };
        history
            .when(ruling("备案", "supervising"))
            .then([Change::LoanApproved {
                id: "L1".into(),
                approval,
                objects: vec![A],
            }]);
        history
            .when(ruling("", "supervising"))
            .then_refused(Code::ApprovalRequired)
            .saying("must be filed");
    }

    #[test]
    fn a_loan_to_any_other_borrower_must_be_approved() {
        let history = given_a_request_from("other");
        history
            .when(ruling("approved", "supervising"))
            .then_accepted();
        history
            .when(ruling("filed", "national"))
            .then_refused(Code::ApprovalRequired)
            .saying("not only filed");
    }

    #[test]
    fn a_loan_abroad_must_be_approved_at_national_level() {
        let history = given_a_request_from("abroad");
        history.when(ruling("approved", "national")).then_accepted();
        for too_little in [
            ruling("filed", "national"),
            ruling("approved", "provincial"),
        ] {
            history
                .when(too_little)
                .then_refused(Code::ApprovalRequired)
                .saying("art. 79");
        }
    }

    #[test]
    fn a_loan_needs_its_agreement_its_authority_and_its_document() {
        let check = |leave_out: fn(&mut ApproveLoan), phrase: &str| {
            let mut command = national_approval("L1");
            leave_out(&mut command);
            given_a_request_from("state")
                .when(command.by(COLLEAGUE))
                .then_refused(Code::ApprovalRequired)
                .saying(phrase);
        };
        check(|command| command.agreement.clear(), "written agreement");
        check(|command| command.authority.clear(), "name the authority");
        check(|command| command.document.clear(), "its document number");
    }

    #[test]
    fn a_grade_one_object_needs_the_national_authority() {
        let history = given_a_request_from("state").and(grade_one("A"));
        history.when(ruling("filed", "national")).then_accepted();
        history
            .when(ruling("approved", "provincial"))
            .then_refused_for("A", Code::ApprovalRequired);
    }

    #[test]
    fn a_grade_one_part_that_goes_along_needs_it_too() {
        given_a_request_from("state")
            .and(accession_part("A-1", "A"))
            .and(grade_one("A-1"))
            .when(ruling("filed", "provincial"))
            .then_refused_for("A-1", Code::ApprovalRequired);
    }

    #[test]
    fn the_grade_of_a_set_is_named_once_whether_it_or_its_part_is_lent() {
        for number in ["A", "A-1"] {
            given_objects()
                .and(grade_one("A"))
                .and(accession_part("A-1", "A"))
                .and(request("L1", "2024-06-01", "2024-06-30", &[number]))
                .when(ruling("filed", "provincial"))
                .then_refused_for(number, Code::ApprovalRequired);
        }
    }

    #[test]
    fn the_policy_can_waive_the_papers_but_not_the_second_person() {
        for setting in ["loan-approvals=off", "legal-rules=off"] {
            let history = given_a_request_from("abroad")
                .and(grade_one("A"))
                .and(set_policy(&[setting]));
            history.when(without_papers()).then_accepted();
            history
                .when(without_papers().by(MANAGER))
                .then_refused(Code::SelfApproval);
        }
    }

    #[test]
    fn nobody_approves_a_request_that_they_wrote_or_amended() {
        let amendment = AmendLoan {
            id: "L1".into(),
            purpose: "study".into(),
            ..AmendLoan::default()
        };
        let history = given_a_request_from("state").and(amendment.by(COLLEAGUE));
        for user in [MANAGER, COLLEAGUE] {
            history
                .when(approve("L1").by(user))
                .then_refused(Code::SelfApproval);
        }
        history.when(approve("L1").by(ADMIN)).then_accepted();
    }

    #[test]
    fn an_object_that_has_become_unfit_brings_only_a_warning() {
        given_a_request_from("state")
            .and(assess("A", "urgent"))
            .when(approve("L1"))
            .then_warned_for("A", Code::ConditionUnfit);
    }

    #[test]
    fn an_approval_can_be_replaced_until_dispatch() {
        let history = given_a_request_from("state").and(approve("L1"));
        history.when(approve("L1")).then_nothing_changes();
        history.when(ruling("filed", "provincial")).then_accepted();
        history
            .and(dispatch("L1"))
            .when(ruling("filed", "provincial"))
            .then_refused(Code::WrongState);
    }
}
