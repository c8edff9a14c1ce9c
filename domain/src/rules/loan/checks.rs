//! The rules on lending. Their limits come from the policy.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::record::grade::Grade;
use crate::rules::booking::{self, Claim};
use crate::rules::catalogue::check;
use crate::rules::export_ban::export_bans;
use crate::state::entry::Body;
use crate::state::loan::Status;
use crate::state::object::{Object, Standing};
use crate::state::policy;
use crate::stored::entry::Kind;
use crate::stored::loan::{Approval, Authority, BorrowerKind, LoanTerms, Ruling};
use crate::time::Day;
use crate::{days, problem, t};

/// Two loans with no more days than this between them count as one.
const BACK_TO_BACK_DAYS: i32 = 31;

/// The limits on a loan's length. `first_end` is its end before any extension.
pub(super) fn term(
    decision: &Decision<'_>,
    terms: &LoanTerms,
    (from, to): Days,
    first_end: Day,
) -> Result<Vec<Problem>> {
    let policy = decision.register.policy()?;
    let mut problems = Vec::new();
    let mut limit = |years: Option<u32>, start: Day, end: Day, en: &str, zh: &str| {
        if let Some((years, last)) = years
            .map(|years| (years, start.plus_years(years)))
            .filter(|(_, last)| end > *last)
        {
            let message = t!(
                "{en} is at most {years} year(s); end it by {last}",
                "{zh}不得超过 {years} 年；最迟应于 {last} 结束"
            );
            problems.push(Problem::new(Code::LoanTermExceeded, message));
        }
    };
    limit(
        policy.legal(policy::LOAN_YEARS),
        from,
        to,
        "文物保护法 art. 56: a loan, with its extensions,",
        "《文物保护法》第五十六条：借用期限（含延期）",
    );
    if terms.is_abroad() {
        limit(
            policy.legal(policy::ABROAD_YEARS),
            from,
            first_end,
            "实施条例 art. 50: a loan abroad",
            "《实施条例》第五十条：出境展览期限",
        );
        limit(
            policy.legal(policy::ABROAD_EXTENSION_YEARS),
            first_end,
            to,
            "实施条例 art. 50: an extension abroad",
            "《实施条例》第五十条：出境展览延期",
        );
    }
    Ok(problems)
}

/// The objects with the parts that travel with them.
fn with_parts(decision: &Decision<'_>, objects: &[Object]) -> Result<Vec<Object>> {
    let mut all = objects.to_vec();
    for part in objects
        .iter()
        .flat_map(|object| &object.parts)
        .filter(|part| objects.iter().all(|named| named.id != **part))
    {
        all.extend(Some(decision.register.object(*part)?).filter(Object::is_in_care));
    }
    Ok(all)
}

/// Everything about the objects that stops them from going out on these days.
pub(super) fn lendable(
    decision: &Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    objects: &[Object],
    days: Days,
) -> Result<Vec<Problem>> {
    let (policy, mut problems) = (decision.register.policy()?, Vec::new());
    for object in objects {
        let number = &object.number;
        if object.standing != Standing::Held {
            problems.push(problem!(
                number,
                WrongState,
                "it is not the museum's own, and cannot be lent",
                "不是本馆在藏的藏品，不能借出"
            ));
            continue;
        }
        problems.extend(booking::fitness::obstacles(
            decision,
            object,
            Claim::Loan {
                id,
                borrower: &terms.party,
            },
            days,
        )?);
        let missing = object.missing();
        if !missing.is_empty() && policy.legal(policy::COMPLETE_RECORDS).is_some() {
            let lacks = check::lacks(&*decision.register.profile(&object.profile)?, &missing);
            let (en, zh) = (lacks.en, lacks.zh);
            problems.push(problem!(
                number,
                RecordIncomplete,
                "{en}; complete it before lending",
                "{zh}；补全后方可借出"
            ));
        }
    }
    if terms.is_abroad() {
        problems.extend(export_bans(decision, objects)?);
    }
    Ok(problems)
}

/// What the approval lacks for this borrower and these objects.
pub(super) fn approval(
    decision: &Decision<'_>,
    terms: &LoanTerms,
    objects: &[Object],
    given: &Approval,
) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    if decision
        .register
        .policy()?
        .legal(policy::LOAN_APPROVALS)
        .is_none()
    {
        return Ok(problems);
    }
    let mut need = |met: bool, message| {
        problems.extend((!met).then(|| Problem::new(Code::ApprovalRequired, message)))
    };
    need(
        !given.agreement.is_empty(),
        t!(
            "a loan needs a written agreement (文物保护法 art. 56); give its reference",
            "借用须签订书面协议（《文物保护法》第五十六条）；请填写协议编号"
        ),
    );
    let (approved, national) = (
        given.decision == Some(Ruling::Approved),
        given.authority == Some(Authority::National),
    );
    match terms.kind {
        Some(BorrowerKind::State) => need(
            given.decision.is_some(),
            t!(
                "a loan to a state institution must be filed (备案) or approved (art. 56)",
                "国有单位之间借用须报备案（第五十六条）"
            ),
        ),
        Some(BorrowerKind::Abroad) => need(
            approved && national,
            t!(
                "a loan abroad must be approved (批准) at national level (art. 79)",
                "出境展览须经国务院文物行政部门批准（第七十九条）"
            ),
        ),
        _ => need(
            approved,
            t!(
                "a loan to a non-state borrower must be approved (批准), not only filed (art. 56)",
                "非国有单位借用须经批准，仅备案不够（第五十六条）"
            ),
        ),
    }
    need(
        given.authority.is_some() && !given.document.is_empty(),
        t!(
            "name the authority and its document number",
            "请填写备案或批准的机关及文号"
        ),
    );
    for (index, object) in with_parts(decision, objects)?
        .iter()
        .enumerate()
        .filter(|_| !national)
    {
        let grade = if index < objects.len() {
            object.grade_in(decision.register)?
        } else {
            object.grade
        };
        if grade != Some(Grade::One) {
            continue;
        }
        problems.push(problem!(
            object.number,
            ApprovalRequired,
            "a grade-one object needs the national authority (art. 56)",
            "一级文物须报国务院文物行政部门（第五十六条）"
        ));
    }
    Ok(problems)
}

pub(super) fn warnings(
    decision: &Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    objects: &[Object],
    days: Days,
) -> Result<Vec<Problem>> {
    let (policy, mut warnings) = (decision.register.policy()?, Vec::new());
    let mut finest = Vec::new();
    for object in objects {
        finest.extend((object.grade_in(decision.register)? == Some(Grade::One)).then_some(object));
    }
    let (count, total) = (finest.len(), objects.len());
    let too_many = policy
        .legal(policy::ABROAD_GRADE_ONE_COUNT)
        .is_some_and(|most| count > most as usize)
        || policy
            .legal(policy::ABROAD_GRADE_ONE_PERCENT)
            .is_some_and(|most| count * 100 > total * most as usize);
    if terms.is_abroad() && too_many {
        let message = t!(
            "{count} of the {total} objects are grade one; that needs the State Council's approval (实施条例 art. 48)",
            "{total} 件展品中有 {count} 件一级文物，须报国务院批准（《实施条例》第四十八条）"
        );
        warnings.push(Problem::new(Code::StateCouncil, message));
    }
    let Some(years) = policy.legal(policy::LOAN_YEARS) else {
        return Ok(warnings);
    };
    for object in finest {
        let mut others: Vec<Days> = Vec::new();
        for entry in decision.register.entries(object.id, Kind::Booking)? {
            match entry.body {
                Body::Booking(other) if other.loan == id => {}
                Body::Booking(other) if other.history && other.status == Status::Returned => {
                    others.extend(other.period.days())
                }
                Body::Booking(other) => others.extend(other.days(decision.today)),
                _ => {}
            }
        }
        let mut run = days;
        let touches = |run: Days, other: Days| {
            days::overlap(
                (
                    run.0.plus_days(-BACK_TO_BACK_DAYS),
                    run.1.plus_days(BACK_TO_BACK_DAYS),
                ),
                other,
            )
            .is_some()
        };
        while let Some(at) = others.iter().position(|other| touches(run, *other)) {
            let other = others.swap_remove(at);
            run = (run.0.min(other.0), run.1.max(other.1));
        }
        if run != days && run.1 > run.0.plus_years(years) {
            let (from, to) = run;
            warnings.push(problem!(
                object.number,
                BackToBackLoans,
                "with the loans beside it, this grade-one object is away from {from} to {to}, over {years} years",
                "连同相邻的借展，此一级文物自 {from} 至 {to} 连续在外，超过 {years} 年"
            ));
        }
    }
    Ok(warnings)
}
