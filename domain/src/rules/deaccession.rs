//! Deaccession (注销): one person proposes it and another approves. The record and its history
//! remain.

use std::slice;

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::loan::returns::write_off;
use crate::rules::sets::parts_in_care;
use crate::rules::{order, reversal};
use crate::state::deaccession::Proposal;
use crate::state::object::{Object, Standing};
use crate::stored::deaccession::Disposal;
use crate::time::Day;
use crate::{form, problem};

form! {
    ProposeDeaccession "Propose a deaccession", "提出注销" {
        need number: Text => "Registration number", "总登记号";
        need disposal: Choice<Disposal> => "How it leaves", "退出方式";
        need grounds: Long => "Grounds", "理由";
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        may with_parts: Flag => "Its parts go with it", "连同分件一并注销";
    }
    /// The object must have no booking and no open treatment. One that was lost or destroyed while
    /// out is written off its loan. Parts that were proposed with it go too. It also
    /// approves the taking back of a deaccession.
    ApproveDeaccession "Approve a deaccession", "批准注销" {
        need number: Text => "Registration number", "总登记号";
        may document: Text => "Document number", "批文文号";
    }
    DeclineDeaccession "Decline a deaccession", "驳回注销" {
        need number: Text => "Registration number", "总登记号";
    }
}

fn pending_proposal(object: &Object) -> Result<&Proposal> {
    object.deaccession.as_ref().ok_or_else(|| {
        Error::from(problem!(
            object.number,
            WrongState,
            "no deaccession is proposed",
            "没有待批的注销申请"
        ))
    })
}

/// The object, and those of its parts whose deaccession was proposed with its own.
fn with_its_proposed_parts(decision: &Decision<'_>, object: Object) -> Result<Vec<Object>> {
    let command = |object: &Object| Some(object.deaccession.as_ref()?.command.clone());
    let mut parts = parts_in_care(decision.register, slice::from_ref(&object))?;
    parts.retain(|part| command(part) == command(&object));
    Ok([vec![object], parts].concat())
}

/// Warns of the parts of `leaving[0]` that stay in the collection.
fn warn_of_parts_left(decision: &mut Decision<'_>, leaving: &[Object]) -> Result<()> {
    let staying = parts_in_care(decision.register, leaving)?;
    if let Some(set) = leaving.first().filter(|_| !staying.is_empty()) {
        let numbers = Vec::from_iter(staying.into_iter().map(|part| part.number)).join("、");
        decision.warnings.push(problem!(
            set.number,
            PartsLeft,
            "its parts {numbers} stay in the collection; --with-parts takes them along",
            "其分件 {numbers} 仍为在藏；如要一并注销，请在提出时选择连同分件"
        ));
    }
    Ok(())
}

impl ProposeDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let mut leaving = vec![decision.held(&self.number)?];
        let disposal = Disposal::parse(&self.disposal, "disposal")?;
        if self.with_parts {
            leaving.extend(parts_in_care(decision.register, &leaving)?);
        }
        let mut problems = Vec::new();
        for object in &leaving {
            if object.standing != Standing::Held || object.deaccession.is_some() {
                problems.push(problem!(
                    object.number,
                    WrongState,
                    "it is not the museum's own, or its deaccession is proposed already",
                    "该藏品不是本馆藏品，或已有待批的注销申请"
                ));
            }
            decision.emit(Change::DeaccessionProposed {
                object: object.id,
                disposal,
                grounds: self.grounds.trim().into(),
            });
        }
        Error::unless_empty(problems)?;
        warn_of_parts_left(decision, &leaving)
    }
}

impl ApproveDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let named = decision.register.numbered(&self.number)?;
        if let Some(pending) = &named.reversal {
            return reversal::approve(decision, &named, pending, &self.document);
        }
        let object = decision.held(&self.number)?;
        let proposal = pending_proposal(&object)?.clone();
        if proposal.by == decision.actor {
            let problem = problem!(
                object.number,
                SelfApproval,
                "you proposed this deaccession; another user must approve it",
                "注销由您提出，须由另一位用户批准"
            );
            return Err(problem.into());
        }
        decision.check_follows(&[(order::PROPOSAL, proposal.on)]);
        let leaving = with_its_proposed_parts(decision, object)?;
        let mut problems = Vec::new();
        for object in &leaving {
            problems.extend(release(decision, object, &leaving, proposal.disposal)?);
        }
        Error::unless_empty(problems)?;
        for object in &leaving {
            decision.emit(Change::DeaccessionApproved {
                object: object.id,
                document: self.document.trim().into(),
            });
        }
        warn_of_parts_left(decision, &leaving)
    }
}

/// Writes the object off a loan from which it cannot come back, and gives what else still has it.
fn release(
    decision: &mut Decision<'_>,
    object: &Object,
    leaving: &[Object],
    disposal: Disposal,
) -> Result<Vec<Problem>> {
    let cannot_come_back = matches!(disposal, Disposal::Lost | Disposal::Destroyed);
    let mut problems = match &object.out_on {
        Some(loan) if cannot_come_back => write_off(decision, object, loan)?,
        // A set's bookings are checked with those of all its parts.
        _ if leaving.iter().any(|set| object.set == Some(set.id)) => Vec::new(),
        _ => clashes(decision, object, Claim::InHouse, (decision.on, Day::MAX))?,
    };
    if object.treatment.is_some() {
        problems.push(problem!(
            object.number,
            WrongState,
            "a treatment is open; complete or cancel it first",
            "有进行中的修复，请先完成或取消"
        ));
    }
    Ok(problems)
}

impl DeclineDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let named = decision.register.numbered(&self.number)?;
        if let Some(pending) = &named.reversal {
            return reversal::decline(decision, &named, pending);
        }
        let object = decision.held(&self.number)?;
        decision.check_follows(&[(order::PROPOSAL, pending_proposal(&object)?.on)]);
        for object in with_its_proposed_parts(decision, object)? {
            decision.emit(Change::DeaccessionDeclined { object: object.id });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn decline() -> DeclineDeaccession {
        DeclineDeaccession { number: "A".into() }
    }

    fn approved() -> Change {
        Change::DeaccessionApproved {
            object: A,
            document: "D-1".into(),
        }
    }

    fn given_a_proposal(disposal: &str) -> Scenario {
        given_objects().and(propose_deaccession("A", disposal))
    }

    #[test]
    fn a_deaccession_is_proposed_again_only_once_it_was_declined() {
        let history = given_a_proposal("transfer");
        history
            .when(propose_deaccession("A", "交换"))
            .then_refused_for("A", Code::WrongState);
        history
            .when(decline())
            .then([Change::DeaccessionDeclined { object: A }]);
        history
            .and(decline())
            .when(propose_deaccession("A", "交换"))
            .then([Change::DeaccessionProposed {
                object: A,
                disposal: Disposal::Exchange,
                grounds: "a duplicate".into(),
            }]);
    }

    #[test]
    fn a_borrowed_object_is_not_deaccessioned() {
        given(borrow("IN", "2024-06-01", "2024-06-30"))
            .when(propose_deaccession("IN-1", "transfer"))
            .then_refused_for("IN-1", Code::WrongState);
    }

    #[test]
    fn nothing_is_approved_or_declined_without_a_proposal() {
        for step in [approve_deaccession("A"), decline().into()] {
            given_objects()
                .when(step)
                .then_refused_for("A", Code::WrongState)
                .saying("no deaccession is proposed");
        }
    }

    #[test]
    fn another_user_than_the_proposer_approves() {
        let history = given_a_proposal("transfer");
        history
            .when(approve_deaccession("A").by(MANAGER))
            .then_refused_for("A", Code::SelfApproval);
        history.when(approve_deaccession("A")).then([approved()]);
    }

    #[test]
    fn a_booking_however_far_ahead_and_an_open_treatment_are_both_named() {
        given_a_proposal("transfer")
            .and(exhibition("E1", "2090-01-01", "2090-01-31", &["A"]))
            .and(propose_treatment("A"))
            .when(approve_deaccession("A"))
            .then_refused_for_all(&[("A", Code::BookingOverlap), ("A", Code::WrongState)]);
    }

    #[test]
    fn what_is_out_on_loan_must_come_back_before_it_is_transferred() {
        given_a_proposal("transfer")
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .when(approve_deaccession("A"))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn what_is_lost_or_destroyed_on_loan_is_written_off_it() {
        for disposal in ["lost", "destroyed"] {
            let written_off = Change::LoanWrittenOff {
                id: "L1".into(),
                objects: vec![A],
            };
            given_a_proposal(disposal)
                .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A", "B"]))
                .when(approve_deaccession("A"))
                .then([written_off, approved()]);
        }
    }

    #[test]
    fn a_write_off_ends_the_showing_at_the_borrowers() {
        let accepted = given_a_proposal("lost")
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(exhibition_under("L1", "2024-06-05", "2024-06-25", &["A"]))
            .when(approve_deaccession("A"))
            .then_accepted();
        assert_eq!(
            accepted.kinds(),
            [
                "LoanWrittenOff",
                "ObjectTakenOffShow",
                "DeaccessionApproved"
            ]
        );
    }

    #[test]
    fn a_write_off_still_waits_for_other_bookings_to_end() {
        given_a_proposal("lost")
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(request("L2", "2024-08-01", "2024-08-31", &["A"]))
            .when(approve_deaccession("A"))
            .then_refused_for("A", Code::BookingOverlap)
            .saying("loan L2");
    }

    #[test]
    fn a_set_takes_its_parts_along_or_else_names_them() {
        let history = given_objects().and(accession_part("A-1", "A"));
        history
            .when(propose_deaccession("A", "destroyed"))
            .then_warned_for("A", Code::PartsLeft)
            .saying("A-1");
        let lend_part = || request("L1", "2024-07-01", "2024-07-31", &["A-1"]);
        history
            .clone()
            .and_all(deaccessioned("A"))
            .when(lend_part())
            .then_warned_for("A-1", Code::SetDeaccessioned);

        let whole = ProposeDeaccession {
            with_parts: true,
            ..propose_deaccession("A", "destroyed")
        };
        history
            .and(whole)
            .and(approve_deaccession("A"))
            .when(lend_part())
            .then_refused_for("A-1", Code::WrongState);
    }
}
