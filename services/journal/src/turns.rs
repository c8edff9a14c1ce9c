//! Notices between the nodes of one collection. They make nodes follow promptly and take turns at the
//! fence. They are only hints: a lost or forged notice costs time, never an event.

use std::collections::VecDeque;
use std::time::Duration;

use futures::{FutureExt, StreamExt};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;

use crate::stream::Stream;
use crate::{Result, unavailable};

/// How long a node leaves the turn to another that may have died.
const TURN: Duration = Duration::from_millis(100);
const REMEMBERED_NODES: usize = 32;

#[derive(Serialize, Deserialize)]
enum Notice {
    /// This node has commands, and lost the race or is standing back.
    Waiting(u64),
    /// These nodes are waiting, in this order, to write after this sequence.
    Committed(u64, VecDeque<u64>),
    /// This node had the turn, and nothing to write after all.
    Passed(u64),
}

pub struct Turns {
    stream: Stream,
    notices: async_nats::Subscriber,
    node: u64,
    waiting: VecDeque<u64>,
    /// Until then, the first of `waiting` has the turn.
    until: Instant,
    /// The highest sequence that another node has announced.
    pub announced: u64,
}

impl Turns {
    pub async fn join(stream: &Stream) -> Result<Self> {
        let notices = stream
            .client
            .subscribe(format!("shiqu.{}.turns", stream.token))
            .await
            .map_err(unavailable)?;
        let node = u64::from_be_bytes(crate::random());
        Ok(Self {
            stream: stream.clone(),
            notices,
            node,
            waiting: VecDeque::new(),
            until: Instant::now(),
            announced: 0,
        })
    }

    async fn send(&self, notice: &Notice) {
        if let (Ok(bytes), true) = (
            postcard::to_extend(&(self.node, notice), Vec::new()),
            self.stream.is_connected(),
        ) {
            self.stream
                .client
                .publish(format!("shiqu.{}.turns", self.stream.token), bytes.into())
                .await
                .ok();
        }
    }

    fn note(&mut self, bytes: &[u8]) {
        match postcard::from_bytes::<(u64, Notice)>(bytes) {
            Ok((from, _)) if from == self.node => {}
            Ok((_, Notice::Waiting(node)))
                if !self.waiting.contains(&node) && self.waiting.len() < REMEMBERED_NODES =>
            {
                self.waiting.push_back(node)
            }
            Ok((from, Notice::Committed(sequence, mut waiting))) => {
                waiting.truncate(REMEMBERED_NODES);
                let unheard: Vec<_> = self
                    .waiting
                    .iter()
                    .copied()
                    .filter(|node| *node != from && !waiting.contains(node))
                    .collect();
                waiting.extend(unheard);
                (self.announced, self.waiting, self.until) =
                    (self.announced.max(sequence), waiting, Instant::now() + TURN);
            }
            Ok((_, Notice::Passed(node))) => self.waiting.retain(|waiting| *waiting != node),
            _ => {}
        }
    }

    /// Waits for the next notice.
    pub async fn listen(&mut self) {
        match self.notices.next().await {
            Some(message) => self.note(&message.payload),
            None => std::future::pending().await,
        }
    }

    fn drain(&mut self) {
        while let Some(Some(message)) = self.notices.next().now_or_never() {
            self.note(&message.payload);
        }
    }

    /// Tells the others that this node wants to write.
    pub async fn queue(&mut self) {
        if !self.waiting.contains(&self.node) {
            self.waiting.push_back(self.node);
            self.send(&Notice::Waiting(self.node)).await;
        }
    }

    /// Waits until it is this node's turn, or the turn of the one before it has run out.
    pub async fn wait(&mut self) {
        self.drain();
        while self.waiting.front().is_some_and(|node| *node != self.node) {
            self.queue().await;
            if tokio::time::timeout_at(self.until, self.listen())
                .await
                .is_err()
            {
                self.waiting.pop_front();
            }
        }
    }

    /// Ends this node's turn, with the sequence that it wrote, if any, and whether it has more to write.
    pub async fn finish(&mut self, written: Option<u64>, more: bool) {
        self.drain();
        let had_queued = self.waiting.contains(&self.node);
        self.waiting.retain(|node| *node != self.node);
        self.waiting
            .extend((more && written.is_some() && !self.waiting.is_empty()).then_some(self.node));
        self.until = Instant::now() + TURN;
        match written {
            Some(sequence) => {
                self.send(&Notice::Committed(sequence, self.waiting.clone()))
                    .await
            }
            None if had_queued => self.send(&Notice::Passed(self.node)).await,
            None => {}
        }
    }
}
