//! Handing over the objects of a loan (点交).

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::form;
use crate::rules::booking::fitness::treated_during;
use crate::rules::handover::Notes;
use crate::rules::loan::approval::approval_lacks;
use crate::rules::loan::lendable::{obstacles_to_lending, warn_before_lending};
use crate::rules::loan::steps::{check_follows_steps, ids_of, loan_in_status, objects_of};
use crate::rules::loan::term::agreed_days;
use crate::rules::overwrite::overwrite;
use crate::state::loan::Status;
use crate::stored::handover::Occasion;

form! {
    /// The objects and the approval are checked again, since either may no longer be good.
    DispatchLoan "Dispatch a loan", "点交出库" {
        need id: Text => "Loan id", "借展编号";
        may condition: Long => "Condition at dispatch", "出库时的状况";
        may courier: Text => "Courier", "押运人";
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        may damaged: Flag =>
            "All of them are damaged, and a conservator is to examine them",
            "全部有损坏，须请修复师检查";
        #[serde(skip_serializing_if = "Vec::is_empty")]
        may object_condition: Fields =>
            "One object's own condition, as NUMBER=TEXT", "单件藏品的状况，写作 总登记号=状况";
        #[serde(skip_serializing_if = "Vec::is_empty")]
        may damaged_numbers: List =>
            "Numbers of the damaged ones, if only some are", "有损坏的藏品（仅部分损坏时填写）";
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
        check_follows_steps(decision, &loan);
        decision.check_is_within(&loan.terms.period);
        let approval = loan.approval.unwrap_or_default();
        let mut problems = obstacles_to_lending(decision, &loan.id, &loan.terms, &objects, away)?;
        problems.extend(approval_lacks(decision, &loan.terms, &objects, &approval)?);
        for object in &objects {
            problems.extend(treated_during(
                decision,
                object,
                (decision.on, decision.today),
            )?);
        }
        Error::unless_empty(problems)?;

        warn_before_lending(decision, &objects)?;
        let mut courier = loan.terms.courier;
        overwrite(&mut courier, &self.courier);
        let handover = decision.next_position();
        decision.emit(Change::LoanDispatched {
            id: loan.id.clone(),
            condition: self.condition.trim().into(),
            courier,
            objects: ids_of(&objects),
        });
        let notes = Notes {
            occasion: Occasion::LoanDispatch,
            for_all: &self.condition,
            for_each: &self.object_condition,
            damaged: self.damaged,
            damaged_numbers: &self.damaged_numbers,
        };
        notes.emit(decision, &loan.id, handover, &ids_of(&objects))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::loan::approval::ApproveLoan;
    use crate::rules::loan::request::RequestLoan;
    use crate::rules::scenario::*;

    fn given_an_approval(from: &str, to: &str) -> Scenario {
        let filing = ApproveLoan {
            decision: "filed".into(),
            authority: "supervising".into(),
            ..national_approval("L1")
        };
        given_objects()
            .and(RequestLoan {
                courier: "王".into(),
                ..request("L1", from, to, &["A"])
            })
            .and(filing.by(COLLEAGUE))
    }

    #[test]
    fn a_dispatch_records_the_condition_and_the_courier_which_is_the_requests_by_default() {
        let check = |named: &str, courier: &str| {
            let command = DispatchLoan {
                condition: " 完好 ".into(),
                courier: named.into(),
                ..dispatch("L1")
            };
            given_an_approval(TODAY, "2024-06-30")
                .when(command)
                .then([Change::LoanDispatched {
                    id: "L1".into(),
                    condition: "完好".into(),
                    courier: courier.into(),
                    objects: vec![A],
                }]);
        };
        check("", "王");
        check("李", "李");
    }

    #[test]
    fn a_loan_leaves_once_and_only_when_it_is_approved() {
        given_objects()
            .and(request("L1", TODAY, "2024-06-30", &["A"]))
            .when(dispatch("L1"))
            .then_refused(Code::ApprovalRequired);
        given_an_approval(TODAY, "2024-06-30")
            .and(dispatch("L1"))
            .when(dispatch("L1"))
            .then_refused(Code::WrongState);
    }

    #[test]
    fn an_object_that_has_become_unfit_stays() {
        given_an_approval(TODAY, "2024-06-30")
            .and(assess("A", "urgent"))
            .when(dispatch("L1"))
            .then_refused_for("A", Code::ConditionUnfit);
    }

    #[test]
    fn a_grade_that_rose_since_the_approval_needs_a_new_one() {
        given_an_approval(TODAY, "2024-06-30")
            .and(grade_one("A"))
            .when(dispatch("L1"))
            .then_refused_for("A", Code::ApprovalRequired);
    }

    #[test]
    fn leaving_early_needs_the_days_before_the_start() {
        given_an_approval("2024-07-01", "2024-07-31")
            .and(exhibition("E1", "2024-06-30", "2024-06-30", &["A"]))
            .when(dispatch("L1"))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn leaving_after_the_end_needs_the_days_from_then_until_today() {
        let history = given_an_approval("2024-05-01", "2024-05-31")
            .and_all(lent("L2", "2024-06-01", "2024-06-30", &["A"]))
            .and(return_from("L2", &[]).on("2024-06-10"));
        history
            .when(dispatch("L1").on("2024-06-10"))
            .then_warned_of_all(&[("", Code::OutOfOrder), ("", Code::OutsidePeriod)]);
        for day in ["2024-06-09", "2024-05-01"] {
            history
                .when(dispatch("L1").on(day))
                .then_refused_for("A", Code::BookingOverlap);
        }
    }

    #[test]
    fn a_dispatch_is_not_dated_back_into_a_treatment() {
        let completion = crate::rules::treatment::CompleteTreatment {
            number: "A".into(),
            priority: "stable".into(),
            ..Default::default()
        };
        let history = given_objects()
            .and(propose_treatment("A"))
            .and(approve_treatment("A"))
            .and(start_treatment("A").on("2024-06-01"))
            .and(completion.on("2024-06-10"))
            .and(request("L1", "2024-06-01", "2024-06-30", &["A"]).on("2024-05-01"))
            .and(approve("L1").on("2024-05-01"));
        history
            .when(dispatch("L1").on("2024-06-09"))
            .then_refused_for("A", Code::ConditionUnfit);
        history
            .when(dispatch("L1").on("2024-06-10"))
            .then_accepted();
    }
}
