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
