//! Records into files. Each writer streams, and says which terms its format had no place for.

pub mod grid;
pub mod refused;
pub mod sheets;
pub mod standards;

use std::sync::Arc;

use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Object, ObjectId, Result};

/// One record on its way out.
pub struct Item {
    pub object: Object,
    pub profile: Arc<Profile>,
    /// Its number, its stored fields, then its other typed elements.
    pub fields: Vec<Field>,
}

/// The records of one export. They can be gone through more than once, always in the same order.
pub trait Source {
    fn each(&self, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()>;
    /// The record that a relation points to.
    fn related(&self, stated: &Stated) -> Result<Option<ObjectId>>;
    /// The relations that other records state about this one, as it sees them: kind, record and title.
    fn reciprocals(&self, item: &Item) -> Result<Vec<(String, ObjectId, String)>>;
}
