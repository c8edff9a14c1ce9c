//! A receipt: some events, each with the proof that it is in a signed log. It verifies offline.

mod check;
mod format;
mod prove;
#[cfg(test)]
mod tests;

use shiqu_journal::keys::Checkpoint;

pub use self::check::verify;
pub use self::prove::Prove;

/// The size that a checkpoint names, to ask for a proof from there; 0 if the text is no checkpoint.
pub fn size_of(checkpoint: &str) -> u64 {
    Checkpoint::read(checkpoint).map_or(0, |checkpoint| checkpoint.size)
}
