//! What is worth a warning when grade-one objects are lent.

use crate::days::{Days, overlap};
use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::record::grade::Grade;
use crate::state::entry::Body;
use crate::state::loan::Status;
use crate::state::object::Object;
use crate::state::policy::{self, Policy};
use crate::stored::entry::Kind;
use crate::stored::loan::LoanTerms;
use crate::{problem, t};

/// A loan that starts no more days than this after the last day of another continues it.
const BACK_TO_BACK_DAYS: i32 = 31;

/// The warnings about lending these objects, under the loan `id`, on these days.
pub(super) fn grade_one_warnings(
    decision: &Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    objects: &[Object],
    days: Days,
) -> Result<Vec<Problem>> {
    let policy = decision.register.policy()?;
    let mut grade_one = Vec::new();
    for object in objects {
        if object.grade_in(decision.register)? == Some(Grade::One) {
            grade_one.push(object);
        }
    }
    let mut warnings = Vec::new();
    if terms.is_abroad() {
        warnings.extend(state_council(&policy, grade_one.len(), objects.len()));
    }
    if let Some(years) = policy.legal(policy::LOAN_YEARS) {
        for object in grade_one {
            let other_loans = other_loans(decision, object, id)?;
            warnings.extend(back_to_back(object, days, other_loans, years));
        }
    }
    Ok(warnings)
}

/// 实施条例 art. 48: many grade-one objects abroad, by number or by share, need the State Council.
fn state_council(policy: &Policy, count: usize, total: usize) -> Option<Problem> {
    let is_over_the_count = policy
        .legal(policy::ABROAD_GRADE_ONE_COUNT)
        .is_some_and(|most| count > most as usize);
    let is_over_the_share = policy
        .legal(policy::ABROAD_GRADE_ONE_PERCENT)
        .is_some_and(|percent| count * 100 > total * percent as usize);
    if !is_over_the_count && !is_over_the_share {
        return None;
    }
    let message = t!(
        "{count} of the {total} objects are grade one; \
         that needs the State Council's approval (实施条例 art. 48)",
        "{total} 件展品中有 {count} 件一级文物，须报国务院批准（《实施条例》第四十八条）"
    );
    Some(Problem::new(Code::StateCouncil, message))
}

/// The days of the object's loans other than `id`. History books nothing, but it counts here.
fn other_loans(decision: &Decision<'_>, object: &Object, id: &str) -> Result<Vec<Days>> {
    let mut loans = Vec::new();
    for entry in decision.register.entries(object.id, Kind::Booking)? {
        let Body::Booking(booking) = entry.body else {
            continue;
        };
        if booking.loan == id {
            continue;
        }
        if booking.history && booking.status == Status::Returned {
            loans.extend(booking.period.days());
        } else {
            loans.extend(booking.days(decision.today));
        }
    }
    Ok(loans)
}

/// A warning if the loan and those that adjoin it together pass the limit on one loan. The basis is
/// a notice of 2025, which we have seen only in the press.
fn back_to_back(object: &Object, days: Days, others: Vec<Days>, years: u32) -> Option<Problem> {
    let (from, to) = joined_with_neighbours(days, others);
    let stands_alone = (from, to) == days;
    if stands_alone || to <= from.plus_years(years) {
        return None;
    }
    Some(problem!(
        object.number,
        BackToBackLoans,
        "with the loans beside it, this grade-one object is away from {from} to {to}, \
         over {years} years",
        "连同相邻的借展，此一级文物自 {from} 至 {to} 连续在外，超过 {years} 年"
    ))
}

/// The days from the start of the first to the end of the last of a chain of back-to-back loans.
fn joined_with_neighbours((mut first, mut last): Days, mut others: Vec<Days>) -> Days {
    loop {
        let reach = (
            first.plus_days(-BACK_TO_BACK_DAYS),
            last.plus_days(BACK_TO_BACK_DAYS),
        );
        let is_neighbour = |other: &Days| overlap(reach, *other).is_some();
        let Some(index) = others.iter().position(is_neighbour) else {
            return (first, last);
        };
        let (from, to) = others.swap_remove(index);
        first = first.min(from);
        last = last.max(to);
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::loan::call_off::CancelLoan;
    use crate::rules::loan::request::RequestLoan;
    use crate::rules::scenario::*;

    fn abroad(numbers: &[&str]) -> RequestLoan {
        request_abroad("L1", "2024-07-01", "2024-07-31", numbers)
    }

    fn lend(from: &str, to: &str) -> RequestLoan {
        request("L2", from, to, &["A"])
    }

    fn given_grade_one_lent_until_may() -> Scenario {
        given_objects()
            .and(grade_one("A"))
            .and(past_loan("L1", "2022-06-01", "2024-05-31", &["A"]))
    }

    #[test]
    fn over_a_fifth_of_grade_one_objects_abroad_brings_a_warning() {
        let five = ["A", "B", "C", "D", "E"];
        let history = given_objects()
            .and(accession("D"))
            .and(accession("E"))
            .and(shown_at_home(&five))
            .and(grade_one("A"));
        history.when(abroad(&five)).then_accepted();
        history
            .when(abroad(&five[..4]))
            .then_warned(Code::StateCouncil)
            .saying("1 of the 4");
    }

    #[test]
    fn over_120_grade_one_objects_abroad_bring_a_warning_whatever_their_share() {
        let numbers: Vec<_> = (1..=121).map(|serial| format!("N{serial}")).collect();
        let numbers: Vec<_> = numbers.iter().map(String::as_str).collect();
        let mut history = given(set_policy(&["abroad-grade-one-percent=0"]));
        for number in &numbers {
            history = history.and(accession(number)).and(grade_one(number));
        }
        history = history.and(shown_at_home(&numbers));
        history.when(abroad(&numbers[..120])).then_accepted();
        history
            .when(abroad(&numbers))
            .then_warned(Code::StateCouncil);
    }

    #[test]
    fn loans_that_together_pass_three_years_bring_a_warning() {
        let history = given_grade_one_lent_until_may();
        history
            .when(lend("2024-06-20", "2025-06-01"))
            .then_accepted();
        history
            .when(lend("2024-06-20", "2025-06-02"))
            .then_warned_for("A", Code::BackToBackLoans)
            .saying("from 2022-06-01 to 2025-06-02");
    }

    #[test]
    fn loans_are_back_to_back_while_they_are_at_most_31_days_apart() {
        let history = given_grade_one_lent_until_may();
        history
            .when(lend("2024-07-01", "2026-06-01"))
            .then_warned_for("A", Code::BackToBackLoans);
        history
            .when(lend("2024-07-02", "2026-06-01"))
            .then_accepted();
    }

    #[test]
    fn a_chain_runs_through_earlier_and_later_loans() {
        given_objects()
            .and(grade_one("A"))
            .and(past_loan("L0", "2022-06-01", "2023-05-31", &["A"]))
            .and(past_loan("L1", "2023-06-01", "2024-05-31", &["A"]))
            .and(request("L3", "2024-08-01", "2025-12-31", &["A"]))
            .when(lend("2024-06-20", "2024-07-20"))
            .then_warned_for("A", Code::BackToBackLoans)
            .saying("from 2022-06-01 to 2025-12-31");
    }

    #[test]
    fn an_extension_brings_the_warning_too() {
        given_grade_one_lent_until_may()
            .and(lend("2024-06-20", "2024-12-31"))
            .and(approve("L2"))
            .when(extend("L2", "2025-12-31"))
            .then_warned_for("A", Code::BackToBackLoans);
    }

    #[test]
    fn a_lower_grade_a_cancelled_loan_or_no_legal_rules_bring_none() {
        let changes: [Step; 3] = [
            amend("A", &["level=二级文物"]).into(),
            CancelLoan { id: "L1".into() }.into(),
            set_policy(&["legal-rules=off"]).into(),
        ];
        for change in changes {
            given_grade_one_lent_until_may()
                .and(change)
                .when(lend("2024-06-20", "2026-06-01"))
                .then_accepted();
        }
    }
}
