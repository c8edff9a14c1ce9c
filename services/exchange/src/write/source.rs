//! What a writer is given.

use std::sync::Arc;

use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Object, ObjectId, Result};

use crate::stamp::Stamp;

/// One record on its way out. A writer hides nothing, so what the reader may not see must be gone.
pub struct Item {
    /// Gives its id, its numbers, its standing and the file that it came from.
    pub object: Object,
    /// The profile whose terms `fields` use.
    pub profile: Arc<Profile>,
    /// Its number, its stored fields, then its other typed elements.
    pub fields: Vec<Field>,
}

/// Who holds an object, once the museum has a name. A standard then gets no storage place.
#[derive(Clone, Debug, Default)]
pub struct Holder {
    /// The institution. Empty if the object is not the museum's.
    pub name: String,
    /// The register knows where the object is kept.
    pub has_place: bool,
}

/// The records of one export. An error from any method ends the export, and becomes its result.
pub trait Source {
    /// Visits each record, and stops at the first error. A writer may call it more than once, and
    /// needs the same records in the same order.
    fn each(&self, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()>;

    /// The record that a relation points to, which need not be in the export.
    fn related(&self, stated: &Stated) -> Result<Option<ObjectId>>;

    /// The relations that other records state about this one, as it sees them: the kind, the other
    /// record and that record's title.
    fn reciprocals(&self, item: &Item) -> Result<Vec<(String, ObjectId, String)>>;

    /// Who holds the record's object. `None` while the museum has no name.
    fn holder(&self, _item: &Item) -> Result<Option<Holder>> {
        Ok(None)
    }

    /// The number of the set of which the record's object is a part.
    fn set_number(&self, _item: &Item) -> Result<Option<String>> {
        Ok(None)
    }

    /// What lets an import tell the cells that were edited from those that have gone stale.
    /// `None` if the records are of no register.
    fn stamp(&self, _item: &Item) -> Option<Stamp> {
        None
    }
}
