//! What a release exported and has a successor. Nothing in the workspace calls it.

use std::path::PathBuf;

use crate::repository;

/// A path in the folder of public data, if there is such a folder.
#[deprecated(note = "use `public_data`, with which a test cannot pass for want of its data")]
pub fn shared(path: &str) -> Option<PathBuf> {
    let folder = repository().join("../shared");
    folder.is_dir().then(|| folder.join(path))
}
