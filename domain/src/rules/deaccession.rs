//! Deaccession (注销): one person proposes it and another approves. The record and its history
//! remain.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::loan::returns::write_off;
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
                "it is borrowed, or its deaccession is proposed already",
                "该藏品是借入品，或已有待批的注销申请"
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
        pending_proposal(&object)?;
        decision.emit(Change::DeaccessionDeclined { object: object.id });
        Ok(())
    }
}
