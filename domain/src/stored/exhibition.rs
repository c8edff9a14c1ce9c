//! An exhibition's details, and one object's showing in it.

use serde::{Deserialize, Serialize};

use crate::days::Days;
use crate::time::Period;
use crate::{days, fold, number};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Venue {
    pub name: String,
    /// Empty where it is the exhibition's own.
    pub period: Period,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Details {
    pub title: String,
    pub curator: String,
    pub organiser: String,
    pub period: Period,
    pub venues: Vec<Venue>,
    /// The loan under which a borrower holds it.
    pub loan: String,
    pub abroad: bool,
}

impl Details {
    pub fn venue_text(&self) -> String {
        self.venues
            .iter()
            .map(|venue| venue.name.as_str())
            .collect::<Vec<_>>()
            .join(crate::field::SEPARATOR)
    }

    /// Whether it is the borrower's own exhibition on these days, or on any: it names the loan, or the
    /// borrower organises or houses it.
    pub fn is_held_by(&self, loan: &str, borrower: &str, days: Option<Days>) -> bool {
        let borrower = fold::key(borrower);
        let houses = |venue: &&Venue| {
            venue
                .period
                .days()
                .zip(days)
                .is_none_or(|(there, days)| days::contains(there, days))
        };
        let mut hosts = self
            .venues
            .iter()
            .filter(houses)
            .map(|venue| &venue.name)
            .chain([&self.organiser]);
        number::key(&self.loan) == number::key(loan)
            || (!borrower.is_empty() && hosts.any(|host| fold::key(host).starts_with(&borrower)))
    }
}

/// One object's time on show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Showing {
    /// The exhibition, or empty where there is only `text`.
    pub id: String,
    pub period: Period,
    pub text: String,
    /// It is a fact about the past, and books nothing.
    pub history: bool,
}

impl Showing {
    pub fn days(&self) -> Option<Days> {
        self.period.days()
    }
}
