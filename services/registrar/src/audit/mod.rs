//! Proof: checkpoints, receipts, bundles, and the verification of a running node. Whatever an
//! auditor takes away is checked by code that needs no server.

mod approvals;
pub mod bundle;
mod checkpoint;
pub(crate) mod finding;
mod line;
pub mod receipt;
mod report;
#[cfg(test)]
pub(crate) mod samples;
mod server;
mod stream;
mod trust;
mod verdict;

pub use self::checkpoint::{GetCheckpoint, SignedCheckpoint, generate_key, new_origin};
pub use self::report::ExportReport;
pub use self::server::Verify;
pub use self::trust::Trust;
pub use self::verdict::Verdict;
pub use crate::chain::Fault;
