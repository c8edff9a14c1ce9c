//! Deaccession (注销): one person proposes it and another approves. The record and its history
//! remain.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::loan::returns::write_off;
use crate::rules::order;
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
    }
    /// The object must have no booking and no open treatment. One that was lost or destroyed while
    /// out is written off its loan.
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

impl ProposeDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        let disposal = Disposal::parse(&self.disposal, "disposal")?;
        if object.standing != Standing::Held || object.deaccession.is_some() {
            let problem = problem!(
                object.number,
                WrongState,
                "it is not the museum's own, or its deaccession is proposed already",
                "该藏品不是本馆藏品，或已有待批的注销申请"
            );
            return Err(problem.into());
        }
        decision.emit(Change::DeaccessionProposed {
            object: object.id,
            disposal,
            grounds: self.grounds.trim().into(),
        });
        Ok(())
    }
}

impl ApproveDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        let proposal = pending_proposal(&object)?;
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
        let cannot_come_back = matches!(proposal.disposal, Disposal::Lost | Disposal::Destroyed);
        let mut problems = match &object.out_on {
            Some(loan) if cannot_come_back => write_off(decision, &object, loan)?,
            _ => clashes(decision, &object, Claim::InHouse, (decision.on, Day::MAX))?,
        };
        if object.treatment.is_some() {
            problems.push(problem!(
                object.number,
                WrongState,
                "a treatment is open; complete or cancel it first",
                "有进行中的修复，请先完成或取消"
            ));
        }
        Error::unless_empty(problems)?;
        decision.emit(Change::DeaccessionApproved {
            object: object.id,
            document: self.document.trim().into(),
        });
        Ok(())
    }
}

impl DeclineDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.held(&self.number)?;
        decision.check_follows(&[(order::PROPOSAL, pending_proposal(&object)?.on)]);
        decision.emit(Change::DeaccessionDeclined { object: object.id });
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
}
