//! What a viewer is shown of an object whose profile restricts a term that lists draw on.

use serde::{Deserialize, Serialize};

use crate::field::{self, Field};
use crate::record::grade::Grade;
use crate::record::profile::Profile;
use crate::record::summary::{self, Summary};

/// The texts and the grade by which lists name an object, from its unrestricted fields alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Veil {
    /// In place of the object's title.
    pub title: String,
    /// In place of its creators.
    pub creator: String,
    /// In place of its date.
    pub date: String,
    /// In place of its grade.
    pub grade: Option<Grade>,
    /// Its profile restricts the conservation priority.
    pub hides_priority: bool,
}

impl Veil {
    /// `None` where nothing that lists draw on is restricted, as in nearly every record.
    pub(super) fn of(profile: &Profile, fields: &[Field], whole: &Summary<'_>) -> Option<Self> {
        let hides_priority = profile.restricts("priority");
        if !hides_priority && !whole.has_restricted {
            return None;
        }
        let mut public = fields.to_vec();
        summary::redact(profile, &mut public);
        let summary = Summary::of(profile, &public);
        Some(Self {
            title: summary.title.to_owned(),
            creator: summary.creators.join(field::SEPARATOR),
            date: summary.date,
            grade: summary.grade,
            hides_priority,
        })
    }
}
