//! A row and its side rows as one record, in which each row keeps its own groups.

use shiqu_domain::Field;
use shiqu_domain::catalogue::groups::{Grouping, concatenate, members, without_marks};
use shiqu_domain::profile::{GroupTerms, Profile};

/// The fields of `own`, then those of each row `below` it.
pub(super) fn join_rows(profile: &Profile, own: Vec<Field>, below: Vec<Vec<Field>>) -> Vec<Field> {
    let mut rows = vec![own];
    rows.extend(below);
    for terms in profile.groups() {
        gather_under_sole_head(profile, terms, &mut rows);
    }
    concatenate(profile, rows)
}

/// A sole head takes the qualifiers of the rows below it. So it does those of the row above, if no
/// other row has any: a table of links gives the role, and the table of people the name.
fn gather_under_sole_head(profile: &Profile, terms: &GroupTerms, rows: &mut [Vec<Field>]) {
    let mut holders = Vec::new();
    let mut heads = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        if members(profile, terms, row).next().is_some() {
            holders.push(index);
            let groups = Grouping::stored(profile, terms, row)
                .separated(profile)
                .groups;
            heads.extend(
                groups
                    .iter()
                    .filter(|group| group.head.is_some())
                    .map(|_| index),
            );
        }
    }
    let [owner] = heads[..] else { return };
    if owner != 0 && holders != [0, owner] {
        return;
    }
    for index in holders.into_iter().filter(|index| *index != owner) {
        let qualifiers: Vec<_> = rows[index]
            .extract_if(.., |field| terms.is_qualifier(&field.term))
            .collect();
        rows[owner].extend(without_marks(&qualifiers));
    }
}
