//! The conservator's lists. The order of the 保护优先等级 worklist is the order of its keys.
//!
//! Each object in care is on one *list*: that of its priority, or [`NEVER_ASSESSED`].

use serde::{Deserialize, Serialize};
use shiqu_domain::catalogue::Grade;
use shiqu_domain::condition::{Completeness, Priority};
use shiqu_domain::{Day, Event, Object, Result};

use crate::State;
use crate::table::{Key, Table};
use crate::totals::NEVER_ASSESSED;

/// List, grade, completeness, day on which the wait began, number, object.
pub(crate) const WORK: Table<()> = Table::new(b'W');
/// Assignee, then as in [`WORK`].
pub(crate) const ASSIGNED: Table<()> = Table::new(b'w');
/// Day of the next check, object.
pub(crate) const CHECKS: Table<()> = Table::new(b'C');
/// Day of the damage that awaits an assessment, number, object.
pub(crate) const TO_EXAMINE: Table<()> = Table::new(b'd');
/// The objects with an open treatment.
pub(crate) const TREATED: Table<()> = Table::new(b'M');
/// Day → how the backlog changed on it.
pub(crate) const BACKLOG: Table<BacklogChange> = Table::new(b'G');

/// A completeness that is absent, or in words that cannot be ranked, comes after all others.
const UNKNOWN_COMPLETENESS: u8 = u8::MAX - 1;

/// How many objects joined each of two lists on one day, less those that left it.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct BacklogChange {
    pub day: Option<Day>,
    pub urgent: i64,
    pub repair: i64,
}

/// The list that it is on, unless it is not in care.
fn list_of(object: &Object) -> Option<u8> {
    if !object.is_in_care() {
        return None;
    }
    let priority = object.condition.priority();
    Some(priority.map_or(NEVER_ASSESSED, |priority| priority as u8))
}

/// Adds the object's keys in each of the conservator's indexes. `order` is its number's sort key.
pub(crate) fn add_index_keys(object: &Object, order: &[u8], keys: &mut Vec<Key<()>>) {
    let Some(list) = list_of(object) else {
        return;
    };
    let ranking = object.condition.ranking.as_ref();
    let waiting_since = object.condition.waiting_since();
    let grade = object.grade.unwrap_or(Grade::Ungraded) as u8;
    let completeness = completeness_rank(object);
    let in_order = |start: Key<()>| {
        let ranked = start.bytes(&[list, grade, completeness]).day(waiting_since);
        ranked.bytes(order).id(object.id)
    };

    keys.push(in_order(WORK.key()));
    let assignee = object.assignee();
    if !assignee.is_empty() {
        keys.push(in_order(ASSIGNED.key().name(assignee)));
    }
    let next_check = ranking.and_then(|ranking| ranking.value.next_check);
    if next_check.is_some() {
        keys.push(CHECKS.key().day(next_check).id(object.id));
    }
    if let Some(damage) = object.condition.unexamined_damage() {
        keys.push(TO_EXAMINE.key().day(damage.on).bytes(order).id(object.id));
    }
    if object.treatment.is_some() {
        keys.push(TREATED.key().id(object.id));
    }
}

fn completeness_rank(object: &Object) -> u8 {
    let worded = object.condition.completeness.as_ref();
    match worded.and_then(|worded| Completeness::read(&worded.value)) {
        Some(completeness) => completeness as u8,
        None => UNKNOWN_COMPLETENESS,
    }
}

/// Counts the object's move from one list to another, in the totals and in the backlog.
pub(crate) fn count(
    state: &mut State<'_>,
    old: Option<&Object>,
    new: &Object,
    event: &Event,
) -> Result<()> {
    let left = old.and_then(list_of);
    let joined = list_of(new);
    if left == joined {
        return Ok(());
    }
    if let Some(list) = left.map(usize::from) {
        state.totals.by_priority[list] = state.one_less(state.totals.by_priority[list])?;
    }
    if let Some(list) = joined.map(usize::from) {
        state.totals.by_priority[list] += 1;
    }

    let change_in = |priority: Priority| {
        let list = Some(priority as u8);
        i64::from(joined == list) - i64::from(left == list)
    };
    let urgent = change_in(Priority::Urgent);
    let repair = change_in(Priority::Repair);
    if urgent != 0 || repair != 0 {
        let earlier = state.get(BACKLOG.key().day(event.on))?.unwrap_or_default();
        let change = BacklogChange {
            day: event.on,
            urgent: earlier.urgent + urgent,
            repair: earlier.repair + repair,
        };
        state.put(BACKLOG.key().day(event.on), &change);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn each_object_in_care_is_counted_on_one_list() {
        let mut scene = Scene::with_objects("A B C D");
        scene.given(
            "RecordCondition number=A priority=urgent
             RecordCondition number=B priority=urgent
             RecordCondition number=B priority=repair
             ProposeDeaccession number=C disposal=destroyed grounds=损毁
             ApproveDeaccession number=C by=other",
        );
        let totals = scene.state().totals().clone();
        assert_eq!(totals.with_priority(Priority::Urgent), 1);
        assert_eq!(totals.with_priority(Priority::Repair), 1);
        assert_eq!(totals.with_priority(Priority::Stable), 0);
        assert_eq!(totals.never_assessed(), 1);
    }

    #[test]
    fn the_list_of_the_never_assessed_follows_every_priority() {
        assert_eq!(usize::from(NEVER_ASSESSED), Priority::ALL.len());
    }

    #[test]
    fn an_open_treatments_assignee_comes_before_the_assessments() {
        let mut scene = Scene::with_objects("A");
        scene.given(
            "RecordCondition number=A priority=urgent assignee=张
             ProposeTreatment number=A plan=补 assignee=李",
        );
        assert_eq!(scene.object("A").assignee(), "李");
        scene.given("CancelTreatment number=A");
        assert_eq!(scene.object("A").assignee(), "张");
    }
}
