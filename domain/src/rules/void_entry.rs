//! Taking back a mistaken entry, with nothing in its place.

use crate::decision::Decision;
use crate::error::Result;
use crate::language::Lang;
use crate::rights::Operation;
use crate::rules::correction::void_corrected;
use crate::rules::loan::returns::{loan_returned_from, void_return};
use crate::stored::entry::Kind;
use crate::{form, problem, refuse};

/// The entries that can be taken back, and the right that each needs.
const VOIDABLE: [(Kind, Operation); 6] = [
    (Kind::Assessment, Operation::Conserve),
    (Kind::Move, Operation::ManageCustody),
    (Kind::Provenance, Operation::Catalogue),
    (Kind::Showing, Operation::Exhibit),
    (Kind::Report, Operation::Annotate),
    (Kind::Attachment, Operation::Annotate),
];

form! {
    /// The event is named by the command's `corrects`. Only a role that may make such an entry may
    /// take it back.
    VoidEntry "Take back a mistaken entry", "撤回有误的条目" {
        need number: Text => "Registration number", "总登记号";
    }
}

fn check_role(decision: &Decision<'_>, kind: Kind, operation: Operation) -> Result<()> {
    let role = decision.register.user(decision.actor)?.role;
    if !role.may(operation) {
        let en = kind.code();
        let zh = kind.label().get(Lang::Zh);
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
            if decision.register.entry(object.id, kind, event)?.is_some() {
                check_role(decision, kind, operation)?;
                return void_corrected(decision, &object, kind);
            }
        }
        if let Some(loan) = loan_returned_from(decision, &object, event)? {
            check_role(decision, Kind::Booking, Operation::Lend)?;
            return void_return(decision, &loan, vec![object.id], &[]);
        }
        let problem = problem!(
            object.number,
            NotFound,
            "event {event} is no standing assessment, move, provenance, showing, return, \
             report or attachment of this object",
            "事件 {event} 不是该藏品现有的评估、移动、流传经历、展出、归还、报告或附件条目"
        );
        Err(problem.into())
    }
}
