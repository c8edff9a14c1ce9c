//! Crosswalks. Every profile says where its terms go in VRA Core 4, and every other format is made
//! from that.
//!
//! In VRA Core 4 a record's *root* holds *sets* (`agentSet`), a set holds *elements* (`agent`)
//! beside its `display` and `notes`, and an element may hold *parts* (`name`, `role`).

mod carrying;
pub(crate) mod dublin_core;
pub(crate) mod flatten;
pub(crate) mod lost;
pub(crate) mod nest;
mod nesting;
mod placing;
mod statements;
mod step;

pub use self::dublin_core::{in_dublin_core, to_dublin_core};
pub use self::flatten::{from_vra4, in_vra3};
pub use self::lost::Lost;
pub use self::nest::to_vra4;
