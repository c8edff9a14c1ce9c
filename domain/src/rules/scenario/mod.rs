//! Support for the tests of the rules.

mod dossier;
mod memory;
