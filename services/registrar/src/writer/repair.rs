//! Makes the stream hold this node's history again. Nothing is thrown away: what the stream held
//! instead goes to the quarantine folder.

use futures::StreamExt;
use shiqu_domain::{Result, refuse};
use shiqu_journal::block::Block;

use super::Writer;
use crate::from_journal;
use crate::node::{Health, now};

pub struct Repaired {
    pub finding: String,
    pub blocks_restored: u64,
    pub messages_set_aside: u64,
}

impl Writer {
    /// Whether a message is a block that one of our keys signed, of a history that is not ours.
    fn is_rival(&self, message: &[u8]) -> bool {
        Block::decode(message).is_ok_and(|block| {
            let size = block
                .header
                .first
                .saturating_add(block.leaves.len() as u64 - 1);
            let is_ours = size <= self.chain.frontier.size()
                && self
                    .node
                    .archive
                    .root(size)
                    .is_ok_and(|root| root.0 == block.header.after);
            !is_ours
                && self
                    .chain
                    .succession
                    .keys
                    .iter()
                    .any(|(_, key)| block.is_signed_by(key))
        })
    }

    async fn set_aside(&self, first: u64, last: u64, force: bool) -> Result<u64> {
        let (folder, mut count) = (
            self.node
                .data
                .join("quarantine")
                .join(now().timestamp().strftime("%Y%m%dT%H%M%S%.6fZ").to_string()),
            0,
        );
        let mut messages = self.stream.read_range(first, last);
        while let Some((sequence, message)) =
            messages.next().await.transpose().map_err(from_journal)?
        {
            let is_ours = |message: &bytes::Bytes| {
                self.node
                    .archive
                    .block(sequence)
                    .is_ok_and(|block| block.encode() == *message)
            };
            let Some(message) = message.filter(|message| !is_ours(message)) else {
                continue;
            };
            if self.is_rival(&message) && !force {
                refuse!(
                    WrongState,
                    "message {sequence} is signed with this collection's key, and is not in this node's history. Another node may have acknowledged it: find out which history is right, repair from a node that has it, and add --force",
                    "第 {sequence} 条消息带有本登记簿密钥的签名，却不在本节点的历史中，可能已被其他节点确认。请先查明哪一份历史正确，在持有该历史的节点上加 --force 修复"
                );
            }
            std::fs::create_dir_all(&folder)?;
            shiqu_journal::write_secret(&folder.join(format!("{sequence}.bin")), &message)?;
            count += 1;
        }
        Ok(count)
    }

    pub(super) async fn repair(&mut self, force: bool) -> Result<Repaired> {
        self.inspect().await;
        let health = self.node.health.borrow().clone();
        let Health::Alarm(finding) = health else {
            health.obstacle().map_or(Ok(()), Err)?;
            refuse!(
                WrongState,
                "the stream agrees with this node; there is nothing to repair",
                "事件流与本节点一致，无需修复"
            );
        };
        let last = self
            .stream
            .head()
            .await
            .map_err(from_journal)?
            .map(|head| head.last);
        // Sound blocks may follow the damage; they are taken in first, as far as they go.
        self.follow(last.unwrap_or(0)).await.ok();
        let (own, mut messages_set_aside) = (self.chain.sequence, 0);
        // The stream is about to lose its copy, so ours must be whole and on disk.
        let mut chain = crate::chain::Chain::default();
        for sequence in 1..=own {
            let accepted = chain.accept(Some(
                &self
                    .node
                    .archive
                    .block(sequence)
                    .map_err(from_journal)?
                    .encode(),
            ));
            chain = accepted
                .map_err(|fault| {
                    shiqu_domain::Error::storage(format!(
                        "this node's own copy is damaged {}",
                        fault.message.en
                    ))
                })?
                .chain;
        }
        self.node.archive.flush().map_err(from_journal)?;
        let mut sound = last.unwrap_or(0);
        let differing = self
            .first_difference(1, own.min(sound))
            .await
            .map_err(from_journal)?
            .or((sound > own).then_some(own + 1));
        if let Some(first) = differing {
            messages_set_aside = self.set_aside(first, sound, force).await?;
            self.stream.delete().await.map_err(from_journal)?;
        }
        if differing.is_some() || last.is_none() {
            self.stream.create().await.map_err(from_journal)?;
            sound = 0;
        }
        for sequence in sound + 1..=own {
            self.stream
                .append(
                    sequence - 1,
                    self.node
                        .archive
                        .block(sequence)
                        .map_err(from_journal)?
                        .encode()
                        .into(),
                )
                .await
                .map_err(from_journal)?;
        }
        self.raised = None;
        self.inspect().await;
        self.obstacle().map_or(
            Ok(Repaired {
                finding: finding.en,
                blocks_restored: own - sound,
                messages_set_aside,
            }),
            Err,
        )
    }
}
