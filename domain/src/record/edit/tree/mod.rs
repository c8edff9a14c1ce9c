//! Edits the tree of a VRA Core 4 record by dotted terms, such as `agent.name` and `location@type`.

mod one;
mod rows;
mod sets;
mod whole;

pub(super) use self::sets::edit;
