//! One file with all that cannot be rebuilt: the log, the attachments, the keys and the passwords.
//!
//! It is a tar archive of `blocks/SEQUENCE`, `files/SHA256`, `secrets.json` and, last,
//! `manifest.json`.

mod check;
mod parts;
mod restore;
#[cfg(test)]
mod tests;
mod write;

pub use self::check::{Contents, verify};
pub use self::restore::restore;
pub use self::write::Backup;
