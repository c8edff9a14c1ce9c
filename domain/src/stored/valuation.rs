//! What an object is held to be worth (估价).

use serde::{Deserialize, Serialize};

use crate::vocabulary;

vocabulary! {
    /// What a valuation is for.
    ValuationPurpose {
        Insurance = "insurance", "Insurance", "保险";
        Acquisition = "acquisition", "Acquisition", "征集" | "purchase" | "收购";
        Accounts = "accounts", "Accounts", "资产入账" | "accounting" | "入账";
        Market = "market", "Market value", "市场价值";
        Other = "other", "Other", "其他";
    }
}

/// An amount in one currency. No amount is ever converted to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Money {
    /// A decimal number without separators, with the places that were typed.
    pub amount: String,
    /// A three-letter code.
    pub currency: String,
}

/// One valuation of one object. Its day is that of its event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Valuation {
    /// What it is worth.
    pub value: Money,
    /// What for.
    pub purpose: ValuationPurpose,
    /// Who says so.
    pub valuer: String,
    /// Anything else, or empty.
    pub note: String,
}
