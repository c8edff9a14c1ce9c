//! Which cells look like headers.

use std::collections::BTreeSet;

use shiqu_domain::profile::Profile;

use super::elsewhere::is_known_elsewhere;
use super::mapping::mapped;
use super::own_columns::OWN_PREFIX;
use super::recognition::recognise;
use crate::input::Options;

const LONGEST_HEADER_BYTES: usize = 199;

/// How many different cells of a row are headers that we know, or that the user has mapped.
pub(in crate::table) fn count_known<'a>(
    cells: impl Iterator<Item = &'a str>,
    options: &Options,
    profile: &Profile,
) -> usize {
    let is_known = |cell: &str| {
        cell.starts_with(OWN_PREFIX)
            || mapped(options, cell).is_some()
            || recognise(profile, cell).is_some()
            || is_known_elsewhere(profile, cell)
    };
    let known: BTreeSet<_> = cells
        .filter(|cell| cell.len() <= LONGEST_HEADER_BYTES && is_known(cell))
        .collect();
    known.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, relic};

    #[test]
    fn known_mapped_and_our_own_headers_count_once_each() {
        let options = Options {
            map: fields(&["箱号=-"]),
            ..Options::default()
        };
        let row = ["名称", "名称", "箱号", "shiqu:profile", "柜号"];

        assert_eq!(count_known(row.into_iter(), &options, &relic()), 3);
    }
}
