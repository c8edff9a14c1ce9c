//! Decides the waiting commands, each against the register plus the effects of those before it.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use jiff::tz::TimeZone;
use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::import::Outcome;
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::{Decision, Error, Event, Moment, Position, Problem, Result, error, refuse};
use shiqu_journal::block::{LEAF_BYTES, LENGTH_BYTES, Leaf};
use shiqu_projections::{Changes, State};
use tokio::sync::oneshot;

use crate::Caller;
use crate::chain::Succession;
use crate::metrics::Metrics;

/// One step of a job, as it is being decided.
pub struct Step<'a, 'b> {
    pub index: usize,
    pub state: &'a State<'a>,
    pub decision: &'b mut Decision<'a>,
    /// For an imported row, what became of it.
    pub outcome: Option<Outcome>,
}

type Decide = Box<dyn Fn(&mut Step<'_, '_>) -> Result<()> + Send>;

/// A command, which is one step, or rows of an import, each a step that stands or falls alone.
pub struct Job {
    pub caller: Caller,
    pub operation: Operation,
    /// Its command id is never empty.
    pub meta: Meta,
    pub digest: Digest<16>,
    /// The steps of an import share one command id; they are kept from repeating by what they say.
    pub batch: String,
    pub steps: usize,
    /// It may run more than once, and has no effect but on the decision.
    decide: Decide,
    outcomes: Vec<Result<Done>>,
    pub(super) reply: Option<oneshot::Sender<Vec<Result<Done>>>>,
    pub(super) span: tracing::Span,
}

#[derive(Clone, Debug)]
pub struct Done {
    /// Its last event or, if it changed nothing, the last event that it saw.
    pub position: Position,
    pub unchanged: bool,
    /// Its command id had been used for this same command.
    pub repeated: bool,
    pub outcome: Option<Outcome>,
    pub warnings: Vec<Problem>,
}

impl Job {
    /// `body` is whatever tells this command from another under the same id.
    pub fn new(
        caller: &Caller,
        operation: Operation,
        meta: &Meta,
        body: &impl serde::Serialize,
        decide: impl Fn(&mut Step<'_, '_>) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        meta.validate()?;
        let said = postcard::to_extend(
            &(
                &caller.name,
                meta.reason.trim(),
                &meta.on,
                meta.corrects,
                body,
            ),
            Vec::with_capacity(1_024),
        )
        .map_err(Error::storage)?;
        let command_id = if meta.command_id.is_empty() {
            crate::new_command_id()
        } else {
            meta.command_id.clone()
        };
        Ok(Self {
            caller: caller.clone(),
            operation,
            meta: Meta {
                command_id,
                ..meta.clone()
            },
            digest: crate::sha256(said).into(),
            batch: String::new(),
            steps: 1,
            decide: Box::new(decide),
            outcomes: Vec::new(),
            reply: None,
            span: tracing::Span::current(),
        })
    }

    /// Answers it, with `error` for each step that has no outcome yet.
    pub(super) fn fail(mut self, error: &Error) {
        self.outcomes.resize(self.steps, Err(error.clone()));
        self.finish();
    }

    pub(super) fn is_awaited(&self) -> bool {
        self.reply.as_ref().is_none_or(|reply| !reply.is_closed())
    }

    fn finish(self) {
        self.reply.map(|reply| reply.send(self.outcomes));
    }

    /// The events of one step, and what its caller will be told.
    fn decide(
        &self,
        index: usize,
        state: &State<'_>,
        now: Moment,
        today: shiqu_domain::Day,
    ) -> Result<(Vec<Event>, Done)> {
        let (id, mut done) = (
            &self.meta.command_id,
            Done {
                position: state.position(),
                unchanged: true,
                repeated: false,
                outcome: None,
                warnings: Vec::new(),
            },
        );
        // Even a repeated command is not answered to someone who has lost the right.
        if index == self.outcomes.len() {
            self.caller.check(state, self.operation)?;
        }
        match state.command(id)? {
            Some((digest, _)) if digest != self.digest => refuse!(
                CommandIdReused,
                "the command id {id} was used for another command",
                "命令编号 {id} 已用于另一条命令"
            ),
            Some((_, position)) if self.batch.is_empty() => {
                return Ok((
                    Vec::new(),
                    Done {
                        position,
                        unchanged: false,
                        repeated: true,
                        ..done
                    },
                ));
            }
            _ => {}
        }
        let mut decision =
            Decision::new(state, &self.caller.name, now, today, state.position() + 1);
        let mut step = Step {
            index,
            state,
            decision: &mut decision,
            outcome: None,
        };
        catch_unwind(AssertUnwindSafe(|| (self.decide)(&mut step))).unwrap_or_else(|_| {
            Err(Error::storage(
                "deciding the command failed; nothing was written",
            ))
        })?;
        done.outcome = step.outcome;
        let event = |(position, fact): (Position, shiqu_domain::register::Fact)| Event {
            position,
            recorded_at: now,
            on: fact.on,
            actor: self.caller.name.clone(),
            command_id: id.clone(),
            command_digest: self.digest,
            reason: self.meta.reason.trim().to_owned(),
            batch: self.batch.clone(),
            corrects: decision.corrects,
            change: fact.change,
        };
        let events: Vec<_> = (decision.first_position..)
            .zip(std::mem::take(&mut decision.facts))
            .map(event)
            .collect();
        let count = events.len() as u64;
        Ok((
            events,
            Done {
                position: done.position + count,
                unchanged: count == 0,
                warnings: decision.warnings,
                ..done
            },
        ))
    }
}

/// A block that has been decided and not yet committed.
pub struct Draft {
    pub leaves: Vec<Leaf>,
    pub changes: Option<Changes>,
    pub succession: Succession,
    /// For the jobs at the front of the queue, the outcomes of their next steps.
    outcomes: Vec<Vec<Result<Done>>>,
}

/// Fills one block from the front of the queue. An error means that the projections failed.
pub fn draft(
    mut state: State<'_>,
    queue: &VecDeque<Job>,
    succession: &Succession,
    zone: &TimeZone,
) -> Result<Draft> {
    // The clock may step back; recorded time may not.
    let now = crate::node::now().max(succession.recorded_at);
    let (today, mut room) = (now.day(zone), LEAF_BYTES);
    let mut draft = Draft {
        leaves: Vec::new(),
        changes: None,
        succession: succession.clone(),
        outcomes: Vec::new(),
    };
    for job in queue {
        let (mut outcomes, _entered) = (
            Vec::new(),
            tracing::debug_span!(parent: &job.span, "decide").entered(),
        );
        for index in job.outcomes.len()..job.steps {
            let (events, done) = match job.decide(index, &state, now, today) {
                Ok(decided) => decided,
                Err(error) if crate::node::is_damage(&error) => return Err(error),
                Err(error)
                    if matches!(
                        error.code(),
                        shiqu_domain::Code::Unauthenticated | shiqu_domain::Code::PermissionDenied
                    ) =>
                {
                    outcomes.resize(job.steps - job.outcomes.len(), Err(error));
                    break;
                }
                Err(error) => {
                    outcomes.push(Err(error));
                    continue;
                }
            };
            let leaves: Vec<_> = events.iter().map(|event| Leaf(event.encode())).collect();
            let bytes: usize = leaves.iter().map(|leaf| leaf.0.len() + LENGTH_BYTES).sum();
            if bytes > LEAF_BYTES {
                outcomes.push(Err(error!(
                    LimitExceeded,
                    "this would record {bytes} bytes at once; the limit is {LEAF_BYTES}, so do it in parts",
                    "此操作一次需记录 {bytes} 字节，上限为 {LEAF_BYTES}；请分次进行"
                )));
                continue;
            }
            let Some(left) = room.checked_sub(bytes) else {
                break;
            };
            room = left;
            for event in &events {
                draft
                    .succession
                    .admit(event)
                    .map_err(|fault| Error::storage(fault.message.en))?;
                state.apply(event)?;
            }
            draft.leaves.extend(leaves);
            outcomes.push(Ok(done));
        }
        let is_full = job.outcomes.len() + outcomes.len() < job.steps;
        draft
            .outcomes
            .extend(Some(outcomes).filter(|outcomes| !outcomes.is_empty()));
        if is_full {
            break;
        }
    }
    Ok(Draft {
        changes: Some(state.into_changes()),
        ..draft
    })
}

impl Draft {
    /// How many jobs have a part in it.
    pub fn jobs(&self) -> usize {
        self.outcomes.len()
    }

    /// Replies to the jobs that are now complete. One that is not goes on in the next block.
    pub fn answer(self, queue: &mut VecDeque<Job>, metrics: &Metrics) {
        for outcomes in self.outcomes {
            let Some(mut job) = queue.pop_front() else {
                return;
            };
            metrics.commands.add(outcomes.len() as u64);
            metrics
                .refusals
                .add(outcomes.iter().filter(|outcome| outcome.is_err()).count() as u64);
            job.outcomes.extend(outcomes);
            if job.outcomes.len() == job.steps {
                job.finish()
            } else {
                queue.push_front(job)
            }
        }
    }
}
