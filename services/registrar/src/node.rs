//! What the writer and the readers of one node share.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use jiff::tz::TimeZone;
use shiqu_domain::{Code, Error, Moment, Position, Result, Text, error};
use shiqu_journal::archive::Archive;
use shiqu_journal::files::Files;
use shiqu_journal::keys::{self, SigningKey};
use shiqu_journal::stream::Stream;
use shiqu_journal::vault::Vault;
use shiqu_projections::State;
use tokio::sync::watch;

use crate::auth::Admitted;
use crate::from_journal;
use crate::metrics::Metrics;
use crate::projected::{Events, Projected, Scratch};
use crate::sessions::Sessions;

/// Whether a node can write. It answers reads in every state.
#[derive(Clone, Debug, PartialEq)]
pub enum Health {
    Ready,
    /// NATS does not answer, and the node recovers by itself; or the stream has a newer format.
    Away(Error),
    /// The stream is not the history that this node knows. A person must look.
    Alarm(Text),
    /// The node's own disk failed, so it stops.
    Failed(Error),
    Stopping,
}

impl Health {
    /// Why a write would fail now.
    pub fn obstacle(&self) -> Option<Error> {
        match self {
            Self::Ready => None,
            Self::Away(error) => Some(error.clone()),
            Self::Alarm(Text { en, zh }) => Some(error!(
                ChainBroken,
                "this node has stopped writing: {en}. An administrator can mend the stream with `shiqu admin repair`",
                "本节点已停止写入：{zh}。管理员可用 `shiqu admin repair` 修复事件流"
            )),
            Self::Failed(error) => Some(Error::new(
                Code::Unavailable,
                error.problems()[0].message.clone(),
            )),
            Self::Stopping => Some(error!(
                Unavailable,
                "the server is stopping; nothing was written", "服务器正在停止，未写入任何内容"
            )),
        }
    }
}

pub struct Node {
    pub data: PathBuf,
    pub key_file: PathBuf,
    /// The switch that restarts the private nats-server, if the node has one.
    pub private_nats: Option<Arc<AtomicBool>>,
    pub archive: Archive,
    pub projected: Mutex<Arc<Projected>>,
    /// The readers' connection. The writer has its own.
    pub stream: Stream,
    pub vault: Vault,
    pub files: Files,
    pub health: watch::Sender<Health>,
    /// The last event that queries can see.
    pub position: watch::Sender<Position>,
    pub zone: OnceLock<TimeZone>,
    /// The register at the last past position that was asked about.
    pub past: Mutex<Option<Scratch>>,
    pub admitted: Admitted,
    pub sessions: Sessions,
    pub metrics: Metrics,
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether stored bytes failed their checksum. RocksDB tells only by its message.
pub fn is_damage(error: &Error) -> bool {
    error.code() == Code::StorageFailed && error.to_string().contains("Corruption")
}

pub fn now() -> Moment {
    Moment(jiff::Timestamp::now().as_microsecond())
}

impl Node {
    /// Whether other nodes may be writing to the same stream.
    pub fn has_peers(&self) -> bool {
        self.private_nats.is_none()
    }

    /// Passes on the outcome of a write to NATS. A private server that answers but does not acknowledge is
    /// stuck after a failed write of its own, and is restarted.
    pub fn written<T>(&self, outcome: shiqu_journal::Result<T>) -> shiqu_journal::Result<T> {
        if outcome.as_ref().is_err_and(shiqu_journal::Error::is_outage)
            && self.stream.is_connected()
        {
            self.private_nats
                .iter()
                .for_each(|restart| restart.store(true, std::sync::atomic::Ordering::Relaxed));
        }
        outcome
    }

    pub fn projected(&self) -> Arc<Projected> {
        locked(&self.projected).clone()
    }

    /// Reads the register as it stands.
    pub fn read<T>(&self, read: impl FnOnce(&State<'_>) -> Result<T>) -> Result<T> {
        self.projected()
            .parts
            .store
            .state()
            .and_then(|state| read(&state))
            .inspect_err(|error| self.notice(error))
    }

    /// Stops the node if RocksDB found its projections damaged. The next start builds them again.
    pub fn notice(&self, error: &Error) {
        if is_damage(error) && error.to_string().contains("projection") {
            self.halt(error);
        }
    }

    /// Stops the node. Unless the disk is merely full, its projections are thrown away, in case they were the cause.
    pub fn halt(&self, error: &Error) {
        if !["No space left", "too large", "quota"]
            .iter()
            .any(|full| error.to_string().contains(full))
        {
            self.projected().retire();
        }
        self.set_health(Health::Failed(error.clone()));
    }

    pub fn events(&self) -> Events<'_> {
        Events(&self.archive)
    }

    /// The collection's time zone, which its first event fixes.
    pub fn zone(&self) -> TimeZone {
        let stored = || {
            self.read(|state| state.collection())
                .ok()
                .filter(|collection| !collection.keys.is_empty())
        };
        self.zone
            .get()
            .or_else(|| stored().map(|collection| self.zone.get_or_init(|| collection.zone())))
            .cloned()
            .unwrap_or(TimeZone::UTC)
    }

    /// The folder for files that do not outlast a run.
    pub fn scratch(&self) -> PathBuf {
        self.data.join("tmp")
    }

    /// The private half of a verifier key. The file is read each time, so a key can be added while the node runs.
    pub fn signing_key(&self, verifier: &str) -> Result<SigningKey> {
        let file = self.key_file.display();
        keys::read_keys(&self.key_file).map_err(from_journal)?.into_iter().find(|key| key.verifier.text() == verifier).ok_or_else(
            || {
                error!(
                    SigningKeyMissing,
                    "{file} lacks the collection's signing key ({verifier}); copy the key file from a node that has it",
                    "{file} 中没有本登记簿的签名密钥（{verifier}）；请从持有该密钥的节点复制密钥文件"
                )
            },
        )
    }

    pub fn set_health(&self, health: Health) {
        self.health.send_if_modified(|held| {
            let changes = *held != health && !matches!(held, Health::Failed(_) | Health::Stopping);
            if changes {
                match (&health, health.obstacle()) {
                    (Health::Alarm(_) | Health::Failed(_), Some(error)) => tracing::error!(%error),
                    (Health::Away(_), Some(error)) => tracing::warn!(%error),
                    (Health::Ready, _) => tracing::info!("ready to write"),
                    _ => {}
                }
                *held = health;
            }
            changes
        });
    }
}
