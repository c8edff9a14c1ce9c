//! The order of a record's fields, and how an amendment keeps it.

use crate::field::Field;
use crate::record::profile::Profile;

/// Puts `new` in the place of the fields with one of `terms`, each term where it stood before.
pub fn amend(profile: &Profile, fields: &mut Vec<Field>, terms: &[String], new: &[Field]) {
    // Each new field is taken out of here once it has found a place.
    let mut unplaced: Vec<Option<&Field>> = new.iter().map(Some).collect();
    fields.retain_mut(|field| {
        if !terms.contains(&field.term) {
            return true;
        }
        let replacement = unplaced
            .iter_mut()
            .find_map(|slot| slot.take_if(|new| new.term == field.term));
        let Some(replacement) = replacement else {
            return false;
        };
        field.clone_from(replacement);
        true
    });
    fields.extend(unplaced.into_iter().flatten().cloned());
    arrange(profile, fields);
}

/// Puts fields in the order of their standard. In VRA the order carries meaning, and stays.
pub fn arrange(profile: &Profile, fields: &mut [Field]) {
    if !profile.is_vra() {
        fields.sort_by_cached_key(|field| profile.rank(&field.term));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::profile::built_in_named;

    /// The texts after `creator` is amended in a record of a creator, a title and another creator.
    fn amended(profile: &str, creators: &[&str]) -> Vec<String> {
        let mut fields = vec![
            Field::new("creator", "甲"),
            Field::new("title", "山水"),
            Field::new("creator", "乙"),
        ];
        let new: Vec<_> = creators
            .iter()
            .map(|name| Field::new("creator", *name))
            .collect();
        amend(
            built_in_named(profile).unwrap(),
            &mut fields,
            &["creator".into()],
            &new,
        );
        fields.into_iter().map(|field| field.text).collect()
    }

    #[test]
    fn in_vra_new_values_take_the_old_places_and_the_rest_follow() {
        assert_eq!(amended("vra3", &["丙"]), ["丙", "山水"]);
        assert_eq!(
            amended("vra3", &["丙", "丁", "戊"]),
            ["丙", "山水", "丁", "戊"]
        );
    }

    #[test]
    fn other_records_are_put_in_their_standards_order() {
        assert_eq!(amended("painting", &["丙", "丁"]), ["山水", "丙", "丁"]);
    }
}
