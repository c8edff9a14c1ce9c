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
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing};
use crate::stored::identity::ObjectId;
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
    /// A treatment or a deaccession, which needs the object at hand and shares with nothing.
    InHouse,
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

/// A loan or an exhibition that has an object for some days.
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
            Claim::InHouse => false,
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
            Claim::InHouse => false,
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

/// A problem if the object is borrowed, and goes back to its owner before the last of these days.
pub(crate) fn due_back(
    decision: &Decision<'_>,
    object: &Object,
    (_, last_day): Days,
) -> Result<Option<Problem>> {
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
