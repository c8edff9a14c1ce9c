//! A loan's insurance: of the whole, and of each object.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::rules::money::{self, DEFAULT_CURRENCY, amount};
use crate::rules::overwrite::overwrite;
use crate::stored::loan::LoanTerms;
use crate::stored::valuation::Money;
use crate::{form, problem};

form! {
    /// It replaces any earlier value of these objects, and leaves that of the whole loan.
    InsureLoan "Give objects of a loan their insurance value", "登记单件保险金额" {
        need id: Text => "Loan id", "借展编号";
        need value: Text => "Insurance value of each", "每件的保险金额";
        may currency: Text => "Currency (default: the loan's, or CNY)", "币种（默认与借展相同，或 CNY）";
        need numbers: List => "Registration numbers", "总登记号";
    }
}

impl InsureLoan {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let loan = decision.register.loan(&self.id)?;
        let value = Money::parse(&self.value, "value", &self.currency, &loan.terms.currency)?;
        let (named, mut problems) = decision.all_known(&self.numbers);
        let id = loan.id;
        let mut objects = Vec::new();
        for object in named {
            match loan.items.iter().find(|item| item.object == object.id) {
                Some(item) if item.insurance.as_ref() == Some(&value) => {}
                Some(_) => objects.push(object.id),
                None => problems.push(problem!(
                    object.number,
                    WrongState,
                    "it is not among the objects of the loan {id}",
                    "不在借展 {id} 的藏品清单之中"
                )),
            }
        }
        Error::unless_empty(problems)?;
        if !objects.is_empty() {
            decision.emit(Change::LoanInsured { id, value, objects });
        }
        Ok(())
    }
}

/// Writes the value and the currency into the terms. One that is left blank stays as it is.
pub(super) fn insure(terms: &mut LoanTerms, value: &str, currency: &str) -> Result<()> {
    let value = amount(value, "insurance_value")?;
    let currency = money::currency(currency)?;
    overwrite(&mut terms.insurance_value, &value);
    overwrite(&mut terms.currency, &currency);
    if !terms.insurance_value.is_empty() && terms.currency.is_empty() {
        terms.currency = DEFAULT_CURRENCY.into();
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::rules::loan::amend::AmendLoan;
    use crate::rules::loan::request::RequestLoan;
    use crate::rules::scenario::*;

    fn insured(value: &str, currency: &str) -> RequestLoan {
        RequestLoan {
            insurance_value: value.into(),
            currency: currency.into(),
            ..request("L1", "2024-07-01", "2024-07-31", &["A"])
        }
    }

    fn insurance(history: &Scenario) -> String {
        let terms = history.register().loan("L1").unwrap().terms;
        format!("{} {}", terms.insurance_value, terms.currency)
    }

    #[test]
    fn an_amount_is_stored_in_plain_digits_and_is_in_yuan_by_default() {
        let history = given_objects().and(insured("１,200,000.50", ""));
        assert_eq!(insurance(&history), "1200000.50 CNY");
    }

    #[test]
    fn a_new_amount_keeps_the_currency() {
        let history = given_objects().and(insured("100", "usd")).and(AmendLoan {
            id: "L1".into(),
            insurance_value: "200".into(),
            ..AmendLoan::default()
        });
        assert_eq!(insurance(&history), "200 USD");
    }

    #[test]
    fn an_amount_that_is_no_decimal_number_is_refused() {
        for value in [
            "50万", "-1", "1.", ".5", "1.2.3", "1,50", "1.200,50", "0,500", ",",
        ] {
            given_objects()
                .when(insured(value, ""))
                .then_refused(Code::InvalidInput)
                .saying("insurance_value:");
        }
    }

    #[test]
    fn a_currency_has_three_letters() {
        for currency in ["元", "US", "EURO", "US1"] {
            given_objects()
                .when(insured("100", currency))
                .then_refused(Code::InvalidInput)
                .saying("currency:");
        }
    }

    #[test]
    fn an_object_keeps_its_own_value_while_it_stays_on_the_loan() {
        use crate::rules::loan::commands::AmendLoan;
        use crate::rules::scenario::*;

        let insure = |numbers: &[&str]| super::InsureLoan {
            id: "L1".into(),
            value: "1,000".into(),
            currency: String::new(),
            numbers: texts(numbers),
        };
        let history = given_objects().and(request("L1", "2024-07-01", "2024-07-31", &["A", "B"]));
        history
            .when(insure(&["C"]))
            .then_refused_for("C", Code::WrongState);

        let amendment = AmendLoan {
            id: "L1".into(),
            numbers: texts(&["C", "A"]),
            ..AmendLoan::default()
        };
        let history = history.and(insure(&["A", "B"])).and(amendment);
        let items = history.register().loan("L1").unwrap().items.into_iter();
        let values =
            Vec::from_iter(items.map(|item| item.insurance.map(|value| value.to_string())));
        assert_eq!(values, [None, Some("1000 CNY".into())]);
    }
}
