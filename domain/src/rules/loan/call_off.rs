//! Loans that do not take place: declined, cancelled, or entered by mistake.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::rules::exhibition::showings::end_showings;
use crate::rules::loan::steps::{PLANNED, RUNNING, check_status, loan_in_status};
use crate::state::loan::{Loan, Status};
use crate::stored::exhibition::Details;
use crate::stored::identity::Position;
use crate::{form, refuse};

form! {
    /// Only a request that is not yet approved can be declined.
    DeclineLoan "Decline a loan", "驳回借出" {
        need id: Text => "Loan id", "借展编号";
    }
    /// It is for a loan that has not left, or for history that was entered by mistake. As a
    /// correction, it takes back a handover that never happened.
    CancelLoan "Cancel a loan", "取消借出" {
        need id: Text => "Loan id", "借展编号";
    }
}

/// Ends the showings that rested on the loan: all of a borrowed object's, and those in the
/// exhibitions that name a loan out.
fn end_dependent_showings(decision: &mut Decision<'_>, loan: &Loan) -> Result<()> {
    if loan.history {
        return Ok(());
    }
    let rests_on_it = |details: &Details| loan.inward || details.loan == loan.id;
    for object in loan.objects() {
        end_showings(decision, object, None, rests_on_it)?;
    }
    Ok(())
}

impl DeclineLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = loan_in_status(decision, &self.id, &[Status::Requested])?;
        decision.emit(Change::LoanDeclined {
            id: loan.id.clone(),
            objects: loan.objects(),
        });
        end_dependent_showings(decision, &loan)
    }
}

impl CancelLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = decision.register.loan(&self.id)?;
        match decision.corrects {
            Some(event) => self.check_takes_back_handover(&loan, event)?,
            // History has this status from the start.
            None if loan.history => check_status(&loan, &[Status::Returned])?,
            None => check_status(&loan, PLANNED)?,
        }
        decision.emit(Change::LoanCancelled {
            id: loan.id.clone(),
            objects: loan.objects(),
        });
        end_dependent_showings(decision, &loan)
    }

    fn check_takes_back_handover(&self, loan: &Loan, event: Position) -> Result<()> {
        let id = &self.id;
        let all_are_away = loan.outstanding() == loan.objects();
        if event != loan.handed_over_at || !all_are_away {
            refuse!(
                NotFound,
                "event {event} is not the handover of the loan {id}, \
                 or an object has come back since",
                "事件 {event} 不是借展 {id} 的点交，或其后已有藏品归还"
            );
        }
        check_status(loan, RUNNING)
    }
}
