//! Approving a loan: by a second person, and on the papers that the law asks for.

use crate::decision::Decision;
use crate::error::{Code, Error, Problem, Result};
use crate::event::Change;
use crate::language::Text;
use crate::lookup::Lookup;
use crate::record::grade::Grade;
use crate::rules::booking::fitness::unfit;
use crate::rules::loan::steps::{PLANNED, ids_of, loan_in_status, objects_of};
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
