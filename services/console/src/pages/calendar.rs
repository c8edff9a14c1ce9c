//! The calendar of loans and exhibitions.

use askama::Template;
use axum::response::Response;
use shiqu_domain::language::excerpt;
use shiqu_domain::loan::Status;
use shiqu_domain::{Day, Result};
use shiqu_projections::queries::exhibitions::{ExhibitionRow, ListExhibitions};
use shiqu_projections::queries::loans::{ListLoans, LoanRow};

use crate::address::{self, Address};
use crate::components::Link;
use crate::components::chart::{self, Bar, Chart, Months};
use crate::frame::Frame;
use crate::render::render;
use crate::visit::Visit;

/// The most loans, and the most exhibitions, that are looked at.
const CONSIDERED_ROWS: u64 = 2_000;
/// How far "Earlier" and "Later" go.
const STEP_MONTHS: i64 = 6;
const FARTHEST_MONTHS: i64 = 1_200;

#[derive(Template)]
#[template(path = "pages/calendar.html", blocks = ["title"])]
struct CalendarPage {
    frame: Frame,
    earlier: Address,
    later: Address,
    chart: Chart,
}

/// Draws the active loans and the current exhibitions that touch the months asked for.
pub fn calendar(visit: &Visit, parameters: address::Calendar) -> Result<Response> {
    let today = visit.registrar().today();
    let shift = parameters.months.clamp(-FARTHEST_MONTHS, FARTHEST_MONTHS);
    let months = Months::around(today, shift);

    let active = ListLoans {
        active: true,
        ..ListLoans::default()
    };
    let loans = visit.first_rows(&active, CONSIDERED_ROWS)?;
    let exhibitions = visit.first_rows(&ListExhibitions { current: true }, CONSIDERED_ROWS)?;

    let mut bars = Vec::new();
    bars.extend(loans.iter().filter_map(|loan| loan_bar(loan, today)));
    bars.extend(exhibitions.iter().filter_map(exhibition_bar));
    bars.retain(|bar| months.show(bar));
    bars.sort_by_key(|bar| (bar.from, bar.to));

    render(&CalendarPage {
        frame: visit.frame(),
        earlier: address::Calendar::link(shift - STEP_MONTHS),
        later: address::Calendar::link(shift + STEP_MONTHS),
        chart: chart::calendar(&months, bars, today, visit.lang()),
    })
}

/// An overdue loan runs on until today. One without two exact days has no bar.
fn loan_bar(loan: &LoanRow, today: Day) -> Option<Bar> {
    let bar = Bar {
        link: named(&loan.id, &loan.borrower, address::Loan::link(&loan.id)),
        class: loan.status.map_or("", Status::code),
        from: exact(loan.from)?,
        to: exact(loan.to)?,
    };
    if loan.overdue {
        return Some(Bar {
            class: Bar::OVERDUE,
            to: today,
            ..bar
        });
    }
    Some(bar)
}

/// One without two exact days has no bar.
fn exhibition_bar(exhibition: &ExhibitionRow) -> Option<Bar> {
    let page = address::Exhibition::link(&exhibition.id);
    Some(Bar {
        link: named(&exhibition.id, &exhibition.title, page),
        class: Bar::EXHIBITION,
        from: exact(exhibition.from)?,
        to: exact(exhibition.to)?,
    })
}

fn exact(day: Option<Day>) -> Option<Day> {
    day.filter(|day| day.is_exact())
}

fn named(id: &str, name: &str, page: Address) -> Link {
    Link::new(format!("{id} · {}", excerpt(name)), page)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spring_loan() -> LoanRow {
        LoanRow {
            status: Some(Status::Dispatched),
            from: Day::new(2024, 3, 1),
            to: Day::new(2024, 5, 31),
            ..LoanRow::default()
        }
    }

    fn today() -> Day {
        Day::new(2024, 6, 30).unwrap()
    }

    #[test]
    fn an_overdue_loan_is_drawn_up_to_today() {
        let loan = LoanRow {
            overdue: true,
            ..spring_loan()
        };
        let bar = loan_bar(&loan, today()).unwrap();
        assert_eq!(bar.to, today());
        assert_eq!(bar.class, Bar::OVERDUE);
    }

    #[test]
    fn a_loan_without_an_exact_last_day_is_not_guessed_at() {
        assert!(loan_bar(&spring_loan(), today()).is_some());
        for to in [None, Day::new(2024, 5, 0)] {
            let loan = LoanRow {
                to,
                ..spring_loan()
            };
            assert!(loan_bar(&loan, today()).is_none());
        }
    }
}
