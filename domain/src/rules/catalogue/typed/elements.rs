//! The typed elements of one record.

use crate::field::Field;
use crate::number;
use crate::record::terms::LOCATION;
use crate::rules::catalogue::typed::terms::{CONDITION, EXHIBITION, PROVENANCE};
use crate::stored::condition::Assessment;
use crate::time::Day;

/// What a record says of the elements that are kept as events, between reading and recording.
#[derive(Clone, Debug, Default)]
pub struct Typed {
    /// The first registration number, checked and trimmed.
    pub number: Option<String>,
    /// Where it is now.
    pub(super) place: Option<String>,
    /// Where it was, the earliest first.
    pub(super) moves: Vec<StatedMove>,
    pub(super) assessments: Vec<StatedAssessment>,
    pub(super) provenance: Vec<String>,
    /// Each has the parts of one exhibition as its children, or free text.
    pub(super) exhibitions: Vec<Field>,
}

#[derive(Clone, Debug)]
pub(super) struct StatedMove {
    pub on: Option<Day>,
    pub place: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct StatedAssessment {
    pub on: Option<Day>,
    pub assessment: Assessment,
}

impl Typed {
    /// Whether recording it gives the object a place.
    pub fn has_place(&self) -> bool {
        self.place.is_some() || !self.moves.is_empty()
    }

    pub(crate) fn has_assessment(&self) -> bool {
        !self.assessments.is_empty()
    }

    /// Whether it describes a condition, but in no words that the worklist can rank.
    pub fn is_unranked(&self) -> bool {
        let assessments = || self.assessments.iter().map(|stated| &stated.assessment);
        let has_note = assessments().any(|assessment| !assessment.note.is_empty());
        let has_priority = assessments().any(|assessment| assessment.priority.is_some());
        has_note && !has_priority
    }

    /// The terms of the elements that it holds, but for the number.
    pub fn terms(&self) -> Vec<String> {
        let mut terms = Vec::new();
        if self.has_place() {
            terms.push(LOCATION.to_owned());
        }
        if self.has_assessment() {
            terms.push(CONDITION.to_owned());
        }
        if !self.provenance.is_empty() {
            terms.push(PROVENANCE.to_owned());
        }
        if !self.exhibitions.is_empty() {
            terms.push(EXHIBITION.to_owned());
        }
        terms
    }
}

/// Width, case and spaces do not tell two places apart.
pub(super) fn is_same_place(one: &str, other: &str) -> bool {
    number::key(one) == number::key(other)
}
