//! The sealed log: blocks on a JetStream stream, a Merkle tree over their leaves, and this node's own
//! copy of them. It never knows what a leaf means.

#[cfg(feature = "storage")]
pub mod archive;
pub mod block;
#[cfg(feature = "storage")]
pub mod files;
pub mod keys;
#[cfg(feature = "storage")]
pub mod private;
#[cfg(feature = "storage")]
pub mod stream;
pub mod tree;
#[cfg(feature = "storage")]
pub mod turns;
#[cfg(feature = "storage")]
pub mod vault;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// NATS cannot be reached, or has no leader.
    #[error("{0}")]
    Unavailable(String),
    /// Bytes, a signature or a proof failed a check.
    #[error("{0}")]
    Broken(String),
    #[error("format {0} is newer than format {known}, the last that this release reads", known = block::FORMAT)]
    NewerFormat(u32),
    /// The server, the stream or a key file is not fit for use.
    #[error("{0}")]
    Unfit(String),
    #[error("{0}")]
    Storage(String),
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::Storage(cause.to_string())
    }
}

#[cfg(feature = "storage")]
impl From<rocksdb::Error> for Error {
    fn from(cause: rocksdb::Error) -> Self {
        Self::Storage(cause.to_string())
    }
}

#[cfg(feature = "storage")]
fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::Unavailable(cause.to_string())
}

/// Bytes from the operating system's generator.
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the operating system has a random generator");
    bytes
}

/// Replaces a file in one step, readable by its owner only, and syncs it.
pub fn write_secret(path: &std::path::Path, contents: &[u8]) -> std::io::Result<()> {
    use std::io::Write;
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(".".as_ref());
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(contents)?;
    file.persist(path)?.sync_all()?;
    std::fs::File::open(folder)?.sync_all()
}
