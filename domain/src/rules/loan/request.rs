//! Requesting a loan out.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::form;
use crate::rules::loan::insurance::insure;
use crate::rules::loan::lendable::{obstacles_to_lending, warn_before_lending};
use crate::rules::loan::steps::{ids_of, unused_id};
use crate::rules::loan::term::{agreed_days, exceeded_limits};
use crate::rules::loan::warnings::grade_one_warnings;
use crate::stored::identity::ObjectId;
use crate::stored::loan::{BorrowerKind, LoanTerms};
use crate::time::{Day, Period};

form! {
    /// It books its objects at once. Without a last day it is refused, by the rule that needs one.
    RequestLoan "Request a loan out", "申请借出" {
        need id: Text => "Loan id", "借展编号";
        need borrower: Text => "Borrower", "借用单位";
        need borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        need from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may purpose: Text => "Purpose", "借用目的";
        may insurance_value: Text => "Insurance value", "保险金额";
        may currency: Text => "Currency (default CNY)", "币种（默认 CNY）";
        may courier: Text => "Courier", "押运人";
        may display_conditions: Long => "Display conditions", "展示条件";
        need numbers: List => "Registration numbers", "总登记号";
    }
}

/// Holds a request against every rule but approval, adds its warnings, and gives its objects.
pub(super) fn check_request(
    decision: &mut Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    numbers: &[String],
) -> Result<Vec<ObjectId>> {
    let days = agreed_days(terms)?;
    let (objects, mut problems) = decision.all_held(numbers);
    problems.extend(exceeded_limits(decision, terms, days, None)?);
    problems.extend(obstacles_to_lending(decision, id, terms, &objects, days)?);
    Error::unless_empty(problems)?;
    warn_before_lending(decision, &objects)?;
    let warnings = grade_one_warnings(decision, id, terms, &objects, days)?;
    decision.warnings.extend(warnings);
    Ok(ids_of(&objects))
}

impl RequestLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = unused_id(decision, &self.id)?;
        let terms = self.terms()?;
        let objects = check_request(decision, &id, &terms, &self.numbers)?;
        decision.check_is_by(terms.period.to);
        decision.emit(Change::LoanRequested { id, terms, objects });
        Ok(())
    }

    fn terms(&self) -> Result<LoanTerms> {
        let from = Day::parse(&self.from, "from")?;
        let kind = BorrowerKind::parse(&self.borrower_kind, "borrower_kind")?;
        let period = match Day::parse_optional(&self.to, "to")? {
            Some(to) => Period::exact(from, to)?,
            None => Period::default(),
        };
        let mut terms = LoanTerms {
            party: self.borrower.trim().into(),
            kind: Some(kind),
            period,
            purpose: self.purpose.trim().into(),
            courier: self.courier.trim().into(),
            display_conditions: self.display_conditions.trim().into(),
            ..LoanTerms::default()
        };
        insure(&mut terms, &self.insurance_value, &self.currency)?;
        Ok(terms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    #[test]
    fn a_request_records_its_terms_and_its_objects_in_order() {
        let command = RequestLoan {
            purpose: " 展览 ".into(),
            courier: "王".into(),
            display_conditions: "50 lux".into(),
            ..request(" L1 ", "2024-07-01", "2024-07-31", &["B", "A"])
        };
        let terms = LoanTerms {
            purpose: "展览".into(),
            courier: "王".into(),
            display_conditions: "50 lux".into(),
            ..terms("2024-07-01", "2024-07-31")
        };
        given_objects().when(command).then([Change::LoanRequested {
            id: "L1".into(),
            terms,
            objects: vec![B, A],
        }]);
    }

    #[test]
    fn loans_out_loans_in_and_history_share_their_ids() {
        let history = given_objects().and(request("L1", "2024-07-01", "2024-07-31", &["A"]));
        let steps: [Step; 3] = [
            request("l1", "2024-07-01", "2024-07-31", &["B"]).into(),
            borrow("l1", "2024-07-01", "2024-07-31").into(),
            past_loan("l1", "2020-07-01", "2020-07-31", &["B"]).into(),
        ];
        for step in steps {
            history.when(step).then_refused(Code::AlreadyExists);
        }
    }

    #[test]
    fn a_loan_lasts_one_day_at_least() {
        let history = given_objects();
        history
            .when(request("L1", "2024-07-01", "2024-07-01", &["A"]))
            .then_accepted();
        history
            .when(request("L1", "2024-07-01", "2024-06-30", &["A"]))
            .then_refused(Code::InvalidInput)
            .saying("before the start");
    }
}
