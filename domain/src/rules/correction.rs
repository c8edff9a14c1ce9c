//! Mending a mistake. The wrong event stays in the log; a later one names it and takes back its
//! entry.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::language::Lang;
use crate::problem;
use crate::state::entry::Latest;
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::stored::identity::Position;
use crate::time::Day;

/// If the command corrects an event, takes back that event's entry of this kind.
pub(super) fn void_corrected(
    decision: &mut Decision<'_>,
    object: &Object,
    kind: Kind,
) -> Result<()> {
    let Some(mut entry) = decision.corrects else {
        return Ok(());
    };
    if kind == Kind::Move {
        entry = corrected_move(decision, object)?.unwrap_or(entry);
    }
    if decision.register.entry(object.id, kind, entry)?.is_none() {
        let en = kind.code();
        let zh = kind.label().get(Lang::Zh);
        let problem = problem!(
            object.number,
            NotFound,
            "event {entry} is no standing {en} of this object",
            "事件 {entry} 不是该藏品现有的{zh}条目"
        );
        return Err(problem.into());
    }
    decision.emit(Change::voiding(object.id, kind, entry));
    Ok(())
}

/// The object's own standing entry from the move that the command corrects, which may name any
/// event of a move of several objects.
pub(super) fn corrected_move(decision: &Decision<'_>, object: &Object) -> Result<Option<Position>> {
    let register = decision.register;
    let Some(named) = decision.corrects else {
        return Ok(None);
    };
    if register.entry(object.id, Kind::Move, named)?.is_some() {
        return Ok(Some(named));
    }
    let Some(command) = register.command_of_move(named)? else {
        return Ok(None);
    };
    for entry in register.entries(object.id, Kind::Move)? {
        if register.command_of_move(entry.position)?.as_ref() == Some(&command) {
            return Ok(Some(entry.position));
        }
    }
    Ok(None)
}

/// If the command corrects an event, checks that it is one that wrote this record.
pub(super) fn check_corrects_record(decision: &Decision<'_>, object: &Object) -> Result<()> {
    let Some(event) = decision.corrects else {
        return Ok(());
    };
    // An object's id is the position of its accession.
    if event == object.id {
        return Ok(());
    }
    let amendment = decision.register.entry(object.id, Kind::Amendment, event)?;
    if amendment.is_none() {
        let problem = problem!(
            object.number,
            NotFound,
            "event {event} did not write this record",
            "事件 {event} 没有写入这条记录"
        );
        return Err(problem.into());
    }
    Ok(())
}

/// The day of the entry that counts, if that will still outrank a new one of the decision's day:
/// it is dated later, and is not the one being corrected.
pub(super) fn superseded_on<T>(
    decision: &Decision<'_>,
    counting: Option<&Latest<T>>,
) -> Option<Day> {
    let counting = counting?;
    if decision.corrects == Some(counting.position) {
        return None;
    }
    counting.on.filter(|day| *day > decision.on)
}
