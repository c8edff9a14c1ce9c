//! Reads what a data folder holds of the register. It needs no NATS.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use shiqu_domain::{Change, Result};
use shiqu_journal::archive::Archive;
use shiqu_journal::keys::VerifierKey;
use shiqu_journal::tree::Frontier;
use shiqu_projections::State;
use tokio::sync::watch;

use super::Home;
use super::config::{BLOCKS_FOLDER, Config, PROJECTIONS_FOLDER};
use crate::auth::Admitted;
use crate::causes::from_journal;
use crate::chain::{Chain, Succession};
use crate::health::Health;
use crate::metrics::Metrics;
use crate::node::{Replica, SCRATCH_FOLDER};
use crate::projected::Projected;

/// Opens the node's copy of the log, brings the projections level with it, and gives the chain as
/// far as that copy goes. It blocks, for as long as a rebuild takes if one is needed.
pub fn open_replica(
    config: &Config,
    home: Arc<Home>,
    private_nats: Option<Arc<AtomicBool>>,
) -> Result<(Replica, Chain)> {
    let data = &config.data;
    let scratch = data.join(SCRATCH_FOLDER);
    fs::remove_dir_all(&scratch).ok();
    fs::create_dir_all(&scratch)?;

    let copy = OwnCopy::open_or_start_anew(data)?;
    copy.refuse_newer_format().map_err(from_journal)?;
    let logged = copy.frontier.size();
    let projected = Projected::resume(
        &data.join(PROJECTIONS_FOLDER),
        &copy.archive,
        logged,
        |shown| home.note_shown(shown),
    )?;

    let admitted = Admitted::default();
    let chain = {
        let state = projected.parts.store.state()?;
        let access_changed = state.totals().access_changed;
        admitted
            .access_changed
            .store(access_changed, Ordering::SeqCst);
        Chain {
            sequence: copy.sequence,
            frontier: copy.frontier,
            succession: succession_of(&state)?,
        }
    };
    let replica = Replica {
        data: data.clone(),
        home,
        key_file: config.key_file(),
        private_nats,
        archive: copy.archive,
        projected: Mutex::new(Arc::new(projected)),
        health: watch::Sender::new(Health::Ready),
        position: watch::Sender::new(logged),
        zone: OnceLock::new(),
        admitted,
        metrics: Metrics::default(),
    };
    Ok((replica, chain))
}

/// The projections know what the next event must follow, which spares reading the whole log.
fn succession_of(state: &State<'_>) -> Result<Succession> {
    let mut keys = Vec::new();
    for (position, key) in state.collection()?.keys {
        keys.push((position, VerifierKey::read(&key).map_err(from_journal)?));
    }
    Ok(Succession {
        position: state.position(),
        recorded_at: state.totals().recorded_at,
        keys,
    })
}

/// The node's copy of the log, with its last block's sequence and the tree up to there.
struct OwnCopy {
    archive: Archive,
    sequence: u64,
    frontier: Frontier,
}

impl OwnCopy {
    fn open(folder: &Path) -> shiqu_journal::Result<Self> {
        let archive = Archive::open(folder)?;
        let (sequence, frontier) = archive.head()?;
        Ok(Self {
            archive,
            sequence,
            frontier,
        })
    }

    /// A copy that is too damaged to open is put aside, never deleted. The writer then fills the
    /// new one from the stream.
    fn open_or_start_anew(data: &Path) -> Result<Self> {
        let folder = data.join(BLOCKS_FOLDER);
        let damage = match Self::open(&folder) {
            Err(shiqu_journal::Error::CopyDamaged(damage)) => damage,
            opened => return opened.map_err(from_journal),
        };
        let aside = super::refill::aside(data);
        tracing::error!(
            error = %damage,
            aside = %aside.display(),
            "this node's copy of the log is damaged; reading the stream again"
        );
        fs::rename(&folder, aside)?;
        Self::open(&folder).map_err(from_journal)
    }

    /// Refuses a copy whose last block is of a later release. An earlier such block is found when
    /// its events are read.
    fn refuse_newer_format(&self) -> shiqu_journal::Result<()> {
        if self.sequence == 0 {
            return Ok(());
        }
        let format = self.archive.block(self.sequence)?.header.format;
        if format > Change::NEWEST_FORMAT {
            return Err(shiqu_journal::Error::NewerFormat(format));
        }
        Ok(())
    }
}
