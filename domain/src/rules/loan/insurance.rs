//! A loan's insurance value and its currency.

use crate::error::Result;
use crate::rules::overwrite::overwrite;
use crate::stored::loan::LoanTerms;
use crate::{fold, refuse};

const DEFAULT_CURRENCY: &str = "CNY";

/// Writes the value and the currency into the terms. One that is left blank stays as it is.
pub(super) fn insure(terms: &mut LoanTerms, value: &str, currency: &str) -> Result<()> {
    let typed = fold::fold(value.trim());
    let value = typed.replace(',', "");
    if !(typed.is_empty() || (is_decimal(&value) && commas_group_digits(&typed))) {
        refuse!(
            InvalidInput,
            "insurance_value: write an amount in digits, such as 1200000.50",
            "insurance_value：请用数字填写金额，如 1200000.50"
        );
    }
    let currency = currency.trim().to_uppercase();
    if !currency.is_empty() && !is_currency_code(&currency) {
        refuse!(
            InvalidInput,
            "currency: write a three-letter code, such as CNY",
            "currency：请填写三位字母的币种代码，如 CNY"
        );
    }
    overwrite(&mut terms.insurance_value, &value);
    overwrite(&mut terms.currency, &currency);
    if !terms.insurance_value.is_empty() && terms.currency.is_empty() {
        terms.currency = DEFAULT_CURRENCY.into();
    }
    Ok(())
}

fn is_decimal(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match text.split_once('.') {
        Some((whole, fraction)) => is_digits(whole) && is_digits(fraction),
        None => is_digits(text),
    }
}

/// Whether each comma parts thousands, or tens of thousands. That of `1,50` may be a decimal mark.
fn commas_group_digits(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let Some((first, later)) = whole.split_once(',') else {
        return !fraction.contains(',');
    };
    let has_groups_of = |size| {
        (1..=size).contains(&first.len()) && later.split(',').all(|group| group.len() == size)
    };
    !fraction.contains(',') && !first.starts_with('0') && (has_groups_of(3) || has_groups_of(4))
}

fn is_currency_code(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_uppercase())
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
}
