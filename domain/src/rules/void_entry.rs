//! Taking back a mistaken entry, with nothing in its place.

use crate::decision::Decision;
use crate::error::Result;
use crate::language::Lang;
use crate::rights::Operation;
use crate::rules::correction::{corrected_move, void_corrected};
use crate::rules::loan::returns::{loan_returned_from, void_return};
use crate::stored::entry::Kind;
use crate::{form, problem, refuse};

/// The entries that can be taken back, and the right that each needs.
const VOIDABLE: [(Kind, Operation); 7] = [
    (Kind::Assessment, Operation::Conserve),
    (Kind::Move, Operation::ManageCustody),
    (Kind::Provenance, Operation::Catalogue),
    (Kind::Showing, Operation::Exhibit),
    (Kind::Report, Operation::Annotate),
    (Kind::Attachment, Operation::Annotate),
    (Kind::Valuation, Operation::Catalogue),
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
            let is_its_move = kind == Kind::Move && corrected_move(decision, &object)?.is_some();
            if is_its_move || decision.register.entry(object.id, kind, event)?.is_some() {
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
             report, valuation or attachment of this object",
            "事件 {event} 不是该藏品现有的评估、移动、流传经历、展出、归还、报告、估价或附件条目"
        );
        Err(problem.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::Change;
    use crate::rules::attachment::{AttachFile, Content};
    use crate::rules::scenario::*;
    use crate::stored::identity::Digest;

    /// `allowed` takes back the entry that `mistake` made, and each of `denied` cannot.
    #[track_caller]
    fn check(mistake: impl Into<Step>, kind: Kind, allowed: &'static str, denied: &[&'static str]) {
        let history = given_objects().and(mistake);
        let entry = history.last_position();
        let correction = void_entry("A").correcting(entry);
        history
            .when(correction.clone().by(allowed))
            .then([Change::EntryVoided {
                object: A,
                kind,
                entry,
            }]);
        for user in denied {
            history
                .when(correction.clone().by(user))
                .then_refused(Code::PermissionDenied);
        }
    }

    #[test]
    fn an_assessment_is_taken_back_by_a_conservator_and_not_by_a_manager() {
        let mistake = assess("A", "urgent");
        check(mistake, Kind::Assessment, CONSERVATOR, &[MANAGER]);
    }

    #[test]
    fn a_move_provenance_or_a_showing_is_taken_back_by_a_manager_and_not_by_a_conservator() {
        check(move_to("Hall", &["A"]), Kind::Move, MANAGER, &[CONSERVATOR]);
        let provenance = amend("A", &["provenance=清宫旧藏"]);
        check(provenance, Kind::Provenance, MANAGER, &[CONSERVATOR]);
        let showing = shown_at_home(&["A"]);
        check(showing, Kind::Showing, MANAGER, &[CONSERVATOR]);
    }

    #[test]
    fn a_report_or_an_attachment_is_taken_back_by_either() {
        let attach = Step::deciding(|decision| {
            let request = AttachFile {
                number: "A".into(),
                name: "front.png".into(),
                ..AttachFile::default()
            };
            let content = Content {
                media_type: "image/png",
                size: 3,
                sha256: Digest([1; 32]),
            };
            request.decide(&content, decision)
        });
        for user in [MANAGER, CONSERVATOR] {
            check(report("A", "loss"), Kind::Report, user, &[]);
            check(attach.clone(), Kind::Attachment, user, &[]);
        }
    }

    #[test]
    fn a_return_is_taken_back_for_the_one_object_by_a_role_that_lends() {
        let history = given_objects()
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A", "B"]))
            .and(return_from("L1", &[]));
        let correction = void_entry("A").correcting(history.last_position());
        history
            .when(correction.clone().by(CONSERVATOR))
            .then_refused(Code::PermissionDenied);
        history.when(correction).then([Change::ReturnVoided {
            id: "L1".into(),
            objects: vec![A],
        }]);
    }

    #[test]
    fn the_mistaken_event_must_be_named() {
        given_objects()
            .when(void_entry("A"))
            .then_refused(Code::InvalidInput)
            .saying("--corrects");
    }

    #[test]
    fn an_accession_is_no_entry_to_take_back() {
        given_objects()
            .when(void_entry("A").correcting(A))
            .then_refused_for("A", Code::NotFound);
    }

    #[test]
    fn an_entry_is_taken_back_only_once() {
        let history = given_objects().and(report("A", "loss"));
        let correction = void_entry("A").correcting(history.last_position());
        history
            .and(correction.clone())
            .when(correction)
            .then_refused_for("A", Code::NotFound);
    }
}
