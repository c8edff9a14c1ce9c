//! Extending a loan, out or in.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::booking::fitness::unfit;
use crate::rules::export_ban::export_bans;
use crate::rules::loan::steps::{check_follows_steps, ids_of, loan_in_status, objects_of};
use crate::rules::loan::term::{agreed_days, exceeded_limits};
use crate::rules::loan::warnings::grade_one_warnings;
use crate::rules::order;
use crate::state::loan::{Extension, Loan, Status};
use crate::state::object::Object;
use crate::state::policy;
use crate::time::Day;
use crate::{form, refuse};

form! {
    /// It needs a second person only if the policy says so. As a correction of the last extension,
    /// it may also shorten the loan, as far as its first end.
    ExtendLoan "Extend a loan", "借展延期" {
        need id: Text => "Loan id", "借展编号";
        need to: Date => "New last day", "新的结束日期";
        may document: Text => "Document number", "文号";
    }
    /// Whoever asked for it may not give it. The new days are checked again.
    ApproveExtension "Approve a loan's extension", "批准借展延期" {
        need id: Text => "Loan id", "借展编号";
    }
    DeclineExtension "Decline a loan's extension", "驳回借展延期" {
        need id: Text => "Loan id", "借展编号";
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
        check_follows_steps(decision, &loan);
        if decision.corrects.is_none() {
            decision.check_is_by(Some(present_end));
        }
        let id = loan.id;
        let document = self.document.trim().into();
        let objects = ids_of(&objects);
        if to > present_end && decision.register.policy()?.get(policy::EXTENSION_APPROVALS) > 0 {
            decision.await_approval(&format!("loan approve-extension {id}"));
            decision.emit(Change::ExtensionRequested {
                id,
                to,
                document,
                objects,
            });
        } else {
            decision.emit(Change::LoanExtended {
                id,
                to,
                document,
                objects,
            });
        }
        Ok(())
    }
}

/// The loan and the extension that awaits its decision, which must not be dated before that.
fn awaiting_extension(decision: &mut Decision<'_>, id: &str) -> Result<(Loan, Extension)> {
    let loan = decision.register.loan(id)?;
    let Some(extension) = loan.extension.clone() else {
        refuse!(
            WrongState,
            "no extension of the loan {id} awaits approval",
            "借展 {id} 没有待批的延期申请"
        );
    };
    decision.check_follows(&[(order::REQUEST, extension.on)]);
    Ok((loan, extension))
}

impl ApproveExtension {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (
            loan,
            Extension {
                to, document, by, ..
            },
        ) = awaiting_extension(decision, &self.id)?;
        decision.check_is_second_to(&by)?;
        let objects = objects_of(decision, &loan.outstanding())?;
        if !loan.inward {
            check_loan_out(decision, &loan, &objects, to)?;
        }
        let id = loan.id;
        let objects = ids_of(&objects);
        decision.emit(Change::ExtensionApproved {
            id: id.clone(),
            objects: objects.clone(),
        });
        decision.emit(Change::LoanExtended {
            id,
            to,
            document,
            objects,
        });
        Ok(())
    }
}

impl DeclineExtension {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (loan, _) = awaiting_extension(decision, &self.id)?;
        decision.emit(Change::ExtensionDeclined {
            objects: loan.outstanding(),
            id: loan.id,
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
    // They may be away already, so what would stop a request is only a warning here.
    if to > present_end {
        decision.warnings.extend(objects.iter().filter_map(unfit));
        if loan.terms.is_abroad() {
            decision.warnings.extend(export_bans(decision, objects)?);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::stored::identity::ObjectId;

    fn extended(to: &str, objects: &[ObjectId]) -> Change {
        Change::LoanExtended {
            id: "L1".into(),
            to: day(to),
            document: String::new(),
            objects: objects.to_vec(),
        }
    }

    fn given_a_loan_for_june() -> Scenario {
        given_objects().and_all(lent("L1", "2024-06-01", "2024-06-30", &["A", "B"]))
    }

    #[test]
    fn an_extension_ends_after_the_present_end() {
        let history = given_a_loan_for_june();
        history
            .when(extend("L1", "2024-07-01"))
            .then([extended("2024-07-01", &[A, B])]);
        history
            .when(extend("L1", "2024-06-30"))
            .then_nothing_changes();
        history
            .when(extend("L1", "2024-06-29"))
            .then_refused(Code::InvalidInput)
            .saying("must end after 2024-06-30");
    }

    #[test]
    fn a_request_and_a_finished_loan_are_not_extended() {
        let requested = given_objects().and(request("L1", "2024-06-01", "2024-06-30", &["A"]));
        let finished = given_a_loan_for_june().and(return_from("L1", &[]));
        for history in [requested, finished] {
            history
                .when(extend("L1", "2024-07-31"))
                .then_refused(Code::WrongState);
        }
    }

    #[test]
    fn an_extension_stops_short_of_the_next_booking_of_what_is_still_out() {
        let history =
            given_a_loan_for_june().and(exhibition("E1", "2024-07-10", "2024-07-31", &["B"]));
        history.when(extend("L1", "2024-07-09")).then_accepted();
        history
            .when(extend("L1", "2024-07-10"))
            .then_refused_for("B", Code::BookingOverlap);
        history
            .and(return_from("L1", &["B"]))
            .when(extend("L1", "2024-07-10"))
            .then([extended("2024-07-10", &[A])]);
    }

    #[test]
    fn a_loan_that_left_after_its_end_claims_only_the_days_since() {
        given_objects()
            .and(request("L1", "2024-05-01", "2024-05-31", &["A"]))
            .and(approve("L1"))
            .and_all(lent("L2", "2024-06-01", "2024-06-30", &["A"]))
            .and(return_from("L2", &[]).on("2024-06-10"))
            .and(dispatch("L1"))
            .when(extend("L1", "2024-07-31"))
            .then_warned(Code::OutsidePeriod);
    }

    #[test]
    fn a_correction_of_the_last_extension_shortens_it_as_far_as_the_first_end() {
        let history = given_a_loan_for_june().and(extend("L1", "2024-12-31"));
        let mistake = history.last_position();
        history
            .when(extend("L1", "2024-06-30").correcting(mistake))
            .then([extended("2024-06-30", &[A, B])]);
        history
            .when(extend("L1", "2024-06-29").correcting(mistake))
            .then_refused(Code::InvalidInput);
        history
            .and(extend("L1", "2025-01-31"))
            .when(extend("L1", "2024-07-31").correcting(mistake))
            .then_refused(Code::NotFound)
            .saying("not the last extension");
    }

    #[test]
    fn a_loan_in_is_extended_without_limit() {
        given(borrow("IN", "2024-06-01", "2024-06-30"))
            .when(extend("IN", "2034-06-30"))
            .then_accepted();
    }

    #[test]
    fn the_policy_can_ask_for_a_second_person_who_finds_the_days_checked_again() {
        let approval = || ApproveExtension { id: "L1".into() };
        let end_of = |history: &Scenario| history.register().loan("L1").unwrap().terms.period.to;
        let out = given_objects()
            .and(set_policy(&["extension-approvals=on"]))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]));
        out.when(approval().by(COLLEAGUE))
            .then_refused(Code::WrongState);

        let asked = out.and(extend("L1", "2024-07-31"));
        assert_eq!(end_of(&asked), Some(day("2024-06-30")));
        asked.when(approval()).then_refused(Code::SelfApproval);
        assert_eq!(
            end_of(&asked.clone().and(approval().by(COLLEAGUE))),
            Some(day("2024-07-31"))
        );
        asked
            .clone()
            .and(return_from("L1", &[]))
            .when(approval().by(COLLEAGUE))
            .then_refused(Code::WrongState);
        asked
            .and(assess("A", "urgent"))
            .when(approval().by(COLLEAGUE))
            .then_warned_for("A", Code::ConditionUnfit);
    }
}
