//! Verifies a bundle.

use std::path::Path;

use shiqu_domain::event::Subject;
use shiqu_domain::{Change, Event, Label, Lang, Position, Text, t};
use shiqu_journal::keys::{Checkpoint, VerifierKey};
use shiqu_journal::tree::{Frontier, Hash, record_hash};

use super::files::{CHECKPOINT, KEY, Lines, read_text};
use crate::audit::finding::Finding;
use crate::audit::trust::{extends, parse_checkpoint, rewritten};
use crate::audit::{Trust, Verdict, line};
use crate::chain::{Fault, Succession};

const CHECKED_AT_ONCE_BYTES: usize = 4 << 20;

/// What is kept of a line once it has been checked by itself.
struct Hashed {
    hash: Hash,
    /// Absent for a kind that this release lacks.
    event: Option<Event>,
}

fn hash_line(text: &[u8]) -> Result<Hashed, Text> {
    let mut opened = line::open(text)?;
    // Of the changes only a key is needed later, and the rest are quicker to free on the thread
    // that made them. What takes their place is merely a change that holds no memory.
    if let Some(event) = &mut opened.event
        && event.change.subject() != Some(Subject::Settings)
    {
        event.change = Change::ObjectWithdrawn { object: 0 };
    }
    Ok(Hashed {
        hash: record_hash(&opened.leaf),
        event: opened.event,
    })
}

/// Checks lines on every core, and gives the results in their order.
fn hash_lines(lines: &[Vec<u8>]) -> Vec<Result<Hashed, Text>> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let share = lines.len().div_ceil(cores).max(1);
    let hash_share = |lines: &[Vec<u8>]| lines.iter().map(|line| hash_line(line)).collect();
    std::thread::scope(|scope| {
        let workers: Vec<_> = lines
            .chunks(share)
            .map(|lines| scope.spawn(move || hash_share(lines)))
            .collect();
        let mut results = Vec::with_capacity(lines.len());
        for worker in workers {
            let failed = |_| vec![Err(t!("the line cannot be checked", "该行无法校验"))];
            results.extend(worker.join().unwrap_or_else(failed));
        }
        results
    })
}

/// A bundle's events, as far as they have been read.
#[derive(Default)]
struct Reading {
    frontier: Frontier,
    succession: Succession,
    /// The root at the size of the auditor's earlier checkpoint, once that is reached.
    earlier_root: Option<Hash>,
    /// The first event of a kind that this release lacks.
    first_unknown: Option<Position>,
}

impl Reading {
    fn read(&mut self, mut lines: Lines, earlier_size: Option<u64>) -> Result<(), Fault> {
        loop {
            let batch = lines.next_batch(CHECKED_AT_ONCE_BYTES)?;
            if batch.is_empty() {
                return Ok(());
            }
            for hashed in hash_lines(&batch) {
                let position = self.frontier.size() + 1;
                let hashed = hashed.map_err(|cause| Fault::at_event(position, cause))?;
                self.add(position, hashed)?;
                if earlier_size == Some(position) {
                    self.earlier_root = Some(self.frontier.root());
                }
            }
        }
    }

    fn add(&mut self, position: Position, hashed: Hashed) -> Result<(), Fault> {
        match &hashed.event {
            Some(event) => self.succession.admit(event)?,
            // Only the checkpoint can tell a later release's event from a forgery, so read on.
            None => {
                self.first_unknown.get_or_insert(position);
                self.succession.position = position;
            }
        }
        self.frontier.push(hashed.hash, drop);
        Ok(())
    }

    fn check_tree(&self, checkpoint: &Checkpoint) -> Result<(), Fault> {
        let held = self.frontier.size();
        let named = checkpoint.size;
        if held != named {
            let cause = t!(
                "the bundle holds {held} events, and its checkpoint names {named}",
                "审计包中有 {held} 个事件，而其检查点记载的是 {named} 个"
            );
            return Err(Fault::at_event(held.min(named) + 1, cause));
        }
        if self.frontier.root() != checkpoint.root {
            return Err(Fault::general(t!(
                "the events do not give the checkpoint's root: at least one was changed",
                "这些事件得不出检查点的根哈希：至少有一个事件被改动"
            )));
        }
        Ok(())
    }

    fn check_key_file(&self, text: &str) -> Result<(), Fault> {
        match VerifierKey::read(text) {
            Ok(key) if self.succession.key() == Some(&key) => Ok(()),
            _ => Err(Fault::general(t!(
                "{KEY} is not the key that the log names",
                "{KEY} 不是日志所记载的密钥"
            ))),
        }
    }
}

fn check(
    folder: &Path,
    trust: &Trust,
    reading: &mut Reading,
    verdict: &mut Verdict,
    lang: Lang,
) -> Result<(), Fault> {
    let name = Label("the bundle's checkpoint", "审计包中的检查点");
    let latest = parse_checkpoint(&read_text(folder, CHECKPOINT)?, name)?;
    let earlier = trust.earlier()?;
    verdict.size = latest.size;
    verdict.root = latest.root.to_string();

    let earlier_size = earlier.as_ref().map(|earlier| earlier.size);
    reading.read(Lines::open(folder)?, earlier_size)?;
    reading.check_tree(&latest)?;
    reading.check_key_file(&read_text(folder, KEY)?)?;
    trust.check_signatures(&reading.succession, &latest, verdict, lang)?;
    if let Some(earlier) = earlier {
        if reading.earlier_root != Some(earlier.root) {
            return Err(rewritten(earlier.size));
        }
        verdict.note(extends(earlier.size), lang);
    }
    Ok(())
}

/// Verifies the bundle in `folder` with no server, and words the verdict in `lang`.
///
/// A bundle that cannot be read fails too. One with a kind of event that this release lacks fails
/// as `NEWER_FORMAT`, but only if every other check holds.
pub fn verify(folder: &Path, trust: &Trust, lang: Lang) -> Verdict {
    let mut verdict = Verdict::passing();
    let mut reading = Reading::default();
    let outcome = check(folder, trust, &mut reading, &mut verdict, lang);
    if let Some(position) = reading.first_unknown {
        let finding = match outcome {
            Ok(()) => Finding::newer_event(position),
            Err(_) => Fault::at_event(position, line::unknown_kind()).into(),
        };
        verdict.report(finding, lang);
    }
    if let Err(fault) = outcome {
        verdict.fail(&fault, lang);
    }
    verdict
}
