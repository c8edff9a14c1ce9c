//! The occasions on which an object changes hands, and its condition is noted.

use crate::vocabulary;

vocabulary! {
    /// A handover (点交).
    Occasion {
        LoanDispatch = "loan-dispatch", "At dispatch", "借出点交";
        LoanReturn = "loan-return", "At return from a loan", "借展归还点交";
        UseStart = "use-start", "When taken out for use", "提用出库";
        UseReturn = "use-return", "At return from use", "提用归库";
        DepositReceipt = "deposit-receipt", "When deposited", "暂存接收";
        DepositReturn = "deposit-return", "At return to its depositor", "暂存退还";
    }
}
