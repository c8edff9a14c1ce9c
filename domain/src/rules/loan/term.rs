//! How long a loan may last.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::language::Label;
use crate::state::policy::{self, Policy, Setting};
use crate::stored::loan::LoanTerms;
use crate::time::Day;
use crate::{error, t};

/// A limit in years, and the words that open its refusal.
struct Limit {
    years: Setting,
    subject: Label,
}

const WHOLE_LOAN: Limit = Limit {
    years: policy::LOAN_YEARS,
    subject: Label(
        "文物保护法 art. 56: a loan, with its extensions,",
        "《文物保护法》第五十六条：借用期限（含延期）",
    ),
};

const LOAN_ABROAD: Limit = Limit {
    years: policy::ABROAD_YEARS,
    subject: Label(
        "实施条例 art. 50: a loan abroad",
        "《实施条例》第五十条：出境展览期限",
    ),
};

const EXTENSION_ABROAD: Limit = Limit {
    years: policy::ABROAD_EXTENSION_YEARS,
    subject: Label(
        "实施条例 art. 50: an extension abroad",
        "《实施条例》第五十条：出境展览延期",
    ),
};

impl Limit {
    /// A problem if `end` is after the last allowed day, which is an anniversary of `start`.
    fn exceeded(&self, policy: &Policy, start: Day, end: Day) -> Option<Problem> {
        let years = policy.legal(self.years)?;
        let last = start.plus_years(years);
        if end <= last {
            return None;
        }
        let Label(en, zh) = self.subject;
        let message = t!(
            "{en} is at most {years} year(s); end it by {last}",
            "{zh}不得超过 {years} 年；最迟应于 {last} 结束"
        );
        Some(Problem::new(Code::LoanTermExceeded, message))
    }
}

/// The loan's agreed days. It fails if there is no end, whatever the policy says.
pub(super) fn agreed_days(terms: &LoanTerms) -> Result<Days> {
    terms.period.days().ok_or_else(|| {
        error!(
            LoanTermExceeded,
            "a loan needs an end date (文物保护法 art. 56); give --to",
            "借用必须有结束日期（《文物保护法》第五十六条）；请填写 --to"
        )
    })
}

/// A problem for each limit that a loan of these days exceeds. `first_end` is its end before any
/// extension, or `None` if these days include no extension.
pub(super) fn exceeded_limits(
    decision: &Decision<'_>,
    terms: &LoanTerms,
    (from, to): Days,
    first_end: Option<Day>,
) -> Result<Vec<Problem>> {
    let policy = decision.register.policy()?;
    let mut problems = Vec::new();
    problems.extend(WHOLE_LOAN.exceeded(&policy, from, to));
    if terms.is_abroad() {
        let first_end = first_end.unwrap_or(to);
        problems.extend(LOAN_ABROAD.exceeded(&policy, from, first_end));
        problems.extend(EXTENSION_ABROAD.exceeded(&policy, first_end, to));
    }
    Ok(problems)
}
