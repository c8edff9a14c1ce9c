//! Takes a data folder for one process, and waits for its NATS.

use std::fs::{DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use shiqu_domain::{Code, Result, refuse};
use shiqu_journal::private::PrivateServer;
use shiqu_journal::stream::{Nats, Stream};

use super::config::{Config, LOCK_FILE};
use crate::blocking;
use crate::causes::{failure_at, from_journal};

const RETRY_PAUSE: Duration = Duration::from_millis(250);
/// A data folder holds secrets.
const OWNER_ONLY: u32 = 0o700;

/// A data folder that no other process is using, and the way to its NATS. Dropping it stops a
/// private server, which blocks, and then frees the folder.
pub struct Site {
    pub nats: Nats,
    private: Option<PrivateServer>,
    _lock: File,
}

impl Site {
    /// Starts a private server unless `config` names a NATS. `lock` is that of [`lock_folder`].
    pub async fn on(lock: File, config: &Config) -> Result<Self> {
        if let Some(nats) = &config.nats {
            return Ok(Self {
                nats: nats.clone(),
                private: None,
                _lock: lock,
            });
        }
        let folder = config.data.join("nats");
        let server = blocking(move || PrivateServer::start(&folder).map_err(from_journal)).await?;
        Ok(Self {
            nats: Nats {
                url: server.url.clone(),
                ..Nats::default()
            },
            private: Some(server),
            _lock: lock,
        })
    }

    /// The switch that restarts the private server, if there is one.
    pub(super) fn restart_switch(&self) -> Option<Arc<AtomicBool>> {
        self.private.as_ref().map(|server| server.restart.clone())
    }
}

/// Makes the data folder, and holds it for as long as the file is open.
pub fn lock_folder(data: &Path) -> Result<File> {
    let failed = |cause| failure_at(data, cause);
    DirBuilder::new()
        .recursive(true)
        .mode(OWNER_ONLY)
        .create(data)
        .map_err(failed)?;
    let lock = File::create(data.join(LOCK_FILE)).map_err(failed)?;
    if lock.try_lock().is_err() {
        let folder = data.display();
        refuse!(
            WrongState,
            "another server is using the data folder {folder}",
            "数据目录 {folder} 正被另一个服务器使用"
        );
    }
    Ok(lock)
}

/// Tries again for as long as the attempt is `UNAVAILABLE`, and logs each new cause once.
pub async fn patiently<T>(mut attempt: impl AsyncFnMut() -> Result<T>) -> Result<T> {
    let mut last_logged = None;
    loop {
        let error = match attempt().await {
            Err(error) if error.code() == Code::Unavailable => error,
            outcome => return outcome,
        };
        if last_logged.as_ref() != Some(&error) {
            tracing::warn!(%error, "waiting for NATS");
            last_logged = Some(error);
        }
        tokio::time::sleep(RETRY_PAUSE).await;
    }
}

/// Connects on the current runtime, however long NATS is away.
pub(super) async fn connect(nats: &Nats, collection: &str) -> Result<Stream> {
    patiently(async || {
        let connected = Stream::connect(nats, collection).await;
        connected.map_err(from_journal)
    })
    .await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_data_folder_has_one_holder_at_a_time() {
        let parent = tempfile::tempdir().unwrap();
        let data = parent.path().join("new/data");

        let _held = lock_folder(&data).unwrap();

        assert_eq!(lock_folder(&data).unwrap_err().code(), Code::WrongState);
    }
}
