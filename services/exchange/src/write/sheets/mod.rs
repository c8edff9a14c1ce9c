//! Records as a table that imports back unchanged, the blank template, and the 总登记账.

mod columns;
mod entries;
mod heading;
mod ledger;
mod records;
mod template;

pub use self::ledger::ledger;
pub use self::records::records;
pub use self::template::template;
