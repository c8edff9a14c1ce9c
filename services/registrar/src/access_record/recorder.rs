//! Takes entries without making anybody wait, and writes them to NATS behind their backs.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::Duration;

use shiqu_domain::limits;
use shiqu_journal::stream::Stream;
use shiqu_journal::trail::Trail;
use tokio::sync::Notify;

use super::{AccessKind, Entry, Occurrence};
use crate::node::{locked, now};

/// The different entries of one kind that may wait. Any more are only counted.
const MOST_WAITING: usize = 200;
/// Each entry costs a sync of the disk that the log needs, so a flood is written in batches.
const PAUSE: Duration = Duration::from_secs(1);
const LONGEST_FLUSH: Duration = Duration::from_secs(3);

/// The entries that are not in NATS yet, the oldest first.
#[derive(Default)]
struct Waiting(Vec<Entry>);

impl Waiting {
    fn add(&mut self, what: Occurrence) {
        if let Some(same) = self.0.iter_mut().find(|entry| entry.what == what) {
            same.count += 1;
        } else if self
            .0
            .iter()
            .filter(|entry| entry.what.kind == what.kind)
            .count()
            < MOST_WAITING
        {
            let at = now().0;
            self.0.push(Entry { at, count: 1, what });
        } else {
            self.add(Occurrence {
                kind: AccessKind::Gap,
                user: String::new(),
                address: String::new(),
                request: String::new(),
                detail: what.kind.code().into(),
            });
        }
    }
}

pub(crate) struct Recorder {
    pub(super) trail: Trail,
    waiting: Mutex<Waiting>,
    has_news: Notify,
    /// The entries that are being written. They stay here while NATS is away.
    writing: tokio::sync::Mutex<VecDeque<Entry>>,
}

impl Recorder {
    pub fn new(stream: &Stream) -> Self {
        Self {
            trail: Trail::new(stream, limits::ACCESS_ENTRIES),
            waiting: Mutex::default(),
            has_news: Notify::new(),
            writing: tokio::sync::Mutex::default(),
        }
    }

    pub(super) fn add(&self, what: Occurrence) {
        locked(&self.waiting).add(what);
        self.has_news.notify_one();
    }

    /// Writes entries as they come. It never ends.
    pub async fn run(&self) {
        loop {
            self.has_news.notified().await;
            if self.write().await.is_err() {
                self.has_news.notify_one();
            }
            tokio::time::sleep(PAUSE).await;
        }
    }

    /// Writes what waits, if NATS takes it soon.
    pub async fn flush(&self) {
        tokio::time::timeout(LONGEST_FLUSH, self.write()).await.ok();
    }

    async fn write(&self) -> shiqu_journal::Result<()> {
        let mut writing = self.writing.lock().await;
        // What an earlier attempt left goes first, and only then is more taken on.
        self.write_each(&mut writing).await?;
        writing.extend(std::mem::take(&mut locked(&self.waiting).0));
        self.write_each(&mut writing).await
    }

    async fn write_each(&self, entries: &mut VecDeque<Entry>) -> shiqu_journal::Result<()> {
        while let Some(entry) = entries.front() {
            let bytes =
                serde_json::to_vec(entry).expect("an entry holds nothing that JSON refuses");
            self.trail.add(entry.what.kind.code(), bytes.into()).await?;
            entries.pop_front();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn occurrence(kind: AccessKind, address: usize) -> Occurrence {
        Occurrence {
            kind,
            user: String::new(),
            address: address.to_string(),
            request: String::new(),
            detail: String::new(),
        }
    }

    #[test]
    fn a_flood_is_counted_and_leaves_room_for_other_kinds() {
        let mut waiting = Waiting::default();
        waiting.add(occurrence(AccessKind::Failure, 0));
        for address in 0..MOST_WAITING + 7 {
            waiting.add(occurrence(AccessKind::Failure, address));
        }
        waiting.add(occurrence(AccessKind::Export, 0));

        let told = |entry: &Entry| (entry.what.kind, entry.count);
        assert_eq!(told(&waiting.0[0]), (AccessKind::Failure, 2));
        assert_eq!(
            Vec::from_iter(waiting.0[MOST_WAITING..].iter().map(told)),
            [(AccessKind::Gap, 7), (AccessKind::Export, 1)]
        );
    }
}
