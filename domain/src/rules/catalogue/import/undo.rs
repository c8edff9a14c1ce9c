//! Undoing what an import did to one object, by new events.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::problem;
use crate::stored::entry::Kind;
use crate::stored::identity::{ObjectId, Position};
use crate::stored::import::Origin;

/// What it takes to undo an import's effect on one object, worked out from its history.
#[derive(Clone, Debug, Default)]
pub struct Undo {
    /// The object that the import created or amended.
    pub object: ObjectId,
    /// The object's last event when this was worked out, or `None` if somebody changed it after the
    /// import.
    pub untouched_until: Option<Position>,
    /// The import created it, so it is withdrawn whole and the fields below are not read.
    pub created: bool,
    /// The terms that the import amended.
    pub terms: Vec<String>,
    /// What those terms held before.
    pub fields: Vec<Field>,
    /// The row that had last written the record before, if one had.
    pub origin: Option<Origin>,
    /// The entries that the import added.
    pub entries: Vec<(Kind, Position)>,
}

impl Undo {
    /// Adds the facts that undo it. It fails with `CHANGED_SINCE` unless the object's last event is
    /// still `untouched_until`.
    pub fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.object(self.object)?;
        let changed = object.changed;
        if self.untouched_until != Some(changed) {
            let problem = problem!(
                object.number,
                ChangedSince,
                "it was changed after the import (event {changed}), so it stays",
                "导入之后又有改动（事件 {changed}），因此保留"
            );
            return Err(problem.into());
        }
        if self.created {
            decision.emit(Change::ObjectWithdrawn { object: object.id });
            return Ok(());
        }
        for &(kind, entry) in &self.entries {
            decision.emit(Change::EntryVoided {
                object: object.id,
                kind,
                entry,
            });
        }
        decision.emit(Change::ObjectAmended {
            object: object.id,
            terms: self.terms.clone(),
            fields: self.fields.clone(),
            origin: self.origin.clone(),
        });
        Ok(())
    }
}
