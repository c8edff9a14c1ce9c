//! The conservator's lists. The order of the 保护优先等级 worklist is the order of its keys.

use shiqu_domain::catalogue::Grade;
use shiqu_domain::condition::Completeness;
use shiqu_domain::{Day, Event, Object, Result};

use crate::State;
use crate::table::{Key, Table};

/// List, grade, completeness, day of the assessment, number, object.
pub(crate) const WORK: Table<()> = Table::new(b'W');
/// Assignee, then as in [`WORK`].
pub(crate) const ASSIGNED: Table<()> = Table::new(b'w');
/// Day of the next check, object.
pub(crate) const CHECKS: Table<()> = Table::new(b'C');
/// The objects with an open treatment.
pub(crate) const TREATED: Table<()> = Table::new(b'M');
/// Day → how many objects became urgent, and in need of repair, less those that ceased to be.
pub(crate) const BACKLOG: Table<(Option<Day>, [i64; 2])> = Table::new(b'G');
/// The list of the objects that no assessment has ranked. It follows the three priorities.
pub(crate) const NEVER_ASSESSED: u8 = 3;

pub(crate) fn list_of(object: &Object) -> Option<u8> {
    object.is_in_care().then(|| {
        object
            .condition
            .priority()
            .map_or(NEVER_ASSESSED, |priority| priority as u8)
    })
}

/// Who is to see to it: whoever has its open treatment, or else whom the assessment names.
pub(crate) fn assignee(object: &Object) -> &str {
    let treating = object
        .treatment
        .as_ref()
        .map(|open| open.assignee.as_str())
        .filter(|name| !name.is_empty());
    treating
        .or(object
            .condition
            .ranking
            .as_ref()
            .map(|ranking| ranking.value.assignee.as_str()))
        .unwrap_or_default()
}

pub(crate) fn index(object: &Object, order: &[u8], keys: &mut Vec<Key<()>>) {
    let Some(list) = list_of(object) else { return };
    let ranking = object.condition.ranking.as_ref();
    let completeness = object
        .condition
        .completeness
        .as_ref()
        .and_then(|latest| Completeness::read(&latest.value));
    let rank = [
        list,
        object.grade.unwrap_or(Grade::Ungraded) as u8,
        completeness.map_or(u8::MAX - 1, |known| known as u8),
    ];
    let placed = |key: Key<()>| {
        key.bytes(&rank)
            .bytes(&Day::sort_key(ranking.and_then(|ranking| ranking.on)))
            .bytes(order)
            .id(object.id)
    };
    keys.push(placed(WORK.key()));
    keys.extend(
        Some(assignee(object))
            .filter(|name| !name.is_empty())
            .map(|name| placed(ASSIGNED.key().name(name))),
    );
    keys.extend(
        ranking
            .and_then(|ranking| ranking.value.next_check)
            .map(|day| CHECKS.key().bytes(&Day::sort_key(Some(day))).id(object.id)),
    );
    keys.extend(
        object
            .treatment
            .as_ref()
            .map(|_| TREATED.key().id(object.id)),
    );
}

pub(crate) fn count(
    state: &mut State<'_>,
    old: Option<&Object>,
    new: &Object,
    event: &Event,
) -> Result<()> {
    let (left, joined) = (old.and_then(list_of), list_of(new));
    if left == joined {
        return Ok(());
    }
    left.into_iter()
        .for_each(|list| state.totals.by_priority[usize::from(list)] -= 1);
    joined
        .into_iter()
        .for_each(|list| state.totals.by_priority[usize::from(list)] += 1);
    let step = [0, 1].map(|list| i64::from(joined == Some(list)) - i64::from(left == Some(list)));
    if step != [0, 0] {
        let key = || BACKLOG.key().bytes(&Day::sort_key(event.on));
        let (_, [urgent, repair]) = state.get(key())?.unwrap_or_default();
        state.put(key(), &(event.on, [urgent + step[0], repair + step[1]]));
    }
    Ok(())
}
