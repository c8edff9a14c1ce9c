//! JSON Lines, or one JSON array of objects, as a table whose headers are the keys.

mod items;
mod members;
mod own_export;
pub(super) mod rows;
