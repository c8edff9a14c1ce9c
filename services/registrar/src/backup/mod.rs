//! One file with all that cannot be rebuilt: the log, the attachments, the keys and the passwords.
//!
//! It is a tar archive of `blocks/SEQUENCE`, `files/SHA256`, `secrets.json` and, last,
//! `manifest.json`. The whole may be encrypted.

mod check;
mod encryption;
mod last;
mod parts;
mod restore;
#[cfg(test)]
mod tests;
mod write;

pub use self::check::{Contents, verify, verify_with};
pub use self::encryption::{Recipients, generate_identity};
pub use self::last::ConfirmBackup;
pub use self::restore::{restore, restore_with};
pub use self::write::Backup;
