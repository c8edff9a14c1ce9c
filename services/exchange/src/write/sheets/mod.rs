//! Records as a table that imports back unchanged, the blank template, the 总登记账 and the
//! census form.

mod census;
mod columns;
mod entries;
mod heading;
mod ledger;
mod records;
mod template;

pub use self::census::{Census, census, drop_unedited, is_of_census};
pub use self::ledger::ledger;
pub use self::records::records;
pub use self::template::template;
