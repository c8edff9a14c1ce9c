//! Which objects may go out. It is asked at the request, and again at dispatch.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::language::Text;
use crate::problem;
use crate::rules::booking::clash::Claim;
use crate::rules::booking::fitness::{obstacles, unexamined};
use crate::rules::catalogue::check;
use crate::rules::export_ban::export_bans;
use crate::rules::sets::left_behind;
use crate::state::object::{Object, Standing};
use crate::state::policy;
use crate::stored::loan::LoanTerms;

/// Everything about the objects that stops them from going out on the loan `id` on these days.
pub(super) fn obstacles_to_lending(
    decision: &Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    objects: &[Object],
    days: Days,
) -> Result<Vec<Problem>> {
    let policy = decision.register.policy()?;
    let needs_complete_records = policy.legal(policy::COMPLETE_RECORDS).is_some();
    let claim = Claim::Loan {
        id,
        borrower: &terms.party,
    };
    let mut problems = Vec::new();
    for object in objects {
        if object.standing != Standing::Held {
            problems.push(problem!(
                object.number,
                WrongState,
                "it is not the museum's own, and cannot be lent",
                "不是本馆在藏的藏品，不能借出"
            ));
            continue;
        }
        problems.extend(obstacles(decision, object, claim, days)?);
        if needs_complete_records {
            problems.extend(incomplete_record(decision, object)?);
        }
    }
    if terms.is_abroad() {
        problems.extend(export_bans(decision, objects)?);
    }
    Ok(problems)
}

/// Warns of what stops no loan: a set that was deaccessioned without its parts, and damage that
/// nobody has examined.
pub(super) fn warn_before_lending(decision: &mut Decision<'_>, objects: &[Object]) -> Result<()> {
    for object in objects {
        let parted = left_behind(decision.register, object)?;
        let damage = unexamined(decision, object)?;
        decision.warnings.extend(parted.into_iter().chain(damage));
    }
    Ok(())
}

/// By our reading of 文物保护法 art. 58, an object is not lent while its record lacks a mandatory
/// element.
fn incomplete_record(decision: &Decision<'_>, object: &Object) -> Result<Option<Problem>> {
    let missing = object.missing();
    if missing.is_empty() {
        return Ok(None);
    }
    let profile = decision.register.profile(&object.profile)?;
    let Text { en, zh } = check::lacks(&profile, &missing);
    Ok(Some(problem!(
        object.number,
        RecordIncomplete,
        "{en}; complete it before lending",
        "{zh}；补全后方可借出"
    )))
}

#[cfg(test)]
mod tests {
    use crate::rules::catalogue::commands::AccessionObject;
    use crate::rules::loan::request::RequestLoan;
    use crate::rules::scenario::*;

    fn lend(numbers: &[&str]) -> RequestLoan {
        request("L1", "2024-07-01", "2024-07-31", numbers)
    }

    fn given_a_record_without_a_place() -> Scenario {
        given(AccessionObject {
            fields: fields(&["workType=绘画", "title=山水"]),
            ..accession("A")
        })
    }

    #[test]
    fn a_borrowed_object_is_not_lent_on() {
        given(borrow("IN", "2024-06-01", "2024-12-31"))
            .when(lend(&["IN-1"]))
            .then_refused_for("IN-1", Code::WrongState)
            .saying("not the museum's own");
    }

    #[test]
    fn an_object_is_not_lent_until_its_record_is_complete() {
        let history = given_a_record_without_a_place();
        history
            .when(lend(&["A"]))
            .then_refused_for("A", Code::RecordIncomplete)
            .saying("Current location");
        history
            .and(move_to("Store", &["A"]))
            .when(lend(&["A"]))
            .then_accepted();
    }

    #[test]
    fn the_policy_can_allow_an_incomplete_record() {
        for setting in ["complete-records=off", "legal-rules=off"] {
            given_a_record_without_a_place()
                .and(set_policy(&[setting]))
                .when(lend(&["A"]))
                .then_accepted();
        }
    }

    #[test]
    fn every_reason_is_named_at_once() {
        given_objects()
            .and(assess("A", "urgent"))
            .and(amend("B", &["title="]))
            .when(request("L1", "2024-07-01", "2034-07-01", &["A", "B", "Z"]))
            .then_refused_for_all(&[
                ("Z", Code::NotFound),
                ("", Code::LoanTermExceeded),
                ("A", Code::ConditionUnfit),
                ("B", Code::RecordIncomplete),
            ]);
    }
}
