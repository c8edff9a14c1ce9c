//! The one thread that writes: it takes what is queued, decides, seals, appends, applies and replies.

mod draft;
mod follow;
mod repair;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use shiqu_domain::{Error, Result, error, limits};
use shiqu_journal::block::Block;
use shiqu_journal::keys::SigningKey;
use shiqu_journal::stream::Stream;
use shiqu_journal::turns::Turns;
use tokio::sync::{mpsc, oneshot};
use tokio::time::Instant;
use tracing::Instrument;

pub use self::draft::{Done, Job};
pub use self::repair::Repaired;
use crate::chain::{Accepted, Chain, Fault};
use crate::from_journal;
use crate::node::{Health, Node, locked};
use crate::projected::Projected;

const INSPECTION: Duration = Duration::from_secs(1);
const INSPECTION_WHILE_AWAY: Duration = Duration::from_millis(100);
/// How long callers wait while the writer finds out what became of a block.
const DOUBT: Duration = Duration::from_secs(6);
const RETRY_PAUSE: Duration = Duration::from_millis(20);
/// Commands that are decided for one block.
const DECIDED_AT_ONCE: usize = 1_024;

pub enum Order {
    Write(Box<Job>),
    /// Read the stream's head now.
    Inspect(oneshot::Sender<()>),
    /// A verification found the stream with this creation time broken.
    Raise(i128, Fault),
    Repair(bool, oneshot::Sender<Result<Repaired>>),
    /// Put a rebuilt generation in the place of the current one.
    Adopt(Projected, oneshot::Sender<Result<()>>),
    Stop,
}

#[derive(Clone)]
pub struct Handle(mpsc::Sender<Order>);

fn stopped() -> Error {
    error!(
        OutcomeUnknown,
        "the server stopped; repeat the command with the same command id",
        "服务器已停止；请用相同的命令编号重试"
    )
}

impl Handle {
    pub fn new() -> (Self, mpsc::Receiver<Order>) {
        let (orders, inbox) = mpsc::channel(limits::QUEUED_COMMANDS);
        (Self(orders), inbox)
    }

    pub fn queued(&self) -> usize {
        self.0.max_capacity() - self.0.capacity()
    }

    /// Queues a job, or turns it away at once. The future gives the outcome of each of its steps.
    pub fn submit(
        &self,
        node: &Node,
        mut job: Job,
    ) -> Result<impl Future<Output = Vec<Result<Done>>> + use<>> {
        node.health.borrow().obstacle().map_or(Ok(()), Err)?;
        let ((reply, replied), steps) = (oneshot::channel(), job.steps);
        job.reply = Some(reply);
        self.0.try_send(Order::Write(Box::new(job))).map_err(|_| {
            node.metrics.overloads.add(1);
            error!(
                Overloaded,
                "too many commands are waiting; nothing was written, so try again",
                "等待中的命令过多；未写入任何内容，请稍后重试"
            )
        })?;
        Ok(async move {
            replied
                .await
                .unwrap_or_else(|_| vec![Err(stopped()); steps])
        })
    }

    pub async fn tell(&self, order: Order) {
        self.0.send(order).await.ok();
    }

    pub async fn ask<T>(&self, order: impl FnOnce(oneshot::Sender<T>) -> Order) -> Result<T> {
        let (reply, replied) = oneshot::channel();
        self.tell(order(reply)).await;
        replied.await.map_err(|_| stopped())
    }
}

pub struct Writer {
    pub node: Arc<Node>,
    pub stream: Stream,
    pub chain: Chain,
    /// Absent where no other node can exist.
    turns: Option<Turns>,
    /// The key that seals the first block, and after that the last one used.
    pub key: Option<SigningKey>,
    queue: VecDeque<Job>,
    next_inspection: Instant,
    /// The connection on which the stream's last block was last compared with ours.
    compared_on: Option<u64>,
    /// A difference from our own history, with the creation time of the stream that has it.
    raised: Option<(i128, Fault)>,
    /// A block that went unanswered, and the sequence that it follows. It may still land, so nothing else
    /// is answered until its place is filled.
    doubted: Option<(u64, bytes::Bytes)>,
}

enum Fate {
    Committed,
    /// Another block has its place.
    Lost,
    Unknown,
}

impl Writer {
    pub fn new(node: Arc<Node>, stream: Stream, chain: Chain, turns: Option<Turns>) -> Self {
        Self {
            node,
            stream,
            chain,
            turns,
            key: None,
            queue: VecDeque::new(),
            next_inspection: Instant::now(),
            compared_on: None,
            raised: None,
            doubted: None,
        }
    }

    /// Runs until it is told to stop, and then answers what is still queued.
    pub async fn run(mut self, mut inbox: mpsc::Receiver<Order>) {
        loop {
            if self.queue.is_empty() {
                let notice = async {
                    if let Some(turns) = &mut self.turns {
                        turns.listen().await
                    } else {
                        std::future::pending().await
                    }
                };
                tokio::select! {
                    biased;
                    order = inbox.recv() => match order {
                        Some(order) => self.take(order, &mut inbox).await,
                        None => return,
                    },
                    () = notice => {}
                    () = tokio::time::sleep_until(self.next_inspection) => {}
                }
            }
            if let Some(turns) = self.turns.as_mut().filter(|_| !self.queue.is_empty()) {
                turns.wait().await;
            }
            self.keep_up().await;
            while let Some(order) = (self.queue.len() < DECIDED_AT_ONCE)
                .then(|| inbox.try_recv().ok())
                .flatten()
            {
                self.take(order, &mut inbox).await;
            }
            if !self.queue.is_empty() {
                let written = self.write().await;
                let more = !self.queue.is_empty() || !inbox.is_empty();
                match &mut self.turns {
                    Some(turns) if written.is_none() && !self.queue.is_empty() => {
                        turns.queue().await
                    }
                    Some(turns) => turns.finish(written, more).await,
                    None => {}
                }
            }
        }
    }

    async fn take(&mut self, order: Order, inbox: &mut mpsc::Receiver<Order>) {
        match order {
            Order::Write(job) => self.queue.push_back(*job),
            Order::Inspect(reply) => {
                self.inspect().await;
                reply.send(()).ok();
            }
            Order::Raise(created, fault) => {
                self.raise(created, fault).ok();
                self.inspect().await;
            }
            Order::Repair(force, reply) => drop(reply.send(self.repair(force).await)),
            Order::Adopt(new, reply) => {
                let adopted = new
                    .catch_up(&self.node.archive, self.chain.frontier.size())
                    .and_then(|()| new.adopt());
                reply
                    .send(adopted.map(|()| {
                        std::mem::replace(&mut *locked(&self.node.projected), Arc::new(new))
                            .retire()
                    }))
                    .ok();
            }
            Order::Stop => inbox.close(),
        }
    }

    pub fn enqueue(&mut self, job: Job) {
        self.queue.push_back(job);
    }

    fn fail(&mut self, jobs: usize, error: &Error) {
        self.queue.drain(..jobs).for_each(|job| job.fail(error));
    }

    fn obstacle(&self) -> Option<Error> {
        Some(&*self.node.health.borrow())
            .filter(|health| **health != Health::Stopping)
            .and_then(Health::obstacle)
    }

    fn signing_key(&mut self) -> Result<&SigningKey> {
        if let Some(wanted) = self.chain.succession.key().filter(|wanted| {
            self.key
                .as_ref()
                .is_none_or(|held| held.verifier != **wanted)
        }) {
            self.key = Some(self.node.signing_key(&wanted.text())?);
        }
        self.key
            .as_ref()
            .ok_or_else(|| Error::storage("there is no signing key"))
    }

    /// Tries one block of what is queued, and returns its sequence if it was committed. Jobs whose block
    /// lost its race stay queued, to be decided again.
    pub async fn write(&mut self) -> Option<u64> {
        match self.try_write().await {
            Ok(written) => written,
            Err(error) => {
                self.fail(self.queue.len(), &error);
                None
            }
        }
    }

    async fn try_write(&mut self) -> Result<Option<u64>> {
        // A caller who has given up may have been answered by another node since.
        self.queue.retain(Job::is_awaited);
        self.obstacle().map_or(Ok(()), Err)?;
        self.stream.is_connected().then_some(()).ok_or_else(|| {
            from_journal(shiqu_journal::Error::Unavailable(
                "the connection is down".into(),
            ))
        })?;
        let (projected, key, sequence) = (
            self.node.projected(),
            self.signing_key()?.clone(),
            self.chain.sequence,
        );
        let draft = draft::draft(
            projected.parts.store.state()?,
            &self.queue,
            &self.chain.succession,
            &self.node.zone(),
        );
        let mut draft = draft.inspect_err(|error| self.node.halt(error))?;
        if draft.leaves.is_empty() {
            // A refusal is an answer about the log too, so it waits until the head is known to be ours.
            self.inspect().await;
            self.obstacle().map_or(Ok(()), Err)?;
            if self.chain.sequence == sequence {
                draft.answer(&mut self.queue, &self.node.metrics);
            }
            return Ok(None);
        }
        let span = tracing::debug_span!(
            "block",
            sequence = sequence + 1,
            events = draft.leaves.len()
        );
        for job in self.queue.iter().take(draft.jobs()) {
            span.follows_from(&job.span);
        }
        let (block, growth) = Block::seal(
            &self.chain.frontier,
            std::mem::take(&mut draft.leaves),
            &key,
        );
        match self
            .append(block.encode().into())
            .instrument(tracing::debug_span!(parent: &span, "append"))
            .await
        {
            Fate::Committed => {
                let chain = Chain {
                    sequence: sequence + 1,
                    frontier: growth.frontier.clone(),
                    succession: draft.succession.clone(),
                };
                let changes = draft.changes.take();
                match span.in_scope(|| {
                    self.keep(
                        Accepted {
                            block,
                            growth,
                            events: Vec::new(),
                            chain,
                        },
                        changes,
                    )
                }) {
                    Ok(()) => draft.answer(&mut self.queue, &self.node.metrics),
                    Err(_) => self.fail(draft.jobs(), &stopped()),
                }
                return Ok(Some(sequence + 1));
            }
            Fate::Lost => {
                self.node.metrics.conflicts.add(1);
                self.inspect().await;
            }
            Fate::Unknown => {
                self.node.metrics.unknown_outcomes.add(1);
                let error = error!(
                    OutcomeUnknown,
                    "NATS did not confirm the write, which may or may not have happened; repeat the command with the same command id",
                    "NATS 未确认此次写入，结果未知；请用相同的命令编号重试"
                );
                self.fail(draft.jobs(), &error);
            }
        }
        Ok(None)
    }

    /// Appends behind the fence. After any failure it reads the log, since even a conflict may be with
    /// an earlier attempt at this same block.
    async fn append(&mut self, block: bytes::Bytes) -> Fate {
        let (after, started) = (self.chain.sequence, Instant::now());
        loop {
            let Err(cause) = self.stream.append(after, block.clone()).await else {
                self.node.metrics.appended(started.elapsed());
                return Fate::Committed;
            };
            tracing::debug!(%cause, "the append was not acknowledged; reading the log");
            match self.stream.read(after + 1).await {
                Ok(Some(found)) => {
                    return if found == block {
                        Fate::Committed
                    } else {
                        Fate::Lost
                    };
                }
                _ if started.elapsed() > DOUBT => {
                    self.node.set_health(Health::Away(from_journal(cause)));
                    (self.next_inspection, self.doubted) = (Instant::now(), Some((after, block)));
                    return Fate::Unknown;
                }
                Ok(None)
                    if self
                        .stream
                        .head()
                        .await
                        .map_err(from_journal)
                        .is_ok_and(|head| head.is_none_or(|head| head.last < after)) =>
                {
                    self.inspect().await;
                    return Fate::Unknown;
                }
                _ => tokio::time::sleep(RETRY_PAUSE).await,
            }
        }
    }
}
