//! The holding institution (收藏单位).

use serde::{Deserialize, Serialize};

use crate::event::Change;
use crate::number;
use crate::state::object::{Object, Standing};

/// Who holds the collection. It is all empty until somebody says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Museum {
    /// What a standard export gives as the repository.
    pub name: String,
    /// Its address for enquiries.
    pub email: String,
    /// The top-level places that are other holding institutions.
    pub institutions: Vec<String>,
}

impl Museum {
    /// Takes in a change. Most are about something else.
    pub fn evolve(&mut self, change: &Change) {
        match change {
            Change::MuseumNamed { name, email } => {
                self.name.clone_from(name);
                self.email.clone_from(email);
            }
            Change::InstitutionMarked {
                place,
                is_institution,
            } => {
                self.institutions
                    .retain(|other| number::key(other) != number::key(place));
                self.institutions
                    .extend(is_institution.then(|| place.clone()));
            }
            _ => {}
        }
    }

    /// The institution that a place is, or is inside.
    pub fn institution_of(&self, place: &str) -> Option<&str> {
        let top_level = number::key(place.split('/').next()?);
        let mut institutions = self.institutions.iter().map(String::as_str);
        institutions.find(|institution| number::key(institution) == top_level)
    }

    /// Who holds an object, in words that name no store. `None` while the museum has no name, and
    /// for an object that is not its own any more.
    pub fn holder_of(&self, object: &Object) -> Option<&str> {
        let holder = self
            .institution_of(object.place_text())
            .unwrap_or(&self.name);
        (!self.name.is_empty() && object.standing == Standing::Held).then_some(holder)
    }
}
