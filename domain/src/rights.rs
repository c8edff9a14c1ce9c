//! The one table of role against operation.

use crate::error;
use crate::error::Error;
use crate::language::{Lang, Text};
use crate::stored::access::Role;

/// A kind of thing that a role may be allowed to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Records without valuations, storage locations and donors.
    ReadCatalogue,
    /// Everything about objects, loans and custody, and their history.
    ReadRegister,
    /// Verify, prove, export the log, and see users.
    Audit,
    /// Accession objects, and write their records and provenance.
    Catalogue,
    /// Import files, and revert an import.
    Import,
    /// Moves, stocktakes and deaccessions.
    ManageCustody,
    /// Loans out and in.
    Lend,
    /// Exhibitions, and the showings in them.
    Exhibit,
    /// Assess and treat.
    Conserve,
    /// What managers and conservators share: reports, attachments, corrections, and the approval
    /// of a treatment.
    Annotate,
    /// Users, policy, profiles, keys, backup and repair.
    Administer,
}

impl Role {
    /// Whether the role has the right. Whatever is not listed here is denied.
    pub fn may(self, operation: Operation) -> bool {
        use Operation::*;
        let allowed: &[Operation] = match self {
            Self::Admin => &[
                ReadCatalogue,
                ReadRegister,
                Audit,
                Catalogue,
                Import,
                ManageCustody,
                Lend,
                Exhibit,
                Conserve,
                Annotate,
                Administer,
            ],
            Self::Manager => &[
                ReadCatalogue,
                ReadRegister,
                Catalogue,
                Import,
                ManageCustody,
                Lend,
                Exhibit,
                Annotate,
            ],
            Self::Conservator => &[ReadCatalogue, ReadRegister, Conserve, Annotate],
            Self::Auditor => &[ReadCatalogue, ReadRegister, Audit],
            Self::Viewer => &[ReadCatalogue],
        };
        allowed.contains(&operation)
    }
}

/// The refusal of an operation to a role. It names the roles that have the right.
pub fn denied(role: Role, operation: Operation) -> Error {
    // English names a role as a command does, and Chinese by its label.
    let name_of = |role: Role, lang: Lang| lang.pick(role.code(), role.label().get(Lang::Zh));
    let Text { en, zh } = Text::each(|lang| {
        let allowed = Role::ALL.iter().filter(|role| role.may(operation));
        let names: Vec<_> = allowed.map(|role| name_of(*role, lang)).collect();
        names.join(", ")
    });
    let code = name_of(role, Lang::En);
    let label = name_of(role, Lang::Zh);
    error!(
        PermissionDenied,
        "the role {code} may not do this; it is for: {en}",
        "{label}无权执行此操作；有权的角色：{zh}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_roles_that_have_the_right() {
        let refusal = denied(Role::Manager, Operation::Conserve);
        assert!(
            refusal
                .message(Lang::En)
                .ends_with("it is for: admin, conservator")
        );
        assert!(refusal.message(Lang::Zh).starts_with("保管员无权"));
    }
}
