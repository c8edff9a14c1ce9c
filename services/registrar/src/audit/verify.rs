//! Verifies a running node: the stream itself, the node's copy, the attachments and the projections.

use std::collections::BTreeMap;

use futures::StreamExt;
use shiqu_domain::access::Operation;
use shiqu_domain::{Change, Position, Result, form, t};
use shiqu_projections::State;
use tokio::runtime::Handle;

use super::{Fault, Verdict};
use crate::chain::Chain;
use crate::projected::Scratch;
use crate::writer::Order;
use crate::{Caller, Registrar, from_journal};

form! {
    /// It trusts the server; an earlier checkpoint, checked by the client, does not.
    Verify "Verify the stream, the attachments and the projections", "校验事件流、附件和投影" {}
}

/// What reading the stream gave.
#[derive(Default)]
struct Reading {
    chain: Chain,
    /// Each attachment's hash, with the first event that names it.
    attachments: BTreeMap<[u8; 32], Position>,
}

impl Registrar {
    /// Reads the stream from its first message to `last`, and replays it up to the live position.
    async fn read_stream(
        &self,
        last: u64,
        live: &State<'_>,
        replayed: &Scratch,
        reading: &mut Reading,
    ) -> Result<Option<Fault>> {
        let (archive, mut messages) = (&self.node.archive, self.node.stream.read_range(1, last));
        while let Some((sequence, message)) =
            messages.next().await.transpose().map_err(from_journal)?
        {
            let accepted = match reading.chain.accept(message.as_deref()) {
                Ok(accepted) => accepted,
                Err(fault) => {
                    // The node's own copy can tell which event of the block it was.
                    let (own, found) = (
                        archive.block(sequence).ok(),
                        message.and_then(|bytes| shiqu_journal::block::Block::decode(&bytes).ok()),
                    );
                    let same = own.zip(found).and_then(|(own, found)| {
                        own.leaves
                            .iter()
                            .zip(&found.leaves)
                            .position(|(own, found)| own != found)
                    });
                    return Ok(Some(Fault {
                        position: fault.position.map(|first| {
                            first.max(reading.chain.frontier.size() + 1 + same.unwrap_or(0) as u64)
                        }),
                        ..fault
                    }));
                }
            };
            let (mut state, first) = (replayed.store.state()?, accepted.block.header.first);
            let mut own = archive.leaves(first, live.position());
            for (event, leaf) in accepted
                .events
                .iter()
                .zip(&accepted.block.leaves)
                .filter(|(event, _)| event.position <= live.position())
            {
                if own.next().and_then(Result::ok).as_ref() != Some(&leaf.0) {
                    return Ok(Some(Fault::at(
                        event.position,
                        "the stream is validly signed, but differs from the history that this node holds",
                    )));
                }
                if let Change::FileAttached { attachment, .. }
                | Change::FileAttachedToLoan { attachment, .. } = &event.change
                {
                    reading
                        .attachments
                        .entry(attachment.sha256.0)
                        .or_insert(event.position);
                }
                state.apply(event)?;
            }
            replayed.store.commit(&state.into_changes())?;
            reading.chain = accepted.chain;
        }
        let size = reading.chain.frontier.size();
        Ok((size < live.position()).then(|| {
            Fault::at(
                size + 1,
                format!(
                    "the stream ends after event {size}, and this node holds {}",
                    live.position()
                ),
            )
        }))
    }

    /// It blocks, and must be called from within a tokio runtime's blocking thread.
    pub fn verify(&self, caller: &Caller) -> Result<Verdict> {
        self.authorise(caller, Operation::Audit)?;
        let (runtime, projected, lang) = (Handle::current(), self.node.projected(), caller.lang);
        let (live, replayed) = (
            projected.parts.store.state()?,
            Scratch::new(&self.node.scratch())?,
        );
        let (head, mut reading) = (
            runtime
                .block_on(self.node.stream.head())
                .map_err(from_journal)?,
            Reading::default(),
        );
        let fault = runtime.block_on(self.read_stream(
            head.map_or(0, |head| head.last),
            &live,
            &replayed,
            &mut reading,
        ))?;
        let frontier = &reading.chain.frontier;
        let mut verdict = Verdict {
            ok: true,
            size: frontier.size(),
            root: frontier.root().to_string(),
            ..Verdict::default()
        };
        if let Some(fault) = fault {
            verdict.fail(&fault, lang);
            runtime.block_on(
                self.writer
                    .tell(Order::Raise(head.map_or(0, |head| head.created), fault)),
            );
            runtime.block_on(self.writer.ask(Order::Inspect))?;
            return Ok(verdict);
        }
        for (sha256, position) in &reading.attachments {
            match runtime.block_on(self.node.files.read(sha256, tokio::io::sink())) {
                Err(shiqu_journal::Error::Broken(cause)) => {
                    verdict.fail(&Fault::at(*position, cause), lang)
                }
                read => read.map_err(from_journal)?,
            }
        }
        if let Some(key) = replayed.store.state()?.first_difference(&live)? {
            let message = t!(
                "the projections differ from a replay of the log (first at key {key}); mend them with `shiqu admin rebuild`",
                "投影与日志重放的结果不一致（首见于键 {key}）；可用 `shiqu admin rebuild` 重建"
            );
            verdict.fail(&Fault::general(message), lang);
        }
        let (blocks, files) = (reading.chain.sequence, reading.attachments.len());
        verdict.note(t!("the server read {blocks} block(s) and {files} attachment(s), and compared its projections with a replay", "服务器读取了 {blocks} 个区块和 {files} 个附件，并将投影与重放结果作了比对"), lang);
        Ok(verdict)
    }
}
