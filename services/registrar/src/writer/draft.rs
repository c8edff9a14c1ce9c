//! Decides the waiting commands, each against the register plus the effects of those before it.

use std::collections::VecDeque;

use jiff::tz::TimeZone;
use shiqu_domain::{Code, Error, Event, Result, error};
use shiqu_journal::block::{FORMAT, LEAF_BYTES, LENGTH_BYTES, Leaf};
use shiqu_projections::{Changes, State};

use super::job::{BlockTime, Decided, Done, Job};
use crate::chain::Succession;
use crate::metrics::Metrics;
use crate::node::now;

/// A block that has been decided and not yet sealed. Dropping it leaves no trace.
pub struct Draft {
    /// None if every step was refused or changed nothing.
    pub leaves: Vec<Leaf>,
    /// The highest format among its events.
    pub format: u32,
    /// What its events do to the projections.
    pub changes: Changes,
    /// The succession after its events.
    pub succession: Succession,
    pub answers: Answers,
}

impl Draft {
    /// Fills one block from the front of the queue. A step that is refused has that for its answer;
    /// an error means that the node cannot go on.
    pub fn decide(
        state: State<'_>,
        queue: &VecDeque<Job>,
        succession: &Succession,
        zone: &TimeZone,
    ) -> Result<Self> {
        // The clock may step back; recorded time may not.
        let now = now().max(succession.recorded_at);
        let mut block = OpenBlock {
            state,
            time: BlockTime {
                now,
                today: now.day(zone),
            },
            succession: succession.clone(),
            leaves: Vec::new(),
            format: FORMAT,
            room: LEAF_BYTES,
        };
        let mut answers = Vec::new();
        for job in queue {
            let outcomes = block.add_job(job)?;
            let is_full = outcomes.len() < job.open_steps().len();
            if !outcomes.is_empty() {
                answers.push(outcomes);
            }
            if is_full {
                break;
            }
        }
        Ok(Self {
            leaves: block.leaves,
            format: block.format,
            changes: block.state.into_changes(),
            succession: block.succession,
            answers: Answers(answers),
        })
    }
}

/// A block that is being filled.
struct OpenBlock<'a> {
    /// The register with the events so far.
    state: State<'a>,
    time: BlockTime,
    succession: Succession,
    leaves: Vec<Leaf>,
    format: u32,
    /// The bytes that are left for more leaves.
    room: usize,
}

impl OpenBlock<'_> {
    /// Decides the job's open steps until one does not fit, and gives their outcomes.
    fn add_job(&mut self, job: &Job) -> Result<Vec<Result<Done>>> {
        let _entered = tracing::debug_span!(parent: &job.span, "decide").entered();
        let mut outcomes = Vec::new();
        for index in job.open_steps() {
            let Decided { events, done } = match job.decide(index, &self.state, self.time) {
                Ok(decided) => decided,
                Err(error) => match error.code() {
                    Code::ProjectionsDamaged => return Err(error),
                    // A caller without the right has it for no later step either.
                    Code::Unauthenticated | Code::PermissionDenied => {
                        outcomes.resize(job.open_steps().len(), Err(error));
                        break;
                    }
                    _ => {
                        outcomes.push(Err(error));
                        continue;
                    }
                },
            };
            let leaves: Vec<_> = events.iter().map(|event| Leaf(event.encode())).collect();
            let bytes: usize = leaves.iter().map(|leaf| leaf.0.len() + LENGTH_BYTES).sum();
            if bytes > LEAF_BYTES {
                outcomes.push(Err(too_large_for_any_block(bytes)));
                continue;
            }
            if bytes > self.room {
                break;
            }
            self.room -= bytes;
            self.leaves.extend(leaves);
            self.apply(&events)?;
            outcomes.push(Ok(done));
        }
        Ok(outcomes)
    }

    /// Holds the events to the rules that every reader will apply, and folds them into the state.
    fn apply(&mut self, events: &[Event]) -> Result<()> {
        for event in events {
            let admitted = self.succession.admit(event);
            admitted.map_err(|fault| Error::new(Code::StorageFailed, fault.message))?;
            self.state.apply(event)?;
            self.format = self.format.max(event.change.format());
        }
        Ok(())
    }
}

fn too_large_for_any_block(bytes: usize) -> Error {
    error!(
        LimitExceeded,
        "this would record {bytes} bytes at once; the limit is {LEAF_BYTES}, so do it in parts",
        "此操作一次需记录 {bytes} 字节，上限为 {LEAF_BYTES}；请分次进行"
    )
}

/// For each job at the front of the queue, the outcomes of its next steps. They hold only if the
/// draft's block is committed or, where it has no leaves, the head is confirmed.
pub struct Answers(Vec<Vec<Result<Done>>>);

impl Answers {
    /// How many jobs have a part in the block.
    pub fn jobs(&self) -> usize {
        self.0.len()
    }

    /// Replies to the jobs that are complete. The last may not be, and goes on in the next block.
    pub fn deliver(self, queue: &mut VecDeque<Job>, metrics: &Metrics) {
        for outcomes in self.0 {
            let Some(mut job) = queue.pop_front() else {
                return;
            };
            let refusals = outcomes.iter().filter(|outcome| outcome.is_err()).count();
            metrics.commands.add(outcomes.len() as u64);
            metrics.refusals.add(refusals as u64);
            job.settle(outcomes);
            if job.open_steps().is_empty() {
                job.answer();
            } else {
                queue.push_front(job);
            }
        }
    }
}
