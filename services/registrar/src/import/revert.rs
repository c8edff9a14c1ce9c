//! Undoes an import by new events. A record that somebody has changed since stays as it is.

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::import::Undo;
use shiqu_domain::command::Meta;
use shiqu_domain::entry::Kind;
use shiqu_domain::error::Class;
use shiqu_domain::{Change, Event, ObjectId, Result, error, form};
use shiqu_projections::history::REVERT_PREFIX;
use shiqu_projections::queries::loans::Note;
use shiqu_projections::{Log, State, view};

use crate::writer::Job;
use crate::{Caller, Registrar};

const OBJECTS_AT_ONCE: usize = 2_000;
const LISTED_REFUSALS: usize = 5_000;

form! {
    RevertImport "Undo an import", "撤销一次导入" {
        need batch: Text => "Batch", "批次";
    }
}

view! {
    /// The result of undoing an import.
    RevertReport {
        position: u64;
        reverted: u64 => "Reverted", "已撤销";
        refused_count: u64 => "Kept, since they were changed", "因已有改动而保留";
        /// The first 5,000 records that stay.
        refused: Vec<Note>;
    }
}

/// What undoing `batch` takes for one object, or `None` if that is done already.
fn plan(
    state: &State<'_>,
    log: &dyn Log,
    batch: &str,
    object: ObjectId,
    first: u64,
) -> Result<Option<Undo>> {
    let (mut undo, mut later) = (
        Undo {
            object,
            ..Undo::default()
        },
        Vec::<Event>::new(),
    );
    state.each_event_of(object, first, |position| {
        let event = log.event(position)?;
        undo.untouched_until = Some(position);
        match &event.change {
            _ if event.batch != batch => later.push(event),
            Change::ObjectAccessioned { .. } | Change::ObjectReinstated { .. } => {
                undo.created = true
            }
            Change::ObjectAmended { terms, .. } => {
                let before = state.before(position)?;
                (undo.terms, undo.fields, undo.origin) =
                    (terms.clone(), before.fields, before.origin);
            }
            Change::ObjectMoved { .. } => undo.entries.push((Kind::Move, position)),
            Change::ConditionAssessed { .. } => undo.entries.push((Kind::Assessment, position)),
            Change::ProvenanceAdded { .. } => undo.entries.push((Kind::Provenance, position)),
            Change::ObjectExhibited { .. } => undo.entries.push((Kind::Showing, position)),
            _ => {}
        }
        Ok(true)
    })?;
    let was_reverted = |batch: &str| {
        later
            .iter()
            .any(|event| event.batch.strip_prefix(REVERT_PREFIX) == Some(batch))
    };
    // A later import that was itself undone is no change.
    if later
        .iter()
        .any(|event| !event.batch.starts_with(REVERT_PREFIX) && !was_reverted(&event.batch))
    {
        undo.untouched_until = None;
    }
    Ok((!was_reverted(batch)).then_some(undo))
}

impl Registrar {
    /// It blocks. Running it again goes on where it stopped.
    pub fn revert_import(
        &self,
        caller: &Caller,
        request: &RevertImport,
        meta: Meta,
    ) -> Result<RevertReport> {
        self.authorise(caller, Operation::Import)?;
        let (id, log) = (request.batch.trim(), self.node.events());
        let batch = self.node.read(|state| state.batch(id))?.ok_or_else(|| {
            error!(
                NotFound,
                "there is no import “{id}”; see `shiqu import list`",
                "没有导入批次“{id}”，请查看 `shiqu import list`"
            )
        })?;
        let meta = Meta {
            command_id: Some(meta.command_id)
                .filter(|id| !id.is_empty())
                .unwrap_or_else(crate::new_command_id),
            ..meta
        };
        let (mut report, mut positions) = (RevertReport::default(), batch.first..=batch.last);
        while !positions.is_empty() {
            let mut plans = Vec::new();
            self.node.read(|state| {
                while let Some(event) = (plans.len() < OBJECTS_AT_ONCE)
                    .then(|| positions.next())
                    .flatten()
                    .map(|position| log.event(position))
                    .transpose()?
                {
                    // Each row that did anything has exactly one of these.
                    if let Change::ObjectAccessioned { object, .. }
                    | Change::ObjectReinstated { object, .. }
                    | Change::ObjectAmended { object, .. } = event.change
                        && event.batch == batch.id
                    {
                        plans.extend(plan(state, &log, &batch.id, object, event.position)?);
                    }
                }
                Ok(())
            })?;
            let steps = plans.len();
            let mut job = Job::new(caller, Operation::Import, &meta, request, move |step| {
                plans[step.index].decide(step.decision)
            })?;
            (job.steps, job.batch) = (steps, format!("{REVERT_PREFIX}{}", batch.id));
            for outcome in if steps > 0 {
                futures::executor::block_on(self.writer.submit(&self.node, job)?)
            } else {
                Vec::new()
            } {
                match outcome {
                    Ok(_) => report.reverted += 1,
                    Err(error) if error.code().class() == Class::Conflict => {
                        report.refused_count += 1;
                        report.refused.extend(
                            Note::all(error.problems(), caller.lang)
                                .into_iter()
                                .filter(|_| report.refused_count <= LISTED_REFUSALS as u64),
                        );
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        report.position = self
            .node
            .read(|state| state.batch(id))?
            .map_or(batch.last, |batch| batch.last);
        Ok(report)
    }
}
