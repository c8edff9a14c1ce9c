//! The cataloguing rules. They advise: a record that breaks one is kept.

mod checker;
mod dating;
mod elements;
mod record;
#[cfg(test)]
mod tests;
mod tree;
mod values;

pub use self::checker::Finding;
pub(super) use self::record::on_entry;
pub use self::record::{lacks, record, unresolved};
