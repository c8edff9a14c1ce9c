//! The terms whose values become events.

use crate::record::terms::LOCATION;

pub(super) const PROVENANCE: &str = "provenance";

/// The element whose qualifiers describe one exhibition. A table's reader nests them under it.
pub const EXHIBITION: &str = "exhibitionOrLoanHistory";
pub(super) const EXHIBITION_ID: &str = "exhibitionId";
pub(super) const EXHIBITION_TITLE: &str = "exhibitionTitle";
pub(super) const CURATOR: &str = "curator";
pub(super) const VENUE: &str = "venue";
/// The whole period in one text.
pub(super) const EXHIBITION_DATE: &str = "exhibitionDate";
pub(super) const EXHIBITION_START: &str = "exhibitionStart";
pub(super) const EXHIBITION_END: &str = "exhibitionEnd";

/// The qualifiers of [`EXHIBITION`], in the order in which an export writes them.
pub const EXHIBITION_PARTS: [&str; 7] = [
    EXHIBITION_ID,
    EXHIBITION_TITLE,
    CURATOR,
    VENUE,
    EXHIBITION_DATE,
    EXHIBITION_START,
    EXHIBITION_END,
];

/// 现状. Its own text is an assessment's note.
pub(super) const CONDITION: &str = "currentCondition";
pub(super) const COMPLETENESS: &str = "levelOfCompleteness";
pub(super) const PRIORITY: &str = "priority";
pub(super) const ASSESSMENT_DATE: &str = "assessmentDate";

/// The terms that make up one assessment. The first is the element that the others qualify.
pub const CONDITION_PARTS: [&str; 4] = [CONDITION, COMPLETENESS, PRIORITY, ASSESSMENT_DATE];

/// Whether a term's values become events. The number is not among these, since any numbers after
/// the first stay in the record.
pub fn is_typed(term: &str) -> bool {
    [LOCATION, EXHIBITION, PROVENANCE].contains(&term)
        || EXHIBITION_PARTS.contains(&term)
        || CONDITION_PARTS.contains(&term)
}
