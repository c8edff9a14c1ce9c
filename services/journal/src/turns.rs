//! Notices between the nodes of one collection. They make nodes follow promptly and take turns at
//! the fence. They are only hints: a lost or forged notice costs time, never an event.

use std::collections::VecDeque;
use std::time::Duration;

use futures::{FutureExt, StreamExt};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;

use crate::Result;
use crate::error::unavailable;
use crate::stream::Stream;

/// How long a node leaves the turn to another that may have died.
const TURN: Duration = Duration::from_millis(100);
/// Notices cannot make the line longer than this by themselves.
const REMEMBERED_NODES: usize = 32;

/// A random number that a node takes for one run.
type NodeId = u64;

/// One message on the subject. Nodes of different releases read each other's, so its encoding must
/// not change.
#[derive(Serialize, Deserialize)]
struct Envelope {
    sender: NodeId,
    notice: Notice,
}

#[derive(Serialize, Deserialize)]
enum Notice {
    /// This node has commands, and lost the race or is standing back.
    Waiting(NodeId),
    /// The sender wrote `sequence`, and these nodes are waiting to write after it, in this order.
    Committed {
        sequence: u64,
        waiting: VecDeque<NodeId>,
    },
    /// This node had the turn, and nothing to write after all.
    Passed(NodeId),
}

/// The nodes that want to write, as one node knows them. The first has the turn.
#[derive(Default)]
struct Line(VecDeque<NodeId>);

impl Line {
    fn has(&self, node: NodeId) -> bool {
        self.0.contains(&node)
    }

    /// Notes that another node is waiting.
    fn hear_of(&mut self, node: NodeId) {
        if !self.has(node) && self.0.len() < REMEMBERED_NODES {
            self.0.push_back(node);
        }
    }

    fn remove(&mut self, node: NodeId) {
        self.0.retain(|waiting| *waiting != node);
    }

    /// Takes the order that `writer` announced with its block. Nodes that it had not heard of go
    /// behind.
    fn adopt(&mut self, writer: NodeId, mut announced: VecDeque<NodeId>) {
        announced.truncate(REMEMBERED_NODES);
        self.0
            .retain(|node| *node != writer && !announced.contains(node));
        announced.append(&mut self.0);
        self.0 = announced;
    }
}

/// One node's part in taking turns. A notice that cannot be sent is dropped in silence.
pub struct Turns {
    stream: Stream,
    notices: async_nats::Subscriber,
    node: NodeId,
    line: Line,
    /// Until then, the first in the line has the turn.
    turn_ends: Instant,
    /// The highest sequence that another node has announced. Its reader may set it back to 0.
    pub announced: u64,
}

impl Turns {
    /// Subscribes to the notices of the stream's collection.
    pub async fn join(stream: &Stream) -> Result<Self> {
        let subscribed = stream.client.subscribe(stream.turns_subject()).await;
        Ok(Self {
            stream: stream.clone(),
            notices: subscribed.map_err(unavailable)?,
            node: NodeId::from_be_bytes(crate::random()),
            line: Line::default(),
            turn_ends: Instant::now(),
            announced: 0,
        })
    }

    async fn send(&self, notice: Notice) {
        if !self.stream.is_connected() {
            return;
        }
        let envelope = Envelope {
            sender: self.node,
            notice,
        };
        if let Ok(bytes) = postcard::to_extend(&envelope, Vec::new()) {
            let subject = self.stream.turns_subject();
            self.stream.client.publish(subject, bytes.into()).await.ok();
        }
    }

    fn note(&mut self, bytes: &[u8]) {
        let Ok(Envelope { sender, notice }) = postcard::from_bytes(bytes) else {
            return;
        };
        if sender == self.node {
            return;
        }
        match notice {
            Notice::Waiting(node) => self.line.hear_of(node),
            Notice::Committed { sequence, waiting } => {
                self.line.adopt(sender, waiting);
                self.announced = self.announced.max(sequence);
                self.turn_ends = Instant::now() + TURN;
            }
            Notice::Passed(node) => self.line.remove(node),
        }
    }

    /// Waits for the next notice, and notes it. Dropping the future loses none.
    pub async fn listen(&mut self) {
        match self.notices.next().await {
            Some(message) => self.note(&message.payload),
            None => std::future::pending().await,
        }
    }

    /// Notes the notices that have arrived, without waiting for more.
    fn note_arrived(&mut self) {
        while let Some(Some(message)) = self.notices.next().now_or_never() {
            self.note(&message.payload);
        }
    }

    /// Tells the others that this node wants to write, unless it is in the line already.
    pub async fn queue(&mut self) {
        if !self.line.has(self.node) {
            self.line.0.push_back(self.node);
            self.send(Notice::Waiting(self.node)).await;
        }
    }

    /// Waits until it is this node's turn, or the turn of the one before it has run out. With
    /// nobody in the line, it returns at once.
    pub async fn wait(&mut self) {
        self.note_arrived();
        while self.line.0.front().is_some_and(|first| *first != self.node) {
            self.queue().await;
            let heard = tokio::time::timeout_at(self.turn_ends, self.listen()).await;
            if heard.is_err() {
                self.line.0.pop_front();
            }
        }
    }

    /// Ends this node's turn, with the sequence that it wrote, if any, and whether it has more to
    /// write. With more, it goes to the back of the line, if there is one.
    pub async fn finish(&mut self, written: Option<u64>, more: bool) {
        self.note_arrived();
        let had_queued = self.line.has(self.node);
        self.line.remove(self.node);
        self.turn_ends = Instant::now() + TURN;
        if let Some(sequence) = written {
            if more && !self.line.0.is_empty() {
                self.line.0.push_back(self.node);
            }
            let waiting = self.line.0.clone();
            self.send(Notice::Committed { sequence, waiting }).await;
        } else if had_queued {
            self.send(Notice::Passed(self.node)).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_writers_order_comes_first_and_nobody_is_forgotten() {
        let mut line = Line([1, 2, 3, 4].into());

        line.adopt(1, [3, 5].into());

        assert_eq!(line.0, [3, 5, 2, 4]);
    }

    #[test]
    fn repeated_and_endless_notices_do_not_lengthen_the_line() {
        let mut line = Line::default();
        line.hear_of(7);
        line.hear_of(7);
        assert_eq!(line.0, [7]);

        for node in 0..1_000 {
            line.hear_of(node);
        }
        assert_eq!(line.0.len(), REMEMBERED_NODES);
    }

    #[test]
    fn the_bytes_of_each_notice_are_pinned() {
        let bytes = |notice| postcard::to_stdvec(&Envelope { sender: 9, notice }).unwrap();
        let committed = Notice::Committed {
            sequence: 5,
            waiting: [7, 8].into(),
        };
        assert_eq!(bytes(Notice::Waiting(9)), [9, 0, 9]);
        assert_eq!(bytes(committed), [9, 1, 5, 2, 7, 8]);
        assert_eq!(bytes(Notice::Passed(9)), [9, 2, 9]);
    }
}
