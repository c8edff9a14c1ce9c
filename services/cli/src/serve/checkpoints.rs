//! Writes checkpoints into a folder that the auditor keeps.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use shiqu_registrar::Registrar;

use super::off_thread;
use super::settings::{CHECKPOINT_DIR, CHECKPOINT_SECONDS, Settings};
use crate::failure::{Failure, Outcome};
use crate::files::{Access, PendingFile};

const DEFAULT_SECONDS: u64 = 3_600;

/// Where checkpoints are written, and how often.
#[derive(Clone)]
pub struct Checkpoints {
    folder: PathBuf,
    interval: Duration,
}

impl Checkpoints {
    /// Makes the folder, if the settings name one.
    pub fn prepare(settings: &Settings<'_>) -> Outcome<Option<Self>> {
        let seconds = settings
            .number(&CHECKPOINT_SECONDS)?
            .unwrap_or(DEFAULT_SECONDS);
        let Some(folder) = settings.path(&CHECKPOINT_DIR) else {
            return Ok(None);
        };
        std::fs::create_dir_all(&folder).map_err(|cause| Failure::file(&folder, &cause))?;
        Ok(Some(Self {
            folder,
            interval: Duration::from_secs(seconds.max(1)),
        }))
    }

    /// Writes one at once, and then after each interval in which the log has grown. It never ends:
    /// a failure is logged, and the next interval tries again.
    pub async fn keep(self, registrar: Registrar) {
        let mut ticks = tokio::time::interval(self.interval);
        let mut written_size = 0;
        loop {
            ticks.tick().await;
            let checkpoints = self.clone();
            let registrar = registrar.clone();
            let write = move || checkpoints.write_if_grown(&registrar, written_size);
            match off_thread(write).await {
                Ok(size) => written_size = size,
                Err(error) => tracing::error!(error, "a checkpoint cannot be written"),
            }
        }
    }

    /// Gives the log's size.
    fn write_if_grown(&self, registrar: &Registrar, written_size: u64) -> Outcome<u64> {
        let signed = registrar.own_checkpoint()?;
        if signed.size > written_size {
            let time = jiff::Timestamp::now().strftime("%Y%m%dT%H%M%SZ");
            let name = format!("{time}-{:012}.checkpoint", signed.size);
            let pending = PendingFile::new(&self.folder.join(name), Access::Usual)?;
            pending.file().write_all(signed.checkpoint.as_bytes())?;
            pending.finish()?;
        }
        Ok(signed.size)
    }
}
