//! What keeps an object in the country, whether a loan or an exhibition would take it abroad.

use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::lookup::Lookup;
use crate::problem;
use crate::rules::sets::parts_in_care;
use crate::state::entry::Body;
use crate::state::loan::Booking;
use crate::state::object::{Object, Standing};
use crate::state::policy;
use crate::stored::entry::Kind;
use crate::stored::exhibition::Showing;
use crate::stored::identity::ObjectId;

/// A problem for each object that is marked 禁止出境 (文物保护法 art. 79), or is the museum's own
/// and was never exhibited at home (实施条例 art. 49).
///
/// A mark on a set holds for its parts, and the other way round.
pub(super) fn export_bans(decision: &Decision<'_>, objects: &[Object]) -> Result<Vec<Problem>> {
    let register = decision.register;
    let mut problems = Vec::new();
    if register.policy()?.legal(policy::EXPORT_BANS).is_none() {
        return Ok(problems);
    }
    for object in objects {
        if object.export_ban || is_banned_by_its_set(register, object, objects)? {
            problems.push(marked(object));
        } else if object.standing == Standing::Held && !was_shown_at_home(decision, object)? {
            problems.push(never_shown(object));
        }
    }
    for part in parts_in_care(register, objects)? {
        if part.export_ban {
            problems.push(marked(&part));
        }
    }
    Ok(problems)
}

/// A set that is among the `named` gets its own problem, which is not repeated for its parts.
fn is_banned_by_its_set(register: &dyn Lookup, object: &Object, named: &[Object]) -> Result<bool> {
    let Some(set) = object.set else {
        return Ok(false);
    };
    let is_named = named.iter().any(|other| other.id == set);
    Ok(!is_named && register.object(set)?.export_ban)
}

fn marked(object: &Object) -> Problem {
    problem!(
        object.number,
        ExportBanned,
        "it is marked 禁止出境 (文物保护法 art. 79); leave it out",
        "已标记为禁止出境（《文物保护法》第七十九条）；请从清单中移除"
    )
}

fn never_shown(object: &Object) -> Problem {
    problem!(
        object.number,
        ExportBanned,
        "it was never exhibited at home, so it may not go abroad (实施条例 art. 49); \
         record that exhibition first",
        "未曾在国内正式展出，不得出境展览（《实施条例》第四十九条）；如已展出，请先补录"
    )
}

/// Whether the object, or its set, has a showing at home that is undated or has begun.
fn was_shown_at_home(decision: &Decision<'_>, object: &Object) -> Result<bool> {
    let register = decision.register;
    for id in [object.id].into_iter().chain(object.set) {
        let loans_abroad = loans_abroad(register, id)?;
        for entry in register.entries(id, Kind::Showing)? {
            let Body::Showing(showing) = entry.body else {
                continue;
            };
            let first_day = showing.period.from;
            let has_begun = first_day.is_none_or(|from| from <= decision.today);
            if has_begun && !is_abroad(register, &showing, &loans_abroad)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn loans_abroad(register: &dyn Lookup, object: ObjectId) -> Result<Vec<Booking>> {
    let mut loans = Vec::new();
    for entry in register.entries(object, Kind::Booking)? {
        if let Body::Booking(booking) = entry.body
            && register.loan(&booking.loan)?.terms.is_abroad()
        {
            loans.push(booking);
        }
    }
    Ok(loans)
}

/// Whether its exhibition is marked as abroad, or is held by the borrower of one of these loans.
/// A showing that is only a text counts as one at home.
fn is_abroad(register: &dyn Lookup, showing: &Showing, loans_abroad: &[Booking]) -> Result<bool> {
    if showing.id.is_empty() {
        return Ok(false);
    }
    let details = register.exhibition(&showing.id)?.details;
    let holds_it = |loan: &Booking| details.is_held_by(&loan.loan, &loan.party, showing.days());
    Ok(details.abroad || loans_abroad.iter().any(holds_it))
}

#[cfg(test)]
mod tests {
    use crate::rules::catalogue::commands::AmendObject;
    use crate::rules::exhibition::CreateExhibition;
    use crate::rules::loan::commands::{RecordPastLoan, RequestLoan};
    use crate::rules::scenario::*;

    const MARKED: &str = "art. 79";
    const NEVER_SHOWN: &str = "never exhibited at home";

    fn ban(number: &str) -> AmendObject {
        amend(number, &["exportBan=是"])
    }

    fn lend_abroad(numbers: &[&str]) -> RequestLoan {
        request_abroad("L1", "2025-01-01", "2025-01-31", numbers)
    }

    fn show_abroad(numbers: &[&str]) -> CreateExhibition {
        CreateExhibition {
            abroad: true,
            ..exhibition("E1", "2025-01-01", "2025-01-31", numbers)
        }
    }

    #[track_caller]
    fn assert_banned(history: &Scenario, numbers: &[&str], banned: &str, reason: &str) {
        for step in [
            Step::from(lend_abroad(numbers)),
            show_abroad(numbers).into(),
        ] {
            history
                .when(step)
                .then_refused_for(banned, Code::ExportBanned)
                .saying(reason);
        }
    }

    #[track_caller]
    fn assert_free(history: &Scenario, numbers: &[&str]) {
        history.when(lend_abroad(numbers)).then_accepted();
        history.when(show_abroad(numbers)).then_accepted();
    }

    fn given_a_set_shown_at_home() -> Scenario {
        given_objects()
            .and(accession_part("A-1", "A"))
            .and(shown_at_home(&["A"]))
    }

    #[test]
    fn a_marked_object_travels_only_at_home() {
        let history = given_objects().and(shown_at_home(&["A"])).and(ban("A"));
        assert_banned(&history, &["A"], "A", MARKED);
        history
            .when(request("L1", "2025-01-01", "2025-01-31", &["A"]))
            .then_accepted();
    }

    #[test]
    fn a_mark_on_a_set_holds_for_its_part_and_is_named_once() {
        let history = given_a_set_shown_at_home().and(ban("A"));
        assert_banned(&history, &["A-1"], "A-1", MARKED);
        assert_banned(&history, &["A", "A-1"], "A", MARKED);
    }

    #[test]
    fn a_mark_on_a_part_holds_for_its_set_until_the_part_has_left() {
        let history = given_a_set_shown_at_home().and(ban("A-1"));
        assert_banned(&history, &["A"], "A-1", MARKED);
        assert_free(&history.and_all(deaccessioned("A-1")), &["A"]);
    }

    #[test]
    fn an_exhibition_at_home_counts_from_its_first_day() {
        let opening_on =
            |day: &str| given_objects().and(exhibition("HOME", day, "2024-06-30", &["A"]));
        assert_free(&opening_on(TODAY), &["A"]);
        assert_banned(&opening_on("2024-06-16"), &["A"], "A", NEVER_SHOWN);
    }

    #[test]
    fn a_showing_that_is_only_a_text_counts_as_one_at_home() {
        let history = given_objects().and(amend("A", &["exhibitionOrLoanHistory=曾在本馆展出"]));
        assert_free(&history, &["A"]);
    }

    #[test]
    fn a_part_was_shown_with_its_set() {
        assert_free(&given_a_set_shown_at_home(), &["A-1"]);
    }

    #[test]
    fn an_exhibition_abroad_is_none_at_home() {
        let history = given_objects().and(CreateExhibition {
            abroad: true,
            ..shown_at_home(&["A"])
        });
        assert_banned(&history, &["A"], "A", NEVER_SHOWN);
    }

    #[test]
    fn an_exhibition_of_a_borrower_abroad_is_none_at_home() {
        let history = given_objects()
            .and(RecordPastLoan {
                borrower_kind: "abroad".into(),
                ..past_loan("L0", "2010-01-01", "2010-01-31", &["A"])
            })
            .and(CreateExhibition {
                organiser: BORROWER.into(),
                ..shown_at_home(&["A"])
            });
        assert_banned(&history, &["A"], "A", NEVER_SHOWN);
    }

    #[test]
    fn a_borrowed_object_need_not_have_been_shown_at_home() {
        given(borrow("IN", "2024-06-01", "2025-06-01"))
            .when(show_abroad(&["IN-1"]))
            .then_accepted();
    }

    #[test]
    fn the_policy_can_lift_the_bans() {
        for setting in ["export-bans=off", "legal-rules=off"] {
            let history = given_objects().and(ban("A")).and(set_policy(&[setting]));
            assert_free(&history, &["A", "B"]);
        }
    }
}
