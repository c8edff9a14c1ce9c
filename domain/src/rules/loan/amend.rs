//! Amending a loan.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::form;
use crate::rules::loan::insurance::insure;
use crate::rules::loan::past::check_has_ended;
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
