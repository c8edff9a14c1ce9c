//! Objects that go to places together, and places that change.

use serde::{Deserialize, Serialize};

use crate::stored::identity::ObjectId;
use crate::vocabulary;

vocabulary! {
    /// How a place came to be another.
    PlaceChange {
        Renamed = "renamed", "Renamed", "更名";
        Merged = "merged", "Merged", "合并";
        Moved = "moved", "Moved with its contents", "整体移动";
    }
}

/// The objects that one event puts in one place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// Their storage place from then on.
    pub place: String,
    /// Each is in one placement of the event.
    pub objects: Vec<ObjectId>,
}

impl Placement {
    /// Gathers objects by their places, which come in the order of their text.
    pub(crate) fn all(pairs: impl IntoIterator<Item = (String, ObjectId)>) -> Vec<Self> {
        let mut by_place = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (place, object) in pairs {
            by_place.entry(place).or_default().push(object);
        }
        let placement = |(place, objects)| Self { place, objects };
        by_place.into_iter().map(placement).collect()
    }

    /// The objects of all these.
    pub(crate) fn objects_of(placements: &[Self]) -> impl Iterator<Item = ObjectId> {
        placements.iter().flat_map(|one| &one.objects).copied()
    }
}
