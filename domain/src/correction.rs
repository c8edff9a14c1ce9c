//! Mending a mistake. The wrong event stays in the log; a later one names it and takes back its entry.

use crate::access::Operation;
use crate::entry::Kind;
use crate::loan::returns;
use crate::{Change, Decision, Object, Result, form, problem, refuse};

/// The entries that can be taken back, and the right that each needs.
const VOIDABLE: [(Kind, Operation); 6] = [
    (Kind::Assessment, Operation::Conserve),
    (Kind::Move, Operation::ManageCustody),
    (Kind::Provenance, Operation::Catalogue),
    (Kind::Showing, Operation::Exhibit),
    (Kind::Report, Operation::Annotate),
    (Kind::Attachment, Operation::Annotate),
];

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

form! {
    /// The event is named by the command's `corrects`.
    VoidEntry "Take back a mistaken entry", "撤回有误的条目" {
        need number: Text => "Registration number", "总登记号";
    }
}

fn check_role(decision: &Decision<'_>, kind: Kind, operation: Operation) -> Result<()> {
    if !decision.register.user(decision.actor)?.role.may(operation) {
        let (en, zh) = (kind.code(), kind.label().1);
        refuse!(
            PermissionDenied,
            "your role cannot correct an entry of the kind {en}",
            "您的角色不能更正{zh}条目"
        );
    }
    Ok(())
}

impl VoidEntry {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let Some(event) = decision.corrects else {
            refuse!(
                InvalidInput,
                "name the mistaken event with --corrects POSITION",
                "请用 --corrects 指明有误事件的序号"
            );
        };
        for (kind, operation) in VOIDABLE {
            if decision.register.entry(object.id, kind, event)?.is_none() {
                continue;
            }
            check_role(decision, kind, operation)?;
            return void_corrected(decision, &object, kind);
        }
        if let Some(loan) = returns::closed_by(decision, &object, event)? {
            check_role(decision, Kind::Booking, Operation::Lend)?;
            return returns::void(decision, &loan, vec![object.id], &[]);
        }
        Err(problem!(
            object.number,
            NotFound,
            "event {event} is no standing assessment, move, provenance, showing, return, report or attachment of this object",
            "事件 {event} 不是该藏品现有的评估、移动、流传经历、展出、归还、报告或附件条目"
        )
        .into())
    }
}
