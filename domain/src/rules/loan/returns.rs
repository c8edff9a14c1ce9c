//! How an object leaves a loan: it comes back, or it is written off. A mistaken return can be taken back.

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::{self, Claim};
use crate::rules::exhibition::showings::end_showings;
use crate::rules::loan::commands::{ReturnLoan, days_of, ids, in_status, objects_of};
use crate::state::loan::{Loan, Status};
use crate::state::object::{Object, Standing};
use crate::stored::exhibition::Details;
use crate::stored::identity::{ObjectId, Position};
use crate::time::Day;
use crate::{problem, refuse};

/// What is back is no longer on show at the borrower's; what went home is on show nowhere here.
fn leave_exhibitions(decision: &mut Decision<'_>, loan: &Loan, object: ObjectId) -> Result<()> {
    let ends =
        |details: &Details| loan.inward || details.is_held_by(&loan.id, &loan.terms.party, None);
    end_showings(
        decision,
        object,
        loan.terms.period.to.filter(|_| !loan.inward),
        ends,
    )
}

/// The objects whose return this event recorded.
fn returned_at(loan: &Loan, event: Position) -> Vec<ObjectId> {
    loan.items
        .iter()
        .filter(|item| item.returned_at == event)
        .map(|item| item.object)
        .collect()
}

/// Takes back the return of these objects. Those among `again` are about to be returned on the decision's day.
pub(crate) fn void(
    decision: &mut Decision<'_>,
    loan: &Loan,
    objects: Vec<ObjectId>,
    again: &[ObjectId],
) -> Result<()> {
    let (mut problems, due) = (Vec::new(), days_of(&loan.terms)?.1.max(decision.today));
    for item in loan
        .items
        .iter()
        .filter(|item| objects.contains(&item.object) && !loan.inward)
    {
        let (object, stays_out) = (
            decision.register.object(item.object)?,
            !again.contains(&item.object),
        );
        let days = (
            item.returned.unwrap_or(due),
            if stays_out {
                due
            } else {
                decision.on.plus_days(-1)
            },
        );
        if object.standing != Standing::Held
            || object.out_on.is_some()
            || (stays_out && object.treatment.is_some())
        {
            problems.push(problem!(
                object.number,
                WrongState,
                "it has since been lent, deaccessioned or put up for treatment; undo that first",
                "其后已再次借出、注销或安排修复；请先撤销该操作"
            ));
        } else if days.0 <= days.1 {
            let claim = Claim::Loan {
                id: &loan.id,
                borrower: &loan.terms.party,
            };
            problems.extend(booking::clashes(decision, &object, claim, days)?);
        }
    }
    Error::unless_empty(problems)?;
    decision.emit(Change::ReturnVoided {
        id: loan.id.clone(),
        objects,
    });
    Ok(())
}

/// The loan from which this event recorded the object's return.
pub(crate) fn closed_by(
    decision: &Decision<'_>,
    object: &Object,
    event: Position,
) -> Result<Option<Loan>> {
    for entry in decision
        .register
        .entries(object.id, crate::stored::entry::Kind::Booking)?
    {
        let crate::state::entry::Body::Booking(booking) = entry.body else {
            continue;
        };
        let loan = decision.register.loan(&booking.loan)?;
        if returned_at(&loan, event).contains(&object.id) {
            return Ok(Some(loan));
        }
    }
    Ok(None)
}

/// Closes the loan for an object that was lost or destroyed while out, and gives its other bookings.
pub(crate) fn write_off(
    decision: &mut Decision<'_>,
    object: &Object,
    loan: &str,
) -> Result<Vec<Problem>> {
    let loan = decision.register.loan(loan)?;
    let (claim, from) = (
        Claim::Loan {
            id: &loan.id,
            borrower: &loan.terms.party,
        },
        days_of(&loan.terms)?.0,
    );
    let others = booking::clashes(decision, object, claim, (from.min(decision.on), Day::MAX))?;
    decision.emit(Change::LoanWrittenOff {
        id: loan.id.clone(),
        objects: vec![object.id],
    });
    leave_exhibitions(decision, &loan, object.id).map(|()| others)
}

impl ReturnLoan {
    /// As a correction, it takes the place of the return that it names.
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (loan, on) = (decision.register.loan(&self.id)?, decision.on);
        let (id, mistaken) = (
            &loan.id,
            decision
                .corrects
                .map(|event| returned_at(&loan, event))
                .unwrap_or_default(),
        );
        match decision.corrects {
            Some(event) if mistaken.is_empty() => refuse!(
                NotFound,
                "event {event} is no standing return of the loan {id}",
                "事件 {event} 不是借展 {id} 现有的归还记录"
            ),
            Some(_) => {}
            None => drop(in_status(
                decision,
                id,
                &[Status::Dispatched, Status::Received],
            )?),
        }
        if let Some(left) = loan.dispatched.filter(|left| on < *left) {
            refuse!(
                InvalidInput,
                "on: {on} is before the handover on {left}",
                "on：{on} 早于点交日期 {left}"
            );
        }
        let ((mut objects, mut problems), outstanding) =
            (decision.all_known(&self.numbers), loan.outstanding());
        for object in objects
            .iter()
            .filter(|object| !outstanding.contains(&object.id) && !mistaken.contains(&object.id))
        {
            problems.push(problem!(
                object.number,
                WrongState,
                "it is not out on the loan {id}",
                "不在借展 {id} 的未归还藏品之中"
            ));
        }
        Error::unless_empty(problems)?;
        if self.numbers.is_empty() {
            objects = objects_of(
                decision,
                if mistaken.is_empty() {
                    &outstanding
                } else {
                    &mistaken
                },
            )?;
        }
        let objects = ids(&objects);
        if !mistaken.is_empty() {
            void(decision, &loan, mistaken, &objects)?;
        }
        let condition = self.condition.trim().into();
        decision.emit(Change::LoanReturned {
            id: id.clone(),
            condition,
            objects: objects.clone(),
        });
        objects
            .into_iter()
            .try_for_each(|object| leave_exhibitions(decision, &loan, object))
    }
}
