//! JSON Lines, or one JSON array of objects, bare or wrapped, as a table whose headers are the
//! keys.

pub(super) mod items;
mod members;
pub(super) mod nested;
mod own_export;
pub(super) mod rows;
pub(super) mod wrapper;
