//! A loan's terms, and the approval that a loan or a treatment rests on.

use serde::{Deserialize, Serialize};

use crate::time::Period;
use crate::vocabulary;

vocabulary! {
    /// The kind of borrower, which decides what approval a loan needs.
    BorrowerKind {
        State = "state", "State institution", "国有文物收藏单位" | "国有";
        Other = "other", "Other institution", "非国有单位" | "非国有";
        Abroad = "abroad", "Abroad", "境外" | "出境";
    }
}

vocabulary! {
    /// What an authority did: 备案 or 批准. An approval does whatever a filing does.
    Ruling {
        Filed = "filed", "Filed", "备案";
        Approved = "approved", "Approved", "批准";
    }
}

vocabulary! {
    /// The office that files or approves, the lowest first.
    Authority {
        Supervising = "supervising", "Supervising department", "主管的文物行政部门" | "主管部门";
        Provincial = "provincial", "Provincial", "省级文物行政部门" | "省级";
        National = "national", "National", "国务院文物行政部门" | "国家文物局";
    }
}

/// The papers that allow a loan or a treatment. What was not needed is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approval {
    /// The number of the agreement with the other party.
    pub agreement: String,
    /// Whether it was filed or approved.
    pub decision: Option<Ruling>,
    /// The office that did so.
    pub authority: Option<Authority>,
    /// The number of that office's document.
    pub document: String,
}

/// What the two sides of a loan agreed. What they left open is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LoanTerms {
    /// The borrower or, for a loan in, the lender.
    pub party: String,
    /// The kind of borrower.
    pub kind: Option<BorrowerKind>,
    /// From the first day of the loan to the day on which it is due.
    pub period: Period,
    /// What it is for.
    pub purpose: String,
    /// A decimal number, as typed.
    pub insurance_value: String,
    /// The currency of the insurance value.
    pub currency: String,
    /// Who travels with the objects.
    pub courier: String,
    /// What the borrower must provide, such as light and humidity.
    pub display_conditions: String,
}

impl LoanTerms {
    /// Whether the objects leave the country.
    pub fn is_abroad(&self) -> bool {
        self.kind == Some(BorrowerKind::Abroad)
    }
}
