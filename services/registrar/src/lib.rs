//! The one write path, and the one way to everything else that a node does. [`Running`] brings a
//! node up and gives its [`Registrar`]. Every method that takes a [`Caller`] checks that caller's
//! right first.

#![warn(missing_docs)]

pub mod access_record;
mod attachments;
pub mod audit;
mod auth;
pub mod backup;
mod causes;
mod chain;
mod commands;
pub mod export;
mod health;
mod housekeeping;
pub mod import;
mod metrics;
mod node;
mod peers;
mod projected;
mod query;
mod released;
pub mod sessions;
mod start;
mod status;
mod stuck;
#[cfg(test)]
mod testing;
mod warnings;
mod watch;
mod writer;

use std::sync::Arc;

use sha2::{Digest, Sha256};
use shiqu_domain::{Error, Result};
pub use shiqu_journal::stream::Nats;

pub use crate::attachments::GetAttachment;
pub use crate::auth::Caller;
use crate::auth::Credential;
pub use crate::causes::from_journal;
pub use crate::commands::{Rebuild, Receipt, RepairStream, RotateKey, new_command_id};
pub use crate::health::Health;
pub use crate::start::{ADMIN_TOKEN_FILE, Config, FIRST_ADMIN, Running};
pub use crate::status::{GetStatus, Overview};
pub use crate::watch::Watch;

/// A handle on a running node, through which every command and query goes. It is cheap to clone.
#[derive(Clone)]
pub struct Registrar {
    node: Arc<node::Node>,
    writer: writer::Handle,
}

/// Runs work that reads disks or takes long off the async threads, within the caller's span. It
/// needs a tokio runtime. A panic in `work` becomes an error.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work))
        .await
        .map_err(Error::internal)?
}

fn sha256(bytes: impl AsRef<[u8]>) -> [u8; 32] {
    Sha256::digest(bytes).into()
}

/// The hash of all that `content` has left to read.
fn sha256_of(mut content: impl std::io::Read) -> std::io::Result<[u8; 32]> {
    let mut hash = Sha256::new();
    std::io::copy(&mut content, &mut hash)?;
    Ok(hash.finalize().into())
}
