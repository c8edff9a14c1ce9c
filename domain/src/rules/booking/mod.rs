//! The rules that loans, exhibitions and treatments share: one place at a time, fit to travel, and
//! light.

pub(super) mod clash;
pub(super) mod fitness;
pub(super) mod light;

pub use self::clash::{Claim, clashes};
pub use self::fitness::unfit;
pub use self::light::days_on_show;
pub use crate::rules::sets::{is_out, left_behind, with_its_set};
