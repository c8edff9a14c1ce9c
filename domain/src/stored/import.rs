//! Where imported records came from.

use serde::{Deserialize, Serialize};

use crate::stored::identity::Digest;

/// The row that a record came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// The start of the file's SHA-256.
    pub file: Digest<16>,
    /// Its number in that file.
    pub row: u64,
    /// A hash of what the row said.
    pub content: Digest<16>,
    /// The register numbered it, so a second run knows it by file and row.
    pub numbered: bool,
}

/// One file of an import.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImportedFile {
    /// Its name, as the user gave it.
    pub name: String,
    /// The hash of its bytes.
    pub sha256: Digest<32>,
}
