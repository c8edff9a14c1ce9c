//! A series of registration numbers: a prefix, and a serial number after it.

use crate::error::Result;
use crate::lookup::Lookup;
use crate::number;

/// The most digits that a serial is looked for with.
const MOST_DIGITS: usize = 20;

/// How far a series has come.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// The highest number that was ever used, if one was.
    pub last: Option<String>,
    /// The number after it, with as many digits. A gap is never offered, since a paper register
    /// may have used it.
    pub next: String,
}

impl Series {
    /// The series that `text` opens, or that it is a number of: `画` and `画12` name the same.
    pub fn named(register: &dyn Lookup, text: &str) -> Result<Self> {
        let is_digit = |one: char| one.is_ascii_digit() || ('０'..='９').contains(&one);
        let prefix = number::checked(text)?.trim_end_matches(is_digit);
        let highest = register.highest_serial(prefix)?;
        let mut last = None;
        let mut digits = 1;
        for width in highest.to_string().len()..=MOST_DIGITS {
            let number = format!("{prefix}{highest:0width$}");
            if register.object_id(&number)?.is_some() {
                last = Some(number);
                digits = width;
                break;
            }
        }
        let next = format!("{prefix}{:0digits$}", u128::from(highest) + 1);
        Ok(Self { last, next })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    #[test]
    fn the_next_number_follows_the_highest_and_keeps_its_zeros() {
        let history = given(accession("画0009"))
            .and(accession("画0002"))
            .and(accession("2024.99"));
        let next = |text| Series::named(history.register(), text).unwrap().next;
        assert_eq!(next("画"), "画0010");
        assert_eq!(next("画1"), "画0010");
        assert_eq!(next("2024."), "2024.100");
        assert_eq!(next("铜"), "铜1");
    }

    #[test]
    fn the_refusal_of_a_number_that_is_taken_offers_the_next() {
        given(accession("画7"))
            .when(accession("画7"))
            .then_refused_for("画7", Code::NumberTaken)
            .saying("画8");
    }
}
