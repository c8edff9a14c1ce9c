//! Amounts of money: how they are read, and added up.

use std::collections::BTreeMap;
use std::fmt;

use crate::error::Result;
use crate::stored::valuation::Money;
use crate::{fold, refuse};

pub(super) const DEFAULT_CURRENCY: &str = "CNY";
/// Of an amount that is to be added to others.
const MOST_DIGITS: usize = 18;
const MOST_PLACES: usize = 4;

impl Money {
    /// Reads the parameter `name` and its currency. A blank currency is `usual`, or else CNY.
    pub(super) fn parse(text: &str, name: &str, typed_currency: &str, usual: &str) -> Result<Self> {
        let amount = amount(text, name)?;
        let (whole, fraction) = amount.split_once('.').unwrap_or((&amount, ""));
        if whole.len() > MOST_DIGITS || fraction.len() > MOST_PLACES {
            refuse!(
                LimitExceeded,
                "{name}: an amount has at most {MOST_DIGITS} digits and {MOST_PLACES} places",
                "{name}：金额的整数部分最多 {MOST_DIGITS} 位，小数部分最多 {MOST_PLACES} 位"
            );
        }
        let typed = currency(typed_currency)?;
        let currency = [&typed, usual].into_iter().find(|code| !code.is_empty());
        Ok(Self {
            currency: currency.unwrap_or(DEFAULT_CURRENCY).to_owned(),
            amount,
        })
    }

    /// The exact sum in each currency, by its code, with as many places as any of its amounts.
    pub fn totals<'a>(amounts: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        const UNIT: u128 = 10_u128.pow(MOST_PLACES as u32);
        let mut sums = BTreeMap::<&str, (u128, usize)>::new();
        for Self { amount, currency } in amounts {
            let (whole, fraction) = amount.split_once('.').unwrap_or((amount, ""));
            let (sum, places) = sums.entry(currency).or_default();
            let units = format!("{whole}{fraction:0<MOST_PLACES$}").parse();
            *sum = sum.saturating_add(units.unwrap_or(0));
            *places = fraction.len().clamp(*places, MOST_PLACES);
        }
        let total = |(currency, (sum, places)): (&str, (u128, usize))| {
            let fraction = format!("{:0MOST_PLACES$}", sum % UNIT);
            let amount = format!("{}.{}", sum / UNIT, &fraction[..places]);
            Self {
                amount: amount.trim_end_matches('.').to_owned(),
                currency: currency.to_owned(),
            }
        };
        sums.into_iter().map(total).collect()
    }
}

impl fmt::Display for Money {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.amount, self.currency)
    }
}

/// The parameter `name` as a decimal number without separators. Blank stays blank.
pub(super) fn amount(text: &str, name: &str) -> Result<String> {
    let typed = fold::fold(text.trim());
    let amount = typed.replace(',', "");
    if !(typed.is_empty() || (is_decimal(&amount) && commas_group_digits(&typed))) {
        refuse!(
            InvalidInput,
            "{name}: write an amount in digits, such as 1200000.50",
            "{name}：请用数字填写金额，如 1200000.50"
        );
    }
    Ok(amount)
}

/// A currency's code in capitals. Blank stays blank.
pub(super) fn currency(text: &str) -> Result<String> {
    let currency = text.trim().to_uppercase();
    if !currency.is_empty() && !is_currency_code(&currency) {
        refuse!(
            InvalidInput,
            "currency: write a three-letter code, such as CNY",
            "currency：请填写三位字母的币种代码，如 CNY"
        );
    }
    // RMB is no code of ISO 4217, and would be totalled apart from the same money.
    Ok(if currency == "RMB" {
        DEFAULT_CURRENCY.to_owned()
    } else {
        currency
    })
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
    use super::*;
    use crate::error::Code;

    fn money(amount: &str, currency: &str) -> Result<Money> {
        Money::parse(amount, "amount", currency, "")
    }

    #[test]
    fn amounts_are_added_exactly_and_never_across_currencies() {
        let amounts = [
            ("0.1", ""),
            ("0.20", "cny"),
            ("999999999999999999", "USD"),
            ("1", "USD"),
        ];
        let amounts = amounts.map(|(amount, currency)| money(amount, currency).unwrap());
        let totals = Vec::from_iter(Money::totals(&amounts).iter().map(Money::to_string));
        assert_eq!(totals, ["0.30 CNY", "1000000000000000000 USD"]);
    }

    #[test]
    fn an_amount_that_could_not_be_added_exactly_is_refused() {
        for amount in ["1000000000000000000", "0.00001"] {
            assert_eq!(money(amount, "").unwrap_err().code(), Code::LimitExceeded);
        }
    }

    #[test]
    fn rmb_is_cny() {
        assert_eq!(currency("rmb").unwrap(), "CNY");
    }
}
