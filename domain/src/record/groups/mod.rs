//! Groups: an element that repeats, each time with its own qualifiers.
//!
//! A record's fields are a flat list in the standard's order, which parts a 创作方式 from its 创作者.
//! [`Grouping::stored`] puts them together again. Where counting does not do that, the fields say
//! it in their attribute `group`. What has two readings is never paired.

mod model;
pub(crate) mod pairing;
mod read;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use self::model::separate_values;
pub use self::model::{Group, Grouping, is_unpaired, mark_unpaired, members};
pub use self::store::{concatenate, in_typed_order, without_marks};
pub(crate) use self::store::{marked, regroup};
