//! What a sheet's columns say of one element of a row.

/// The columns of one element.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns {
    /// The term, or the one that heads its group.
    pub element: String,
    /// For each occurrence that has columns, whether any of its cells is filled.
    pub filled: Vec<bool>,
    /// Each header names one size, as 口径 does, so the row says nothing of the others.
    pub are_named: bool,
    /// Some occurrence has other columns than the first, as no export has.
    pub are_uneven: bool,
}

impl Columns {
    /// Whether sheets spread the values of this core term over columns of different names, as 年代
    /// and 具体年代 are. A sheet with one of those does not speak for the others.
    pub fn are_spread(term: &str) -> bool {
        [
            "creationDate",
            "accessionDate",
            "otherLocalNumber",
            "dimensions",
            "mass",
        ]
        .contains(&term)
    }
}
