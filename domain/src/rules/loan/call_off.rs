//! Loans that do not take place: declined, cancelled, or entered by mistake.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::exhibition::reinstate::restore_showing;
use crate::rules::exhibition::showings::end_showings;
use crate::rules::handover::emit_undoing;
use crate::rules::loan::request::check_request;
use crate::rules::loan::steps::{
    PLANNED, RUNNING, check_follows_steps, check_status, loan_in_status, objects_of,
};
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
    /// It is held against the rules of a request again, keeps any approval, and needs a reason.
    ReinstateLoan "Take back a loan's cancellation or refusal", "恢复已取消或已驳回的借展" {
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
        check_follows_steps(decision, &loan);
        decision.emit(Change::LoanDeclined {
            id: loan.id.clone(),
            objects: loan.objects(),
        });
        end_dependent_showings(decision, &loan)
    }
}

impl ReinstateLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = loan_in_status(decision, &self.id, &[Status::Cancelled, Status::Declined])?;
        decision.check_has_reason()?;
        if !loan.inward && !loan.history {
            let objects = objects_of(decision, &loan.objects())?;
            let numbers = Vec::from_iter(objects.into_iter().map(|object| object.number));
            check_request(decision, &loan.id, &loan.terms, &numbers)?;
        }
        decision.emit(Change::LoanReinstated {
            id: loan.id.clone(),
            objects: loan.objects(),
        });
        let mut problems = Vec::new();
        for ended in decision.register.showings_ended_by(&loan.called_off_by)? {
            if !decision.register.exhibition(&ended.showing.id)?.cancelled {
                let object = decision.register.object(ended.object)?;
                problems.extend(restore_showing(decision, &object, ended)?);
            }
        }
        Error::unless_empty(problems)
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
        check_follows_steps(decision, &loan);
        let cancellation = Change::LoanCancelled {
            id: loan.id.clone(),
            objects: loan.objects(),
        };
        emit_undoing(decision, cancellation)?;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::exhibition::CreateExhibition;
    use crate::rules::scenario::*;

    fn decline() -> DeclineLoan {
        DeclineLoan { id: "L1".into() }
    }

    fn cancel() -> CancelLoan {
        CancelLoan { id: "L1".into() }
    }

    fn declined() -> Change {
        Change::LoanDeclined {
            id: "L1".into(),
            objects: vec![A, B],
        }
    }

    fn cancelled() -> Change {
        Change::LoanCancelled {
            id: "L1".into(),
            objects: vec![A, B],
        }
    }

    fn given_a_request() -> Scenario {
        given_objects().and(request("L1", "2024-06-01", "2024-07-31", &["A", "B"]))
    }

    fn given_a_handover() -> Scenario {
        given_a_request().and(approve("L1")).and(dispatch("L1"))
    }

    #[test]
    fn only_a_request_that_is_not_yet_approved_is_declined() {
        let history = given_a_request();
        history.when(decline()).then([declined()]);
        history
            .and(approve("L1"))
            .when(decline())
            .then_refused(Code::WrongState);
    }

    #[test]
    fn a_loan_is_cancelled_until_it_has_left() {
        given_a_request().when(cancel()).then([cancelled()]);
        given_a_request()
            .and(approve("L1"))
            .when(cancel())
            .then([cancelled()]);
        given_a_handover()
            .when(cancel())
            .then_refused(Code::WrongState);
    }

    #[test]
    fn an_unknown_loan_is_not_found() {
        given_nothing().when(cancel()).then_refused(Code::NotFound);
    }

    #[test]
    fn history_can_be_cancelled_but_a_loan_that_ran_and_came_back_cannot() {
        given_objects()
            .and(past_loan("L1", "2020-01-01", "2020-01-31", &["A", "B"]))
            .when(cancel())
            .then([cancelled()]);
        given_a_handover()
            .and(return_from("L1", &[]))
            .when(cancel())
            .then_refused(Code::WrongState);
    }

    #[test]
    fn a_correction_takes_back_the_handover_unless_something_has_come_back() {
        let history = given_a_handover();
        let handover = history.last_position();
        history
            .when(cancel().correcting(handover))
            .then([cancelled()]);
        history
            .when(cancel().correcting(handover - 1))
            .then_refused(Code::NotFound)
            .saying("not the handover");
        history
            .and(return_from("L1", &["A"]))
            .when(cancel().correcting(handover))
            .then_refused(Code::NotFound)
            .saying("has come back since");
    }

    #[test]
    fn the_showings_of_an_exhibition_that_names_the_loan_go_with_it() {
        let history =
            given_a_request().and(exhibition_under("L1", "2024-07-01", "2024-07-31", &["A"]));
        let taken_back = taken_off(A, history.last_position(), None);
        history
            .when(decline())
            .then([declined(), taken_back.clone()]);
        history.when(cancel()).then([cancelled(), taken_back]);
    }

    #[test]
    fn an_exhibition_that_does_not_name_the_loan_stays() {
        given_a_request()
            .and(CreateExhibition {
                organiser: BORROWER.into(),
                ..exhibition("E1", "2024-07-01", "2024-07-31", &["A"])
            })
            .when(cancel())
            .then([cancelled()]);
    }

    #[test]
    fn a_loan_in_that_never_came_takes_its_objects_off_show() {
        let history = given(borrow("L1", "2024-06-01", "2024-07-31"));
        let handover = history.last_position();
        let accepted = history
            .and(exhibition("E1", "2024-07-01", "2024-07-31", &["L1-1"]))
            .when(cancel().correcting(handover))
            .then_accepted();
        assert_eq!(accepted.kinds(), ["LoanCancelled", "ObjectTakenOffShow"]);
    }

    #[test]
    fn a_cancellation_is_taken_back_with_its_showings_if_the_objects_are_still_free() {
        let reinstate = || ReinstateLoan { id: "L1".into() }.because("the wrong loan");
        let cancelled = given_objects()
            .and(request("L1", "2024-07-01", "2024-07-31", &["A"]))
            .and(approve("L1"))
            .and(exhibition_under("L1", "2024-07-05", "2024-07-25", &["A"]))
            .and(CancelLoan { id: "L1".into() });
        let history = cancelled.clone().and(reinstate());
        assert_eq!(
            history.register().loan("L1").unwrap().status,
            Status::Approved
        );
        assert_eq!(history.whereabouts("A", "2024-07-05"), "on-show");

        cancelled
            .and(request("L2", "2024-07-31", "2024-08-31", &["A"]))
            .when(reinstate())
            .then_refused_for("A", Code::BookingOverlap);
    }
}
