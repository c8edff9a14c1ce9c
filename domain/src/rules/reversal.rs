//! Taking back a deaccession: it was a mistake, or what was lost has turned up.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::rules::moves::successor;
use crate::rules::order;
use crate::state::deaccession::Pending;
use crate::state::object::{Object, Standing};
use crate::stored::condition::ReportKind;
use crate::{form, problem};

form! {
    /// It needs a reason. A second person approves or declines it as they would a deaccession.
    ReverseDeaccession "Propose to take back a deaccession", "提出撤销注销" {
        need number: Text => "Registration number", "总登记号";
        may with_parts: Flag => "Its deaccessioned parts come back with it", "连同已注销的分件一并恢复";
    }
}

/// The object, and those of its parts that `goes_along` picks.
fn with_parts(
    decision: &Decision<'_>,
    object: &Object,
    goes_along: impl Fn(&Object) -> bool,
) -> Result<Vec<Object>> {
    let mut objects = vec![object.clone()];
    for id in &object.parts {
        objects.extend(Some(decision.register.object(*id)?).filter(&goes_along));
    }
    Ok(objects)
}

impl ReverseDeaccession {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let can_come_back =
            |one: &Object| one.standing == Standing::Deaccessioned && one.reversal.is_none();
        if !can_come_back(&object) {
            let problem = problem!(
                object.number,
                WrongState,
                "it is not deaccessioned, or its return is proposed already",
                "该藏品未注销，或已有待批的撤销申请"
            );
            return Err(problem.into());
        }
        decision.check_has_reason()?;
        let left = object.departed.as_ref().and_then(|departed| departed.on);
        decision.check_follows(&[(order::APPROVAL, left)]);
        for one in with_parts(decision, &object, |part| {
            self.with_parts && can_come_back(part)
        })? {
            decision.emit(Change::ReversalProposed { object: one.id });
        }
        decision.await_approval(&format!("deaccession approve {}", object.number));
        Ok(())
    }
}

/// The object, and those of its parts whose return was proposed with its own.
fn proposed_together(
    decision: &mut Decision<'_>,
    object: &Object,
    pending: &Pending,
) -> Result<Vec<Object>> {
    decision.check_follows(&[(order::PROPOSAL, pending.on)]);
    with_parts(decision, object, |part| {
        part.reversal
            .as_ref()
            .is_some_and(|own| own.command == pending.command)
    })
}

/// Brings the object back to its last storage place. If it was missing, it has been found.
pub(super) fn approve(
    decision: &mut Decision<'_>,
    object: &Object,
    pending: &Pending,
    document: &str,
) -> Result<()> {
    decision.check_is_second_to(&pending.by)?;
    for one in proposed_together(decision, object, pending)? {
        follow_its_place(decision, &one)?;
        decision.emit(Change::DeaccessionReversed {
            object: one.id,
            document: document.trim().into(),
        });
        if one.absence().is_some() {
            decision.emit(Change::ReportFiled {
                object: one.id,
                kind: ReportKind::Found,
                text: pending.reason.clone(),
            });
        }
    }
    Ok(())
}

/// A change of a place passes over what has left. This catches up before the object comes back,
/// which would otherwise bring the old name into use again.
fn follow_its_place(decision: &mut Decision<'_>, object: &Object) -> Result<()> {
    let old = object.place_text();
    if old.is_empty() {
        return Ok(());
    }
    let warning = match successor(decision.register, old)? {
        Some(place) if place == old => return Ok(()),
        Some(place) => {
            let warning = problem!(
                object.number,
                Superseded,
                "its last place “{old}” is now “{place}”, and it is recorded there",
                "其原库位“{old}”现为“{place}”，已登记在该处"
            );
            decision.emit(Change::ObjectMoved {
                object: object.id,
                place,
                handler: String::new(),
            });
            warning
        }
        None => problem!(
            object.number,
            Superseded,
            "its last place “{old}” was retired, and is in use again; move the object",
            "其原库位“{old}”本已停用，现重新启用；请登记移动"
        ),
    };
    decision.warnings.push(warning);
    Ok(())
}

pub(super) fn decline(
    decision: &mut Decision<'_>,
    object: &Object,
    pending: &Pending,
) -> Result<()> {
    for one in proposed_together(decision, object, pending)? {
        decision.emit(Change::ReversalDeclined { object: one.id });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::deaccession::DeclineDeaccession;
    use crate::rules::places::RenamePlace;
    use crate::rules::scenario::*;

    fn reverse(number: &str) -> ReverseDeaccession {
        ReverseDeaccession {
            number: number.into(),
            with_parts: true,
        }
    }

    #[test]
    fn a_lost_object_that_turns_up_returns_on_the_word_of_two_people() {
        let gone = given_objects()
            .and(report("A", "loss"))
            .and_all(deaccessioned("A"));
        gone.when(reverse("A")).then_refused(Code::ReasonRequired);
        gone.when(reverse("B").because("found"))
            .then_refused_for("B", Code::WrongState);

        let proposed = gone.and(reverse("A").because("behind the rack"));
        assert_eq!(proposed.whereabouts("A", TODAY), "");
        proposed
            .when(approve_deaccession("A").by(MANAGER))
            .then_refused(Code::SelfApproval);
        assert_eq!(
            proposed
                .and(approve_deaccession("A"))
                .whereabouts("A", TODAY),
            "stored"
        );
    }

    #[test]
    fn parts_come_back_with_their_set_or_stay_away_with_it() {
        let proposed = given_objects()
            .and(accession_part("A-1", "A"))
            .and_all(deaccessioned("A-1"))
            .and_all(deaccessioned("A"))
            .and(reverse("A").because("a mistake"));
        assert_eq!(
            proposed
                .clone()
                .and(approve_deaccession("A"))
                .whereabouts("A-1", TODAY),
            "stored"
        );
        proposed
            .and(DeclineDeaccession { number: "A".into() })
            .when(approve_deaccession("A-1"))
            .then_refused_for("A-1", Code::WrongState);
    }

    #[test]
    fn it_comes_back_to_its_place_under_the_name_that_that_has_now() {
        let rename = |place: &str, to: &str| RenamePlace {
            place: place.into(),
            to: to.into(),
        };
        let back = given_objects()
            .and(move_to("Store/1", &["A"]))
            .and_all(deaccessioned("A"))
            .and(rename("Store", "Vault"))
            .and(rename("Vault/1", "Rack"))
            .and(reverse("A").because("found"))
            .and(approve_deaccession("A"));
        assert_eq!(
            back.register().numbered("A").unwrap().place_text(),
            "Vault/Rack"
        );
        assert_eq!(back.register().find_place("Store").unwrap(), None);
    }
}
