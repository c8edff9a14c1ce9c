//! Loans out and in. Each step succeeds or fails as a whole, and names every object that stops it.
//!
//! A loan out is requested, approved, dispatched and returned. The limits come from the policy.

mod amend;
mod approval;
mod call_off;
mod dispatch;
mod extension;
mod insurance;
mod inward;
mod lendable;
mod past;
mod request;
pub(super) mod returns;
mod steps;
mod term;
mod warnings;

/// Every command about a loan.
pub mod commands {
    pub use super::amend::AmendLoan;
    pub use super::approval::ApproveLoan;
    pub use super::call_off::{CancelLoan, DeclineLoan, ReinstateLoan};
    pub use super::dispatch::DispatchLoan;
    pub use super::extension::{ApproveExtension, DeclineExtension, ExtendLoan};
    pub use super::insurance::InsureLoan;
    pub use super::inward::ReceiveLoan;
    pub use super::past::RecordPastLoan;
    pub use super::request::RequestLoan;
    pub use super::returns::ReturnLoan;
}
