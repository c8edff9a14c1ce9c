//! Keeps the node level with the stream, and notices when the stream is not the history that it
//! knows.

use std::sync::atomic::Ordering;
use std::time::Duration;

use futures::TryStreamExt;
use shiqu_domain::{Event, Position, Result, t};
use shiqu_journal::block::{Block, Growth};
use shiqu_journal::stream::Head;
use shiqu_projections::{Changes, Store};
use tokio::time::Instant;

use super::{BlockStream, Raised, Writer};
use crate::causes::from_journal;
use crate::chain::{Chain, Fault};
use crate::health::Health;

const INSPECTION_INTERVAL: Duration = Duration::from_secs(1);
const INSPECTION_INTERVAL_WHILE_AWAY: Duration = Duration::from_millis(100);
/// A mark that is no stream's creation time.
const NO_STREAM: i128 = 0;

/// What the events do to the register as `store` has it.
fn changes_of(events: &[Event], store: &Store) -> Result<Changes> {
    let mut state = store.state()?;
    for event in events {
        state.apply(event)?;
    }
    Ok(state.into_changes())
}

impl<S: BlockStream> Writer<S> {
    /// Stores a committed block, shows its `changes` to readers, and moves on to `chain`. After an
    /// error the node is halted.
    pub(super) fn keep(
        &mut self,
        block: &Block,
        growth: &Growth,
        chain: Chain,
        changes: impl FnOnce(&Store) -> Result<Changes>,
    ) -> Result<()> {
        let _entered = tracing::debug_span!("apply").entered();
        // The block comes first: the projections have no write-ahead log but this copy.
        self.store_block(chain.sequence, block, growth)
            .map_err(from_journal)
            .and_then(|()| self.project(changes))
            .inspect_err(|error| self.replica.halt(error))?;
        self.replica.position.send_replace(chain.frontier.size());
        self.chain = chain;
        Ok(())
    }

    fn store_block(
        &self,
        sequence: u64,
        block: &Block,
        growth: &Growth,
    ) -> shiqu_journal::Result<()> {
        #[cfg(test)]
        if let Some(failure) = &self.disk_failure {
            return Err(failure.clone());
        }
        self.replica.archive.append(sequence, block, growth)
    }

    fn project(&self, changes: impl FnOnce(&Store) -> Result<Changes>) -> Result<()> {
        let projected = self.replica.projected();
        let changes = changes(&projected.parts.store)?;
        // Remembered callers go stale first, so none keeps a right that readers see withdrawn.
        let access_changed = &self.replica.admitted.access_changed;
        access_changed.store(changes.totals.access_changed, Ordering::SeqCst);
        projected.commit(changes)
    }

    /// Checks and keeps the blocks after this node's last, up to the sequence `last`. It stops at
    /// the first that it cannot take, with the health that this leaves the node in.
    pub(super) async fn follow(&mut self, last: u64) -> Result<(), Health> {
        if last <= self.chain.sequence {
            return Ok(());
        }
        let stream = self.stream.clone();
        let mut messages = stream.read_range(self.chain.sequence + 1, last);
        while let Some((_, message)) = messages.try_next().await? {
            let next = self.chain.check_next(message.as_deref())?;
            let changes = |store: &Store| changes_of(&next.events, store);
            self.keep(&next.block, &next.growth, next.chain, changes)
                .map_err(Health::Failed)?;
        }
        Ok(())
    }

    /// The first of these blocks that the stream does not hold as this node does. If that is
    /// because this node's copy has changed, it is an error, and no difference.
    pub(super) async fn first_difference(
        &self,
        first: u64,
        last: u64,
    ) -> shiqu_journal::Result<Option<u64>> {
        let archive = &self.replica.archive;
        let mut messages = self.stream.read_range(first.max(1), last);
        while let Some((sequence, message)) = messages.try_next().await? {
            let ours = archive.block(sequence)?.encode();
            if message.as_deref() != Some(&ours) {
                archive.check_block(sequence)?;
                return Ok(Some(sequence));
            }
        }
        Ok(None)
    }

    /// Holds a fault against the stream with this creation time until it is made anew. A restart
    /// compares all of it again.
    pub(super) fn raise(
        &mut self,
        stream_created: i128,
        fault: Fault,
    ) -> shiqu_journal::Result<()> {
        self.raised = Some(Raised {
            stream_created,
            fault,
        });
        self.replica.archive.set_stream_mark(NO_STREAM)
    }

    /// Reads the stream's head from its leader, catches up, and sets the node's health.
    pub async fn inspect(&mut self) {
        if let Some(failure) = self.replica.projected().parts.search.failure() {
            self.replica.halt(failure);
        }
        let health = match self.examine().await {
            Ok(()) => Health::Ready,
            Err(health) => {
                self.compared_on = None;
                health
            }
        };
        let interval = match health {
            Health::Away(_) => INSPECTION_INTERVAL_WHILE_AWAY,
            _ => INSPECTION_INTERVAL,
        };
        self.next_inspection = Instant::now() + interval;
        self.replica.set_health(health);
    }

    async fn examine(&mut self) -> Result<(), Health> {
        let connection = self.stream.connections();
        let Some(head) = self.stream.head().await? else {
            let name = self.stream.name();
            let cause = t!("the stream {name} does not exist", "事件流 {name} 不存在");
            return Err(Fault::at_event(1, cause).into());
        };
        if let Some(raised) = &self.raised
            && raised.stream_created == head.created
        {
            return Err(raised.fault.clone().into());
        }
        self.compare(head, connection).await?;
        self.raised = None;
        self.compared_on = Some(connection);
        let last = self.settle_doubt(head.last).await?;
        self.follow(last).await?;
        self.settle_in()
    }

    /// The last event that this node once showed, if it lacks that event now.
    pub(super) fn last_lost(&self) -> Option<Position> {
        self.replica.last_lost(&self.chain.succession.key()?.name)
    }

    /// For a node that is level with its stream: has its folder remember the register, and sees
    /// that it has lost no event and has the key to go on with.
    fn settle_in(&mut self) -> Result<(), Health> {
        let Some(key) = self.chain.succession.key() else {
            return Ok(());
        };
        self.replica
            .home
            .settle(&key.name)
            .map_err(Health::Failed)?;
        if let Some(shown) = self.last_lost() {
            let size = self.chain.frontier.size();
            let cause = t!(
                "this node has shown {shown} events, and the stream and blocks/ now end \
                 after {size}",
                "本节点曾显示 {shown} 个事件，而事件流和 blocks/ 现在都止于事件 {size}"
            );
            return Err(Fault::at_event(size + 1, cause).into());
        }
        self.signing_key().map(drop).map_err(Health::Away)
    }

    /// Checks that the stream holds every block that this node does.
    async fn compare(&mut self, head: Head, connection: u64) -> Result<(), Health> {
        let held = self.chain.sequence;
        let last_shared = held.min(head.last);
        let is_known = self.replica.archive.stream_mark()? == Some(head.created);
        let has_gaps = head.messages != head.last;
        let first_unsure = if !is_known || has_gaps {
            1
        } else if self.compared_on == Some(connection) {
            held + 1
        } else {
            // After a break in the connection, the last block stands for all before it.
            last_shared
        };
        if let Some(sequence) = self.first_difference(first_unsure, last_shared).await? {
            let cause = t!(
                "message {sequence} of the stream is missing, or is not the block that this node \
                 holds",
                "事件流的第 {sequence} 条消息缺失，或与本节点保存的区块不符"
            );
            let fault = Fault::at_event(self.replica.archive.first_of(sequence)?, cause);
            self.raise(head.created, fault.clone())?;
            return Err(fault.into());
        }
        if head.last < held {
            let last = head.last;
            let cause = t!(
                "the stream ends at message {last}, and this node holds {held}",
                "事件流止于第 {last} 条消息，而本节点已有 {held} 条"
            );
            let first_lost = self.replica.archive.first_of(last + 1)?;
            return Err(Fault::at_event(first_lost, cause).into());
        }
        if !is_known {
            self.replica.archive.set_stream_mark(head.created)?;
        }
        Ok(())
    }

    /// Sends a block that is in doubt again if its place is still empty, so that it cannot land
    /// later. Gives the stream's last sequence after that; `last` is the one before.
    async fn settle_doubt(&mut self, mut last: u64) -> shiqu_journal::Result<u64> {
        if let Some(doubted) = &self.doubted
            && doubted.after == last
        {
            if let Err(error) = self.stream.append(last, doubted.block.clone()).await {
                let is_ignored = error.is_outage() && self.stream.is_connected();
                if is_ignored && doubted.unacknowledged.add(std::time::Instant::now()) {
                    self.replica.restart_private_nats();
                }
                return Err(error);
            }
            last += 1;
        }
        self.doubted = None;
        Ok(last)
    }

    /// Follows what other nodes have announced, and inspects when that is due or anything is amiss.
    pub(super) async fn keep_up(&mut self) {
        let announced = match &mut self.turns {
            Some(turns) => std::mem::take(&mut turns.announced),
            None => 0,
        };
        let mut is_unsure = false;
        if self.require_writable().is_ok() {
            let has_reconnected = self.compared_on != Some(self.stream.connections());
            // An announcement is only a hint, so it takes an inspection to judge the stream.
            is_unsure = has_reconnected || self.follow(announced).await.is_err();
        }
        if is_unsure || Instant::now() >= self.next_inspection {
            self.inspect().await;
        }
    }
}
