//! The loans that are planned or running, as a calendar.

use shiqu_domain::access::Operation;
use shiqu_domain::loan::Status;
use shiqu_domain::{Result, form};
use shiqu_exchange::calendar::{self, Booking};
use shiqu_projections::queries::loans::{GetLoan, ListLoans};
use shiqu_projections::queries::{Context, Query, Scope};

use super::Download;
use crate::node::now;
use crate::{Caller, Registrar};

form! {
    ExportCalendar "Write the loans as an iCalendar file", "将借展导出为 iCalendar 文件" {}
}

/// A loan's entry in the calendar, if both its first and its last day are known.
fn booking(id: String, context: &Context<'_>) -> Result<Option<Booking>> {
    let loan = GetLoan { id }.answer(context)?;
    let Some(days) = loan.from.zip(loan.to) else {
        return Ok(None);
    };
    let objects: Vec<_> = loan
        .objects
        .iter()
        .map(|object| format!("{} {}", object.number, object.title))
        .collect();
    Ok(Some(Booking {
        summary: format!("{} · {}", loan.id, loan.borrower),
        description: objects.join("\n"),
        confirmed: loan.status != Some(Status::Requested),
        id: loan.id,
        days,
    }))
}

impl Registrar {
    /// The loans that are planned or running at the moment that `scope` names, as an iCalendar
    /// file. A viewer may not ask. It blocks.
    pub fn export_calendar(
        &self,
        caller: &Caller,
        _: &ExportCalendar,
        scope: &Scope,
    ) -> Result<Download> {
        self.authorise(caller, Operation::ReadRegister)?;
        let bookings = self.bookings(caller, scope.clone())?;
        let origin = self.node.read(|state| state.collection())?.origin;
        let mut draft = self.draft()?;
        calendar::write(&mut draft, &origin, now(), &bookings)?;
        self.hand_out(caller, draft, "loans.ics", Operation::ReadRegister)
    }

    /// The entries for every page of active loans, whichever page `scope` names.
    fn bookings(&self, caller: &Caller, mut scope: Scope) -> Result<Vec<Booking>> {
        let active = ListLoans {
            active: true,
            ..ListLoans::default()
        };
        let mut bookings = Vec::new();
        scope.page_token.clear();
        loop {
            scope.page_token = self.within(caller, &scope, None, |context| {
                let page = active.answer(context)?;
                for loan in page.rows {
                    bookings.extend(booking(loan.id, context)?);
                }
                Ok(page.next_page_token)
            })?;
            if scope.page_token.is_empty() {
                return Ok(bookings);
            }
        }
    }
}
