//! Runs of days, and how two of them meet.

use crate::time::Day;

/// A run of days, as its first and its last; both ends count.
pub type Days = (Day, Day);

/// The days that two runs share, if any.
pub fn overlap(one: Days, other: Days) -> Option<Days> {
    let first = one.0.max(other.0);
    let last = one.1.min(other.1);
    (first <= last).then_some((first, last))
}

/// Whether every day of `inner` is one of `outer`.
pub(crate) fn contains(outer: Days, inner: Days) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}
