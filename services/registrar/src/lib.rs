//! The one write path, and the one door to everything else that a node does. Every method that takes a
//! [`Caller`] checks that caller's right first.

mod attachments;
pub mod audit;
mod auth;
pub mod backup;
mod chain;
mod commands;
pub mod export;
pub mod import;
mod metrics;
mod node;
mod projected;
mod query;
pub mod sessions;
mod start;
mod writer;

use std::sync::Arc;

use shiqu_domain::{Error, Result, error};
pub use shiqu_journal::stream::Nats;

pub use crate::attachments::GetAttachment;
pub use crate::auth::Caller;
use crate::auth::Credential;
pub use crate::commands::{Rebuild, Receipt, RepairStream, RotateKey, new_command_id};
pub use crate::node::Health;
pub use crate::query::{GetStatus, Overview, Watch};
pub use crate::start::{ADMIN_TOKEN_FILE, Config, FIRST_ADMIN, Running};

/// A handle on a running node. It is cheap to clone.
#[derive(Clone)]
pub struct Registrar {
    node: Arc<node::Node>,
    writer: writer::Handle,
}

/// An error of the journal, in the register's terms.
pub fn from_journal(error: shiqu_journal::Error) -> Error {
    use shiqu_journal::Error::*;
    match &error {
        Unavailable(_) => error!(
            Unavailable,
            "NATS is not available ({error}); nothing was written, so try again",
            "NATS 暂不可用（{error}）；未写入任何内容，请稍后重试"
        ),
        Broken(_) => error!(VerificationFailed, "{error}", "校验失败：{error}"),
        NewerFormat(_) => error!(
            NewerFormat,
            "{error}; upgrade Shiqu", "数据格式较新，请升级 Shiqu：{error}"
        ),
        Unfit(_) => error!(InvalidInput, "{error}", "配置不可用：{error}"),
        Storage(_) => Error::storage(error),
    }
}

/// Runs work that reads disks or takes long, off the async threads.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work))
        .await
        .map_err(Error::storage)?
}

fn sha256(bytes: impl AsRef<[u8]>) -> [u8; 32] {
    <sha2::Sha256 as sha2::Digest>::digest(bytes).into()
}

fn sha256_of(mut content: impl std::io::Read) -> std::io::Result<[u8; 32]> {
    let mut hash = <sha2::Sha256 as sha2::Digest>::new();
    std::io::copy(&mut content, &mut hash)?;
    Ok(sha2::Digest::finalize(hash).into())
}
