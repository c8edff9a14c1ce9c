//! Makes the stream hold this node's history again. Nothing is thrown away: what the stream held
//! instead goes to the quarantine folder.

use std::path::PathBuf;

use futures::TryStreamExt;
use shiqu_domain::{Code, Result, Text, refuse, t};
use shiqu_journal::block::{Block, HIGHEST_POSSIBLE_FORMAT};

use super::{BlockStream, Repaired, Writer};
use crate::RepairStream;
use crate::causes::{copy_damaged, from_journal};
use crate::chain::{Chain, Rejection};
use crate::health::Health;
use crate::node::now;

impl<S: BlockStream> Writer<S> {
    /// Refills a stream that is only short, and makes anew one that holds anything else.
    ///
    /// It refuses, and leaves the stream as it is, if the node has no alarm, if its own copy is
    /// damaged, if a later release has added to its history, or, without `force`, if the
    /// collection's key signed a block that would be set aside or if events would be given up.
    pub(super) async fn repair(&mut self, request: &RepairStream) -> Result<Repaired> {
        let RepairStream { force, unsealed } = *request;
        let finding = self.standing_alarm(unsealed).await?;
        let head = self.stream.head().await.map_err(from_journal)?;
        let last = head.map_or(0, |head| head.last);
        // Sound blocks may follow the damage; they are taken in first, as far as they go.
        // Why they stop does not matter here. Anybody can publish a message that claims a newer
        // format, so only a sealed one may stop a repair, and `check_dispensable` sees to that.
        self.follow(last).await.ok();
        self.secure_own_copy()?;
        if let Some(shown) = self.last_lost()
            && !force
        {
            let first = self.chain.frontier.size() + 1;
            refuse!(
                WrongState,
                "this node once showed events {first} to {shown}, and has lost them. Repair from a \
                 node that has them, or restore a backup that does. If there is none, add --force \
                 to go on without them, and tell the auditor",
                "本节点曾显示事件 {first} 至 {shown}，现已丢失。请在持有这些事件的节点上修复，\
                 或从含有这些事件的备份恢复。若都没有，可加 --force 放弃这些事件，并告知审计员"
            );
        }

        let mut messages_set_aside = 0;
        let mut messages_kept = last;
        if let Some(first) = self.first_foreign(last).await.map_err(from_journal)? {
            messages_set_aside = self.set_aside(first, last, force).await?;
            self.stream.delete().await.map_err(from_journal)?;
            self.stream.create().await.map_err(from_journal)?;
            messages_kept = 0;
        } else if head.is_none() {
            self.stream.create().await.map_err(from_journal)?;
        }
        let blocks_restored = self.refill(messages_kept).await.map_err(from_journal)?;

        self.replica.home.forget_shown()?;
        self.raised = None;
        self.inspect().await;
        self.require_writable()?;
        Ok(Repaired {
            finding: finding.en,
            blocks_restored,
            messages_set_aside,
        })
    }

    /// What a fresh inspection finds wrong with the stream's history. Any other state is refused.
    ///
    /// With `unsealed`, the claim of a newer format counts too. [`Self::check_dispensable`] still
    /// keeps a block whose seal holds.
    async fn standing_alarm(&mut self, unsealed: bool) -> Result<Text> {
        self.inspect().await;
        let health = self.replica.health.borrow().clone();
        if let Health::Alarm(finding) = health {
            return Ok(finding);
        }
        if let Some(obstacle) = health.obstacle() {
            if unsealed && obstacle.code() == Code::NewerFormat {
                let sequence = self.chain.sequence + 1;
                return Ok(t!(
                    "message {sequence} of the stream names a newer format, and has no seal that \
                     this node can check",
                    "事件流的第 {sequence} 条消息标有更新的格式，本节点无法校验其签名"
                ));
            }
            return Err(obstacle);
        }
        refuse!(
            WrongState,
            "the stream agrees with this node; there is nothing to repair",
            "事件流与本节点一致，无需修复"
        )
    }

    /// The stream is about to lose its copy, so ours must be whole and on disk.
    fn secure_own_copy(&self) -> Result<()> {
        let archive = &self.replica.archive;
        let mut chain = Chain::default();
        for sequence in 1..=self.chain.sequence {
            let block = archive.block(sequence).map_err(from_journal)?;
            chain = match chain.check_next(Some(&block.encode())) {
                Ok(accepted) => accepted.chain,
                Err(Rejection::Fault(fault)) => return Err(copy_damaged(fault.message)),
                Err(Rejection::NewerFormat(error)) => return Err(error),
            };
        }
        archive.flush().map_err(from_journal)
    }

    /// The first sequence up to `last` at which the stream has anything but this node's block.
    async fn first_foreign(&self, last: u64) -> shiqu_journal::Result<Option<u64>> {
        let held = self.chain.sequence;
        let differing = self.first_difference(1, held.min(last)).await?;
        if differing.is_none() && last > held {
            return Ok(Some(held + 1));
        }
        Ok(differing)
    }

    /// Copies each message from `first` to `last` that is not this node's block to a new quarantine
    /// folder, and counts them.
    async fn set_aside(&self, first: u64, last: u64, force: bool) -> Result<u64> {
        let folder = self.new_quarantine_path();
        let mut count = 0;
        let mut messages = self.stream.read_range(first, last);
        while let Some((sequence, message)) = messages.try_next().await.map_err(from_journal)? {
            let Some(message) = message else {
                continue;
            };
            let own_block = self.replica.archive.block(sequence);
            if own_block.is_ok_and(|block| block.encode() == message) {
                continue;
            }
            self.check_dispensable(sequence, &message, force)?;
            std::fs::create_dir_all(&folder)?;
            shiqu_journal::write_secret(&folder.join(format!("{sequence}.bin")), &message)?;
            count += 1;
        }
        Ok(count)
    }

    fn new_quarantine_path(&self) -> PathBuf {
        let name = now().timestamp().strftime("%Y%m%dT%H%M%S%.6fZ").to_string();
        self.replica.data.join("quarantine").join(name)
    }

    /// Refuses to set aside a message that another node may have acknowledged.
    fn check_dispensable(&self, sequence: u64, message: &[u8], force: bool) -> Result<()> {
        // A later format may well have kept the layout, and then its seal can be checked.
        let Ok(block) = Block::decode_up_to(HIGHEST_POSSIBLE_FORMAT, message) else {
            return Ok(());
        };
        if !self.is_rival(&block) {
            return Ok(());
        }
        // It may stand at any sequence: where a message was dropped, those after it move up.
        if block.header.before == self.chain.frontier.root().0
            && let Err(Rejection::NewerFormat(error)) = self.chain.check_next(Some(message))
        {
            return Err(error);
        }
        if !force {
            refuse!(
                WrongState,
                "message {sequence} is signed with this collection's key, and is not in this \
                 node's history. Another node may have acknowledged it: find out which history is \
                 right, repair from a node that has it, and add --force",
                "第 {sequence} 条消息带有本登记簿密钥的签名，却不在本节点的历史中，\
                 可能已被其他节点确认。请先查明哪一份历史正确，\
                 在持有该历史的节点上加 --force 修复"
            );
        }
        Ok(())
    }

    /// Whether one of the collection's keys signed the block, for a history that is not this
    /// node's.
    fn is_rival(&self, block: &Block) -> bool {
        let further_leaves = block.leaves.len() as u64 - 1;
        let size = block.header.first.saturating_add(further_leaves);
        let archive = &self.replica.archive;
        let is_ours = size <= self.chain.frontier.size()
            && archive
                .root(size)
                .is_ok_and(|root| root.0 == block.header.after);
        let keys = &self.chain.succession.keys;
        !is_ours && keys.iter().any(|(_, key)| block.is_signed_by(key))
    }

    /// Appends this node's blocks after the sequence `after`, and counts them.
    async fn refill(&self, after: u64) -> shiqu_journal::Result<u64> {
        let held = self.chain.sequence;
        for sequence in after + 1..=held {
            let message = self.replica.archive.block(sequence)?.encode();
            self.stream.append(sequence - 1, message.into()).await?;
        }
        Ok(held - after)
    }
}
