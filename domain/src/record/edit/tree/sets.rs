//! Hands each set the fields that are about it.

use super::one;
use super::whole::Writer;
use crate::error::Result;
use crate::field::{Attribute, Field};
use crate::record::edit::given::{Given, Which, by_key, follow_numbered_heads};
use crate::record::groups::pairing::Order;
use crate::record::groups::{is_unpaired, mark_unpaired};
use crate::record::profile::Profile;
use crate::record::{attributes, vra4};
use crate::refuse;

const RECORD_TYPE: &str = "recordType";

/// Writes the fields into `root`. A part that could be of several elements is kept beside the
/// tree, among the `unpaired`.
pub fn edit(
    profile: &Profile,
    root: &mut Field,
    unpaired: &mut Vec<Field>,
    mut given: Vec<Given>,
    order: Order,
) -> Result<()> {
    let replaces = |one: &Given, old: &Field| one.which == Which::All && one.field.term == old.term;
    unpaired.retain(|old| !given.iter().any(|one| replaces(one, old)));
    let set_aside = given.extract_if(.., |one| is_unpaired(&one.field));
    unpaired.extend(
        set_aside
            .map(|one| one.field)
            .filter(|field| !field.text.is_empty()),
    );

    let mut writer = Writer {
        profile,
        order,
        doubtful: Vec::new(),
    };
    let element_of = |one: &Given| one.term().split('.').next().unwrap_or_default().to_owned();
    for (element, given) in by_key(given, element_of) {
        if element == RECORD_TYPE {
            edit_root(root, &given)?;
            continue;
        }
        let given = with_main_parts(&element, given, order);
        if !says_the_same(root, &given) {
            settle(unpaired, &given);
            edit_set(&mut writer, root, &element, given)?;
        }
    }
    let doubtful = writer
        .doubtful
        .into_iter()
        .filter(|field| !field.text.is_empty());
    unpaired.extend(doubtful.map(mark_unpaired));
    Ok(())
}

fn edit_root(root: &mut Field, given: &[Given]) -> Result<()> {
    let mut kinds = Vec::new();
    for Given { field, .. } in given {
        if let Some((_, name)) = attributes::split(&field.term) {
            let attribute = Attribute {
                name: name.to_owned(),
                value: field.text.clone(),
            };
            attributes::overlay(root, &[attribute]);
        } else {
            attributes::overlay(root, &field.attributes);
            kinds.push(field.text.as_str());
        }
    }
    kinds.retain(|kind| !kind.is_empty());
    match kinds[..] {
        [] => {}
        [kind] if vra4::ROOTS.contains(&kind) => kind.clone_into(&mut root.term),
        _ => refuse!(
            InvalidInput,
            "recordType is work, collection or image",
            "recordType 应为 work、collection 或 image"
        ),
    }
    Ok(())
}

/// Plain text for an element with parts goes to its main part. Where parts follow a blank one,
/// the element's own term stays, to open each element.
fn with_main_parts(element: &str, given: Vec<Given>, order: Order) -> Vec<Given> {
    let Some(main_part) = vra4::main_part(element) else {
        return given;
    };
    let bare: Vec<_> = given
        .iter()
        .filter(|one| one.field.term == element && one.which == Which::All)
        .collect();
    let has_parts = given
        .iter()
        .any(|one| one.field.term != element && !vra4::is_summary_term(one.term()));
    let has_blank = bare.iter().any(|one| one.field.text.is_empty());
    let is_dates = vra4::is_summary_term(main_part);
    // A template has one blank column for the element itself, which opens nothing.
    let opens = has_parts
        && if bare.len() > 1 {
            has_blank || is_dates
        } else {
            has_blank && order == Order::Typed
        };

    let mut written = Vec::new();
    for Given { field, which } in given {
        let is_removal = which != Which::All && field.text.is_empty();
        if field.term != element || is_removal {
            written.push(Given { field, which });
            continue;
        }
        if opens && which == Which::All {
            written.push(Field::new(element, "").into());
        }
        if !field.text.is_empty() || !has_parts {
            let field = Field::new(main_part, field.text);
            written.push(Given { field, which });
        }
        for Attribute { name, value } in field.attributes {
            written.push(Field::new(format!("{element}@{name}"), value).into());
        }
    }
    written
}

/// Whether the fields only repeat the texts of one term, as the columns of an export do.
/// Such a text may be one of several pieces of an element with markup in it.
fn says_the_same(root: &Field, given: &[Given]) -> bool {
    let Some(first) = given.first() else {
        return true;
    };
    let is_plain = |one: &Given| {
        one.which == Which::All
            && one.field.term == first.field.term
            && one.field.attributes.is_empty()
            && !one.is_attribute()
    };
    let mut texts = Vec::new();
    vra4::visit(root, &mut |name, field, _| {
        if name == first.field.term && !field.text.trim().is_empty() {
            texts.push(field.text.trim());
        }
    });
    !texts.is_empty()
        && given.iter().all(is_plain)
        && given.iter().map(|one| &one.field.text).eq(texts)
}

/// Saying whose it is settles an unpaired value.
fn settle(unpaired: &mut Vec<Field>, given: &[Given]) {
    for Given { field, .. } in given.iter().filter(|one| one.which != Which::All) {
        let is_same = |old: &Field| old.term == field.term && old.text == field.text;
        if let Some(index) = unpaired.iter().position(is_same) {
            unpaired.remove(index);
        }
    }
}

fn edit_set(
    writer: &mut Writer<'_>,
    root: &mut Field,
    element: &str,
    given: Vec<Given>,
) -> Result<()> {
    // Some files have one set twice.
    let name = format!("{element}Set");
    let mut is_first = true;
    let is_repeat = |set: &mut Field| set.term == name && !std::mem::take(&mut is_first);
    let repeats: Vec<_> = root.children.extract_if(.., is_repeat).collect();
    let set = vra4::set_of(root, element);
    set.children
        .extend(repeats.into_iter().flat_map(|set| set.children));

    let profile = writer.profile;
    let head = vra4::main_part(element).unwrap_or(element);
    let (summaries, mut given): (Vec<_>, Vec<_>) = given
        .into_iter()
        .partition(|one| vra4::is_summary_term(one.term()));
    follow_numbered_heads(&mut given, |term| term == head);
    // An attribute that is still by itself is of a value that the record has.
    let is_whole = |one: &Given| {
        one.which == Which::All && (!one.is_attribute() || vra4::is_container(profile, one.term()))
    };
    let (whole, single): (Vec<_>, Vec<_>) = summaries.into_iter().chain(given).partition(is_whole);
    let written_as = |field: &Field| {
        if vra4::is_summary_term(&field.term) {
            field.term.clone()
        } else {
            element.to_owned()
        }
    };
    for (term, fields) in by_key(whole.into_iter().map(|one| one.field), written_as) {
        writer.write(set, &term, fields)?;
    }
    one::edit(writer, set, element, single)?;
    root.children
        .retain(|set| set.term != name || !set.children.is_empty());
    Ok(())
}
