//! One generation of the projections on disk, and the thread that keeps its search index following.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use shiqu_domain::{Event, Position, Result};
use shiqu_journal::archive::Archive;
use shiqu_projections::search::Search;
use shiqu_projections::{Changes, Log, Store};

use crate::from_journal;

const REPLAY_BYTES: usize = 1 << 20;
const INDEXED_AT_ONCE: usize = 1_000;
const GLANCE: Duration = Duration::from_millis(100);
/// The index is saved after this long without a write, and under steady writes at the longer interval.
const IDLE: Duration = Duration::from_secs(2);
const LONGEST_UNSAVED: Duration = Duration::from_secs(300);
const CURRENT: &str = "current";

pub struct Events<'a>(pub &'a Archive);

impl Log for Events<'_> {
    fn event(&self, position: Position) -> Result<Event> {
        Event::decode(&self.0.leaf(position).map_err(from_journal)?)
    }
}

/// Applies leaves to a store, a batch at a time. `committed` is given each batch once it is in.
pub fn replay(
    store: &Store,
    leaves: impl Iterator<Item = Result<Vec<u8>>>,
    mut committed: impl FnMut(Changes),
) -> Result<()> {
    let mut leaves = leaves.peekable();
    while leaves.peek().is_some() {
        let (mut state, mut bytes) = (store.state()?, 0);
        while let Some(leaf) = leaves.next_if(|_| bytes < REPLAY_BYTES).transpose()? {
            bytes += leaf.len();
            state.apply(&Event::decode(&leaf)?)?;
        }
        let changes = state.into_changes();
        store.commit(&changes)?;
        committed(changes);
    }
    Ok(())
}

/// A store in a folder that is removed with it.
pub struct Scratch {
    pub store: Store,
    _folder: tempfile::TempDir,
}

impl Scratch {
    pub fn new(inside: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(inside)?;
        Ok(Self {
            store: Store::open(folder.path())?,
            _folder: folder,
        })
    }
}

pub struct Parts {
    pub store: Store,
    pub search: Search,
}

/// Removes a generation's folder once everything in it is closed, if it was replaced.
struct Folder {
    path: PathBuf,
    retired: AtomicBool,
}

impl Drop for Folder {
    fn drop(&mut self) {
        if *self.retired.get_mut() {
            std::fs::remove_dir_all(&self.path).ok();
        }
    }
}

pub struct Projected {
    pub parts: Arc<Parts>,
    indexer: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
    folder: Folder,
}

fn keep_indexing(parts: &Parts, stop: &mpsc::Receiver<()>) {
    let (mut seen, mut changed, mut saved, mut busy) =
        (0, Instant::now(), (0, Instant::now()), false);
    while stop.recv_timeout(if busy { Duration::ZERO } else { GLANCE })
        == Err(mpsc::RecvTimeoutError::Timeout)
    {
        let position = parts.store.state().map_or(seen, |state| state.position());
        if position != seen {
            (seen, changed) = (position, Instant::now());
        }
        busy = parts.search.backlog() >= INDEXED_AT_ONCE;
        let outcome = match () {
            () if busy => parts.search.index_some(&parts.store, INDEXED_AT_ONCE),
            () if saved.0 != position
                && (changed.elapsed() > IDLE || saved.1.elapsed() > LONGEST_UNSAVED) =>
            {
                saved = (position, Instant::now());
                parts.search.catch_up(&parts.store, true)
            }
            () => Ok(()),
        };
        // The writer sees the failure, and stops the node.
        if outcome.is_err() {
            return;
        }
    }
}

impl Projected {
    fn open(path: PathBuf, archive: &Archive, logged: Position) -> Result<Self> {
        let store = Store::open(&path.join("records"))?;
        let applied = store.state()?.position();
        if applied > logged
            || (applied > 0
                && store.state()?.totals().recorded_at
                    != Events(archive).event(applied)?.recorded_at)
        {
            return Err(shiqu_domain::Error::storage(
                "the projections are not those of this node's log",
            ));
        }
        let search = Search::open(&path.join("search"), &Events(archive), applied, logged)?;
        let (parts, (stop, stopped)) = (Arc::new(Parts { store, search }), mpsc::channel());
        let followed = parts.clone();
        let indexer = thread::Builder::new()
            .name("search".into())
            .spawn(move || keep_indexing(&followed, &stopped))?;
        let projected = Self {
            parts,
            indexer: Some((stop, indexer)),
            folder: Folder {
                path,
                retired: AtomicBool::new(false),
            },
        };
        projected.catch_up(archive, logged)?;
        Ok(projected)
    }

    /// A new generation, built from the node's copy of the log. It is thrown away unless it is adopted.
    pub fn build(root: &Path, archive: &Archive, logged: Position) -> Result<Self> {
        let projected = Self::open(
            root.join(hex::encode(shiqu_journal::random::<4>())),
            archive,
            logged,
        )?;
        projected.retire();
        Ok(projected)
    }

    /// The current generation or, if that is missing, damaged or of another version, a new one.
    pub fn resume(root: &Path, archive: &Archive, logged: Position) -> Result<Self> {
        let current = std::fs::read_to_string(root.join(CURRENT))
            .ok()
            .filter(|name| hex::decode(name).is_ok_and(|bytes| bytes.len() == 4));
        let resumed = current.map(|name| Self::open(root.join(name), archive, logged));
        let resumed = resumed.and_then(|opened| {
            opened
                .inspect_err(|error| tracing::warn!(%error, "rebuilding the projections"))
                .ok()
        });
        for entry in std::fs::read_dir(root).into_iter().flatten().flatten() {
            if resumed
                .as_ref()
                .is_none_or(|resumed| resumed.folder.path != entry.path())
            {
                std::fs::remove_dir_all(entry.path()).ok();
            }
        }
        resumed.map_or_else(
            || Self::build(root, archive, logged).and_then(|built| built.adopt().map(|()| built)),
            Ok,
        )
    }

    /// Makes it the generation that the next start opens.
    pub fn adopt(&self) -> Result<()> {
        let name = self
            .folder
            .path
            .file_name()
            .unwrap_or_default()
            .as_encoded_bytes();
        shiqu_journal::write_secret(&self.folder.path.with_file_name(CURRENT), name)?;
        self.folder.retired.store(false, Ordering::Relaxed);
        Ok(())
    }

    /// Has it removed when its last user is done.
    pub fn retire(&self) {
        self.folder.retired.store(true, Ordering::Relaxed);
    }

    pub fn is_retired(&self) -> bool {
        self.folder.retired.load(Ordering::Relaxed)
    }

    pub fn catch_up(&self, archive: &Archive, logged: Position) -> Result<()> {
        let Parts { store, search } = &*self.parts;
        let leaves = archive
            .leaves(store.state()?.position() + 1, logged)
            .map(|leaf| leaf.map_err(from_journal));
        replay(store, leaves, |changes| {
            search.mark(changes.stale, changes.totals.position)
        })
    }

    pub fn commit(&self, changes: Changes) -> Result<()> {
        self.parts.store.commit(&changes)?;
        self.parts
            .search
            .mark(changes.stale, changes.totals.position);
        Ok(())
    }

    /// Puts everything on disk, so that the next start is quick.
    pub fn save(&self) -> Result<()> {
        self.parts.store.flush()?;
        self.parts.search.catch_up(&self.parts.store, true)
    }
}

impl Drop for Projected {
    fn drop(&mut self) {
        if let Some((stop, indexer)) = self.indexer.take() {
            drop(stop);
            indexer.join().ok();
        }
    }
}
