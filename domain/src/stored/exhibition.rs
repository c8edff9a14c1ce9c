//! An exhibition's details, and one object's showing in it.

use serde::{Deserialize, Serialize};

use crate::days::Days;
use crate::time::Period;
use crate::{days, field, fold, number};

/// A place at which an exhibition is shown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Venue {
    /// The gallery or the institution.
    pub name: String,
    /// When it is there. Empty where that is the exhibition's own period.
    pub period: Period,
}

/// What an exhibition is. What is not known is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Details {
    /// Its name.
    pub title: String,
    /// Who curates it.
    pub curator: String,
    /// The institution that puts it on.
    pub organiser: String,
    /// From its opening to its closing day.
    pub period: Period,
    /// Where it is shown, in the order in which they were added.
    pub venues: Vec<Venue>,
    /// The loan under which a borrower holds it.
    pub loan: String,
    /// It is shown outside the country.
    pub abroad: bool,
}

impl Details {
    /// The venues' names, as one text.
    pub fn venue_text(&self) -> String {
        let names: Vec<_> = self
            .venues
            .iter()
            .map(|venue| venue.name.as_str())
            .collect();
        names.join(field::SEPARATOR)
    }

    /// Whether it is the borrower's own exhibition: it names the loan, or the borrower organises
    /// it, or houses it on all these days. Without `days`, any will do.
    ///
    /// A host is the borrower if it has that very name, alone or with a gallery after `/` or a comma.
    pub fn is_held_by(&self, loan: &str, borrower: &str, days: Option<Days>) -> bool {
        if number::key(&self.loan) == number::key(loan) {
            return true;
        }
        let borrower = fold::key(borrower);
        let is_borrower = |host: &str| {
            let institution = host
                .split(['/', '／', ',', '，'])
                .next()
                .unwrap_or_default();
            !borrower.is_empty() && [host, institution].map(fold::key).contains(&borrower)
        };
        let houses_it_then = |venue: &Venue| match (venue.period.days(), days) {
            (Some(housed), Some(days)) => days::contains(housed, days),
            _ => true,
        };
        is_borrower(&self.organiser)
            || self
                .venues
                .iter()
                .any(|venue| houses_it_then(venue) && is_borrower(&venue.name))
    }
}

/// One object's time on show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Showing {
    /// The exhibition, or empty where there is only `text`.
    pub id: String,
    /// When the object is on show.
    pub period: Period,
    /// What a source said of the showing, in its own words.
    pub text: String,
    /// It is a fact about the past, and books nothing.
    pub history: bool,
}

impl Showing {
    /// Its first and last day, if both are exact.
    pub fn days(&self) -> Option<Days> {
        self.period.days()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_only_opens_with_the_borrowers_is_another_institution() {
        let is_held = |organiser: &str| {
            let details = Details {
                organiser: organiser.into(),
                ..Details::default()
            };
            details.is_held_by("L1", "南京博物馆", None)
        };
        assert!(is_held("南京博物館"));
        assert!(is_held("南京博物馆/二号厅"));
        assert!(!is_held("南京博物馆学会"));
    }
}
