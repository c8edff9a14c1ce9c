//! Verifies a running node: the stream, the node's copy, the attachments and the projections.

use std::collections::BTreeMap;

use futures::StreamExt;
use shiqu_domain::access::Operation;
use shiqu_domain::{Code, Error, Position, Result, Text, form, t};
use shiqu_projections::State;
use tokio::runtime::Handle;

use super::finding::Finding;
use super::stream::StreamCheck;
use super::{Fault, Verdict};
use crate::causes::{cause_in_words, from_journal};
use crate::projected::Scratch;
use crate::writer::Order;
use crate::{Caller, Registrar};

form! {
    /// It trusts the server; an earlier checkpoint, checked by the client, does not.
    Verify "Verify the stream, the attachments and the projections", "校验事件流、附件和投影" {}
}

fn compare_projections(replayed: &State<'_>, live: &State<'_>) -> Result<Option<Finding>> {
    let Some(key) = replayed.first_difference(live)? else {
        return Ok(None);
    };
    let message = t!(
        "the projections differ from a replay of the log (first at key {key}); \
         mend them with `shiqu admin rebuild`",
        "投影与日志重放的结果不一致（首见于键 {key}）；可用 `shiqu admin rebuild` 重建"
    );
    Ok(Some(Finding {
        code: Code::ProjectionsDamaged,
        fault: Fault::general(message),
    }))
}

fn advice_on_unsealed_claim() -> Text {
    t!(
        "if another node runs a later release, upgrade this one and verify again. If none does, \
         set the message aside with `shiqu admin repair --unsealed --reason TEXT`",
        "若有其他节点运行更新的版本，请升级本节点后重新校验；若没有，请用 `shiqu admin repair --unsealed --reason 原因` 隔离该消息"
    )
}

impl Registrar {
    /// Reads the whole stream, and holds the node's copy, the attachments and the projections
    /// against it. It needs the right to audit, and a blocking thread of a tokio runtime.
    ///
    /// What it finds is in the verdict, and a fault in the stream also stops the node writing. An
    /// error means that the check could not be finished, as on a full disk or without NATS.
    pub fn verify(&self, caller: &Caller) -> Result<Verdict> {
        self.authorise(caller, Operation::Audit)?;
        let runtime = Handle::current();
        let lang = caller.lang;
        let projected = self.node.projected();
        let live = projected.parts.store.state()?;
        let replayed = Scratch::new(&self.node.scratch())?;
        let head = runtime.block_on(self.node.stream.head());
        let head = head.map_err(from_journal)?;

        let mut check = StreamCheck::new(&self.node.archive, live.position(), &replayed.store);
        let last = head.map_or(0, |head| head.last);
        let in_stream = runtime.block_on(self.read_stream(last, &mut check))?;
        let mut verdict = Verdict {
            size: check.chain.frontier.size(),
            root: check.chain.frontier.root().to_string(),
            ..Verdict::passing()
        };
        let alarm = match &in_stream {
            Some(finding) if finding.doubts_the_evidence() => Some(finding.fault.clone()),
            _ => None,
        };
        if let Some(finding) = &check.copy_damage {
            let message = finding.fault.message.clone();
            self.node.notice(&Error::new(finding.code, message));
        }
        for finding in [in_stream, check.copy_damage].into_iter().flatten() {
            verdict.report(finding, lang);
        }
        // An alarm would let a repair take a newer node's block out of the stream.
        if check.met_unsealed_claim {
            verdict.note(advice_on_unsealed_claim(), lang);
            return Ok(verdict);
        }
        if let Some(fault) = alarm {
            let created = head.map_or(0, |head| head.created);
            runtime.block_on(self.raise_alarm(created, fault))?;
            return Ok(verdict);
        }

        for fault in runtime.block_on(self.check_attachments(&check.attachments))? {
            verdict.fail(&fault, lang);
        }
        if let Some(finding) = compare_projections(&replayed.store.state()?, &live)? {
            verdict.report(finding, lang);
        }
        if let Some(finding) = self.check_index()? {
            verdict.report(finding, lang);
        }
        let blocks = check.chain.sequence;
        let files = check.attachments.len();
        let note = t!(
            "the server read {blocks} block(s) and {files} attachment(s), \
             compared its projections with a replay, and checked its search index",
            "服务器读取了 {blocks} 个区块和 {files} 个附件，将投影与重放结果作了比对，并检查了检索索引"
        );
        verdict.note(note, lang);
        Ok(verdict)
    }

    /// Checks the search index, and builds the projections again if it is damaged. It needs a
    /// blocking thread of a tokio runtime.
    pub(crate) fn check_index(&self) -> Result<Option<Finding>> {
        let projected = self.node.projected();
        let damage = match projected.parts.search.check(&projected.parts.store) {
            Err(error) if error.code() == Code::ProjectionsDamaged => error,
            checked => return checked.map(|()| None),
        };
        tracing::error!(error = %damage, "rebuilding the projections");
        Handle::current().block_on(self.rebuild(&Caller::system()))?;
        let message = t!(
            "the search index was damaged, and has been rebuilt from the log; no record was lost",
            "检索索引曾损坏，现已从日志重建；记录没有丢失"
        );
        Ok(Some(Finding {
            code: Code::ProjectionsDamaged,
            fault: Fault::general(message),
        }))
    }

    /// Gives `check` the stream's messages up to `last`, or until it finds something.
    async fn read_stream(&self, last: u64, check: &mut StreamCheck<'_>) -> Result<Option<Finding>> {
        let mut messages = self.node.stream.read_range(1, last);
        while let Some(read) = messages.next().await {
            let (_, message) = read.map_err(from_journal)?;
            if let Some(finding) = check.take(message.as_deref())? {
                return Ok(Some(finding));
            }
        }
        Ok(check.check_end())
    }

    /// Stops the node writing to the stream with this creation time, and waits until it has.
    async fn raise_alarm(&self, created: i128, fault: Fault) -> Result<()> {
        self.writer.tell(Order::Raise(created, fault)).await;
        self.writer.ask(Order::Inspect).await
    }

    /// A fault for each attachment that is missing or changed, at the event that names it.
    async fn check_attachments(&self, named: &BTreeMap<[u8; 32], Position>) -> Result<Vec<Fault>> {
        let mut faults = Vec::new();
        for (sha256, position) in named {
            match self.node.files.read(sha256, tokio::io::sink()).await {
                Ok(()) => {}
                Err(flaw @ shiqu_journal::Error::Flawed(_)) => {
                    faults.push(Fault::at_event(*position, cause_in_words(&flaw)));
                }
                Err(error) => return Err(from_journal(error)),
            }
        }
        Ok(faults)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_journal::block::{Growth, Leaf};
    use shiqu_journal::tree::Frontier;

    use super::*;
    use crate::audit::samples::{SampleLog, place};
    use crate::projected::replay;
    use crate::{Config, Health, Running, blocking};

    fn projections_of(log: SampleLog) -> Scratch {
        let scratch = Scratch::new(&std::env::temp_dir()).unwrap();
        replay(&scratch.store, log.leaves.into_iter().map(Ok), drop).unwrap();
        scratch
    }

    #[test]
    fn projections_that_differ_from_a_replay_are_damaged_and_put_no_event_in_doubt() {
        let replayed = projections_of(SampleLog::of_three().with(place(4, "展厅")));
        let live = projections_of(SampleLog::of_three().with(place(4, "别处")));
        let replayed = replayed.store.state().unwrap();
        let live = live.store.state().unwrap();

        let finding = compare_projections(&replayed, &live).unwrap().unwrap();

        assert_eq!(finding.code, Code::ProjectionsDamaged);
        assert_eq!(finding.fault.position, None);
        assert!(compare_projections(&live, &live).unwrap().is_none());
    }

    #[tokio::test(flavor = "multi_thread")]
    async fn a_damaged_copy_fails_the_verification_and_raises_no_alarm_about_the_stream() {
        let folder = tempfile::tempdir().unwrap();
        let config = Config {
            data: folder.path().into(),
            ..Config::default()
        };
        let running = Running::start(&config).await.unwrap();
        let registrar = running.registrar.clone();
        // A second block, since a node also compares its last one with the stream by itself.
        registrar.reset_admin_token().await.unwrap();
        let mut block = registrar.node.archive.block(1).unwrap();
        block.leaves[1] = Leaf(place(2, "别处"));
        let no_hashes = Growth {
            frontier: Frontier::default(),
            nodes: Vec::new(),
        };
        registrar
            .node
            .archive
            .append(1, &block, &no_hashes)
            .unwrap();

        let verdict = blocking(move || registrar.verify(&Caller::system())).await;
        let health = running.registrar.health();
        running.stop().await.unwrap();

        let verdict = verdict.unwrap();
        assert!(!verdict.ok);
        assert_eq!(verdict.problems.len(), 1);
        assert!(verdict.problems[0].starts_with("COPY_DAMAGED: "));
        assert_eq!(health, Health::Ready);
    }
}
