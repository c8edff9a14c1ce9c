//! How an object leaves a loan: it comes back, or it is written off. A mistaken return can be taken
//! back.

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::exhibition::showings::end_showings;
use crate::rules::handover::{Notes, emit_undoing};
use crate::rules::loan::steps::{RUNNING, check_status, ids_of};
use crate::rules::loan::term::agreed_days;
use crate::rules::slip::deposits::check_can_leave;
use crate::state::entry::Body;
use crate::state::loan::{Item, Loan};
use crate::state::object::{Object, Standing};
use crate::stored::entry::Kind;
use crate::stored::exhibition::Details;
use crate::stored::handover::Occasion;
use crate::stored::identity::{ObjectId, Position};
use crate::time::Day;
use crate::{form, problem, refuse};

form! {
    /// The objects are free from the day of the return. As a correction, it takes the place of the
    /// return that it names.
    ReturnLoan "Record a return", "登记归还" {
        need id: Text => "Loan id", "借展编号";
        may condition: Long => "Condition at return", "归还时的状况";
        may numbers: List => "Registration numbers (default: all)", "总登记号（默认全部）";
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

impl ReturnLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = decision.register.loan(&self.id)?;
        let mistaken = match decision.corrects {
            Some(event) => mistakenly_returned(&loan, event)?,
            None => {
                check_status(&loan, RUNNING)?;
                Vec::new()
            }
        };
        let on = decision.on;
        if let Some(left) = loan.dispatched
            && on < left
        {
            refuse!(
                InvalidInput,
                "on: {on} is before the handover on {left}",
                "on：{on} 早于点交日期 {left}"
            );
        }
        decision.check_is_within(&loan.terms.period);
        let objects = self.returning(decision, &loan, &mistaken)?;
        if loan.inward {
            check_can_leave(decision, &objects)?;
        }
        if !mistaken.is_empty() {
            warn_of_those_left_out(decision, &mistaken, &objects)?;
            void_return(decision, &loan, mistaken, &objects)?;
        }
        let handover = decision.next_position();
        decision.emit(Change::LoanReturned {
            id: loan.id.clone(),
            condition: self.condition.trim().into(),
            objects: objects.clone(),
        });
        let notes = Notes {
            occasion: Occasion::LoanReturn,
            for_all: &self.condition,
            for_each: &self.object_condition,
            damaged: self.damaged,
            damaged_numbers: &self.damaged_numbers,
        };
        notes.emit(decision, &loan.id, handover, &objects)?;
        for object in objects {
            leave_exhibitions(decision, &loan, object)?;
        }
        Ok(())
    }

    /// The objects that come back. If none is named, they are those of the `mistaken` return, or
    /// else all that are out.
    fn returning(
        &self,
        decision: &Decision<'_>,
        loan: &Loan,
        mistaken: &[ObjectId],
    ) -> Result<Vec<ObjectId>> {
        let outstanding = loan.outstanding();
        if self.numbers.is_empty() {
            let all = if mistaken.is_empty() {
                outstanding
            } else {
                mistaken.to_vec()
            };
            return Ok(all);
        }
        let id = &loan.id;
        let (objects, mut problems) = decision.all_known(&self.numbers);
        for object in &objects {
            if outstanding.contains(&object.id) || mistaken.contains(&object.id) {
                continue;
            }
            if object.set.is_some_and(|set| outstanding.contains(&set)) {
                problems.push(problem!(
                    object.number,
                    WrongState,
                    "it comes back with its set; return that, and name the part with \
                     --object-condition or --damaged-numbers",
                    "分件随套件归还；请登记套件归还，并用 --object-condition 或 --damaged-numbers \
                     记录此分件"
                ));
            } else {
                problems.push(problem!(
                    object.number,
                    WrongState,
                    "it is not out on the loan {id}",
                    "不在借展 {id} 的未归还藏品之中"
                ));
            }
        }
        Error::unless_empty(problems)?;
        Ok(ids_of(&objects))
    }
}

/// A correction takes the place of the whole return, so what it does not name is out again.
fn warn_of_those_left_out(
    decision: &mut Decision<'_>,
    mistaken: &[ObjectId],
    returning: &[ObjectId],
) -> Result<()> {
    for id in mistaken.iter().filter(|id| !returning.contains(id)) {
        let number = decision.register.object(*id)?.number;
        decision.warnings.push(problem!(
            number,
            Superseded,
            "the corrected return had it too, and it now counts as not returned; \
             if it did come back, record that again",
            "被更正的归还记录也包括此藏品，现按未归还处理；如确已归还，请重新登记"
        ));
    }
    Ok(())
}

/// What is back is no longer on show at the borrower's; what went home is on show nowhere here.
fn leave_exhibitions(decision: &mut Decision<'_>, loan: &Loan, object: ObjectId) -> Result<()> {
    if loan.inward {
        return end_showings(decision, object, None, |_| true);
    }
    let is_the_borrowers =
        |details: &Details| details.is_held_by(&loan.id, &loan.terms.party, None);
    // A showing that begins after the loan's end does not rest on this loan.
    end_showings(decision, object, loan.terms.period.to, is_the_borrowers)
}

/// The objects whose return this event recorded.
fn returned_at(loan: &Loan, event: Position) -> Vec<ObjectId> {
    loan.items
        .iter()
        .filter(|item| item.returned_at == event)
        .map(|item| item.object)
        .collect()
}

/// As [`returned_at`], but it fails if there are none.
fn mistakenly_returned(loan: &Loan, event: Position) -> Result<Vec<ObjectId>> {
    let objects = returned_at(loan, event);
    if objects.is_empty() {
        let id = &loan.id;
        refuse!(
            NotFound,
            "event {event} is no standing return of the loan {id}",
            "事件 {event} 不是借展 {id} 现有的归还记录"
        );
    }
    Ok(objects)
}

/// The loan from which this event recorded the object's return.
pub(crate) fn loan_returned_from(
    decision: &Decision<'_>,
    object: &Object,
    event: Position,
) -> Result<Option<Loan>> {
    for entry in decision.register.entries(object.id, Kind::Booking)? {
        let Body::Booking(booking) = entry.body else {
            continue;
        };
        let loan = decision.register.loan(&booking.loan)?;
        if returned_at(&loan, event).contains(&object.id) {
            return Ok(Some(loan));
        }
    }
    Ok(None)
}

/// Takes back the return of these objects, unless something since has relied on it. Those among
/// `returning` are about to be returned on the decision's day; the others stay out.
pub(crate) fn void_return(
    decision: &mut Decision<'_>,
    loan: &Loan,
    objects: Vec<ObjectId>,
    returning: &[ObjectId],
) -> Result<()> {
    let mut problems = Vec::new();
    for item in &loan.items {
        if !loan.inward && objects.contains(&item.object) {
            let stays_out = !returning.contains(&item.object);
            problems.extend(obstacles_to_voiding(decision, loan, item, stays_out)?);
        }
    }
    Error::unless_empty(problems)?;
    let id = loan.id.clone();
    emit_undoing(decision, Change::ReturnVoided { id, objects })
}

/// What stops a returned object from having been away for longer.
fn obstacles_to_voiding(
    decision: &Decision<'_>,
    loan: &Loan,
    item: &Item,
    stays_out: bool,
) -> Result<Vec<Problem>> {
    let object = decision.register.object(item.object)?;
    let has_gone_again = object.standing != Standing::Held || object.out_on.is_some();
    if has_gone_again || (stays_out && object.treatment.is_some()) {
        return Ok(vec![problem!(
            object.number,
            WrongState,
            "it has since been lent, deaccessioned or put up for treatment; undo that first",
            "其后已再次借出、注销或安排修复；请先撤销该操作"
        )]);
    }
    let (_, agreed_end) = agreed_days(&loan.terms)?;
    let booked_until = agreed_end.max(decision.today);
    let first_added = item.returned.unwrap_or(booked_until);
    let last_added = if stays_out {
        booked_until
    } else {
        decision.on.plus_days(-1)
    };
    if last_added < first_added {
        return Ok(Vec::new());
    }
    let added = (first_added, last_added);
    clashes(decision, &object, Claim::of_loan(loan), added)
}

/// Closes the loan for an object that was lost or destroyed while out. It gives a problem for each
/// of the object's other bookings, on which the caller refuses.
pub(crate) fn write_off(
    decision: &mut Decision<'_>,
    object: &Object,
    loan: &str,
) -> Result<Vec<Problem>> {
    let loan = decision.register.loan(loan)?;
    let (from, _) = agreed_days(&loan.terms)?;
    // From the loan's start, so that the borrower's own exhibition lies within the claim.
    let for_good = (from.min(decision.on), Day::MAX);
    let other_bookings = clashes(decision, object, Claim::of_loan(&loan), for_good)?;
    decision.emit(Change::LoanWrittenOff {
        id: loan.id.clone(),
        objects: vec![object.id],
    });
    leave_exhibitions(decision, &loan, object.id)?;
    Ok(other_bookings)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::exhibition::CreateExhibition;
    use crate::rules::scenario::*;

    fn returned(objects: &[ObjectId]) -> Change {
        Change::LoanReturned {
            id: "L1".into(),
            condition: String::new(),
            objects: objects.to_vec(),
        }
    }

    fn voided(objects: &[ObjectId]) -> Change {
        Change::ReturnVoided {
            id: "L1".into(),
            objects: objects.to_vec(),
        }
    }

    fn given_a_loan_for_june() -> Scenario {
        given_objects().and_all(lent("L1", "2024-06-01", "2024-06-30", &["A", "B"]))
    }

    /// The last event is the return of `A`, on 5 June.
    fn given_a_return() -> Scenario {
        given_a_loan_for_june().and(return_from("L1", &["A"]).on("2024-06-05"))
    }

    #[test]
    fn without_numbers_all_that_is_still_out_comes_back() {
        given_a_loan_for_june()
            .when(return_from("L1", &[]))
            .then([returned(&[A, B])]);
        given_a_return()
            .when(return_from("L1", &[]))
            .then([returned(&[B])]);
    }

    #[test]
    fn only_what_is_out_on_this_loan_comes_back() {
        given_a_return()
            .when(return_from("L1", &["A", "B", "C"]))
            .then_refused_for_all(&[("A", Code::WrongState), ("C", Code::WrongState)]);
    }

    #[test]
    fn nothing_comes_back_before_it_has_left() {
        given_objects()
            .and(request("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(approve("L1"))
            .when(return_from("L1", &[]))
            .then_refused(Code::WrongState);

        let history = given_a_loan_for_june();
        history
            .when(return_from("L1", &[]).on("2024-06-01"))
            .then_accepted();
        history
            .when(return_from("L1", &[]).on("2024-05-31"))
            .then_refused(Code::InvalidInput)
            .saying("before the handover");
    }

    #[test]
    fn a_return_ends_the_showing_at_the_borrowers() {
        let history =
            given_a_loan_for_june().and(exhibition_under("L1", "2024-06-05", "2024-06-25", &["A"]));
        let ended = taken_off(A, history.last_position(), Some("2024-06-14"));
        history
            .when(return_from("L1", &["A"]))
            .then([returned(&[A]), ended]);
    }

    #[test]
    fn a_return_leaves_the_borrowers_exhibitions_after_the_loan() {
        given_a_loan_for_june()
            .and(CreateExhibition {
                organiser: BORROWER.into(),
                ..exhibition("E1", "2024-07-01", "2024-07-31", &["A"])
            })
            .when(return_from("L1", &["A"]))
            .then([returned(&[A])]);
    }

    #[test]
    fn what_goes_back_to_its_owner_is_on_show_nowhere() {
        let borrowed = given_nothing().next_position();
        let history = given(borrow("L1", "2024-06-01", "2024-07-31")).and(exhibition(
            "E1",
            "2024-07-01",
            "2024-07-31",
            &["L1-1"],
        ));
        let taken_back = taken_off(borrowed, history.last_position(), None);
        history
            .when(return_from("L1", &[]))
            .then([returned(&[borrowed]), taken_back]);
    }

    #[test]
    fn a_correction_gives_a_return_another_day_or_other_objects() {
        let history = given_a_return();
        let mistake = history.last_position();
        history
            .when(return_from("L1", &[]).correcting(mistake))
            .then([voided(&[A]), returned(&[A])]);
        history
            .when(return_from("L1", &["B"]).correcting(mistake))
            .then_warned_for("A", Code::Superseded)
            .and_records([voided(&[A]), returned(&[B])]);
    }

    #[test]
    fn a_correction_names_a_standing_return() {
        let history = given_a_loan_for_june();
        history
            .when(return_from("L1", &[]).correcting(history.last_position()))
            .then_refused(Code::NotFound)
            .saying("no standing return");
    }

    #[test]
    fn a_return_is_put_off_only_as_far_as_the_next_booking() {
        let history = given_a_return();
        let correction = return_from("L1", &[]).correcting(history.last_position());
        let history = history.and(exhibition("E1", "2024-06-10", "2024-06-20", &["A"]));
        history
            .when(correction.clone().on("2024-06-10"))
            .then_accepted();
        history
            .when(correction.on("2024-06-11"))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn an_object_is_out_again_only_if_the_rest_of_the_loan_is_still_free() {
        let take_back = void_entry("A").correcting(given_a_return().last_position());
        let booked_from =
            |day: &str| given_a_return().and(exhibition("E1", day, "2024-07-31", &["A"]));
        booked_from("2024-07-01")
            .when(take_back.clone())
            .then([voided(&[A])]);
        booked_from("2024-06-30")
            .when(take_back)
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn a_return_stands_once_the_object_was_lent_deaccessioned_or_put_up_for_treatment() {
        let take_back = void_entry("A").correcting(given_a_return().last_position());
        let histories = [
            given_a_return().and_all(lent("L2", "2024-06-10", "2024-06-30", &["A"])),
            given_a_return().and_all(deaccessioned("A")),
            given_a_return().and(propose_treatment("A")),
        ];
        for history in histories {
            history
                .when(take_back.clone())
                .then_refused_for("A", Code::WrongState);
        }
    }

    #[test]
    fn a_treatment_does_not_stop_a_return_from_being_redated() {
        let history = given_a_return();
        let correction = return_from("L1", &[]).correcting(history.last_position());
        history
            .and(propose_treatment("A"))
            .when(correction)
            .then([voided(&[A]), returned(&[A])]);
    }
}
