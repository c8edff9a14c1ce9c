//! What the steps of a loan share: finding it in the right status, and its objects.

use crate::decision::Decision;
use crate::error::Result;
use crate::language::Lang;
use crate::rules::order;
use crate::state::loan::{Loan, Status};
use crate::state::object::Object;
use crate::stored::identity::ObjectId;
use crate::{number, refuse};

/// Nothing has left yet.
pub(super) const PLANNED: &[Status] = &[Status::Requested, Status::Approved];
/// Objects are away from their owner.
pub(super) const RUNNING: &[Status] = &[Status::Dispatched, Status::Received];

/// The checked id, if no loan has it.
pub(super) fn unused_id(decision: &Decision<'_>, id: &str) -> Result<String> {
    let id = number::checked(id)?;
    if decision.register.find_loan(id)?.is_some() {
        refuse!(
            AlreadyExists,
            "there is a loan “{id}” already",
            "已有借展“{id}”"
        );
    }
    Ok(id.to_owned())
}

/// The loan, if it has one of these statuses.
pub(super) fn loan_in_status(decision: &Decision<'_>, id: &str, wanted: &[Status]) -> Result<Loan> {
    let loan = decision.register.loan(id)?;
    check_status(&loan, wanted)?;
    Ok(loan)
}

/// It fails with `WRONG_STATE`, or with `APPROVAL_REQUIRED` if only the approval is lacking.
pub(super) fn check_status(loan: &Loan, wanted: &[Status]) -> Result<()> {
    if wanted.contains(&loan.status) {
        return Ok(());
    }
    let id = &loan.id;
    if loan.status == Status::Requested && wanted == [Status::Approved] {
        refuse!(
            ApprovalRequired,
            "the loan {id} must be approved first",
            "借展 {id} 须先经批准"
        );
    }
    let en = loan.status.code();
    let zh = loan.status.label().get(Lang::Zh);
    refuse!(
        WrongState,
        "that cannot be done while the loan {id} is {en}",
        "借展 {id} 处于“{zh}”状态，不能执行此操作"
    )
}

/// Warns if the decision is dated before a step that the loan has taken.
pub(super) fn check_follows_steps(decision: &mut Decision<'_>, loan: &Loan) {
    decision.check_follows(&[
        (order::REQUEST, loan.requested_on),
        (order::APPROVAL, loan.approved_on),
        (order::HANDOVER, loan.dispatched),
    ]);
}

pub(super) fn objects_of(decision: &Decision<'_>, ids: &[ObjectId]) -> Result<Vec<Object>> {
    ids.iter().map(|id| decision.register.object(*id)).collect()
}

pub(super) fn ids_of(objects: &[Object]) -> Vec<ObjectId> {
    objects.iter().map(|object| object.id).collect()
}
