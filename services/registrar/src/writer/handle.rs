//! How the rest of a node reaches its writer.

use shiqu_domain::{Error, Result, error, limits, refuse};
use tokio::sync::{mpsc, oneshot};

use super::job::{Done, Job};
use crate::RepairStream;
use crate::chain::Fault;
use crate::node::Replica;
use crate::projected::Projected;

/// What the writer can be told. It takes orders in the order in which they were sent.
pub enum Order {
    /// Queue a job for the next block.
    Write(Box<Job>),
    /// Read the stream's head now, catch up, and then reply.
    Inspect(oneshot::Sender<()>),
    /// A verification found this fault in the stream with this creation time.
    Raise(i128, Fault),
    /// Make the stream hold this node's history again.
    Repair(RepairStream, oneshot::Sender<Result<Repaired>>),
    /// Put a rebuilt generation in the place of the current one.
    Adopt(Projected, oneshot::Sender<Result<()>>),
    /// Take no more orders, and end once those that were sent are answered.
    Stop,
}

/// What a repair did, as its event records it.
pub struct Repaired {
    /// The alarm that it answered, in English.
    pub finding: String,
    /// How many blocks were appended from this node's copy.
    pub blocks_restored: u64,
    /// How many messages went to the quarantine folder.
    pub messages_set_aside: u64,
}

/// The sending end of the writer's inbox.
#[derive(Clone)]
pub struct Handle(mpsc::Sender<Order>);

/// For a caller whose order the writer dropped, perhaps after carrying it out.
fn stopped() -> Error {
    error!(
        OutcomeUnknown,
        "the server stopped; repeat the command with the same command id",
        "服务器已停止；请用相同的命令编号重试"
    )
}

impl Handle {
    /// A handle, and the inbox for [`Writer::run`](super::Writer::run).
    pub fn new() -> (Self, mpsc::Receiver<Order>) {
        let (orders, inbox) = mpsc::channel(limits::QUEUED_COMMANDS);
        (Self(orders), inbox)
    }

    /// How many orders the writer has yet to take.
    pub fn queued(&self) -> usize {
        self.0.max_capacity() - self.0.capacity()
    }

    /// Queues a job, or turns it away at once if the node cannot write or the inbox is full. The
    /// future gives the outcome of each of its steps. Dropping it withdraws the steps that are not
    /// decided yet.
    pub fn submit(
        &self,
        replica: &Replica,
        mut job: Job,
    ) -> Result<impl Future<Output = Vec<Result<Done>>> + use<>> {
        if let Some(obstacle) = replica.health.borrow().obstacle() {
            return Err(obstacle);
        }
        let steps = job.steps;
        let replied = job.await_reply();
        if self.0.try_send(Order::Write(Box::new(job))).is_err() {
            replica.metrics.overloads.add(1);
            refuse!(
                Overloaded,
                "too many commands are waiting; nothing was written, so try again",
                "等待中的命令过多；未写入任何内容，请稍后重试"
            );
        }
        Ok(async move {
            replied
                .await
                .unwrap_or_else(|_| vec![Err(stopped()); steps])
        })
    }

    /// Sends an order, waiting for room in the inbox. A writer that has stopped drops it.
    pub async fn tell(&self, order: Order) {
        self.0.send(order).await.ok();
    }

    /// Sends an order that takes a reply, and waits for that. It is `OUTCOME_UNKNOWN` if the writer
    /// stops first.
    pub async fn ask<T>(&self, order: impl FnOnce(oneshot::Sender<T>) -> Order) -> Result<T> {
        let (reply, replied) = oneshot::channel();
        self.tell(order(reply)).await;
        replied.await.map_err(|_| stopped())
    }
}
