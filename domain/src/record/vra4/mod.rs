//! The shape of a VRA Core 4 record: one root field, its `…Set` children, and their elements.

mod made;
mod privacy;
mod schema;
mod tree;

pub use made::is_later_event;
pub(super) use made::{in_words, made};
pub(super) use privacy::redact;
pub use privacy::{TEXT, is_public_attribute};
pub(crate) use schema::replace_children;
pub use schema::{is_container, is_summary_term, main_part, set_of};
pub use tree::{ROOTS, elements, is_root, visit};

pub use super::vra4_path::{Path, Step};
