//! Handing over the objects of a loan (点交).

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::form;
use crate::rules::loan::approval::approval_lacks;
use crate::rules::loan::lendable::obstacles_to_lending;
use crate::rules::loan::steps::{ids_of, loan_in_status, objects_of};
use crate::rules::loan::term::agreed_days;
use crate::rules::overwrite::overwrite;
use crate::state::loan::Status;

form! {
    /// The objects and the approval are checked again, since either may no longer be good.
    DispatchLoan "Dispatch a loan", "点交出库" {
        need id: Text => "Loan id", "借展编号";
        may condition: Long => "Condition at dispatch", "出库时的状况";
        may courier: Text => "Courier", "押运人";
    }
}

/// The days that the loan will book once it is dispatched, as `Booking::days` gives them.
fn days_away(decision: &Decision<'_>, (from, to): Days) -> Days {
    let leaves_after_its_end = decision.on > to;
    let first = if leaves_after_its_end {
        decision.on
    } else {
        decision.on.min(from)
    };
    (first, to.max(decision.today))
}

impl DispatchLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = loan_in_status(decision, &self.id, &[Status::Approved])?;
        let objects = objects_of(decision, &loan.objects())?;
        let away = days_away(decision, agreed_days(&loan.terms)?);
        let approval = loan.approval.unwrap_or_default();
        let mut problems = obstacles_to_lending(decision, &loan.id, &loan.terms, &objects, away)?;
        problems.extend(approval_lacks(decision, &loan.terms, &objects, &approval)?);
        Error::unless_empty(problems)?;

        let mut courier = loan.terms.courier;
        overwrite(&mut courier, &self.courier);
        decision.emit(Change::LoanDispatched {
            id: loan.id,
            condition: self.condition.trim().into(),
            courier,
            objects: ids_of(&objects),
        });
        Ok(())
    }
}
