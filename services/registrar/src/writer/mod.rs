//! The one thread that writes: it takes what is queued, decides, seals, appends, applies and
//! replies.
//!
//! This file has its loop. `write` takes one block to the stream, `follow` reads other nodes'
//! blocks and watches for a changed history, and `repair` mends one.

mod draft;
mod follow;
mod handle;
mod job;
mod repair;
mod stream;
#[cfg(test)]
mod tests;
mod write;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use shiqu_domain::Result;
use shiqu_journal::keys::SigningKey;
use shiqu_journal::stream::Stream;
use shiqu_journal::turns::Turns;
use tokio::sync::mpsc;
use tokio::time::Instant;

pub use self::handle::{Handle, Order, Repaired};
pub use self::job::{Done, Job};
pub use self::stream::BlockStream;
use crate::chain::{Chain, Fault};
use crate::health::Health;
use crate::node::{Replica, locked};
use crate::projected::Projected;
use crate::stuck::Unacknowledged;

/// The most jobs that are taken from the inbox for one block.
const DECIDED_AT_ONCE: usize = 1_024;

/// All that changes a [`Replica`]. It has one append in flight at most: the fence compares only a
/// number, so a second could land on another node's block.
pub struct Writer<S = Stream> {
    pub replica: Arc<Replica>,
    pub stream: S,
    /// The log as far as the replica holds it.
    pub chain: Chain,
    /// The key that seals the first block, and after that the last one used.
    pub key: Option<SigningKey>,
    /// Absent where no other node can exist.
    turns: Option<Turns>,
    queue: VecDeque<Job>,
    patience: Patience,
    next_inspection: Instant,
    /// The connection on which the stream's last block was last found to be ours.
    compared_on: Option<u64>,
    raised: Option<Raised>,
    doubted: Option<Doubted>,
    /// What the node's copy answers in place of storing the next block.
    #[cfg(test)]
    disk_failure: Option<shiqu_journal::Error>,
}

/// How the writer waits after an append that was not acknowledged.
struct Patience {
    /// How long callers wait while it finds out what became of the block.
    doubt: Duration,
    /// Between two attempts to send it.
    retry_pause: Duration,
}

const PATIENCE: Patience = Patience {
    doubt: Duration::from_secs(6),
    retry_pause: Duration::from_millis(20),
};

/// A difference from this node's history. It stands for as long as the stream that has it.
struct Raised {
    /// The creation time of that stream.
    stream_created: i128,
    fault: Fault,
}

/// A block that went unanswered. It may still land, so nothing else is answered until its place is
/// filled.
struct Doubted {
    /// The sequence that it follows.
    after: u64,
    block: Bytes,
    unacknowledged: Unacknowledged,
}

impl<S: BlockStream> Writer<S> {
    /// A writer for a replica that holds `chain`. It knows nothing of the stream until it has
    /// [inspected](Writer::inspect) it.
    pub fn new(replica: Arc<Replica>, stream: S, chain: Chain, turns: Option<Turns>) -> Self {
        Self {
            replica,
            stream,
            chain,
            key: None,
            turns,
            queue: VecDeque::new(),
            patience: PATIENCE,
            next_inspection: Instant::now(),
            compared_on: None,
            raised: None,
            doubted: None,
            #[cfg(test)]
            disk_failure: None,
        }
    }

    /// Runs until it is told to stop, and then answers what is still queued.
    pub async fn run(mut self, mut inbox: mpsc::Receiver<Order>) {
        loop {
            if self.queue.is_empty() {
                tokio::select! {
                    biased;
                    order = inbox.recv() => match order {
                        Some(order) => self.obey(order, &mut inbox).await,
                        None => return,
                    },
                    () = next_notice(&mut self.turns) => {}
                    () = tokio::time::sleep_until(self.next_inspection) => {}
                }
            }
            if let Some(turns) = &mut self.turns
                && !self.queue.is_empty()
            {
                turns.wait().await;
            }
            self.keep_up().await;
            while self.queue.len() < DECIDED_AT_ONCE
                && let Ok(order) = inbox.try_recv()
            {
                self.obey(order, &mut inbox).await;
            }
            if !self.queue.is_empty() {
                let written = self.write().await;
                self.end_turn(written, &inbox).await;
            }
        }
    }

    /// Tells the other nodes what came of this turn, in which the block `written` was committed.
    async fn end_turn(&mut self, written: Option<u64>, inbox: &mpsc::Receiver<Order>) {
        let Some(turns) = &mut self.turns else {
            return;
        };
        let has_lost_race = written.is_none() && !self.queue.is_empty();
        if has_lost_race {
            turns.queue().await;
        } else {
            let has_more = !self.queue.is_empty() || !inbox.is_empty();
            turns.finish(written, has_more).await;
        }
    }

    async fn obey(&mut self, order: Order, inbox: &mut mpsc::Receiver<Order>) {
        match order {
            Order::Write(job) => self.enqueue(*job),
            Order::Inspect(reply) => {
                self.inspect().await;
                reply.send(()).ok();
            }
            Order::Raise(stream_created, fault) => {
                self.raise(stream_created, fault).ok();
                self.inspect().await;
            }
            Order::Repair(request, reply) => {
                reply.send(self.repair(&request).await).ok();
            }
            Order::Adopt(rebuilt, reply) => {
                reply.send(self.adopt(rebuilt)).ok();
            }
            Order::Stop => inbox.close(),
        }
    }

    /// Queues a job for the next [`Writer::write`].
    pub fn enqueue(&mut self, job: Job) {
        self.queue.push_back(job);
    }

    /// Gives a rebuilt generation the events that came while it was built, and puts it to use.
    fn adopt(&self, rebuilt: Projected) -> Result<()> {
        rebuilt.catch_up(&self.replica.archive, self.chain.frontier.size())?;
        rebuilt.adopt()?;
        let old = std::mem::replace(&mut *locked(&self.replica.projected), Arc::new(rebuilt));
        old.retire();
        Ok(())
    }

    /// Fails with what keeps the node from writing. A node that is stopping still writes what was
    /// queued.
    fn require_writable(&self) -> Result<()> {
        let health = self.replica.health.borrow();
        if *health != Health::Stopping
            && let Some(obstacle) = health.obstacle()
        {
            return Err(obstacle);
        }
        Ok(())
    }
}

/// Waits for a notice from another node, which never comes where there can be none.
async fn next_notice(turns: &mut Option<Turns>) {
    match turns {
        Some(turns) => turns.listen().await,
        None => std::future::pending().await,
    }
}
