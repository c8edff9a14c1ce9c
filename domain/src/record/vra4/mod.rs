//! The shape of a VRA Core 4 record: one root field, its `…Set` children, and their elements.

mod edit;
mod made;
mod path;
mod privacy;
mod tree;

pub use edit::{set_of, write};
pub(super) use made::made;
pub use path::{Path, Step};
pub(super) use privacy::redact;
pub use tree::{ROOTS, TEXT, elements, is_root, visit};
