//! A file that came with a form.

use tempfile::NamedTempFile;

/// An uploaded file. It is deleted when this is dropped.
pub struct Upload {
    /// The name of the input that it came from.
    pub input: String,
    /// Its name on the user's computer.
    pub name: String,
    /// Its content.
    pub file: NamedTempFile,
}
