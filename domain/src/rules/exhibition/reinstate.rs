//! Taking back the cancellation of an exhibition.

use std::slice;

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::exhibition::showings::{check_new_days, no_longer_held, showings_in};
use crate::rules::export_ban::export_bans;
use crate::state::exhibition::EndedShowing;
use crate::state::object::Object;
use crate::{form, refuse};

form! {
    /// Its objects get back the days that they had, if the rules still allow that. It needs a
    /// reason.
    ReinstateExhibition "Take back an exhibition's cancellation", "恢复已取消的展览" {
        need id: Text => "Exhibition id", "展览编号";
    }
}

impl ReinstateExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = decision.register.exhibition(&self.id)?;
        let id = exhibition.id;
        if !exhibition.cancelled {
            refuse!(
                WrongState,
                "the exhibition {id} is not cancelled",
                "展览 {id} 并未取消"
            );
        }
        decision.check_has_reason()?;
        decision.emit(Change::ExhibitionReinstated { id });
        let mut problems = Vec::new();
        for ended in decision
            .register
            .showings_ended_by(&exhibition.cancelled_by)?
        {
            let object = decision.register.object(ended.object)?;
            if !ended.showing.history {
                problems.extend(no_longer_held(decision, &object));
            }
            problems.extend(restore_showing(decision, &object, ended)?);
        }
        Error::unless_empty(problems)
    }
}

/// Records a showing as it was, in the place of what is left of it, and gives what stops that.
pub(crate) fn restore_showing(
    decision: &mut Decision<'_>,
    object: &Object,
    ended: EndedShowing,
) -> Result<Vec<Problem>> {
    let EndedShowing { entry, showing, .. } = ended;
    let standing = showings_in(decision, &showing.id, object.id)?;
    for left in standing.iter().filter(|left| left.entry == entry) {
        left.take_back(decision);
    }
    let mut problems = Vec::new();
    if let Some(days) = showing.days().filter(|_| !showing.history) {
        let details = decision.register.exhibition(&showing.id)?.details;
        problems = check_new_days(decision, &showing.id, &details, object, days, entry)?;
        if details.abroad {
            problems.extend(export_bans(decision, slice::from_ref(object))?);
        }
    }
    decision.emit(Change::ObjectExhibited {
        object: object.id,
        showing,
    });
    Ok(problems)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::exhibition::CancelExhibition;
    use crate::rules::scenario::*;

    fn reinstate() -> ReinstateExhibition {
        ReinstateExhibition { id: "E1".into() }
    }

    fn cancelled() -> Scenario {
        given_objects()
            .and(exhibition("E1", "2024-06-01", "2024-06-30", &["A"]))
            .and(CancelExhibition { id: "E1".into() })
    }

    #[test]
    fn its_objects_get_their_days_back() {
        assert_eq!(cancelled().whereabouts("A", TODAY), "stored");
        cancelled()
            .when(reinstate())
            .then_refused(Code::ReasonRequired);

        let history = cancelled().and(reinstate().because("the wrong one"));
        assert_eq!(history.whereabouts("A", "2024-06-01"), "on-show");
        assert_eq!(history.whereabouts("A", "2024-06-30"), "on-show");
        history
            .when(reinstate().because("again"))
            .then_refused(Code::WrongState);
    }

    #[test]
    fn the_rules_are_checked_again() {
        for (since, code) in [
            (
                Step::from(request("L1", "2024-06-20", "2024-06-25", &["A"])),
                Code::BookingOverlap,
            ),
            (assess("A", "urgent").into(), Code::ConditionUnfit),
        ] {
            cancelled()
                .and(since)
                .when(reinstate().because("a slip"))
                .then_refused_for("A", code);
        }
    }
}
