//! Places that are no longer in use, and those that only look alike.

use serde::{Deserialize, Serialize};

use crate::dates::numerals;
use crate::{fold, number};

/// Words that one writer puts in a place's name, and another leaves out: 第一号库房 is 1库.
const FILLERS: [char; 3] = ['第', '号', '房'];

/// A place that was retired, or became another. The places that were inside it went with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FormerPlace {
    /// As it was spelled.
    pub place: String,
    /// What it became, unless it was retired.
    pub became: Option<String>,
}

/// What a place looks like, whatever its script, numerals, zeros, punctuation and levels. It is for
/// warnings. Two places that share only this are different places.
pub fn likeness(place: &str) -> String {
    let folded = fold::fold(place);
    let characters: Vec<char> = folded.chars().collect();
    let mut likeness = String::new();
    let is_same_kind = |one: &char, next: &char| {
        numerals::is_numeral(*one)
            && numerals::is_numeral(*next)
            && one.is_ascii() == next.is_ascii()
    };
    for run in characters.chunk_by(is_same_kind).map(String::from_iter) {
        match numerals::in_digits(&run) {
            // The mark keeps 1/12 apart from 11/2.
            Some(digits) => likeness += &(number::without_leading_zeros(&digits) + "."),
            None => likeness.extend(
                run.chars()
                    .filter(|one| one.is_alphanumeric() && !FILLERS.contains(one)),
            ),
        }
    }
    likeness
}

/// A place that is `from`, or is inside it, once `from` has become `to`.
pub fn rebased(place: &str, from: &str, to: &str) -> String {
    let inner_levels = place.split('/').skip(from.split('/').count());
    Vec::from_iter([to].into_iter().chain(inner_levels)).join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_look_alike_but_for_a_different_number_or_word() {
        for other in ["1号库/甲架", "第一庫房/甲架", "01库-甲架", "一号库甲架"] {
            assert_eq!(likeness(other), likeness("一号库/甲架"), "{other}");
        }
        for (one, other) in [("甲架", "乙架"), ("1/12", "11/2"), ("一号库", "十一号库")]
        {
            assert_ne!(likeness(one), likeness(other));
        }
    }
}
