//! Mending a mistake. The wrong event stays in the log; a later one names it and takes back its entry.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::problem;
use crate::state::object::Object;
use crate::stored::entry::Kind;

/// If the command corrects an event, takes back that event's entry of this kind.
pub(crate) fn void_corrected(
    decision: &mut Decision<'_>,
    object: &Object,
    kind: Kind,
) -> Result<()> {
    let Some(entry) = decision.corrects else {
        return Ok(());
    };
    if decision.register.entry(object.id, kind, entry)?.is_none() {
        let (en, zh) = (kind.code(), kind.label().1);
        return Err(problem!(
            object.number,
            NotFound,
            "event {entry} is no standing {en} of this object",
            "事件 {entry} 不是该藏品现有的{zh}条目"
        )
        .into());
    }
    decision.emit(Change::EntryVoided {
        object: object.id,
        kind,
        entry,
    });
    Ok(())
}

/// If the command corrects an event, checks that it is one that wrote this record.
pub(crate) fn check_corrects_record(decision: &Decision<'_>, object: &Object) -> Result<()> {
    match decision.corrects {
        Some(event)
            if event != object.id
                && decision
                    .register
                    .entry(object.id, Kind::Amendment, event)?
                    .is_none() =>
        {
            Err(problem!(
                object.number,
                NotFound,
                "event {event} did not write this record",
                "事件 {event} 没有写入这条记录"
            )
            .into())
        }
        _ => Ok(()),
    }
}
