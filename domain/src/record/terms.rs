//! The terms that the register itself gives a meaning.

/// The term of 所在位置, which is kept as moves rather than as a field.
pub const LOCATION: &str = "currentLocation";
