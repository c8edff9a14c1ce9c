//! What is in each place, stocktakes and pending deaccessions.

use serde::{Deserialize, Serialize};
use shiqu_domain::custody::stocktake::Stocktake;
use shiqu_domain::{Change, Event, Lookup, Object, ObjectId, Position, Result};

use crate::State;
use crate::places::{END_OF_PATH, path};
use crate::table::{Key, Table};

/// Path, [`END_OF_PATH`], number, object.
pub(crate) const CONTENTS: Table<()> = Table::new(b'p');
/// Id → the stocktake.
pub(crate) const STOCKTAKES: Table<Stocktake> = Table::new(b'T');
/// Stocktake, object → where it was last seen.
pub(crate) const COUNTED: Table<Sighting> = Table::new(b't');
/// Day on which it was last seen, number, object. It has what is in the museum's care.
pub(crate) const UNSEEN: Table<()> = Table::new(b's');
/// The objects that are missing by an entry of their own.
pub(crate) const MISSING: Table<()> = Table::new(b'm');
/// The objects whose deaccession, or its reversal, awaits approval.
pub(crate) const LEAVING: Table<()> = Table::new(b'D');

/// Where a stocktake saw an object.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sighting {
    pub place: String,
    /// The event that says so.
    pub position: Position,
}

/// The object's key in [`CONTENTS`], if it has one. `order` is its number's sort key.
pub(crate) fn contents_key(object: &Object, order: &[u8]) -> Option<Key<()>> {
    let place = object.place.as_ref().filter(|_| object.is_in_care())?;
    let contents = path(&CONTENTS, &place.value).bytes(&[END_OF_PATH]);
    Some(contents.bytes(order).id(object.id))
}

/// Adds its keys in the other indexes above.
pub(crate) fn add_index_keys(object: &Object, order: &[u8], keys: &mut Vec<Key<()>>) {
    if object.is_in_care() {
        let last_seen = UNSEEN.key().day(object.last_seen());
        keys.push(last_seen.bytes(order).id(object.id));
    }
    if object.absence().is_some() {
        keys.push(MISSING.key().id(object.id));
    }
    if object.deaccession.is_some() || object.reversal.is_some() {
        keys.push(LEAVING.key().id(object.id));
    }
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    let stocktake = match &event.change {
        StocktakeOpened { id, place } => Some(Stocktake::new(id, place, event.on)),
        ObjectsCounted { id, .. }
        | StocktakeClosed { id, .. }
        | StocktakeSigned { id }
        | StocktakeCancelled { id } => state.find_stocktake(id)?,
        _ => None,
    };
    // A replay of one object's past has its counts, but not the opening of their stocktake.
    let Some(mut stocktake) = stocktake else {
        return Ok(());
    };
    if let ObjectsCounted { id, place, objects } = &event.change {
        if let Some(corrected) = event.corrects {
            forget_count(state, id, corrected)?;
        }
        let sighting = Sighting {
            place: place.clone(),
            position: event.position,
        };
        for object in objects {
            state.put(counted(id, *object), &sighting);
        }
    }
    stocktake.evolve(event);
    state.put(STOCKTAKES.key().sorted(&stocktake.id), &stocktake);
    Ok(())
}

fn counted(stocktake: &str, object: ObjectId) -> Key<Sighting> {
    COUNTED.key().name(stocktake).id(object)
}

/// Removes the sightings that the event at `count` made, and that no later count replaced.
fn forget_count(state: &mut State<'_>, stocktake: &str, count: Position) -> Result<()> {
    for (object, _, position) in state.counted(stocktake)? {
        if position == count {
            state.delete(counted(stocktake, object));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn a_place_holds_its_own_objects_and_then_those_of_the_places_inside_it() {
        let mut scene = Scene::with_objects("A B C D");
        scene.given(
            "MoveObjects numbers=A to=库房/甲
             MoveObjects numbers=B,C,D to=库房
             MoveObjects numbers=C to=库房二",
        );
        let expected = ["B", "D", "A"].map(|number| scene.object(number).id);
        assert_eq!(scene.state().objects_in("库房").unwrap(), expected);
    }

    #[test]
    fn a_corrected_count_is_forgotten_and_others_stay() {
        let mut scene = Scene::with_objects("A B C");
        let wrong = scene.given(
            "MoveObjects numbers=A,B,C to=库房
             OpenStocktake id=S place=库房
             CountObjects id=S numbers=A
             CountObjects id=S numbers=B",
        );
        scene.given(&format!("CountObjects id=S numbers=C corrects={wrong}"));
        let counted = scene.state().counted("S").unwrap();
        let seen: Vec<_> = counted.into_iter().map(|(object, ..)| object).collect();
        assert_eq!(seen, ["A", "C"].map(|number| scene.object(number).id));
    }
}
