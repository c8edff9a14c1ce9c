//! A record as the VRA Core 4 tree from which each standard's form is made.

use std::io::Write;

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::vra4::is_root;
use shiqu_domain::profile::{self, NUMBER};
use shiqu_domain::{Field, Result, field};

use super::repository::name_repository;
use crate::crosswalk::lost::Lost;
use crate::crosswalk::nest::{Purpose, nest};
use crate::vra4::xml;
use crate::write::source::{Holder, Item};

pub(super) const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
/// Stands among the lost terms when a text had a control character, which XML cannot hold.
const CONTROL_CHARACTERS: &str = "control characters";

/// The tree of a record that is stored as one.
pub(super) fn stored_root(item: &Item) -> Option<&Field> {
    if item.profile.name != profile::VRA4 {
        return None;
    }
    item.fields.iter().find(|field| is_root(field))
}

/// The record's stored tree, or the one that the crosswalk makes of it. The fields beside a stored
/// tree are lost, but for the number, which each writer places itself.
///
/// With a `holder`, that is its repository, and its storage place is left out.
pub(super) fn root_of(
    item: &Item,
    holder: Option<&Holder>,
    purpose: Purpose,
    carried: &dyn Fn(&str) -> bool,
    lost: &mut Lost,
) -> Field {
    let mut root = if let Some(root) = stored_root(item) {
        let beside = item
            .fields
            .iter()
            .filter(|field| !is_root(field) && field.term != NUMBER);
        lost.extend(beside.map(|field| field.term.clone()));
        root.clone()
    } else {
        let mut fields = item.fields.clone();
        fields.retain(|field| holder.is_none() || field.term != LOCATION);
        nest(&item.profile, &fields, purpose, carried, lost)
    };
    if let Some(holder) = holder {
        name_repository(&mut root, holder, item.profile.is_vra());
    }
    root
}

/// Whether the record came from a file, and the register gave it its number.
pub(super) fn is_numbered_by_register(item: &Item) -> bool {
    let origin = item.object.origin.as_ref();
    origin.is_some_and(|origin| origin.numbered)
}

/// Writes one record, as a child of the document's root.
pub(super) fn write_xml(out: &mut dyn Write, record: &Field, lost: &mut Lost) -> Result<()> {
    field::walk(std::slice::from_ref(record), &mut |field| {
        let mut texts = field
            .attributes
            .iter()
            .map(|attribute| &attribute.value)
            .chain([&field.text]);
        if texts.any(|text| text.contains(xml::is_unwritable)) {
            lost.insert(CONTROL_CHARACTERS.into());
        }
    });
    Ok(xml::write(out, record, Some(1))?)
}
