//! Follows the log for a caller, as events are recorded.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use shiqu_domain::access::Operation;
use shiqu_domain::{Position, Result, form};
use shiqu_projections::Log;
use shiqu_projections::queries::audit::{Filter, HistoryRow, ListHistory};
use tokio::sync::mpsc;

use crate::{Caller, Health, Registrar, blocking};

/// How often an idle or stalled watch checks that its caller is still allowed.
const RECHECK: Duration = Duration::from_millis(250);
/// The rows that may wait in the channel.
const BUFFERED_ROWS: usize = 64;
const EVENTS_AT_ONCE: u64 = 256;

form! {
    /// It ends when the caller's token is revoked or the server stops.
    Watch "Follow events as they are recorded", "持续接收新记录的事件" {
        may after: Count =>
            "Start after this position (default: from the first event)",
            "从此序号之后开始（默认从第一个事件起）";
        may number: Text => "Only this object", "仅此藏品";
        may actor: Text => "Only this user", "仅此用户";
        may kind: Text =>
            "Only this type of event, or types that contain this word",
            "仅此事件类型，或类型名含此词者";
        may batch: Text => "Only this import", "仅此导入批次";
    }
}

/// The task behind one [`Registrar::watch`].
struct Watcher {
    registrar: Registrar,
    caller: Caller,
    filter: Arc<Filter>,
    /// The last event that was read.
    read_through: Position,
    /// Rows that were read, and for which the channel has had no room yet.
    unsent: VecDeque<HistoryRow>,
}

impl Watcher {
    async fn run(mut self, rows: mpsc::Sender<Result<HistoryRow>>) {
        // One place is kept for the last word, which a stalled reader must not hold up.
        let Ok(last_word) = rows.clone().reserve_owned().await else {
            return;
        };
        if let Err(ending) = self.send_rows(&rows).await {
            last_word.send(Err(ending));
        }
    }

    /// Goes on until the reader leaves, or fails with the reason why the watch must end.
    async fn send_rows(&mut self, rows: &mpsc::Sender<Result<HistoryRow>>) -> Result<()> {
        let mut position = self.registrar.node.position.subscribe();
        loop {
            let head = *position.borrow_and_update();
            self.check_may_go_on()?;
            if self.unsent.is_empty() && self.read_through < head {
                self.read_towards(head).await?;
                continue;
            }
            tokio::select! {
                Ok(place) = rows.reserve(), if !self.unsent.is_empty() => {
                    if let Some(row) = self.unsent.pop_front() {
                        place.send(Ok(row));
                    }
                }
                _ = position.changed(), if self.unsent.is_empty() => {}
                () = rows.closed() => return Ok(()),
                () = tokio::time::sleep(RECHECK) => {}
            }
        }
    }

    fn check_may_go_on(&self) -> Result<()> {
        self.registrar
            .authorise(&self.caller, Operation::ReadRegister)?;
        let health = self.registrar.health();
        if health == Health::Stopping
            && let Some(error) = health.obstacle()
        {
            return Err(error);
        }
        Ok(())
    }

    async fn read_towards(&mut self, head: Position) -> Result<()> {
        let first = self.read_through + 1;
        let last = head.min(self.read_through + EVENTS_AT_ONCE);
        let registrar = self.registrar.clone();
        let filter = self.filter.clone();
        let caller = self.caller.clone();
        let found =
            blocking(move || registrar.matching_rows(&filter, first..=last, &caller)).await?;
        self.unsent.extend(found);
        self.read_through = last;
        Ok(())
    }
}

impl Registrar {
    /// The events after `request.after` that match, as they come. Call it within a tokio runtime.
    ///
    /// It reads the node's own copy of the log at its reader's pace, so a slow reader holds nobody
    /// up. When the caller's right ends or the node stops, an error is the last item.
    pub fn watch(
        &self,
        caller: Caller,
        request: Watch,
    ) -> Result<mpsc::Receiver<Result<HistoryRow>>> {
        self.authorise(&caller, Operation::ReadRegister)?;
        let history = ListHistory {
            number: request.number,
            actor: request.actor,
            kind: request.kind,
            batch: request.batch,
            ..ListHistory::default()
        };
        let watcher = Watcher {
            registrar: self.clone(),
            caller,
            filter: Arc::new(self.node.read(|state| Filter::new(&history, state))?),
            read_through: request.after,
            unsent: VecDeque::new(),
        };
        let (sender, receiver) = mpsc::channel(BUFFERED_ROWS + 1);
        tokio::spawn(watcher.run(sender));
        Ok(receiver)
    }

    fn matching_rows(
        &self,
        filter: &Filter,
        positions: RangeInclusive<Position>,
        caller: &Caller,
    ) -> Result<Vec<HistoryRow>> {
        let zone = self.node.zone();
        let log = self.node.events();
        self.node.read(|state| {
            // The role may have changed since the watch began.
            let sees_users = caller.check(state, Operation::Audit).is_ok();
            let mut rows = Vec::new();
            for position in positions {
                let event = log.event(position)?;
                let is_hidden = event.change.user().is_some() && !sees_users;
                if !is_hidden && filter.accepts(&event, &zone) {
                    rows.push(HistoryRow::new(state, &event, &zone, caller.lang)?);
                }
            }
            Ok(rows)
        })
    }
}
