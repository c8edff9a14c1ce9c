//! Tables as people keep them: CSV and its kin, workbooks, and JSON.
//!
//! Each format gives rows of text (`sheet`). Among the first rows the header is found, and each
//! column is given a term ([`header`]). Every further row is skipped (`skipping`), refused, or made
//! into fields (`fields`), to which the rows of side tables are added (`join`).

mod blanks;
pub mod cell;
mod day_order;
mod delimited;
mod doubts;
mod fields;
pub mod header;
mod join;
mod json;
mod links;
mod opened;
pub(crate) mod reader;
mod remarks;
mod row;
mod sheet;
mod skipping;
mod totals;
mod workbook;
