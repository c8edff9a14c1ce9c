//! Amending a loan.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::form;
use crate::rules::loan::insurance::insure;
use crate::rules::loan::past::{check_has_ended, warn_of_history};
use crate::rules::loan::request::check_request;
use crate::rules::loan::steps::{PLANNED, check_status, objects_of};
use crate::rules::overwrite::{overwrite, overwrite_period};
use crate::state::loan::Loan;
use crate::stored::loan::{BorrowerKind, LoanTerms};
use crate::time::Day;

form! {
    /// What is left blank stays. A change of borrower, dates or objects needs a new approval, and
    /// is possible only before dispatch. The borrower and dates of history can always be mended.
    AmendLoan "Amend a loan", "修改借展" {
        need id: Text => "Loan id", "借展编号";
        may borrower: Text => "Borrower", "借用单位";
        may borrower_kind: Choice<BorrowerKind> => "Kind of borrower", "借用单位类别";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may purpose: Text => "Purpose", "借用目的";
        may insurance_value: Text => "Insurance value", "保险金额";
        may currency: Text => "Currency", "币种";
        may courier: Text => "Courier", "押运人";
        may display_conditions: Long => "Display conditions", "展示条件";
        may numbers: List => "The whole new list of objects", "新的完整藏品清单";
    }
}

impl AmendLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = decision.register.loan(&self.id)?;
        let terms = self.amended_terms(&loan, decision.today)?;
        let mut objects = loan.objects();
        let alters_the_booking = !loan.history && loan.is_altered_by(&terms, &objects);
        if alters_the_booking || !self.numbers.is_empty() {
            check_status(&loan, PLANNED)?;
            let numbers = self.numbers_after(decision, &loan)?;
            objects = check_request(decision, &loan.id, &terms, &numbers)?;
        }
        if loan.history && loan.is_altered_by(&terms, &objects) {
            warn_of_history(decision, &loan.id, &terms, &objects_of(decision, &objects)?)?;
        }
        if terms != loan.terms || objects != loan.objects() {
            decision.emit(Change::LoanAmended {
                id: loan.id,
                terms,
                objects,
            });
        }
        Ok(())
    }

    fn amended_terms(&self, loan: &Loan, today: Day) -> Result<LoanTerms> {
        let mut terms = loan.terms.clone();
        overwrite(&mut terms.party, &self.borrower);
        overwrite(&mut terms.purpose, &self.purpose);
        overwrite(&mut terms.courier, &self.courier);
        overwrite(&mut terms.display_conditions, &self.display_conditions);
        if let Some(kind) = BorrowerKind::parse_optional(&self.borrower_kind, "borrower_kind")? {
            terms.kind = Some(kind);
        }
        insure(&mut terms, &self.insurance_value, &self.currency)?;
        let from = Day::parse_optional(&self.from, "from")?;
        let to = Day::parse_optional(&self.to, "to")?;
        overwrite_period(&mut terms.period, from, to)?;
        if loan.history {
            check_has_ended(to, today)?;
        }
        Ok(terms)
    }

    /// The numbers of the objects that the loan is to have.
    fn numbers_after(&self, decision: &Decision<'_>, loan: &Loan) -> Result<Vec<String>> {
        if !self.numbers.is_empty() {
            return Ok(self.numbers.clone());
        }
        let objects = objects_of(decision, &loan.objects())?;
        Ok(objects.into_iter().map(|object| object.number).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::stored::identity::ObjectId;

    fn unchanged() -> AmendLoan {
        AmendLoan {
            id: "L1".into(),
            ..AmendLoan::default()
        }
    }

    fn until(to: &str) -> AmendLoan {
        AmendLoan {
            to: to.into(),
            ..unchanged()
        }
    }

    fn of_objects(numbers: &[&str]) -> AmendLoan {
        AmendLoan {
            numbers: texts(numbers),
            ..unchanged()
        }
    }

    fn for_study() -> AmendLoan {
        AmendLoan {
            purpose: "study".into(),
            ..unchanged()
        }
    }

    /// One amendment of each thing that an approval rests on.
    fn alterations() -> [AmendLoan; 4] {
        let borrower = AmendLoan {
            borrower: "Another Museum".into(),
            ..unchanged()
        };
        let kind = AmendLoan {
            borrower_kind: "other".into(),
            ..unchanged()
        };
        [borrower, kind, until("2024-07-15"), of_objects(&["B"])]
    }

    fn amended(terms: LoanTerms, objects: &[ObjectId]) -> Change {
        Change::LoanAmended {
            id: "L1".into(),
            terms,
            objects: objects.to_vec(),
        }
    }

    fn given_a_request() -> Scenario {
        given_objects().and(request("L1", "2024-06-01", "2024-06-30", &["A"]))
    }

    #[test]
    fn what_is_left_blank_stays_and_a_list_of_objects_replaces_the_old_one() {
        let history = given_a_request();
        history
            .when(until("2024-07-15"))
            .then([amended(terms("2024-06-01", "2024-07-15"), &[A])]);
        history
            .when(of_objects(&["B", "C"]))
            .then([amended(terms("2024-06-01", "2024-06-30"), &[B, C])]);
    }

    #[test]
    fn the_same_terms_and_objects_change_nothing() {
        for command in [unchanged(), until("2024-06-30"), of_objects(&["a"])] {
            given_a_request().when(command).then_nothing_changes();
        }
    }

    #[test]
    fn new_dates_and_new_objects_are_checked_as_a_request_is() {
        let history = given_a_request()
            .and(request("L2", "2024-07-10", "2024-07-31", &["A"]))
            .and(assess("B", "urgent"));
        history.when(until("2024-07-09")).then_accepted();
        history
            .when(until("2024-07-10"))
            .then_refused_for("A", Code::BookingOverlap);
        history
            .when(of_objects(&["A", "B"]))
            .then_refused_for("B", Code::ConditionUnfit);
    }

    #[test]
    fn a_change_of_borrower_dates_or_objects_needs_a_new_approval() {
        let history = given_a_request().and(approve("L1"));
        for alteration in alterations() {
            history
                .clone()
                .and(alteration)
                .when(dispatch("L1"))
                .then_refused(Code::ApprovalRequired)
                .saying("approved first");
        }
        history
            .and(for_study())
            .when(dispatch("L1"))
            .then_accepted();
    }

    #[test]
    fn after_dispatch_only_the_lesser_terms_change() {
        let history = given_objects().and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]));
        for alteration in alterations() {
            history.when(alteration).then_refused(Code::WrongState);
        }
        history.when(for_study()).then_accepted();
    }

    #[test]
    fn history_may_come_to_end_today_at_the_latest_and_keeps_its_objects() {
        let history = given_objects().and(past_loan("L1", "2024-01-01", "2024-01-31", &["A"]));
        history.when(until(TODAY)).then_accepted();
        history
            .when(until("2024-06-16"))
            .then_refused(Code::InvalidInput)
            .saying("in the future");
        history
            .when(of_objects(&["B"]))
            .then_refused(Code::WrongState);
    }

    #[test]
    fn history_that_is_given_other_days_gets_the_warnings_of_its_entry() {
        let longer = AmendLoan {
            id: "OLD".into(),
            to: "2015-01-01".into(),
            ..AmendLoan::default()
        };
        given_objects()
            .and(past_loan("OLD", "2010-01-01", "2010-02-01", &["A"]))
            .when(longer)
            .then_warned(Code::LoanTermExceeded);
    }
}
