//! Places and moves. A place is a path such as `库房一/A架/3层`, and exists once anything names it.

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::lookup::Lookup;
use crate::rules::correction;
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::{field, form, limits, number, problem, refuse};

/// The place with its levels trimmed and joined by `/`.
pub fn checked_place(place: &str) -> Result<String> {
    field::check_text("place", place)?;
    let levels: Vec<_> = place
        .split(['/', '／'])
        .map(|level| level.split_whitespace().collect::<Vec<_>>().join(" "))
        .filter(|level| !level.is_empty())
        .collect();
    let most = limits::PLACE_DEPTH;
    if levels.is_empty() || levels.len() > most {
        refuse!(
            InvalidInput,
            "a place has 1 to {most} levels, separated by /",
            "库位应有 1 至 {most} 级，以 / 分隔"
        );
    }
    levels
        .iter()
        .try_for_each(|level| number::checked(level).map(drop))?;
    Ok(levels.join("/"))
}

/// The place and every place that it is inside, the outermost first.
pub fn lineage(place: &str) -> impl Iterator<Item = &str> {
    place
        .match_indices('/')
        .map(|(at, _)| &place[..at])
        .chain([place])
}

/// The checked place, with each level that is known spelled as it was the first time.
pub(crate) fn spelled(register: &dyn Lookup, place: &str) -> Result<String> {
    for known in lineage(place).collect::<Vec<_>>().into_iter().rev() {
        if let Some(spelling) = register.find_place(known)? {
            return Ok(spelling + &place[known.len()..]);
        }
    }
    Ok(place.to_owned())
}

pub(crate) fn immovable(object: &Object) -> Option<Problem> {
    let loan = object.out_on.as_ref()?;
    Some(problem!(
        object.number,
        BookingOverlap,
        "it is out on the loan {loan}; record its return first",
        "已随借展 {loan} 出库；请先登记归还"
    ))
}

form! {
    AddPlace "Add a place", "添加库位" {
        need place: Text => "Place, with / between its levels", "库位，各级以 / 分隔";
    }
    /// A set takes its parts along.
    MoveObjects "Move objects", "移动藏品" {
        need numbers: List => "Registration numbers", "总登记号";
        need to: Text => "Place, with / between its levels", "库位，各级以 / 分隔";
        may handler: Text => "Who carried them", "经手人";
    }
}

impl AddPlace {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let place = spelled(decision.register, &checked_place(&self.place)?)?;
        if decision.register.find_place(&place)?.is_none() {
            decision.emit(Change::PlaceAdded { place });
        }
        Ok(())
    }
}

impl MoveObjects {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let place = spelled(decision.register, &checked_place(&self.to)?)?;
        let (mut objects, mut problems) = decision.all_held(&self.numbers);
        for part in objects
            .iter()
            .flat_map(|set| set.parts.clone())
            .collect::<Vec<_>>()
        {
            let part = decision.register.object(part)?;
            if decision.corrects.is_none()
                && part.is_in_care()
                && part.out_on.is_none()
                && objects.iter().all(|named| named.id != part.id)
            {
                objects.push(part);
            }
        }
        for object in objects {
            problems.extend(immovable(&object));
            if let Some(set) = object.set {
                problems.extend(immovable(&decision.register.object(set)?));
            }
            let there = object
                .place
                .as_ref()
                .is_some_and(|held| held.value == place && held.on <= Some(decision.on));
            let counting = object
                .place
                .as_ref()
                .filter(|held| Some(held.position) != decision.corrects);
            if let Some(later) = counting
                .and_then(|held| held.on)
                .filter(|later| *later > decision.on)
            {
                decision.warnings.push(problem!(
                    object.number,
                    Superseded,
                    "the later move of {later} still says where it is",
                    "当前位置仍以 {later} 的较新移动为准"
                ));
            }
            if !there || decision.corrects.is_some() {
                correction::void_corrected(decision, &object, Kind::Move)?;
                decision.emit(Change::ObjectMoved {
                    object: object.id,
                    place: place.clone(),
                    handler: self.handler.trim().into(),
                });
            }
        }
        Error::unless_empty(problems)
    }
}
