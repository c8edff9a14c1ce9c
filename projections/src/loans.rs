//! Loans, and the booking that each leaves with its objects.

use std::collections::BTreeSet;

use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::event::Subject;
use shiqu_domain::loan::{Item, Loan, LoanTerms};
use shiqu_domain::time::day_text;
use shiqu_domain::{Change, Day, Event, Field, Lookup, Result, t};

use crate::State;
use crate::table::Table;

/// Id → the loan.
pub(crate) const LOANS: Table<Loan> = Table::new(b'L');
/// Id → the id as it is spelled. It has the loans that are planned or running.
pub(crate) const OPEN_LOANS: Table<String> = Table::new(b'l');

/// The terms as fields, for showing what an amendment changed.
pub(crate) fn terms_as_fields(terms: &LoanTerms) -> Vec<Field> {
    vec![
        Field::new("borrower", &terms.party),
        Field::new("borrowerKind", terms.kind.map_or("", |kind| kind.code())),
        Field::new("from", day_text(terms.period.from)),
        Field::new("to", day_text(terms.period.to)),
        Field::new("purpose", &terms.purpose),
        Field::new("insuranceValue", &terms.insurance_value),
        Field::new("currency", &terms.currency),
        Field::new("courier", &terms.courier),
        Field::new("displayConditions", &terms.display_conditions),
    ]
}

/// The last day as a field, for showing what an extension changed.
pub(crate) fn last_day_as_fields(last_day: Option<Day>) -> Vec<Field> {
    vec![Field::new("to", day_text(last_day))]
}

impl State<'_> {
    /// A loan that an event or an index names, and that therefore exists.
    pub(crate) fn known_loan(&self, id: &str) -> Result<Loan> {
        self.find_loan(id)?
            .ok_or_else(|| self.contradiction(t!("the loan “{id}” is missing", "缺少借展“{id}”")))
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let Some(Subject::Loan(id)) = event.change.subject() else {
        return Ok(());
    };
    let mut loan = match Loan::opened(event) {
        Some(opened) => opened,
        None => state.known_loan(id)?,
    };
    match &event.change {
        Change::LoanAmended { .. } => state.remember(event, terms_as_fields(&loan.terms)),
        Change::LoanExtended { .. } => {
            state.remember(event, last_day_as_fields(loan.terms.period.to));
        }
        _ => {}
    }
    let objects_before = loan.objects();
    loan.evolve(event);

    let kept = BTreeSet::from_iter(loan.objects());
    for object in objects_before {
        if !kept.contains(&object) {
            state.remove_entry(object, Kind::Booking, loan.position)?;
        }
    }
    let named = BTreeSet::from_iter(event.change.objects());
    for item in &loan.items {
        if named.contains(&item.object) {
            book(state, event, &loan, item)?;
        }
    }

    if loan.is_planned() || loan.is_running() {
        state.put(OPEN_LOANS.key().sorted(id), &loan.id);
    } else {
        state.delete(OPEN_LOANS.key().sorted(id));
    }
    state.put(LOANS.key().sorted(id), &loan);
    Ok(())
}

/// Brings one object, and its entry for the loan, into line with the loan.
fn book(state: &mut State<'_>, event: &Event, loan: &Loan, item: &Item) -> Result<()> {
    // A replay of one object's past does not know the others in its loans.
    let Some(mut old) = state.find_object(item.object)? else {
        return Ok(());
    };
    while let Some(survivor) = old.merged_into {
        old = state.object(survivor)?;
    }
    let booking = loan.booking(item);
    let mut object = old.clone();
    object.follow_loan(&booking, event);

    // The entry stands at the position of the loan's first event, whichever event made it.
    let entry = Entry::new(event, Body::Booking(booking));
    state.set_entry(
        object.id,
        Entry {
            position: loan.position,
            ..entry
        },
    )?;
    state.save_object(Some(&old), &object, event)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    const REQUEST: &str = "RequestLoan id=L borrower=甲馆 borrower_kind=state \
        from=2025-01-15 to=2025-03-01 numbers=A,B";

    #[test]
    fn an_object_that_an_amendment_drops_loses_its_booking() {
        let mut scene = Scene::with_complete_objects("A B");
        scene.given(REQUEST);
        scene.given("AmendLoan id=L numbers=B");
        let bookings = |number| {
            scene
                .state()
                .entries(scene.object(number).id, Kind::Booking)
        };
        assert_eq!(bookings("A").unwrap().len(), 0);
        assert_eq!(bookings("B").unwrap().len(), 1);
    }

    #[test]
    fn each_object_is_out_until_it_returns_and_the_loan_is_open_until_all_have() {
        let mut scene = Scene::with_complete_objects("A B");
        scene.given(REQUEST);
        scene.given(
        "ApproveLoan id=L agreement=协1 decision=filed authority=supervising document=文1 by=other
         DispatchLoan id=L
         ReturnLoan id=L numbers=A",
    );
        assert_eq!(scene.object("A").out_on, None);
        assert_eq!(scene.object("B").out_on.as_deref(), Some("L"));
        assert_eq!(scene.state().values(OPEN_LOANS.key()).unwrap(), ["L"]);

        scene.given("ReturnLoan id=L");
        assert!(scene.state().values(OPEN_LOANS.key()).unwrap().is_empty());
    }
}
