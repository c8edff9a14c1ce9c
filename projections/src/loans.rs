//! Loans, and the booking that each leaves with its objects.

use std::collections::BTreeSet;

use shiqu_domain::catalogue::Standing;
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::event::Subject;
use shiqu_domain::loan::{Loan, LoanTerms, Status};
use shiqu_domain::time::day_text;
use shiqu_domain::{Change, Event, Field, Lookup, Result};

use crate::State;
use crate::table::Table;

pub(crate) const LOANS: Table<Loan> = Table::new(b'L');
/// The ids of the loans that are planned or running.
pub(crate) const OPEN_LOANS: Table<String> = Table::new(b'l');

/// The terms as fields, for showing what an amendment changed.
pub(crate) fn as_fields(terms: &LoanTerms) -> Vec<Field> {
    let parts = [
        ("borrower", terms.party.as_str()),
        ("borrowerKind", terms.kind.map_or("", |kind| kind.code())),
        ("from", &day_text(terms.period.from)),
        ("to", &day_text(terms.period.to)),
        ("purpose", &terms.purpose),
        ("insuranceValue", &terms.insurance_value),
        ("currency", &terms.currency),
        ("courier", &terms.courier),
        ("displayConditions", &terms.display_conditions),
    ];
    parts
        .into_iter()
        .map(|(term, text)| Field::new(term, text))
        .collect()
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let Some(Subject::Loan(id)) = event.change.subject() else {
        return Ok(());
    };
    let mut loan = Loan::opened(event).map_or_else(|| state.loan(id), Ok)?;
    match &event.change {
        Change::LoanAmended { .. } => state.remember(event, as_fields(&loan.terms)),
        Change::LoanExtended { .. } => state.remember(
            event,
            vec![Field::new("to", day_text(loan.terms.period.to))],
        ),
        _ => {}
    }
    let before = loan.objects();
    loan.evolve(event);
    let (named, kept): (BTreeSet<_>, BTreeSet<_>) = (
        event.change.objects().into_iter().collect(),
        loan.objects().into_iter().collect(),
    );
    for dropped in before.into_iter().filter(|object| !kept.contains(object)) {
        state.remove_entry(dropped, Kind::Booking, loan.position)?;
    }
    for item in loan
        .items
        .iter()
        .filter(|item| named.contains(&item.object))
    {
        let Some(old) = state.find_object(item.object)? else {
            continue;
        };
        let (booking, mut object) = (loan.booking(item), old.clone());
        match booking.status {
            Status::Dispatched => object.out_on = Some(loan.id.clone()),
            Status::Returned | Status::Cancelled if loan.inward => {
                object.standing = Standing::GivenBack
            }
            Status::Received => object.standing = Standing::Borrowed,
            _ => drop(object.out_on.take_if(|out_on| *out_on == loan.id)),
        }
        let body = Body::Booking(booking);
        let entry = match state.remove_entry(object.id, Kind::Booking, loan.position)? {
            Some(entry) => Entry { body, ..entry },
            None => Entry {
                position: loan.position,
                ..Entry::new(event, body)
            },
        };
        state.add_entry(object.id, &entry);
        state.save_object(Some(&old), &object, event)?;
    }
    match loan.is_planned() || loan.is_running() {
        true => state.put(OPEN_LOANS.key().sorted(id), &loan.id),
        false => state.delete(OPEN_LOANS.key().sorted(id)),
    }
    state.put(LOANS.key().sorted(id), &loan);
    Ok(())
}
