//! A loan's terms, and the approval that a loan or a treatment rests on.

use serde::{Deserialize, Serialize};

use crate::time::Period;
use crate::vocabulary;

vocabulary! {
    BorrowerKind {
        State = "state", "State institution", "国有文物收藏单位" | "国有";
        Other = "other", "Other institution", "非国有单位" | "非国有";
        Abroad = "abroad", "Abroad", "境外" | "出境";
    }
}

vocabulary! {
    /// An approval does whatever a filing does.
    Ruling {
        Filed = "filed", "Filed", "备案";
        Approved = "approved", "Approved", "批准";
    }
}

vocabulary! {
    /// The lowest first.
    Authority {
        Supervising = "supervising", "Supervising department", "主管的文物行政部门" | "主管部门";
        Provincial = "provincial", "Provincial", "省级文物行政部门" | "省级";
        National = "national", "National", "国务院文物行政部门" | "国家文物局";
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approval {
    pub agreement: String,
    pub decision: Option<Ruling>,
    pub authority: Option<Authority>,
    pub document: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LoanTerms {
    /// The borrower or, for a loan in, the lender.
    pub party: String,
    pub kind: Option<BorrowerKind>,
    pub period: Period,
    pub purpose: String,
    /// A decimal number, as typed.
    pub insurance_value: String,
    pub currency: String,
    pub courier: String,
    pub display_conditions: String,
}

impl LoanTerms {
    pub fn is_abroad(&self) -> bool {
        self.kind == Some(BorrowerKind::Abroad)
    }
}
