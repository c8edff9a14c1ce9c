//! Putting an object on show and taking it off, for every command that does either.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes, due_back};
use crate::rules::booking::fitness::{obstacles, treated_during, unexamined};
use crate::rules::booking::light::too_much_light;
use crate::rules::export_ban::export_bans;
use crate::rules::sets::left_behind;
use crate::state::entry::{Body, Entry};
use crate::state::exhibition::Exhibition;
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing};
use crate::stored::identity::{ObjectId, Position};
use crate::time::{Day, Period};

/// A showing that stands in the register.
pub(super) struct RecordedShowing {
    pub object: ObjectId,
    /// The event that made it.
    pub entry: Position,
    pub showing: Showing,
}

impl RecordedShowing {
    fn of(object: ObjectId, entry: Entry) -> Option<Self> {
        let Body::Showing(showing) = entry.body else {
            return None;
        };
        Some(Self {
            object,
            entry: entry.position,
            showing,
        })
    }

    /// Whether it lasts until this day at least. One without an end does.
    pub fn reaches(&self, day: Day) -> bool {
        self.showing.period.to.is_none_or(|to| to >= day)
    }

    /// Ends it so that `day` is its first day off show. If it had not begun by then, it is taken
    /// back. If it is over by then, nothing happens.
    pub fn end_before(&self, decision: &mut Decision<'_>, day: Day) {
        if !self.reaches(day) {
            return;
        }
        let had_begun = self.showing.period.from.is_none_or(|from| from < day);
        let last_day = had_begun.then(|| day.plus_days(-1));
        decision.emit(self.taken_off(last_day));
    }

    /// Takes it back, as if the object had never been on show.
    pub fn take_back(&self, decision: &mut Decision<'_>) {
        decision.emit(self.taken_off(None));
    }

    fn taken_off(&self, last_day: Option<Day>) -> Change {
        Change::ObjectTakenOffShow {
            object: self.object,
            id: self.showing.id.clone(),
            entry: self.entry,
            last_day,
        }
    }
}

/// The object's showings in one exhibition, whose id is spelled as it is stored.
pub(super) fn showings_in(
    decision: &Decision<'_>,
    exhibition: &str,
    object: ObjectId,
) -> Result<Vec<RecordedShowing>> {
    let entries = decision.register.entries(object, Kind::Showing)?;
    Ok(entries
        .into_iter()
        .filter_map(|entry| RecordedShowing::of(object, entry))
        .filter(|recorded| recorded.showing.id == exhibition)
        .collect())
}

/// Puts the objects on show, or names every one that cannot go. History gets warnings at most.
/// An object that has this very showing already is passed over.
pub(super) fn put_on_show(
    decision: &mut Decision<'_>,
    exhibition: &Exhibition,
    numbers: &[String],
    period: &Period,
) -> Result<()> {
    let (objects, mut problems) = if exhibition.history {
        decision.all_known(numbers)
    } else {
        decision.all_held(numbers)
    };
    if exhibition.details.abroad && !exhibition.history {
        problems.extend(export_bans(decision, &objects)?);
    }
    for object in &objects {
        let earlier = showings_in(decision, &exhibition.id, object.id)?;
        if earlier.iter().any(|old| old.showing.period == *period) {
            continue;
        }
        problems.extend(check_showing(decision, exhibition, object, period)?);
        let showing = Showing {
            id: exhibition.id.clone(),
            period: period.clone(),
            text: String::new(),
            history: exhibition.history,
        };
        decision.emit(Change::ObjectExhibited {
            object: object.id,
            showing,
        });
    }
    Error::unless_empty(problems)
}

/// Gives what stops a new showing, and adds its warnings to the decision.
fn check_showing(
    decision: &mut Decision<'_>,
    exhibition: &Exhibition,
    object: &Object,
    period: &Period,
) -> Result<Vec<Problem>> {
    let Some(days) = period.days() else {
        return Ok(Vec::new());
    };
    let claim = Claim::Exhibition {
        id: &exhibition.id,
        details: &exhibition.details,
    };
    if exhibition.history {
        let warnings = clashes(decision, object, claim, days)?;
        decision.warnings.extend(warnings);
        return Ok(Vec::new());
    }
    let mut problems = obstacles(decision, object, claim, days)?;
    problems.extend(due_back(decision, object, days)?);
    problems.extend(treated_during(decision, object, days)?);
    let warning = too_much_light(decision, object, days, None)?;
    decision
        .warnings
        .extend(left_behind(decision.register, object)?);
    let damage = unexamined(decision, object)?;
    decision.warnings.extend(warning.into_iter().chain(damage));
    Ok(problems)
}

/// As [`check_showing`], for a showing of the exhibition `id` that is to have `days` in the place
/// of those that the event at `replaced` gave it.
pub(super) fn check_new_days(
    decision: &mut Decision<'_>,
    id: &str,
    details: &Details,
    object: &Object,
    days: Days,
    replaced: Position,
) -> Result<Vec<Problem>> {
    let mut problems = obstacles(decision, object, Claim::Reschedule { id, details }, days)?;
    problems.extend(due_back(decision, object, days)?);
    problems.extend(treated_during(decision, object, days)?);
    let warning = too_much_light(decision, object, days, Some(replaced))?;
    decision.warnings.extend(warning);
    Ok(problems)
}

/// Why the object of an earlier showing is not in the museum's care now. Empty if it is.
pub(super) fn no_longer_held(decision: &Decision<'_>, object: &Object) -> Vec<Problem> {
    match decision.held(&object.number) {
        Ok(_) => Vec::new(),
        Err(refusal) => refusal.problems().to_vec(),
    }
}

/// Takes the object off show, from the decision's day, in the exhibitions that `is_affected` picks.
/// History stays, and so do showings that begin after `beginning_by`, if that is given.
pub(crate) fn end_showings(
    decision: &mut Decision<'_>,
    object: ObjectId,
    beginning_by: Option<Day>,
    is_affected: impl Fn(&Details) -> bool,
) -> Result<()> {
    for entry in decision.register.booked_since(object, decision.on)? {
        let Some(recorded) = RecordedShowing::of(object, entry) else {
            continue;
        };
        let showing = &recorded.showing;
        let begins_later = beginning_by.is_some_and(|day| showing.period.from > Some(day));
        if showing.history || begins_later {
            continue;
        }
        if is_affected(&decision.register.exhibition(&showing.id)?.details) {
            recorded.end_before(decision, decision.on);
        }
    }
    Ok(())
}
