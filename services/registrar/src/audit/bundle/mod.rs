//! A bundle: the whole log in a folder, which an auditor verifies and replays on their own machine.

mod check;
mod files;
mod replay;
#[cfg(test)]
mod tests;

use shiqu_domain::{Result, form};
pub use shiqu_exchange::bundle::line;
#[allow(deprecated)]
pub use shiqu_exchange::bundle::open_line;

pub use self::check::verify;
pub use self::files::{CHECKPOINT, EVENTS, KEY};
pub use self::replay::replay;
use super::SignedCheckpoint;
use crate::{Caller, Registrar, from_journal};

form! {
    ExportLog "Write the whole log as a bundle", "将整个日志导出为审计包" {}
}

impl Registrar {
    /// A checkpoint, and the leaves that it covers, from this node's own copy. It needs the right
    /// to audit. Reading the leaves blocks.
    pub fn export_log(
        &self,
        caller: &Caller,
    ) -> Result<(SignedCheckpoint, impl Iterator<Item = Result<Vec<u8>>> + '_)> {
        let signed = self.checkpoint(caller)?;
        self.note_export(caller, "bundle");
        let leaves = self.node.archive.leaves(1, signed.size);
        Ok((signed, leaves.map(|leaf| leaf.map_err(from_journal))))
    }
}
