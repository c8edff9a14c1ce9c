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

#[cfg(test)]
mod tests {
    use crate::rules::scenario::*;

    fn given_an_object_that_may_go_abroad() -> Scenario {
        given_objects().and(shown_at_home(&["A"]))
    }

    #[test]
    fn a_loan_needs_an_end_even_without_the_legal_rules() {
        given_objects()
            .and(set_policy(&["legal-rules=off"]))
            .when(request("L1", "2024-07-01", "", &["A"]))
            .then_refused(Code::LoanTermExceeded)
            .saying("needs an end date");
    }

    #[test]
    fn a_loan_ends_by_the_third_anniversary_of_its_start() {
        let history = given_objects();
        history
            .when(request("L1", "2024-07-01", "2027-07-01", &["A"]))
            .then_accepted();
        history
            .when(request("L1", "2024-07-01", "2027-07-02", &["A"]))
            .then_refused(Code::LoanTermExceeded)
            .saying("end it by 2027-07-01");
    }

    #[test]
    fn from_29_february_the_anniversary_is_the_28th() {
        let history = given_objects();
        history
            .when(request("L1", "2028-02-29", "2031-02-28", &["A"]))
            .then_accepted();
        history
            .when(request("L1", "2028-02-29", "2031-03-01", &["A"]))
            .then_refused(Code::LoanTermExceeded);
    }

    #[test]
    fn extensions_count_towards_the_three_years() {
        let history = given_objects()
            .and_all(lent("L1", "2024-06-01", "2025-06-01", &["A"]))
            .and(extend("L1", "2026-06-01"));
        history.when(extend("L1", "2027-06-01")).then_accepted();
        history
            .when(extend("L1", "2027-06-02"))
            .then_refused(Code::LoanTermExceeded)
            .saying("art. 56");
    }

    #[test]
    fn a_loan_abroad_lasts_one_year() {
        let history = given_an_object_that_may_go_abroad();
        history
            .when(request_abroad("L1", "2024-07-01", "2025-07-01", &["A"]))
            .then_accepted();
        history
            .when(request_abroad("L1", "2024-07-01", "2025-07-02", &["A"]))
            .then_refused(Code::LoanTermExceeded)
            .saying("a loan abroad");
    }

    #[test]
    fn all_extensions_abroad_together_last_one_year_from_the_first_end() {
        let history = given_an_object_that_may_go_abroad()
            .and(request_abroad("L1", "2024-07-01", "2024-09-30", &["A"]))
            .and(approve("L1"))
            .and(extend("L1", "2025-03-31"));
        history.when(extend("L1", "2025-09-30")).then_accepted();
        history
            .when(extend("L1", "2025-10-01"))
            .then_refused(Code::LoanTermExceeded)
            .saying("an extension abroad");
    }

    #[test]
    fn the_policy_sets_another_limit_or_none() {
        let ten_years = || request("L1", "2024-07-01", "2034-07-01", &["A"]);
        for setting in ["loan-years=10", "loan-years=0", "legal-rules=off"] {
            given_objects()
                .and(set_policy(&[setting]))
                .when(ten_years())
                .then_accepted();
        }
        given_objects()
            .and(set_policy(&["loan-years=9"]))
            .when(ten_years())
            .then_refused(Code::LoanTermExceeded)
            .saying("at most 9 year");
    }
}
