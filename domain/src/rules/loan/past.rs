//! A finished loan, entered as history. It is a fact, and so gets warnings at most.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes};
use crate::rules::loan::steps::{ids_of, unused_id};
use crate::rules::loan::term::exceeded_limits;
use crate::state::object::Object;
use crate::stored::loan::{BorrowerKind, LoanTerms};
use crate::time::{Day, Period};
use crate::{form, refuse};

form! {
    /// It books nothing and is never overdue. Its objects may have left the collection since.
    RecordPastLoan "Record a finished loan as history", "补录已结束的借展" {
        need id: Text => "Loan id", "借展编号";
        need borrower: Text => "Borrower", "借用单位";
        may borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        may from: Text => "From (may be vague)", "开始时间（可不确切）";
        may to: Text => "To (may be vague)", "结束时间（可不确切）";
        may purpose: Text => "Purpose", "借用目的";
        need numbers: List => "Registration numbers", "总登记号";
    }
}

/// Refuses an end of history that is after today.
pub(super) fn check_has_ended(to: Option<Day>, today: Day) -> Result<()> {
    if let Some(to) = to
        && to > today
    {
        refuse!(
            InvalidInput,
            "to: {to} is in the future; use `shiqu loan request`",
            "to：{to} 是未来的日期，请使用 `shiqu loan request`"
        );
    }
    Ok(())
}

/// Warns of each limit that the loan `id` passed, and of each booking that it met.
pub(super) fn warn_of_history(
    decision: &mut Decision<'_>,
    id: &str,
    terms: &LoanTerms,
    objects: &[Object],
) -> Result<()> {
    let Some(days) = terms.period.days() else {
        return Ok(());
    };
    let claim = Claim::Loan {
        id,
        borrower: &terms.party,
    };
    let mut warnings = exceeded_limits(decision, terms, days, None)?;
    for object in objects {
        warnings.extend(clashes(decision, object, claim, days)?);
    }
    decision.warnings.extend(warnings);
    Ok(())
}

impl RecordPastLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = unused_id(decision, &self.id)?;
        let terms = LoanTerms {
            party: self.borrower.trim().into(),
            kind: BorrowerKind::parse_optional(&self.borrower_kind, "borrower_kind")?,
            period: Period::vague(&self.from, &self.to),
            purpose: self.purpose.trim().into(),
            ..LoanTerms::default()
        };
        check_has_ended(terms.period.to, decision.today)?;
        let (objects, problems) = decision.all_known(&self.numbers);
        Error::unless_empty(problems)?;

        warn_of_history(decision, &id, &terms, &objects)?;
        decision.emit(Change::PastLoanRecorded {
            id,
            terms,
            objects: ids_of(&objects),
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    #[test]
    fn history_keeps_vague_dates_as_typed_and_may_concern_what_has_left() {
        let period = Period {
            from: Day::new(1985, 0, 0),
            to: None,
            text: "1985 –".into(),
        };
        let terms = LoanTerms {
            party: BORROWER.into(),
            period,
            ..LoanTerms::default()
        };
        given_objects()
            .and_all(deaccessioned("A"))
            .when(past_loan("L1", "1985", "", &["A"]))
            .then([Change::PastLoanRecorded {
                id: "L1".into(),
                terms,
                objects: vec![A],
            }]);
    }

    #[test]
    fn history_ends_today_at_the_latest() {
        let history = given_objects();
        history
            .when(past_loan("L1", "2024-06-01", TODAY, &["A"]))
            .then_accepted();
        history
            .when(past_loan("L1", "2024-06-01", "2024-06-16", &["A"]))
            .then_refused(Code::InvalidInput)
            .saying("in the future");
    }

    #[test]
    fn history_is_only_warned_of_its_length_and_of_a_clash() {
        given_objects()
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and(assess("A", "urgent"))
            .when(past_loan("L2", "2020-01-01", "2024-06-01", &["A"]))
            .then_warned_of_all(&[("", Code::LoanTermExceeded), ("A", Code::BookingOverlap)]);
    }

    #[test]
    fn history_names_only_known_objects() {
        given_objects()
            .when(past_loan("L1", "", "", &["A", "Z"]))
            .then_refused_for("Z", Code::NotFound);
    }
}
