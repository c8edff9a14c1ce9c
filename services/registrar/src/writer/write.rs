//! Takes one block from the queue to the stream, and finds out what became of it.

use bytes::Bytes;
use shiqu_domain::{Error, Result, Text, error};
use shiqu_journal::block::Block;
use shiqu_journal::error::Outage;
use shiqu_journal::keys::SigningKey;
use tokio::time::Instant;
use tracing::Instrument;

use super::draft::{Answers, Draft};
use super::{BlockStream, Doubted, Writer};
use crate::causes::from_journal;
use crate::chain::Chain;
use crate::health::Health;

/// What became of an append.
enum Fate {
    Committed,
    /// Another block has its place.
    Lost,
    /// It may be in the log, or may yet come to be.
    Unknown,
}

fn unconfirmed() -> Error {
    error!(
        OutcomeUnknown,
        "NATS did not confirm the write, which may or may not have happened; repeat the command \
         with the same command id",
        "NATS 未确认此次写入，结果未知；请用相同的命令编号重试"
    )
}

/// For a block that is in the stream, but that this node failed to keep. With the code of `cause`,
/// its callers would take it that nothing was written.
fn stopped_after_append(cause: &Error) -> Error {
    let Text { en, zh } = Text::each(|lang| cause.message(lang));
    error!(
        OutcomeUnknown,
        "the server stopped, and the write may have happened; repeat the command with the same \
         command id. The cause: {en}",
        "服务器已停止，此次写入可能已经生效；请用相同的命令编号重试。原因：{zh}"
    )
}

impl<S: BlockStream> Writer<S> {
    /// Tries one block of what is queued, and returns its sequence if it was committed. Jobs whose
    /// block lost its race stay queued, to be decided again.
    pub async fn write(&mut self) -> Option<u64> {
        match self.try_write().await {
            Ok(written) => written,
            Err(error) => {
                self.fail_first(self.queue.len(), &error);
                None
            }
        }
    }

    /// An error means that nothing was sent, and is the answer to every job in the queue.
    async fn try_write(&mut self) -> Result<Option<u64>> {
        // A caller who has given up may have been answered by another node since.
        self.queue.retain(|job| job.is_wanted());
        self.require_writable()?;
        if !self.stream.is_connected() {
            return Err(from_journal(Outage::Disconnected.into()));
        }
        let key = self.signing_key()?;
        let draft = self.draft()?;
        if draft.leaves.is_empty() {
            self.answer_without_block(draft.answers).await?;
            return Ok(None);
        }
        Ok(self.commit(draft, &key).await)
    }

    fn fail_first(&mut self, jobs: usize, error: &Error) {
        for job in self.queue.drain(..jobs) {
            job.fail(error);
        }
    }

    /// The key in force. The key file is read only when that is not the one used last.
    pub(super) fn signing_key(&mut self) -> Result<SigningKey> {
        let held = self.key.as_ref().map(|key| &key.verifier);
        if let Some(in_force) = self.chain.succession.key()
            && held != Some(in_force)
        {
            self.key = Some(self.replica.signing_key(&in_force.text())?);
        }
        self.key
            .clone()
            .ok_or_else(|| error!(SigningKeyMissing, "there is no signing key", "没有签名密钥"))
    }

    fn draft(&self) -> Result<Draft> {
        let projected = self.replica.projected();
        let state = projected.parts.store.state();
        let state = state.inspect_err(|error| self.replica.notice(error))?;
        let zone = self.replica.zone();
        Draft::decide(state, &self.queue, &self.chain.succession, &zone)
            .inspect_err(|error| self.replica.halt(error))
    }

    /// A refusal is an answer about the log too, so it waits until the head is known to be ours. If
    /// the log has grown, the jobs stay queued.
    async fn answer_without_block(&mut self, answers: Answers) -> Result<()> {
        let decided_after = self.chain.sequence;
        self.inspect().await;
        self.require_writable()?;
        if self.chain.sequence == decided_after {
            answers.deliver(&mut self.queue, &self.replica.metrics);
        }
        Ok(())
    }

    /// Seals and appends a draft, and gives its sequence if it was committed.
    async fn commit(&mut self, draft: Draft, key: &SigningKey) -> Option<u64> {
        let sequence = self.chain.sequence + 1;
        let jobs = draft.answers.jobs();
        let span = tracing::debug_span!("block", sequence, events = draft.leaves.len());
        for job in self.queue.iter().take(jobs) {
            span.follows_from(&job.span);
        }
        let (block, growth) = Block::seal_as(draft.format, &self.chain.frontier, draft.leaves, key);
        let appending = tracing::debug_span!(parent: &span, "append");
        let message = block.encode().into();
        match self.append(message).instrument(appending).await {
            Fate::Committed => {
                let chain = Chain {
                    sequence,
                    frontier: growth.frontier.clone(),
                    succession: draft.succession,
                };
                let kept =
                    span.in_scope(|| self.keep(&block, &growth, chain, |_| Ok(draft.changes)));
                match kept {
                    Ok(()) => draft
                        .answers
                        .deliver(&mut self.queue, &self.replica.metrics),
                    Err(cause) => self.fail_first(jobs, &stopped_after_append(&cause)),
                }
                Some(sequence)
            }
            Fate::Lost => {
                self.replica.metrics.conflicts.add(1);
                self.inspect().await;
                None
            }
            Fate::Unknown => {
                self.replica.metrics.unknown_outcomes.add(1);
                self.fail_first(jobs, &unconfirmed());
                None
            }
        }
    }

    /// Appends behind the fence. After any failure it reads the log, since even a conflict may be
    /// with an earlier attempt at this same block.
    async fn append(&mut self, block: Bytes) -> Fate {
        let after = self.chain.sequence;
        let started = Instant::now();
        loop {
            let Err(cause) = self.stream.append(after, block.clone()).await else {
                self.replica.metrics.appended(started.elapsed());
                return Fate::Committed;
            };
            tracing::debug!(%cause, "the append was not acknowledged; reading the log");
            let is_place_empty = match self.stream.read(after + 1).await {
                Ok(Some(found)) if found == block => return Fate::Committed,
                Ok(Some(_)) => return Fate::Lost,
                Ok(None) => true,
                Err(_) => false,
            };
            if started.elapsed() >= self.patience.doubt {
                self.replica.set_health(Health::Away(from_journal(cause)));
                self.doubted = Some(Doubted {
                    after,
                    block,
                    unacknowledged: Default::default(),
                });
                self.next_inspection = Instant::now();
                return Fate::Unknown;
            }
            // Sending again cannot pass the fence of a stream that has lost its tail.
            if is_place_empty && self.stream_ends_before(after).await {
                self.inspect().await;
                return Fate::Unknown;
            }
            tokio::time::sleep(self.patience.retry_pause).await;
        }
    }

    /// Whether the leader says that the stream is gone, or does not reach `sequence`.
    async fn stream_ends_before(&self, sequence: u64) -> bool {
        match self.stream.head().await {
            Ok(Some(head)) => head.last < sequence,
            Ok(None) => true,
            Err(_) => false,
        }
    }
}
