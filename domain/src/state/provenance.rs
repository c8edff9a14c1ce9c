//! The chain of an object's holders, and its gaps.

use crate::stored::provenance::Ownership;

/// Years in which no known holder had the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub after: i64,
    pub before: i64,
}

/// Orders the links by date and gives the gap, if any, before each. An undated link stays after the
/// one that was entered before it.
pub fn chain<T>(links: Vec<T>, ownership: impl Fn(&T) -> &Ownership) -> Vec<(T, Option<Gap>)> {
    let mut year = i64::MIN;
    let mut dated: Vec<_> = links
        .into_iter()
        .map(|link| {
            let (from, to) = ownership(&link).years();
            year = from.or(to).unwrap_or(year);
            (year, from, to, link)
        })
        .collect();
    dated.sort_by_key(|(year, ..)| *year);
    let mut covered_until: Option<i64> = None;
    let with_gap = |(_, from, to, link): (i64, Option<i64>, Option<i64>, T)| {
        let gap = covered_until
            .zip(from)
            .filter(|(after, before)| before - after > 1)
            .map(|(after, before)| Gap { after, before });
        // An open end may reach the next holder, so it shows no gap.
        covered_until = to.map(|to| covered_until.map_or(to, |until| until.max(to)));
        (link, gap)
    };
    dated.into_iter().map(with_gap).collect()
}
