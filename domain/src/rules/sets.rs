//! A set and its parts, which go together.

use std::slice;

use crate::error::{Problem, Result};
use crate::lookup::Lookup;
use crate::problem;
use crate::state::entry::Entry;
use crate::state::object::{Object, Standing};
use crate::time::Day;

/// The parts that go along with these objects: those in the museum's care that are not among them.
pub(super) fn parts_in_care(register: &dyn Lookup, objects: &[Object]) -> Result<Vec<Object>> {
    let mut parts = Vec::new();
    for id in objects.iter().flat_map(|object| &object.parts) {
        if objects.iter().any(|named| named.id == *id) {
            continue;
        }
        let part = register.object(*id)?;
        if part.is_in_care() {
            parts.push(part);
        }
    }
    Ok(parts)
}

/// The loans and showings of the object and of its set that end on `since` or later.
pub fn with_its_set(register: &dyn Lookup, object: &Object, since: Day) -> Result<Vec<Entry>> {
    let mut entries = register.booked_since(object.id, since)?;
    if let Some(set) = object.set {
        entries.extend(register.booked_since(set, since)?);
    }
    Ok(entries)
}

/// Whether the object is away on a loan, alone or with its set.
pub fn is_out(register: &dyn Lookup, object: &Object) -> Result<bool> {
    if object.out_on.is_some() {
        return Ok(true);
    }
    match object.set {
        Some(set) => Ok(register.object(set)?.out_on.is_some()),
        None => Ok(false),
    }
}

/// A warning if the object is a part that stayed when its set was deaccessioned, or is such a set.
pub fn left_behind(register: &dyn Lookup, object: &Object) -> Result<Option<Problem>> {
    let set = match object.set {
        Some(set) if object.is_in_care() => &register.object(set)?,
        _ => object,
    };
    if set.standing != Standing::Deaccessioned {
        return Ok(None);
    }
    let mut parts = parts_in_care(register, slice::from_ref(set))?;
    parts.retain(|part| object.id == set.id || object.id == part.id);
    let numbers = Vec::from_iter(parts.iter().map(|part| part.number.as_str())).join("、");
    let set = &set.number;
    Ok((!parts.is_empty()).then(|| {
        problem!(
            object.number,
            SetDeaccessioned,
            "the set {set} was deaccessioned, and {numbers} of it was not; see that this is meant",
            "套件 {set} 已注销，其分件 {numbers} 仍为在藏；请核实"
        )
    }))
}
