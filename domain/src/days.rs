//! Runs of days, and how two of them meet.

use crate::time::Day;

/// A run of days; both ends count.
pub type Days = (Day, Day);

pub fn overlap(one: Days, other: Days) -> Option<Days> {
    Some((one.0.max(other.0), one.1.min(other.1))).filter(|(first, last)| first <= last)
}

pub(crate) fn contains(outer: Days, inner: Days) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}
