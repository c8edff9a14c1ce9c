//! Names that a release exported and that have since been replaced. Nothing in the workspace uses them.

use crate::access::Operation;

#[deprecated(note = "renamed to `Lookup`")]
pub use crate::register::Lookup as Register;

impl Operation {
    /// The released name of [`Operation::ManageCustody`].
    #[deprecated(note = "renamed to `Operation::ManageCustody`")]
    #[allow(non_upper_case_globals)]
    pub const Keep: Self = Self::ManageCustody;
}
