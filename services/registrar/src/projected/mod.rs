//! The projections on disk, by generations: each is a folder with a random name, and the file
//! `current` names the one in use. A rebuild makes a new one beside it.

mod indexer;
mod replay;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use shiqu_domain::{Code, Error, Position, Result, t};
use shiqu_journal::archive::Archive;
use shiqu_projections::search::Search;
use shiqu_projections::{Changes, Log, Store};

use self::indexer::Indexer;
pub use self::indexer::Parts;
pub use self::replay::{Events, Scratch, replay};
use crate::causes::from_journal;
use crate::start::Shown;

const CURRENT_FILE: &str = "current";
/// A generation's name is this many random bytes, in hexadecimal.
const NAME_BYTES: usize = 4;

/// One generation, open. Its fields are dropped in their order: the indexer stops, and then the
/// folder may go.
pub struct Projected {
    pub parts: Arc<Parts>,
    _indexer: Indexer,
    folder: Folder,
}

/// Removes a generation's folder when it is dropped, if the generation was retired.
struct Folder {
    path: PathBuf,
    is_retired: AtomicBool,
}

impl Drop for Folder {
    fn drop(&mut self) {
        if *self.is_retired.get_mut() {
            fs::remove_dir_all(&self.path).ok();
        }
    }
}

/// The folder that `current` names, if it holds the name of a generation.
fn current_folder(root: &Path) -> Option<PathBuf> {
    let name = fs::read_to_string(root.join(CURRENT_FILE)).ok()?;
    let is_a_name = hex::decode(&name).is_ok_and(|bytes| bytes.len() == NAME_BYTES);
    is_a_name.then(|| root.join(name))
}

/// Removes every generation but `kept`: those of a rebuild that was interrupted, for one.
fn remove_generations(root: &Path, kept: Option<&Path>) {
    let Ok(entries) = fs::read_dir(root) else {
        return;
    };
    for entry in entries.flatten() {
        let path = entry.path();
        if kept != Some(&path) {
            fs::remove_dir_all(path).ok();
        }
    }
}

/// The position of a store, if the log of `logged` events has the store's last event there.
fn position_in_log(store: &Store, archive: &Archive, logged: Position) -> Result<Position> {
    let state = store.state()?;
    let applied = state.position();
    if applied == 0 {
        return Ok(0);
    }
    let is_of_this_log = applied <= logged
        && Events(archive).event(applied)?.recorded_at == state.totals().recorded_at;
    if !is_of_this_log {
        return Err(Error::projections_damaged(t!(
            "they are not those of this node's log",
            "与本节点的日志不符"
        )));
    }
    Ok(applied)
}

/// How far the generation in `path` has come, if it can be read.
fn shown_by(path: &Path) -> Option<Shown> {
    let store = Store::open(&path.join("records")).ok()?;
    let state = store.state().ok()?;
    Some(Shown {
        origin: state.collection().ok()?.origin,
        position: state.position(),
    })
}

impl Projected {
    /// Opens or starts the generation in `path`, and brings it up to the position `logged`.
    fn open(path: PathBuf, archive: &Archive, logged: Position) -> Result<Self> {
        let store = Store::open(&path.join("records"))?;
        let applied = position_in_log(&store, archive, logged)?;
        let search = Search::open(&path.join("search"), &Events(archive), applied, logged)?;
        let parts = Arc::new(Parts { store, search });
        let projected = Self {
            _indexer: Indexer::start(parts.clone())?,
            parts,
            folder: Folder {
                path,
                is_retired: AtomicBool::new(false),
            },
        };
        projected.catch_up(archive, logged)?;
        Ok(projected)
    }

    /// A new generation under `root`, built from the first `logged` events of the node's copy of
    /// the log. It is thrown away unless it is adopted.
    pub fn build(root: &Path, archive: &Archive, logged: Position) -> Result<Self> {
        let name = hex::encode(shiqu_journal::random::<NAME_BYTES>());
        let projected = Self::open(root.join(name), archive, logged)?;
        projected.retire();
        Ok(projected)
    }

    /// The current generation or, if that is missing, damaged or of another version, a new one.
    ///
    /// One that is ahead of the log may be the last sign of lost events, so `when_ahead` is told of
    /// it before it is thrown away.
    pub fn resume(
        root: &Path,
        archive: &Archive,
        logged: Position,
        when_ahead: impl FnOnce(Shown) -> Result<()>,
    ) -> Result<Self> {
        if let Some(path) = current_folder(root) {
            // The search library trusts its files, and may panic on one that has changed.
            let opened = catch_unwind(AssertUnwindSafe(|| {
                Self::open(path.clone(), archive, logged)
            }));
            let unreadable = |_| {
                Err(Error::projections_damaged(t!(
                    "they cannot be opened",
                    "无法打开"
                )))
            };
            match opened.unwrap_or_else(unreadable) {
                Ok(resumed) => {
                    remove_generations(root, Some(&resumed.folder.path));
                    return Ok(resumed);
                }
                // The fault is in the log, where a rebuild would meet it too.
                Err(error) if matches!(error.code(), Code::CopyDamaged | Code::NewerFormat) => {
                    return Err(error);
                }
                Err(error) => tracing::warn!(%error, "rebuilding the projections"),
            }
            if let Some(shown) = shown_by(&path).filter(|shown| shown.position > logged) {
                when_ahead(shown)?;
            }
        }
        remove_generations(root, None);
        let built = Self::build(root, archive, logged)?;
        built.adopt()?;
        Ok(built)
    }

    /// Makes it the generation that the next start opens.
    pub fn adopt(&self) -> Result<()> {
        let path = &self.folder.path;
        let name = path.file_name().unwrap_or_default();
        shiqu_journal::write_secret(&path.with_file_name(CURRENT_FILE), name.as_encoded_bytes())?;
        self.folder.is_retired.store(false, Ordering::Relaxed);
        Ok(())
    }

    /// Has it removed when its last user is done.
    pub fn retire(&self) {
        self.folder.is_retired.store(true, Ordering::Relaxed);
    }

    pub fn is_retired(&self) -> bool {
        self.folder.is_retired.load(Ordering::Relaxed)
    }

    /// Applies the events that it lacks, up to the position `logged`.
    pub fn catch_up(&self, archive: &Archive, logged: Position) -> Result<()> {
        let Parts { store, search } = &*self.parts;
        let first_lacking = store.state()?.position() + 1;
        let leaves = archive
            .leaves(first_lacking, logged)
            .map(|leaf| leaf.map_err(from_journal));
        replay(store, leaves, |changes| {
            search.mark(changes.stale, changes.totals.position)
        })
    }

    /// Shows the changes to queries, and tells the search index which objects they touch.
    pub fn commit(&self, changes: Changes) -> Result<()> {
        let Parts { store, search } = &*self.parts;
        store.commit(&changes)?;
        search.mark(changes.stale, changes.totals.position);
        Ok(())
    }

    /// Puts everything on disk, so that the next start is quick.
    pub fn save(&self) -> Result<()> {
        self.parts.store.flush()?;
        self.parts.save_index()
    }
}
