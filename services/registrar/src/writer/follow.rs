//! Keeps the node level with the stream, and notices when the stream is not the history that it knows.

use futures::StreamExt;
use shiqu_domain::Result;
use shiqu_journal::block::Block;
use shiqu_projections::Changes;
use tokio::time::Instant;

use super::{INSPECTION, INSPECTION_WHILE_AWAY, Writer};
use crate::chain::{Accepted, Fault};
use crate::from_journal;
use crate::node::Health;

impl From<Fault> for Health {
    fn from(fault: Fault) -> Self {
        Self::Alarm(fault.message)
    }
}

impl From<shiqu_journal::Error> for Health {
    fn from(error: shiqu_journal::Error) -> Self {
        use shiqu_journal::Error::{CopyDamaged, NewerFormat, Storage, System};
        match error {
            _ if error.is_outage() => Self::Away(from_journal(error)),
            NewerFormat(_) => Self::Away(from_journal(error)),
            Storage(_) | System(_) | CopyDamaged(_) => Self::Failed(from_journal(error)),
            _ => Self::Alarm(from_journal(error).problems()[0].message.clone()),
        }
    }
}

impl Writer {
    /// Stores a committed block and applies it. `changes` are its effects, if they are known already.
    pub(super) fn keep(&mut self, accepted: Accepted, changes: Option<Changes>) -> Result<()> {
        let (_entered, projected) = (
            tracing::debug_span!("apply").entered(),
            self.node.projected(),
        );
        let store = || {
            self.node
                .archive
                .append(accepted.chain.sequence, &accepted.block, &accepted.growth)
                .map_err(from_journal)?;
            let applied = || {
                let mut state = projected.parts.store.state()?;
                accepted
                    .events
                    .iter()
                    .try_for_each(|event| state.apply(event))
                    .map(|()| state.into_changes())
            };
            let changes = changes.map_or_else(applied, Ok)?;
            self.node.admitted.access_changed.store(
                changes.totals.access_changed,
                std::sync::atomic::Ordering::SeqCst,
            );
            projected.commit(changes)
        };
        store().inspect_err(|error| self.node.halt(error))?;
        self.chain = accepted.chain;
        self.node.position.send_replace(self.chain.frontier.size());
        Ok(())
    }

    pub(super) async fn follow(&mut self, last: u64) -> Result<(), Health> {
        let stream = self.stream.clone();
        let mut messages = stream.read_range(self.chain.sequence + 1, last);
        while let Some((_, message)) = messages.next().await.transpose()? {
            if let Some(Err(newer @ shiqu_journal::Error::NewerFormat(_))) =
                message.as_deref().map(Block::format_of)
            {
                return Err(newer.into());
            }
            self.keep(self.chain.accept(message.as_deref())?, None)
                .map_err(Health::Failed)?;
        }
        Ok(())
    }

    /// The first of these blocks that the stream does not hold as this node does.
    pub(super) async fn first_difference(
        &self,
        first: u64,
        last: u64,
    ) -> shiqu_journal::Result<Option<u64>> {
        let mut messages = self.stream.read_range(first.max(1), last);
        while let Some((sequence, message)) = messages.next().await.transpose()? {
            if message.as_deref() != Some(&self.node.archive.block(sequence)?.encode()) {
                return Ok(Some(sequence));
            }
        }
        Ok(None)
    }

    /// Holds a fault against this stream until it is made anew. A restart compares all of it again.
    pub(super) fn raise(&mut self, created: i128, fault: Fault) -> shiqu_journal::Result<()> {
        self.raised = Some((created, fault));
        self.node.archive.set_stream_mark(0)
    }

    async fn examine(&mut self) -> Result<(), Health> {
        let (node, own, connection) = (
            self.node.clone(),
            self.chain.sequence,
            self.stream.connections(),
        );
        let Some(head) = self.stream.head().await? else {
            return Err(Fault::at(
                1,
                format!("the stream {} does not exist", self.stream.name()),
            )
            .into());
        };
        let is_known = node.archive.stream_mark()? == Some(head.created);
        if let Some((_, fault)) = self
            .raised
            .clone()
            .filter(|(created, _)| *created == head.created)
        {
            return Err(fault.into());
        }
        // All of a stream that is new to this node is compared; of a known one, the last block after any break.
        let first = match () {
            () if !is_known || head.messages != head.last => 1,
            () if self.compared_on == Some(connection) => own + 1,
            () => own.min(head.last),
        };
        if let Some(sequence) = self.first_difference(first, own.min(head.last)).await? {
            let fault = Fault::at(
                node.archive.first_of(sequence)?,
                format!(
                    "message {sequence} of the stream is missing, or is not the block that this node holds"
                ),
            );
            self.raise(head.created, fault.clone())?;
            return Err(fault.into());
        }
        if head.last < own {
            let cause = format!(
                "the stream ends at message {}, and this node holds {own}",
                head.last
            );
            return Err(Fault::at(node.archive.first_of(head.last + 1)?, cause).into());
        }
        if !is_known {
            node.archive.set_stream_mark(head.created)?;
        }
        (self.raised, self.compared_on) = (None, Some(connection));
        if let Some((after, block)) = self
            .doubted
            .clone()
            .filter(|(after, _)| *after == head.last)
        {
            node.written(self.stream.append(after, block).await)?;
            self.doubted = None;
            return self.follow(after + 1).await;
        }
        self.doubted = None;
        self.follow(head.last).await
    }

    /// Reads the stream's head from its leader, catches up, and sets the node's health.
    pub async fn inspect(&mut self) {
        self.node
            .projected()
            .parts
            .search
            .failure()
            .into_iter()
            .for_each(|error| self.node.halt(error));
        let health = self.examine().await.err().unwrap_or(Health::Ready);
        if health != Health::Ready {
            self.compared_on = None;
        }
        self.next_inspection = Instant::now()
            + if matches!(health, Health::Away(_)) {
                INSPECTION_WHILE_AWAY
            } else {
                INSPECTION
            };
        self.node.set_health(health);
    }

    /// Follows what other nodes have announced, and inspects when that is due.
    pub(super) async fn keep_up(&mut self) {
        let announced = self
            .turns
            .as_mut()
            .map_or(0, |turns| std::mem::take(&mut turns.announced));
        let is_ready = self.obstacle().is_none();
        let is_unsure = is_ready
            && (self.compared_on != Some(self.stream.connections())
                || self.follow(announced).await.is_err());
        if is_unsure || Instant::now() >= self.next_inspection {
            self.inspect().await;
        }
    }
}
