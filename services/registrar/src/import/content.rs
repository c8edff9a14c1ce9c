//! The hash by which a second import knows that a row is the one that the first read.

use shiqu_domain::catalogue::attributes::GROUP_ATTRIBUTE;
use shiqu_domain::catalogue::groups::without_marks;
use shiqu_domain::event::Digest;
use shiqu_domain::profile::VRA4;
use shiqu_domain::{Error, Field, Result};

use crate::sha256;

/// What a record says, in bytes that do not depend on the order of a table's columns. The log
/// holds their hash, so they must not change.
pub(super) fn content_of(profile: &str, fields: &[Field]) -> Result<Vec<u8>> {
    let mut fields: Vec<&Field> = fields.iter().collect();
    fields.sort_by_key(|field| &field.term);
    postcard::to_extend(&(profile, fields), Vec::with_capacity(1_024)).map_err(Error::internal)
}

/// The hash that the log holds for this row if a release without groups imported it. That one
/// noted no group and kept no blank. `None` if the row has neither.
pub(super) fn former_content_of(profile: &str, fields: &[Field]) -> Result<Option<Digest<16>>> {
    let is_blank =
        |field: &Field| profile == VRA4 && field.text.is_empty() && field.children.is_empty();
    if !fields
        .iter()
        .any(|field| is_blank(field) || field.attribute(GROUP_ATTRIBUTE).is_some())
    {
        return Ok(None);
    }
    let mut fields = without_marks(fields);
    fields.retain(|field| !is_blank(field));
    Ok(Some(sha256(content_of(profile, &fields)?).into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_of_columns_does_not_change_what_a_row_says() {
        let content = |fields: [(&str, &str); 2]| {
            content_of("relic", &fields.map(|(term, text)| Field::new(term, text))).unwrap()
        };
        assert_eq!(
            content([("name", "瓶"), ("era", "明")]),
            content([("era", "明"), ("name", "瓶")])
        );
        assert_ne!(
            content([("name", "瓶"), ("name", "尊")]),
            content([("name", "尊"), ("name", "瓶")])
        );
    }

    #[test]
    fn a_row_with_groups_is_known_by_the_hash_that_it_had_without_them() {
        let plain = [Field::new("creator", "甲"), Field::new("role", "撰")];
        let mut marked = plain.clone();
        marked[1].set_attribute(GROUP_ATTRIBUTE, "2");
        let released: Digest<16> = sha256(content_of("relic", &plain).unwrap()).into();

        assert_eq!(former_content_of("relic", &marked), Ok(Some(released)));
        assert_eq!(former_content_of("relic", &plain), Ok(None));
    }
}
