//! A record on its way into the register, from a command or from an imported row.

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::event::Change;
use crate::field::Field;
use crate::record::mandatory::lacking;
use crate::record::profile::Profile;
use crate::record::terms::LOCATION;
use crate::rules::catalogue::check;
use crate::rules::catalogue::numbers::{looking_like, numbers_alike};
use crate::stored::identity::ObjectId;
use crate::stored::import::Origin;

/// A record whose number is known to be free.
pub(super) struct NewRecord<'a> {
    pub number: String,
    pub profile: &'a Profile,
    /// Without the elements that are kept as events.
    pub fields: Vec<Field>,
    /// Whether a move will follow, and give it its 所在位置.
    pub has_place: bool,
    /// Whether the lack of a mandatory element is a refusal, and not only a warning.
    pub strict: bool,
    pub origin: Option<Origin>,
    pub set: Option<ObjectId>,
}

impl NewRecord<'_> {
    /// Records it, and gives its id. That is `withdrawn`, if the number belongs to an object whose
    /// import was reverted.
    pub fn emit(
        self,
        decision: &mut Decision<'_>,
        withdrawn: Option<ObjectId>,
    ) -> Result<ObjectId> {
        if let Some(problem) = self.incompleteness() {
            if self.strict {
                return Err(problem.into());
            }
            decision.warnings.push(problem);
        }
        let warnings = check::on_entry(self.profile, &self.number, &self.fields);
        decision.warnings.extend(warnings);

        // An import names the rows of one file itself.
        let file = |origin: &Option<Origin>| origin.as_ref().map(|origin| origin.file);
        if let Some(other) = looking_like(decision.register, &self.number)?
            && (self.origin.is_none() || file(&other.origin) != file(&self.origin))
        {
            decision.warnings.push(numbers_alike(&self.number, &other));
        }

        let object = withdrawn.unwrap_or(decision.next_position());
        decision.emit(match withdrawn {
            Some(_) => Change::ObjectReinstated {
                object,
                number: self.number,
                profile: self.profile.name.clone(),
                fields: self.fields,
                origin: self.origin,
            },
            None => Change::ObjectAccessioned {
                object,
                number: self.number,
                profile: self.profile.name.clone(),
                fields: self.fields,
                origin: self.origin,
                set: self.set,
            },
        });
        Ok(object)
    }

    fn incompleteness(&self) -> Option<Problem> {
        let mut missing = lacking(self.profile, &self.fields);
        if self.has_place {
            missing.retain(|term| term != LOCATION);
        }
        if missing.is_empty() {
            return None;
        }
        let message = check::lacks(self.profile, &missing);
        Some(Problem::about(
            &self.number,
            Code::RecordIncomplete,
            message,
        ))
    }
}
