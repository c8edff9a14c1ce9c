//! The roles that a user can have.

use crate::vocabulary;

vocabulary! {
    /// What a user is there to do. [`Role::may`] says what each allows.
    Role {
        Admin = "admin", "Administrator", "管理员";
        Manager = "manager", "Collection manager", "保管员";
        Conservator = "conservator", "Conservator", "修复师";
        Auditor = "auditor", "Auditor", "审计员";
        Viewer = "viewer", "Viewer", "查阅者";
    }
}
