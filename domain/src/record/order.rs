//! The order of a record's fields, and how an amendment keeps it.

use crate::field::Field;
use crate::record::profile::Profile;

/// Puts `new` in the place of the fields with one of `terms`, each term where it stood before.
pub fn amend(profile: &Profile, fields: &mut Vec<Field>, terms: &[String], new: &[Field]) {
    let mut waiting: Vec<Option<&Field>> = new.iter().map(Some).collect();
    fields.retain_mut(|field| {
        if !terms.contains(&field.term) {
            return true;
        }
        let next = waiting
            .iter_mut()
            .find(|new| new.is_some_and(|new| new.term == field.term))
            .and_then(Option::take);
        next.map(|next| field.clone_from(next)).is_some()
    });
    fields.extend(waiting.into_iter().flatten().cloned());
    arrange(profile, fields);
}

/// Puts fields in the order of their standard. In VRA the order carries meaning, and stays.
pub fn arrange(profile: &Profile, fields: &mut [Field]) {
    if !profile.is_vra() {
        fields.sort_by_cached_key(|field| profile.rank(&field.term));
    }
}
