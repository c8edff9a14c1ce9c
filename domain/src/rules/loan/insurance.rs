//! A loan's insurance value and its currency.

use crate::error::Result;
use crate::rules::overwrite::overwrite;
use crate::stored::loan::LoanTerms;
use crate::{fold, refuse};

const DEFAULT_CURRENCY: &str = "CNY";

/// Writes the value and the currency into the terms. One that is left blank stays as it is.
pub(super) fn insure(terms: &mut LoanTerms, value: &str, currency: &str) -> Result<()> {
    let value = fold::fold(value.trim()).replace(',', "");
    if !value.is_empty() && !is_decimal(&value) {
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

fn is_currency_code(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_uppercase())
}
