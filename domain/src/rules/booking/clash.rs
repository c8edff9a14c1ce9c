//! An object is in one place at a time.

use crate::days::{Days, contains, overlap};
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::language::Label;
use crate::lookup::Lookup;
use crate::problem;
use crate::state::entry::{Body, Entry};
use crate::state::loan::{Booking, Loan};
use crate::state::object::{Object, Standing};
use crate::state::slip::{Hold, Purpose};
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing};
use crate::stored::identity::ObjectId;
use crate::stored::slip::UsePurpose;
use crate::time::Day;

/// Who wants the object. That decides with which other bookings it can share its days.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// A loan out. It shares with the borrower's own exhibitions that lie within it.
    Loan {
        /// The loan, whose own booking is no clash.
        id: &'a str,
        /// The borrower's name, by which its exhibitions are known.
        borrower: &'a str,
    },
    /// A new showing. It shares with a loan to the exhibition's host that covers all its days.
    Exhibition {
        /// The exhibition, which may show a set beside its parts, but no object twice.
        id: &'a str,
        /// They say who holds it.
        details: &'a Details,
    },
    /// An exhibition that is moving its own showings.
    Reschedule {
        /// The exhibition, whose showings are no clash.
        id: &'a str,
        /// Its details as they will be.
        details: &'a Details,
    },
    /// A deaccession, or anything else that needs the object at hand and shares with nothing.
    InHouse,
    /// A treatment. It shares with a use for conservation.
    Treatment,
    /// A use, which shares with nothing.
    Use {
        /// The use, whose own booking is no clash.
        id: &'a str,
    },
}

impl<'a> Claim<'a> {
    pub(crate) fn of_loan(loan: &'a Loan) -> Self {
        Self::Loan {
            id: &loan.id,
            borrower: &loan.terms.party,
        }
    }
}

/// The object itself, its set or one of its parts: a booking of one is a booking of the others.
struct Relative {
    id: ObjectId,
    /// `None` for the object itself.
    number: Option<String>,
}

fn relatives(register: &dyn Lookup, object: &Object) -> Result<Vec<Relative>> {
    let mut relatives = vec![Relative {
        id: object.id,
        number: None,
    }];
    for &id in object.set.iter().chain(&object.parts) {
        let number = Some(register.object(id)?.number);
        relatives.push(Relative { id, number });
    }
    Ok(relatives)
}

/// A loan, a use or an exhibition that has an object for some days.
struct Rival<'a> {
    kind: Label,
    id: &'a str,
    days: Days,
}

impl Rival<'_> {
    fn problem(&self, object: &Object, booked: &Relative) -> Problem {
        let Label(en, zh) = self.kind;
        let id = self.id;
        let (from, to) = self.days;
        let through = match &booked.number {
            Some(number) => format!(" ({number})"),
            None => String::new(),
        };
        problem!(
            object.number,
            BookingOverlap,
            "{en} {id}{through} has it from {from} to {to}; choose other dates, or end that first",
            "{from} 至 {to} 已安排{zh} {id}{through}；请另选日期，或先结束该安排"
        )
    }
}

/// A claim on certain days.
struct Wanted<'a> {
    claim: Claim<'a>,
    days: Days,
}

impl Wanted<'_> {
    /// The entry as a rival, if it has one of the days and cannot share it.
    fn rival<'e>(
        &self,
        decision: &Decision<'_>,
        booked: &Relative,
        entry: &'e Entry,
    ) -> Result<Option<Rival<'e>>> {
        let rival = match &entry.body {
            Body::Booking(booking) => self.rival_loan(booking, decision.today),
            Body::Hold(hold) => self.rival_use(hold, decision.today),
            Body::Showing(showing) if !showing.history => {
                self.rival_showing(decision.register, booked, showing)?
            }
            _ => None,
        };
        Ok(rival.filter(|rival| overlap(rival.days, self.days).is_some()))
    }

    fn rival_loan<'e>(&self, booking: &'e Booking, today: Day) -> Option<Rival<'e>> {
        let away = booking.days(today)?;
        let is_shared = match self.claim {
            Claim::Loan { id, .. } => id == booking.loan,
            Claim::Exhibition { details, .. } | Claim::Reschedule { details, .. } => {
                details.is_held_by(&booking.loan, &booking.party, Some(self.days))
                    && contains(away, self.days)
            }
            Claim::InHouse | Claim::Treatment | Claim::Use { .. } => false,
        };
        if is_shared {
            return None;
        }
        Some(Rival {
            kind: Label("loan", "借展"),
            id: &booking.loan,
            days: away,
        })
    }

    fn rival_use<'e>(&self, hold: &'e Hold, today: Day) -> Option<Rival<'e>> {
        let is_shared = match self.claim {
            Claim::Use { id } => id == hold.slip,
            Claim::Treatment => hold.purpose == Purpose::Use(UsePurpose::Conservation),
            _ => false,
        };
        Some(Rival {
            kind: Label("use", "提用"),
            id: &hold.slip,
            days: hold.days(today).filter(|_| !is_shared)?,
        })
    }

    fn rival_showing<'e>(
        &self,
        register: &dyn Lookup,
        booked: &Relative,
        showing: &'e Showing,
    ) -> Result<Option<Rival<'e>>> {
        let Some(on_show) = showing.days() else {
            return Ok(None);
        };
        let is_shared = match self.claim {
            Claim::Loan { id, borrower } => {
                let details = register.exhibition(&showing.id)?.details;
                details.is_held_by(id, borrower, Some(on_show)) && contains(self.days, on_show)
            }
            Claim::Exhibition { id, .. } => id == showing.id && booked.number.is_some(),
            Claim::Reschedule { id, .. } => id == showing.id,
            Claim::InHouse | Claim::Treatment | Claim::Use { .. } => false,
        };
        if is_shared {
            return Ok(None);
        }
        Ok(Some(Rival {
            kind: Label("exhibition", "展览"),
            id: &showing.id,
            days: on_show,
        }))
    }
}

/// A `BOOKING_OVERLAP` for each other booking that has the object, its set or one of its parts on
/// one of these days. History books nothing.
pub fn clashes(
    decision: &Decision<'_>,
    object: &Object,
    claim: Claim<'_>,
    days: Days,
) -> Result<Vec<Problem>> {
    let wanted = Wanted { claim, days };
    let (first_day, _) = days;
    let mut problems = Vec::new();
    for relative in relatives(decision.register, object)? {
        for entry in decision.register.booked_since(relative.id, first_day)? {
            if let Some(rival) = wanted.rival(decision, &relative, &entry)? {
                problems.push(rival.problem(object, &relative));
            }
        }
    }
    Ok(problems)
}

/// The deposit under which the museum has the object, if it is deposited.
pub(crate) fn deposit_of(register: &dyn Lookup, object: &Object) -> Result<Option<Hold>> {
    if object.standing != Standing::Deposited {
        return Ok(None);
    }
    Ok(
        match register
            .entries(object.id, Kind::Deposit)?
            .pop()
            .map(|entry| entry.body)
        {
            Some(Body::Hold(hold)) => Some(hold),
            _ => None,
        },
    )
}

/// A problem if the object is another's, and goes back to its owner before the last of these days.
pub(crate) fn due_back(
    decision: &Decision<'_>,
    object: &Object,
    (_, last_day): Days,
) -> Result<Option<Problem>> {
    if let Some(hold) = deposit_of(decision.register, object)?
        && hold.due < last_day
    {
        let Hold { slip, due, .. } = hold;
        return Ok(Some(problem!(
            object.number,
            BookingOverlap,
            "it is deposited only until {due}; extend the deposit {slip} first",
            "暂存期限至 {due} 为止；请先办理暂存 {slip} 的延期"
        )));
    }
    if object.standing != Standing::Borrowed {
        return Ok(None);
    }
    for entry in decision.register.entries(object.id, Kind::Booking)? {
        if let Body::Booking(booking) = entry.body
            && booking.inward
            && let Some(to) = booking.period.to
            && to < last_day
        {
            let loan = booking.loan;
            return Ok(Some(problem!(
                object.number,
                BookingOverlap,
                "it is borrowed only until {to}; extend the loan {loan} first",
                "借入期限至 {to} 为止；请先办理借展 {loan} 的延期"
            )));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use crate::rules::exhibition::{AddExhibits, AddVenue, CreateExhibition};
    use crate::rules::loan::commands::CancelLoan;
    use crate::rules::scenario::*;

    fn given_a_loan_for_july() -> Scenario {
        given_objects().and(request("L1", "2024-07-01", "2024-07-31", &["A"]))
    }

    fn add_exhibit(number: &str, from: &str, to: &str) -> AddExhibits {
        AddExhibits {
            id: "E1".into(),
            from: from.into(),
            to: to.into(),
            numbers: texts(&[number]),
        }
    }

    #[test]
    fn a_booking_holds_its_first_and_last_day_against_loans_and_exhibitions() {
        let on_show = given_objects().and(exhibition("E1", "2024-07-01", "2024-07-31", &["A"]));
        for history in [given_a_loan_for_july(), on_show] {
            let claims = |day: &str| -> [Step; 2] {
                [
                    request("L2", day, day, &["A"]).into(),
                    exhibition("E2", day, day, &["A"]).into(),
                ]
            };
            for step in ["2024-06-30", "2024-08-01"].into_iter().flat_map(claims) {
                history.when(step).then_accepted();
            }
            for step in ["2024-07-01", "2024-07-31"].into_iter().flat_map(claims) {
                history
                    .when(step)
                    .then_refused_for("A", Code::BookingOverlap)
                    .saying("from 2024-07-01 to 2024-07-31");
            }
        }
    }

    #[test]
    fn every_object_that_is_booked_is_named() {
        given_a_loan_for_july()
            .and(exhibition("E1", "2024-07-01", "2024-07-31", &["C"]))
            .when(request("L2", "2024-07-10", "2024-07-20", &["A", "B", "C"]))
            .then_refused_for_all(&[("A", Code::BookingOverlap), ("C", Code::BookingOverlap)])
            .saying("loan L1")
            .saying("exhibition E1");
    }

    #[test]
    fn a_cancelled_loan_books_nothing() {
        given_a_loan_for_july()
            .and(CancelLoan { id: "L1".into() })
            .when(request("L2", "2024-07-01", "2024-07-31", &["A"]))
            .then_accepted();
    }

    #[test]
    fn history_books_nothing() {
        given_objects()
            .and(past_loan("L1", "2024-05-01", "2024-05-31", &["A"]))
            .and(exhibition("E1", "2024-05-01", "2024-05-31", &["A"]))
            .when(request("L2", "2024-05-10", "2024-07-31", &["A"]))
            .then_accepted();
    }

    #[test]
    fn a_return_frees_that_object_from_that_day() {
        let history = given_objects()
            .and_all(lent("L1", "2024-06-01", "2024-07-31", &["A", "B"]))
            .and(return_from("L1", &["A"]).on("2024-06-10"));
        history
            .when(request("L2", "2024-06-10", "2024-06-30", &["A", "B"]))
            .then_refused_for("B", Code::BookingOverlap);
        history
            .when(request("L2", "2024-06-09", "2024-06-30", &["A"]))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn an_overdue_loan_holds_its_object_through_today() {
        let history = given_objects().and_all(lent("L1", "2024-05-01", "2024-05-31", &["A"]));
        history
            .when(request("L2", TODAY, "2024-06-30", &["A"]))
            .then_refused_for("A", Code::BookingOverlap);
        history
            .when(request("L2", "2024-06-16", "2024-06-30", &["A"]))
            .then_accepted();
    }

    #[test]
    fn a_set_and_its_part_are_booked_together_and_two_parts_apart() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(accession_part("A-2", "A"));
        let july = |id: &str, number: &str| request(id, "2024-07-01", "2024-07-31", &[number]);
        history
            .clone()
            .and(july("L1", "A"))
            .when(july("L2", "A-1"))
            .then_refused_for("A-1", Code::BookingOverlap)
            .saying("loan L1 (A)");

        let history = history.and(july("L1", "A-1"));
        history
            .when(july("L2", "A"))
            .then_refused_for("A", Code::BookingOverlap)
            .saying("loan L1 (A-1)");
        history.when(july("L2", "A-2")).then_accepted();
    }

    #[test]
    fn an_exhibition_shows_a_set_beside_its_part_but_no_object_twice() {
        let history = given_objects()
            .and(accession_part("A-1", "A"))
            .and(exhibition("E1", "2024-07-01", "2024-07-31", &["A"]));
        history.when(add_exhibit("A-1", "", "")).then_accepted();
        history
            .when(add_exhibit("A", "2024-07-10", ""))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn an_exhibition_is_the_borrowers_if_it_names_the_loan_or_they_organise_or_house_it() {
        let plain = || exhibition("E1", "2024-07-01", "2024-07-31", &["A"]);
        let organised = CreateExhibition {
            organiser: BORROWER.into(),
            ..plain()
        };
        let housed = CreateExhibition {
            venue: format!("{BORROWER}, east hall"),
            ..plain()
        };
        let named = exhibition_under("L1", "2024-07-01", "2024-07-31", &["A"]);
        for borrowers_own in [named, organised, housed] {
            given_a_loan_for_july().when(borrowers_own).then_accepted();
        }
    }

    #[test]
    fn the_borrowers_exhibition_must_lie_within_the_loan() {
        for (from, to) in [("2024-06-30", "2024-07-31"), ("2024-07-01", "2024-08-01")] {
            given_a_loan_for_july()
                .when(exhibition_under("L1", from, to, &["A"]))
                .then_refused_for("A", Code::BookingOverlap);
        }
    }

    #[test]
    fn a_loan_must_cover_the_whole_of_the_borrowers_exhibition() {
        let history = given_objects().and(CreateExhibition {
            organiser: BORROWER.into(),
            ..exhibition("E1", "2024-07-01", "2024-07-31", &["A"])
        });
        history
            .when(request("L1", "2024-07-01", "2024-07-31", &["A"]))
            .then_accepted();
        history
            .when(request("L1", "2024-07-01", "2024-07-30", &["A"]))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn a_tour_is_the_borrowers_only_while_it_is_at_their_venue() {
        let venue = AddVenue {
            id: "E1".into(),
            venue: BORROWER.into(),
            from: "2024-07-01".into(),
            to: "2024-07-15".into(),
        };
        let history = given_a_loan_for_july()
            .and(exhibition("E1", "2024-07-01", "2024-07-31", &[]))
            .and(venue);
        history
            .when(add_exhibit("A", "", "2024-07-15"))
            .then_accepted();
        history
            .when(add_exhibit("A", "", "2024-07-16"))
            .then_refused_for("A", Code::BookingOverlap);
    }

    #[test]
    fn a_borrowed_object_is_not_shown_past_the_end_of_its_loan() {
        let history = given(borrow("IN", "2024-06-01", "2024-07-31"));
        history
            .when(exhibition("E1", "2024-07-01", "2024-07-31", &["IN-1"]))
            .then_accepted();
        history
            .when(exhibition("E1", "2024-07-01", "2024-08-01", &["IN-1"]))
            .then_refused_for("IN-1", Code::BookingOverlap)
            .saying("borrowed only until 2024-07-31");
    }
}
