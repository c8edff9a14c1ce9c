//! What a caller wants written, and how one step of it becomes events.

use std::panic::{AssertUnwindSafe, catch_unwind};

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::import::Outcome;
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::{Day, Decision, Error, Event, Moment, Position, Problem, Result, refuse};
use shiqu_projections::State;
use tokio::sync::oneshot;

use crate::auth::Caller;
use crate::{new_command_id, sha256};

/// Room for the encoding of most commands.
const USUAL_COMMAND_BYTES: usize = 1_024;

/// One step of a job, as it is being decided.
pub struct Step<'a, 'b> {
    /// Which of the job's steps it is, from 0.
    pub index: usize,
    /// The register with the effects of every step before this one, committed or not.
    pub state: &'a State<'a>,
    /// Takes the facts to record. After an error it is thrown away.
    pub decision: &'b mut Decision<'a>,
    /// For an imported row, what became of it.
    pub outcome: Option<Outcome>,
}

type Decide = Box<dyn Fn(&mut Step<'_, '_>) -> Result<()> + Send>;

/// A command, which is one step, or rows of an import, each a step that stands or falls alone.
pub struct Job {
    pub caller: Caller,
    /// The right that the caller must still have when the job is decided.
    pub operation: Operation,
    /// Its command id is never empty.
    pub meta: Meta,
    /// Tells a repeat of this command from another one under the same id.
    pub digest: Digest<16>,
    /// The import that it belongs to, or empty. The steps of an import share one command id; they
    /// are kept from repeating by what they say.
    pub batch: String,
    /// How many steps it has.
    pub steps: usize,
    decide: Decide,
    /// Of the first steps, whose blocks have been committed.
    outcomes: Vec<Result<Done>>,
    reply: Option<oneshot::Sender<Vec<Result<Done>>>>,
    pub(super) span: tracing::Span,
}

/// The outcome of a step that was not refused.
#[derive(Clone, Debug)]
pub struct Done {
    /// Its last event or, if it changed nothing, the last event that it saw.
    pub position: Position,
    /// It needed no event.
    pub unchanged: bool,
    /// Its command id had been used for this same command, and `position` is that of then.
    pub repeated: bool,
    /// For an imported row, what became of it.
    pub outcome: Option<Outcome>,
    pub warnings: Vec<Problem>,
}

impl Done {
    fn repeated(position: Position) -> Self {
        Self {
            position,
            unchanged: false,
            repeated: true,
            outcome: None,
            warnings: Vec::new(),
        }
    }
}

/// A step that has been decided, and not yet committed.
pub(super) struct Decided {
    pub events: Vec<Event>,
    /// What its caller will be told.
    pub done: Done,
}

/// The time at which all steps of one block are decided.
#[derive(Clone, Copy)]
pub(super) struct BlockTime {
    pub now: Moment,
    /// In the collection's zone.
    pub today: Day,
}

/// A hash of all that the caller said. Events hold it, so its input must never change.
fn digest_of(caller: &Caller, meta: &Meta, body: &impl serde::Serialize) -> Result<Digest<16>> {
    let said = (
        &caller.name,
        meta.reason.trim(),
        &meta.on,
        meta.corrects,
        body,
    );
    let bytes = postcard::to_extend(&said, Vec::with_capacity(USUAL_COMMAND_BYTES))
        .map_err(Error::internal)?;
    Ok(sha256(bytes).into())
}

impl Job {
    /// A job of one step, with a new command id if `meta` has none. It fails if `meta` is invalid.
    ///
    /// `body` is whatever tells this command from another under the same id. `decide` may run more
    /// than once for a step, so it must have no effect but on that step.
    pub fn new(
        caller: &Caller,
        operation: Operation,
        meta: &Meta,
        body: &impl serde::Serialize,
        decide: impl Fn(&mut Step<'_, '_>) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        meta.validate()?;
        let digest = digest_of(caller, meta, body)?;
        let mut meta = meta.clone();
        if meta.command_id.is_empty() {
            meta.command_id = new_command_id();
        }
        Ok(Self {
            caller: caller.clone(),
            operation,
            meta,
            digest,
            batch: String::new(),
            steps: 1,
            decide: Box::new(decide),
            outcomes: Vec::new(),
            reply: None,
            span: tracing::Span::current(),
        })
    }

    /// Where the outcomes of its steps will arrive, all together.
    pub(super) fn await_reply(&mut self) -> oneshot::Receiver<Vec<Result<Done>>> {
        let (reply, replied) = oneshot::channel();
        self.reply = Some(reply);
        replied
    }

    /// False once its caller has given up. A job that never had a caller waiting is always wanted.
    pub(super) fn is_wanted(&self) -> bool {
        self.reply.as_ref().is_none_or(|reply| !reply.is_closed())
    }

    /// The indexes of the steps that have no outcome yet.
    pub(super) fn open_steps(&self) -> std::ops::Range<usize> {
        self.outcomes.len()..self.steps
    }

    /// Notes the outcomes of its next steps.
    pub(super) fn settle(&mut self, outcomes: Vec<Result<Done>>) {
        self.outcomes.extend(outcomes);
    }

    /// Answers it, with `error` for each step that has no outcome yet.
    pub(super) fn fail(mut self, error: &Error) {
        self.outcomes.resize(self.steps, Err(error.clone()));
        self.answer();
    }

    /// Sends its caller the outcomes.
    pub(super) fn answer(self) {
        if let Some(reply) = self.reply {
            reply.send(self.outcomes).ok();
        }
    }

    /// Decides one step against `state`, which it leaves as it is.
    pub(super) fn decide(
        &self,
        index: usize,
        state: &State<'_>,
        time: BlockTime,
    ) -> Result<Decided> {
        // Even a repeated command is not answered to someone who has lost the right.
        let is_first_in_block = index == self.open_steps().start;
        if is_first_in_block {
            self.caller.check(state, self.operation)?;
        }
        if let Some(position) = self.earlier_result(state)? {
            return Ok(Decided {
                events: Vec::new(),
                done: Done::repeated(position),
            });
        }

        let last = state.position();
        let mut decision = Decision::new(state, &self.caller.name, time.now, time.today, last + 1);
        let mut step = Step {
            index,
            state,
            decision: &mut decision,
            outcome: None,
        };
        self.run_rules(&mut step)?;
        let outcome = step.outcome;
        let events = self.take_events(&mut decision, time.now);
        let done = Done {
            position: last + events.len() as u64,
            unchanged: events.is_empty(),
            repeated: false,
            outcome,
            warnings: decision.warnings,
        };
        Ok(Decided { events, done })
    }

    /// The position that this same command reached before, if it did. An id that another command
    /// has used is refused.
    fn earlier_result(&self, state: &State<'_>) -> Result<Option<Position>> {
        let id = &self.meta.command_id;
        let Some((digest, position)) = state.command(id)? else {
            return Ok(None);
        };
        if digest != self.digest {
            refuse!(
                CommandIdReused,
                "the command id {id} was used for another command",
                "命令编号 {id} 已用于另一条命令"
            );
        }
        Ok(self.batch.is_empty().then_some(position))
    }

    /// A rule that panics fails its own step, and leaves the writer running.
    fn run_rules(&self, step: &mut Step<'_, '_>) -> Result<()> {
        let Ok(decided) = catch_unwind(AssertUnwindSafe(|| (self.decide)(step))) else {
            refuse!(
                StorageFailed,
                "deciding the command failed internally; nothing was written",
                "处理此命令时服务器内部出错；未写入任何内容"
            );
        };
        decided
    }

    /// Wraps each fact of the decision in who did it, when and why.
    fn take_events(&self, decision: &mut Decision<'_>, now: Moment) -> Vec<Event> {
        let facts = std::mem::take(&mut decision.facts);
        (decision.first_position..)
            .zip(facts)
            .map(|(position, fact)| Event {
                position,
                recorded_at: now,
                on: fact.on,
                actor: self.caller.name.clone(),
                command_id: self.meta.command_id.clone(),
                command_digest: self.digest,
                reason: self.meta.reason.trim().to_owned(),
                batch: self.batch.clone(),
                corrects: decision.corrects,
                change: fact.change,
            })
            .collect()
    }
}
