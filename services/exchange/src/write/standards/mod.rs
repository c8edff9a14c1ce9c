//! Any record as VRA Core 4, VRA Core 3 or simple Dublin Core.

mod as_dublin_core;
mod as_vra3;
mod as_vra4;
mod ids;
mod repository;
mod tree;

pub use self::as_dublin_core::dublin_core;
pub use self::as_vra3::vra3;
pub use self::as_vra4::vra4;
