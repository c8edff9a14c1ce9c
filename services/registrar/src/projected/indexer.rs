//! The thread that keeps a search index following its store.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use shiqu_domain::{Position, Result};
use shiqu_projections::Store;
use shiqu_projections::search::Search;

/// A backlog of this many objects is indexed in the background. A smaller one waits for a query or
/// for the next save.
const INDEXED_AT_ONCE: usize = 1_000;
/// How often the thread looks for work while it has none.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The index is saved after this long without a write.
const IDLE: Duration = Duration::from_secs(2);
/// Under steady writes, it is saved this often.
const LONGEST_UNSAVED: Duration = Duration::from_secs(300);

/// A store, and the search index over it.
pub struct Parts {
    pub store: Store,
    pub search: Search,
}

impl Parts {
    /// Indexes the whole backlog, and puts the index on disk.
    pub(super) fn save_index(&self) -> Result<()> {
        self.search.catch_up(&self.store, true)
    }
}

/// Dropping it stops the thread, and waits for that.
pub struct Indexer {
    stop: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Indexer {
    pub fn start(parts: Arc<Parts>) -> Result<Self> {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::Builder::new()
            .name("search".into())
            .spawn(move || {
                // The index keeps its failure. The writer sees it there, and stops the node.
                keep_indexing(&parts, &stopped).ok();
            })?;
        Ok(Self {
            stop,
            thread: Some(thread),
        })
    }
}

impl Drop for Indexer {
    fn drop(&mut self) {
        self.stop.send(()).ok();
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

fn keep_indexing(parts: &Parts, stopped: &mpsc::Receiver<()>) -> Result<()> {
    let mut schedule = SaveSchedule::new(Instant::now());
    let mut pause = POLL_INTERVAL;
    while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let now = Instant::now();
        if let Ok(state) = parts.store.state() {
            schedule.see(state.position(), now);
        }
        if parts.search.backlog() >= INDEXED_AT_ONCE {
            pause = Duration::ZERO;
            parts.search.index_some(&parts.store, INDEXED_AT_ONCE)?;
            continue;
        }
        pause = POLL_INTERVAL;
        if schedule.is_due(now) {
            schedule.note_save(now);
            parts.save_index()?;
        }
    }
    Ok(())
}

/// When the index is next put on disk.
struct SaveSchedule {
    position: Position,
    last_change: Instant,
    saved_position: Position,
    last_save: Instant,
}

impl SaveSchedule {
    fn new(now: Instant) -> Self {
        Self {
            position: 0,
            last_change: now,
            saved_position: 0,
            last_save: now,
        }
    }

    /// Notes the store's position.
    fn see(&mut self, position: Position, now: Instant) {
        if position != self.position {
            self.position = position;
            self.last_change = now;
        }
    }

    fn is_due(&self, now: Instant) -> bool {
        let is_idle = now - self.last_change > IDLE;
        let is_overdue = now - self.last_save > LONGEST_UNSAVED;
        self.saved_position != self.position && (is_idle || is_overdue)
    }

    fn note_save(&mut self, now: Instant) {
        self.saved_position = self.position;
        self.last_save = now;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_is_saved_once_when_writes_pause() {
        let start = Instant::now();
        let mut schedule = SaveSchedule::new(start);
        schedule.see(1, start);

        assert!(!schedule.is_due(start + IDLE / 2));
        assert!(schedule.is_due(start + IDLE * 2));

        schedule.note_save(start + IDLE * 2);
        assert!(!schedule.is_due(start + LONGEST_UNSAVED * 2));
    }

    #[test]
    fn steady_writes_do_not_put_off_the_save_for_ever() {
        let start = Instant::now();
        let mut schedule = SaveSchedule::new(start);

        let early = start + LONGEST_UNSAVED / 2;
        schedule.see(1, early);
        assert!(!schedule.is_due(early));

        let late = start + LONGEST_UNSAVED * 2;
        schedule.see(2, late);
        assert!(schedule.is_due(late));
    }
}
