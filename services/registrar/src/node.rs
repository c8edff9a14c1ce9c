//! What the writer and the readers of one node share.

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use jiff::tz::TimeZone;
use shiqu_domain::{Code, Error, Moment, Position, Result, error, limits};
use shiqu_journal::archive::Archive;
use shiqu_journal::files::Files;
use shiqu_journal::keys::{self, SigningKey};
use shiqu_journal::stream::Stream;
use shiqu_journal::vault::Vault;
use shiqu_projections::State;
use tokio::sync::{Semaphore, watch};

use crate::access_record::Recorder;
use crate::auth::Admitted;
use crate::causes::{from_journal, lack_of_room};
use crate::health::Health;
use crate::metrics::Metrics;
use crate::projected::{Events, Projected, Scratch};
use crate::sessions::Sessions;
use crate::start::{Home, refill};
use crate::stuck::Unacknowledged;

/// In the data folder, for files that do not outlast a run.
pub const SCRATCH_FOLDER: &str = "tmp";

/// Takes a lock, also after a thread has panicked with it.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The time by the machine's clock, which may step back.
pub fn now() -> Moment {
    Moment(jiff::Timestamp::now().as_microsecond())
}

/// A node as its readers see it: a [`Replica`], to which it dereferences, with their way to NATS.
pub struct Node {
    replica: Arc<Replica>,
    /// The readers' connection. The writer has its own.
    pub stream: Stream,
    pub vault: Vault,
    pub files: Files,
    /// The register at the last past position that was asked about.
    pub past: Mutex<Option<Scratch>>,
    /// A turn for each question that has or waits for `past`.
    pub past_turns: Semaphore,
    pub sessions: Sessions,
    pub recorder: Recorder,
    /// The nats-servers that are known to acknowledge a write before it is on disk.
    pub unsynced: Mutex<Vec<String>>,
    /// A scheduled backup failed or was incomplete, and no good one has followed.
    pub has_backup_failed: AtomicBool,
    unacknowledged: Unacknowledged,
}

impl Deref for Node {
    type Target = Replica;

    fn deref(&self) -> &Replica {
        &self.replica
    }
}

impl Node {
    pub fn new(replica: Arc<Replica>, stream: Stream) -> Self {
        Self {
            replica,
            vault: Vault::new(&stream),
            files: Files::new(&stream),
            recorder: Recorder::new(&stream),
            stream,
            past: Mutex::default(),
            past_turns: Semaphore::new(limits::LISTS_OF_THE_PAST),
            sessions: Sessions::default(),
            unsynced: Mutex::default(),
            has_backup_failed: AtomicBool::new(false),
            unacknowledged: Unacknowledged::default(),
        }
    }

    /// Passes on the outcome of a write to NATS over the readers' connection, and has
    /// [`Replica::restart_private_nats`] deal with a server that is connected and keeps failing
    /// them.
    pub fn written<T>(&self, outcome: shiqu_journal::Result<T>) -> shiqu_journal::Result<T> {
        match &outcome {
            Err(error) if error.is_outage() && self.stream.is_connected() => {
                if self.unacknowledged.add(Instant::now()) {
                    self.restart_private_nats();
                }
            }
            _ => self.unacknowledged.clear(),
        }
        outcome
    }
}

/// What one node holds of the register, and how it stands. None of it needs NATS, and only the
/// writer adds to it.
pub struct Replica {
    /// The data folder.
    pub data: PathBuf,
    pub home: Arc<Home>,
    pub key_file: PathBuf,
    /// The switch that restarts the private nats-server, if the node has one.
    pub private_nats: Option<Arc<AtomicBool>>,
    /// The node's own copy of the log.
    pub archive: Archive,
    /// The generation in use. A reader that began before a rebuild keeps the one that it has.
    pub projected: Mutex<Arc<Projected>>,
    /// Change it with [`Replica::set_health`].
    pub health: watch::Sender<Health>,
    /// The last event that queries can see.
    pub position: watch::Sender<Position>,
    /// Filled by [`Replica::zone`].
    pub zone: OnceLock<TimeZone>,
    pub admitted: Admitted,
    pub metrics: Metrics,
}

impl Replica {
    /// Whether other nodes may be writing to the same stream.
    pub fn has_peers(&self) -> bool {
        self.private_nats.is_none()
    }

    /// Has the private nats-server, if there is one, killed and started again. One that answers but
    /// does not acknowledge is stuck after a failed write of its own.
    pub fn restart_private_nats(&self) {
        if let Some(restart) = &self.private_nats {
            restart.store(true, Ordering::Relaxed);
        }
    }

    /// The generation of the projections that is in use.
    pub fn projected(&self) -> Arc<Projected> {
        locked(&self.projected).clone()
    }

    /// Reads the register as it stands. An error is [noticed](Replica::notice).
    pub fn read<T>(&self, read: impl FnOnce(&State<'_>) -> Result<T>) -> Result<T> {
        let projected = self.projected();
        let outcome = projected.parts.store.state().and_then(|state| read(&state));
        outcome.inspect_err(|error| self.notice(error))
    }

    /// Acts on damage that a read found. The next start mends either kind, but only damaged
    /// projections stop the node.
    pub fn notice(&self, error: &Error) {
        match error.code() {
            Code::ProjectionsDamaged => self.halt(error),
            Code::CopyDamaged => self.note_damaged_copy(error),
            _ => {}
        }
    }

    fn note_damaged_copy(&self, error: &Error) {
        if !refill::is_marked(&self.data) {
            tracing::error!(%error);
            refill::mark_damaged(&self.data);
        }
    }

    /// Stops the node. Unless the cause is known to lie elsewhere, its projections are thrown away,
    /// in case they were it.
    pub fn halt(&self, error: &Error) {
        // The search library says only that a worker died, also when the disk is full.
        let full = match error.code() {
            Code::StorageFailed => lack_of_room(&self.scratch()),
            _ => None,
        };
        let error = full.as_ref().unwrap_or(error);
        if !matches!(error.code(), Code::DiskFull | Code::CopyDamaged) {
            self.projected().retire();
        }
        self.set_health(Health::Failed(error.clone()));
    }

    /// The last event of the register `origin` that this node once showed, if it lacks it now.
    pub fn last_lost(&self, origin: &str) -> Option<Position> {
        let shown = self.home.shown_of(origin);
        (shown > *self.position.borrow()).then_some(shown)
    }

    /// The committed events, by position.
    pub fn events(&self) -> Events<'_> {
        Events(&self.archive)
    }

    /// The collection's time zone, which its first event fixes. Until that can be read, it is UTC.
    pub fn zone(&self) -> TimeZone {
        if let Some(zone) = self.zone.get() {
            return zone.clone();
        }
        match self.read(|state| state.collection()) {
            // The first event names the first key too.
            Ok(collection) if !collection.keys.is_empty() => {
                self.zone.get_or_init(|| collection.zone()).clone()
            }
            _ => TimeZone::UTC,
        }
    }

    /// The folder for files that do not outlast a run.
    pub fn scratch(&self) -> PathBuf {
        self.data.join(SCRATCH_FOLDER)
    }

    /// The private half of the verifier key with this text, or `SIGNING_KEY_MISSING`. The file is
    /// read each time, so a key can be added while the node runs.
    pub fn signing_key(&self, verifier: &str) -> Result<SigningKey> {
        let keys = keys::read_keys(&self.key_file).map_err(from_journal)?;
        let found = keys.into_iter().find(|key| key.verifier.text() == verifier);
        found.ok_or_else(|| {
            let file = self.key_file.display();
            error!(
                SigningKeyMissing,
                "{file} lacks the collection's signing key ({verifier}); copy the key file from a \
                 node that has it, or from a backup that is restored into a spare folder",
                "{file} 中没有本登记簿的签名密钥（{verifier}）；请从持有该密钥的节点复制密钥文件，或将备份恢复到备用目录后从中复制"
            )
        })
    }

    /// Moves to another state and logs it, unless the node is on its way down.
    pub fn set_health(&self, health: Health) {
        if let Health::Failed(error) = &health
            && error.code() == Code::CopyDamaged
        {
            self.note_damaged_copy(error);
        }
        self.health.send_if_modified(|held| {
            if *held == health || held.is_final() {
                return false;
            }
            log_change(&health);
            *held = health;
            true
        });
    }
}

fn log_change(health: &Health) {
    let Some(error) = health.obstacle() else {
        tracing::info!("ready to write");
        return;
    };
    match health {
        Health::Alarm(_) | Health::Failed(_) => tracing::error!(%error),
        Health::Away(_) => tracing::warn!(%error),
        Health::Ready | Health::Stopping => {}
    }
}
