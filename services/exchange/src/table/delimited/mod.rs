//! CSV and TSV, with any usual separator.

pub(super) mod dialect;
mod feed;
pub(super) mod rows;
