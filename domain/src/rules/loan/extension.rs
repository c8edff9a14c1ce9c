//! Extending a loan, out or in.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::loan::steps::{ids_of, loan_in_status, objects_of};
use crate::rules::loan::term::{agreed_days, exceeded_limits};
use crate::rules::loan::warnings::grade_one_warnings;
use crate::state::loan::{Loan, Status};
use crate::state::object::Object;
use crate::time::Day;
use crate::{form, refuse};

form! {
    /// It needs no new approval. As a correction of the last extension, it may also shorten the
    /// loan, as far as its first end.
    ExtendLoan "Extend a loan", "借展延期" {
        need id: Text => "Loan id", "借展编号";
        need to: Date => "New last day", "新的结束日期";
        may document: Text => "Document number", "文号";
    }
}

impl ExtendLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let extendable = [Status::Approved, Status::Dispatched, Status::Received];
        let loan = loan_in_status(decision, &self.id, &extendable)?;
        let to = Day::parse(&self.to, "to")?;
        let (_, present_end) = agreed_days(&loan.terms)?;
        let earliest = earliest_new_end(decision, &loan, present_end)?;
        if to < earliest {
            refuse!(
                InvalidInput,
                "to: an extension must end after {earliest}",
                "to：延期后的结束日期须晚于 {earliest}"
            );
        }
        if to == present_end {
            return Ok(());
        }
        let objects = objects_of(decision, &loan.outstanding())?;
        if !loan.inward {
            check_loan_out(decision, &loan, &objects, to)?;
        }
        decision.emit(Change::LoanExtended {
            id: loan.id,
            to,
            document: self.document.trim().into(),
            objects: ids_of(&objects),
        });
        Ok(())
    }
}

/// It fails if the command corrects another event than the last extension.
fn earliest_new_end(decision: &Decision<'_>, loan: &Loan, present_end: Day) -> Result<Day> {
    let Some(event) = decision.corrects else {
        return Ok(present_end);
    };
    if event != loan.extended_at {
        let id = &loan.id;
        refuse!(
            NotFound,
            "event {event} is not the last extension of the loan {id}",
            "事件 {event} 不是借展 {id} 的最近一次延期"
        );
    }
    Ok(loan.first_end.unwrap_or(present_end))
}

/// Holds the new end against the limits and the other bookings, and adds the warnings.
fn check_loan_out(
    decision: &mut Decision<'_>,
    loan: &Loan,
    objects: &[Object],
    to: Day,
) -> Result<()> {
    let (from, present_end) = agreed_days(&loan.terms)?;
    let extended = (from, to);
    let first_end = loan.first_end.unwrap_or(present_end);
    let mut problems = exceeded_limits(decision, &loan.terms, extended, Some(first_end))?;

    let away_since = match loan.dispatched {
        // A loan that left after its end has not had the objects on its agreed days.
        Some(left) if left > present_end => left,
        _ => from,
    };
    let away = (away_since.min(to), to);
    for object in objects {
        problems.extend(clashes(decision, object, Claim::of_loan(loan), away)?);
    }
    Error::unless_empty(problems)?;

    let warnings = grade_one_warnings(decision, &loan.id, &loan.terms, objects, extended)?;
    decision.warnings.extend(warnings);
    Ok(())
}
