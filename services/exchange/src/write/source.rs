//! What a writer is given.

use std::sync::Arc;

use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Object, ObjectId, Result};

/// One record on its way out. A writer hides nothing, so what the reader may not see must be gone.
pub struct Item {
    /// Gives its id, its numbers, its standing and the file that it came from.
    pub object: Object,
    /// The profile whose terms `fields` use.
    pub profile: Arc<Profile>,
    /// Its number, its stored fields, then its other typed elements.
    pub fields: Vec<Field>,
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
}
