//! The one table of role against operation.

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
    Catalogue,
    Import,
    /// Moves, stocktakes and deaccessions.
    ManageCustody,
    Lend,
    Exhibit,
    /// Assess and treat.
    Conserve,
    /// What managers and conservators share: reports, attachments, corrections, approval of a treatment.
    Annotate,
    Administer,
}

impl Role {
    /// Whatever is not listed here is denied.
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

/// The refusal of an operation to a role.
pub fn denied(role: Role, operation: Operation) -> crate::error::Error {
    let who = |lang| {
        Role::ALL
            .iter()
            .filter(|role| role.may(operation))
            .map(|role| crate::language::Lang::pick(lang, role.code(), role.label().1))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let (crate::language::Text { en, zh }, code, name) = (
        crate::language::Text::each(who),
        role.code(),
        role.label().1,
    );
    crate::error!(
        PermissionDenied,
        "the role {code} may not do this; it is for: {en}",
        "{name}无权执行此操作；有权的角色：{zh}"
    )
}
