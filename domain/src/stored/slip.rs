//! What is agreed when objects are taken out for use (提用), or left with the museum (暂存).

use serde::{Deserialize, Serialize};

use crate::time::Day;
use crate::vocabulary;

vocabulary! {
    /// Why objects leave the store for a while.
    UsePurpose {
        Photography = "photography", "Photography", "拍摄" | "摄影" | "照相";
        Research = "research", "Research", "研究" | "study" | "观摩";
        Conservation = "conservation", "Conservation", "保护修复" | "修复";
        Other = "other", "Other", "其他";
    }
}

vocabulary! {
    /// Why an owner leaves objects with the museum.
    DepositPurpose {
        Study = "study", "Study", "研究" | "research";
        Identification = "identification", "Identification", "鉴定";
        Offer = "offer", "Offered to the museum", "拟捐赠或出让" | "捐赠" | "征集";
        Other = "other", "Other", "其他";
    }
}

/// The terms of a use or of a deposit, with its own kind of purpose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SlipTerms<P> {
    /// Who uses the objects, or who owns them.
    pub party: String,
    /// Why.
    pub purpose: P,
    /// Anything else, or empty.
    pub note: String,
    /// The day by which they are to go back.
    pub due: Day,
}
