//! The tree of places, and what became of those that left it.

use shiqu_domain::custody::moves::lineage;
use shiqu_domain::custody::places::{FormerPlace, likeness, rebased};
use shiqu_domain::{Change, Event, Lookup, Result};

use crate::State;
use crate::table::{Key, Table};

/// Path → the place as it was first spelled.
pub(crate) const PLACES: Table<String> = Table::new(b'P');
/// Likeness, name → the place.
pub(crate) const ALIKE: Table<String> = Table::new(b'Q');
/// Path → what became of the place.
pub(crate) const FORMER_PLACES: Table<FormerPlace> = Table::new(b'q');

/// It is the lower of these two, so a place's own objects come before those of the places in it.
pub(crate) const END_OF_PATH: u8 = 0;
const START_OF_LEVEL: u8 = 1;

/// The key of a place, which starts those of all places inside it and of no other.
pub(crate) fn path<V>(table: &Table<V>, place: &str) -> Key<V> {
    let mut key = table.key();
    for level in place.split('/') {
        key = key.bytes(&[START_OF_LEVEL]).sorted(level);
    }
    key
}

fn alike_key(place: &str) -> Key<String> {
    ALIKE.key().text(&likeness(place)).name(place)
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    match &event.change {
        PlaceAdded { place } | ObjectMoved { place, .. } | ObjectsCounted { place, .. } => {
            add(state, place)
        }
        PlaceChanged { from, to, .. } => {
            for inner in close(state, from, Some(to))? {
                add(state, &rebased(&inner, from, to))?;
            }
            Ok(())
        }
        PlaceRetired { place } => close(state, place, None).map(drop),
        _ => Ok(()),
    }
}

/// Adds the place and those around it, outwards until one is known.
pub(crate) fn add(state: &mut State<'_>, place: &str) -> Result<()> {
    let outermost_first: Vec<_> = lineage(place).collect();
    for place in outermost_first.into_iter().rev() {
        if state.find_place(place)?.is_some() {
            break;
        }
        state.put_as(path(&PLACES, place), place);
        state.put_as(alike_key(place), place);
        state.delete(path(&FORMER_PLACES, place));
    }
    Ok(())
}

/// Removes the place with those inside it, and gives them.
fn close(state: &mut State<'_>, place: &str, became: Option<&String>) -> Result<Vec<String>> {
    let closed = state.places_in(place)?;
    for inner in &closed {
        state.delete(path(&PLACES, inner));
        state.delete(alike_key(inner));
    }
    let former = FormerPlace {
        place: place.to_owned(),
        became: became.cloned(),
    };
    state.put(path(&FORMER_PLACES, place), &former);
    Ok(closed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn a_place_brings_those_around_it_and_keeps_its_first_spelling() {
        let mut scene = Scene::new();
        scene.given("AddPlace place=Store/A/1\nAddPlace place=STORE/B");
        let places = scene.state().values(PLACES.key()).unwrap();
        assert_eq!(places, ["Store", "Store/A", "Store/A/1", "Store/B"]);
    }

    #[test]
    fn the_places_inside_one_follow_it_and_a_retired_one_leaves_the_tree() {
        let mut scene = Scene::with_objects("A");
        scene.given(
            "MoveObjects numbers=A to=旧库/甲/1
             AddPlace place=旧库/乙
             RenamePlace place=旧库 to=新库
             RetirePlace place=新库/乙",
        );
        let state = scene.state();
        assert_eq!(
            state.values(PLACES.key()).unwrap(),
            ["新库", "新库/甲", "新库/甲/1"]
        );
        assert_eq!(state.objects_in("新库").unwrap(), [scene.object("A").id]);
        assert_eq!(state.values(FORMER_PLACES.key()).unwrap().len(), 2);
    }

    #[test]
    fn a_correction_that_puts_an_object_back_in_a_retired_place_opens_that_again() {
        let mut scene = Scene::with_objects("A");
        let wrong = scene.given("MoveObjects numbers=A to=旧库\nMoveObjects numbers=A to=展厅");
        scene.given(&format!(
            "RetirePlace place=旧库\nVoidEntry number=A corrects={wrong}"
        ));
        assert!(scene.state().find_place("旧库").unwrap().is_some());
    }
}
