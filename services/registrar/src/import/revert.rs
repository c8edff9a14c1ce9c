//! Undoes an import by new events. A record that somebody has changed since stays as it is.

use std::ops::RangeInclusive;

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::Standing;
use shiqu_domain::catalogue::import::Undo;
use shiqu_domain::command::Meta;
use shiqu_domain::entry::Kind;
use shiqu_domain::error::Class;
use shiqu_domain::{Change, Lang, Lookup, ObjectId, Position, Result, form, refuse};
use shiqu_projections::history::REVERT_PREFIX;
use shiqu_projections::queries::loans::Note;
use shiqu_projections::{Log, State, view};

use super::with_command_id;
use crate::writer::{Done, Job};
use crate::{Caller, Registrar};

const OBJECTS_AT_ONCE: usize = 2_000;
const LISTED_REFUSALS: u64 = 5_000;

form! {
    RevertImport "Undo an import", "撤销一次导入" {
        need batch: Text => "Batch", "批次";
    }
}

view! {
    /// The result of undoing an import.
    RevertReport {
        /// The last event of the import or of its undoing.
        position: u64;
        reverted: u64 => "Reverted", "已撤销";
        refused_count: u64 => "Kept, since they were changed", "因已有改动而保留";
        /// The first 5,000 records that stay.
        refused: Vec<Note>;
    }
}

impl RevertReport {
    /// Counts what became of one object. It fails with any error but a conflict.
    fn tally(&mut self, outcome: Result<Done>, lang: Lang) -> Result<()> {
        match outcome {
            Ok(_) => self.reverted += 1,
            Err(error) if error.code().class() == Class::Conflict => {
                self.refused_count += 1;
                if self.refused_count <= LISTED_REFUSALS {
                    self.refused.extend(Note::all(error.problems(), lang));
                }
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

/// The batches of an object's events after an import. An event of no import has an empty one.
#[derive(Default)]
struct LaterBatches(Vec<String>);

impl LaterBatches {
    fn have_undone(&self, batch: &str) -> bool {
        self.0
            .iter()
            .any(|later| later.strip_prefix(REVERT_PREFIX) == Some(batch))
    }

    /// A later import that was itself undone is no change.
    fn have_changed_it(&self) -> bool {
        self.0
            .iter()
            .any(|later| !later.starts_with(REVERT_PREFIX) && !self.have_undone(later))
    }
}

/// What undoing `batch` takes for one object, or `None` if that is done already. `first` is the
/// batch's first event about the object.
fn plan_object(
    state: &State<'_>,
    log: &dyn Log,
    batch: &str,
    object: ObjectId,
    first: Position,
) -> Result<Option<Undo>> {
    let mut undo = Undo {
        object,
        ..Undo::default()
    };
    let mut later = LaterBatches::default();
    state.each_event_of(object, first, |position| {
        let event = log.event(position)?;
        undo.untouched_until = Some(position);
        if event.batch != batch {
            later.0.push(event.batch);
            return Ok(true);
        }
        match &event.lifted().change {
            // The accession of a part stands in the history of its set too.
            Change::ObjectAccessioned { object: made, .. }
            | Change::ObjectReinstated { object: made, .. } => {
                undo.created |= *made == object;
            }
            Change::ObjectAmended { terms, .. } => {
                let before = state.before(position)?;
                undo.terms = terms.clone();
                undo.fields = before.fields;
                undo.origin = before.origin;
            }
            Change::ObjectMoved { .. } => undo.entries.push((Kind::Move, position)),
            Change::ConditionAssessed { .. } => undo.entries.push((Kind::Assessment, position)),
            Change::ProvenanceAdded { .. } => undo.entries.push((Kind::Provenance, position)),
            Change::ObjectExhibited { .. } => undo.entries.push((Kind::Showing, position)),
            _ => {}
        }
        Ok(true)
    })?;
    if later.have_undone(batch) {
        return Ok(None);
    }
    if later.have_changed_it() || (undo.created && keeps_a_part(state, log, batch, object)?) {
        undo.untouched_until = None;
    }
    Ok(Some(undo))
}

/// Whether a set has a part that undoing `batch` would leave, and so must stay too.
fn keeps_a_part(state: &State<'_>, log: &dyn Log, batch: &str, set: ObjectId) -> Result<bool> {
    for id in state.object(set)?.parts {
        let part = state.object(id)?;
        if part.standing == Standing::Withdrawn {
            continue;
        }
        let start = state.batch(batch)?.map_or(id, |batch| batch.first);
        let undo = plan_object(state, log, batch, id, start)?;
        if !undo.is_some_and(|undo| undo.created && undo.untouched_until.is_some()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Plans for the batch's next objects, and takes the positions that it has read off `unread`.
fn plan_next_objects(
    state: &State<'_>,
    log: &dyn Log,
    batch: &str,
    unread: &mut RangeInclusive<Position>,
) -> Result<Vec<Undo>> {
    let mut plans = Vec::new();
    for position in unread {
        let event = log.event(position)?;
        // Each row that did anything has exactly one of these.
        if let Change::ObjectAccessioned { object, .. }
        | Change::ObjectReinstated { object, .. }
        | Change::ObjectAmended { object, .. } = event.lifted().change
            && event.batch == batch
        {
            plans.extend(plan_object(state, log, batch, object, position)?);
        }
        if plans.len() == OBJECTS_AT_ONCE {
            break;
        }
    }
    Ok(plans)
}

impl Registrar {
    /// Withdraws the objects that an import created, and takes back its amendments. It blocks.
    ///
    /// It fails if the caller may not import, if there is no such batch, or if the node cannot
    /// write. Running it again goes on where it stopped.
    pub fn revert_import(
        &self,
        caller: &Caller,
        request: &RevertImport,
        meta: Meta,
    ) -> Result<RevertReport> {
        self.authorise(caller, Operation::Import)?;
        let id = request.batch.trim();
        let Some(batch) = self.node.read(|state| state.batch(id))? else {
            refuse!(
                NotFound,
                "there is no import “{id}”; see `shiqu import list`",
                "没有导入批次“{id}”，请查看 `shiqu import list`"
            );
        };

        let meta = with_command_id(meta);
        let log = self.node.events();
        let mut report = RevertReport::default();
        let mut unread = batch.first..=batch.last;
        while !unread.is_empty() {
            let plans = self
                .node
                .read(|state| plan_next_objects(state, &log, &batch.id, &mut unread))?;
            let steps = plans.len();
            let mut job = Job::new(caller, Operation::Import, &meta, request, move |step| {
                plans[step.index].decide(step.decision)
            })?;
            job.steps = steps;
            job.batch = format!("{REVERT_PREFIX}{}", batch.id);
            if steps > 0 {
                let outcomes = futures::executor::block_on(self.writer.submit(&self.node, job)?);
                for outcome in outcomes {
                    report.tally(outcome, caller.lang)?;
                }
            }
        }

        let afterwards = self.node.read(|state| state.batch(id))?;
        report.position = afterwards.unwrap_or(batch).last;
        Ok(report)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::error;

    use super::*;

    fn later(batches: &[&str]) -> LaterBatches {
        LaterBatches(batches.iter().map(|&batch| batch.into()).collect())
    }

    #[test]
    fn a_later_command_or_import_is_a_change() {
        assert!(!later(&[]).have_changed_it());
        assert!(later(&[""]).have_changed_it());
        assert!(later(&["b2"]).have_changed_it());
    }

    #[test]
    fn a_later_import_that_was_undone_is_no_change() {
        let later = later(&["b2", &format!("{REVERT_PREFIX}b2")]);
        assert!(!later.have_changed_it());
        assert!(later.have_undone("b2"));
        assert!(!later.have_undone("b1"));
    }

    #[test]
    fn a_conflict_keeps_one_record_and_an_outage_stops_the_undoing() {
        let mut report = RevertReport::default();

        let conflict = report.tally(Err(error!(ChangedSince, "changed", "已改动")), Lang::En);
        let outage = report.tally(Err(error!(Unavailable, "away", "不可用")), Lang::En);

        assert!(conflict.is_ok());
        assert!(outage.is_err());
        assert_eq!(report.refused_count, 1);
        assert_eq!(report.refused.len(), 1);
    }
}
