//! The tree of places, what is in each, and stocktakes.

use shiqu_domain::custody::moves::lineage;
use shiqu_domain::custody::stocktake::Stocktake;
use shiqu_domain::{Change, Event, Lookup, Object, Position, Result, number};

use crate::State;
use crate::table::{Key, Table};

/// Path → its spelling.
pub(crate) const PLACES: Table<String> = Table::new(b'P');
/// Path, a zero byte, number, object. A place's own objects come before those of the places inside it.
pub(crate) const CONTENTS: Table<()> = Table::new(b'p');
pub(crate) const STOCKTAKES: Table<Stocktake> = Table::new(b'T');
/// Stocktake, object → where it was seen, and the event that says so.
pub(crate) const COUNTED: Table<(String, Position)> = Table::new(b't');
/// The objects whose deaccession awaits approval.
pub(crate) const LEAVING: Table<()> = Table::new(b'D');

/// Each level ends with a byte of its own, so that a place's key starts those of all places inside it.
pub(crate) fn path<V>(table: &Table<V>, place: &str) -> Key<V> {
    place
        .split('/')
        .fold(table.key(), |key, level| key.bytes(&[1]).sorted(level))
}

pub(crate) fn index(object: &Object, keys: &mut Vec<Key<()>>) {
    if let Some(place) = object.place.as_ref().filter(|_| object.is_in_care()) {
        keys.push(
            path(&CONTENTS, &place.value)
                .bytes(&[0])
                .bytes(&number::sort_key(&object.number))
                .id(object.id),
        );
    }
    keys.extend(
        object
            .deaccession
            .as_ref()
            .map(|_| LEAVING.key().id(object.id)),
    );
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    if let PlaceAdded { place } | ObjectMoved { place, .. } | ObjectsCounted { place, .. } =
        &event.change
    {
        for place in lineage(place).collect::<Vec<_>>().into_iter().rev() {
            if state.find_place(place)?.is_some() {
                break;
            }
            state.put(path(&PLACES, place), &place.to_owned());
        }
    }
    let stocktake = match &event.change {
        StocktakeOpened { id, place } => Some(Stocktake::new(id, place, event.on)),
        ObjectsCounted { id, .. } | StocktakeClosed { id, .. } | StocktakeSigned { id } => {
            state.find_stocktake(id)?
        }
        _ => None,
    };
    let Some(mut stocktake) = stocktake else {
        return Ok(());
    };
    if let ObjectsCounted { id, place, objects } = &event.change {
        let earlier = if event.corrects.is_some() {
            state.counted(id)?
        } else {
            Vec::new()
        };
        for (object, ..) in earlier
            .into_iter()
            .filter(|(.., at)| Some(*at) == event.corrects)
        {
            state.delete(COUNTED.key().name(id).id(object));
        }
        let seen = (place.clone(), event.position);
        objects
            .iter()
            .for_each(|object| state.put(COUNTED.key().name(id).id(*object), &seen));
    }
    stocktake.evolve(event);
    state.put(STOCKTAKES.key().sorted(&stocktake.id), &stocktake);
    Ok(())
}
