//! Users, tokens, and the one table of role against operation.

use serde::{Deserialize, Serialize};

use crate::event::Digest;
use crate::{Change, Decision, Event, Moment, Position, Result, form, number, refuse, vocabulary};

/// The actor of events that the server records by itself. No user can have this name.
pub const SYSTEM: &str = "system";
const DEFAULT_TOKEN_DAYS: u64 = 365;
const LONGEST_TOKEN_DAYS: u64 = 36_500;
const TOKEN_ID_BYTES: usize = 6;

vocabulary! {
    Role {
        Admin = "admin", "Administrator", "管理员";
        Manager = "manager", "Collection manager", "保管员";
        Conservator = "conservator", "Conservator", "修复师";
        Auditor = "auditor", "Auditor", "审计员";
        Viewer = "viewer", "Viewer", "查阅者";
    }
}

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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    pub name: String,
    pub role: Role,
    pub disabled: bool,
    /// Tokens that have not been revoked.
    pub tokens: Vec<Digest<32>>,
    /// Console sessions that began before this position have ended.
    pub sessions_from: Position,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Token {
    pub user: String,
    pub expires: Option<Moment>,
}

/// The short public name of a token.
pub fn token_id(hash: &Digest<32>) -> String {
    hex::encode(&hash.0[..TOKEN_ID_BYTES])
}

impl User {
    pub fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.to_owned(),
            role,
            disabled: false,
            tokens: Vec::new(),
            sessions_from: 0,
        }
    }

    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::RoleChanged { role, .. } => self.role = *role,
            Change::UserDisabled { .. } => {
                (self.disabled, self.sessions_from) = (true, event.position)
            }
            Change::UserEnabled { .. } => self.disabled = false,
            Change::TokenIssued { hash, .. } => self.tokens.push(*hash),
            Change::TokensRevoked {
                hashes: Some(hashes),
                ..
            } => self.tokens.retain(|hash| !hashes.contains(hash)),
            Change::TokensRevoked { hashes: None, .. } => {
                (self.tokens, self.sessions_from) = (Vec::new(), event.position)
            }
            Change::PasswordChanged { .. } => self.sessions_from = event.position,
            _ => {}
        }
    }
}

form! {
    /// The registrar issues the first token along with it.
    AddUser "Add a user", "添加用户" {
        need name: Text => "User name", "用户名";
        need role: Choice<Role> => "Role", "角色";
        may days: Count => "Days until the token expires (default 365)", "令牌有效天数（默认 365）";
    }
    ChangeRole "Change a user's role", "变更用户角色" {
        need name: Text => "User name", "用户名";
        need role: Choice<Role> => "Role", "角色";
    }
    DisableUser "Disable a user", "停用用户" {
        need name: Text => "User name", "用户名";
    }
    EnableUser "Enable a user", "启用用户" {
        need name: Text => "User name", "用户名";
    }
    /// The registrar makes the secret, since that needs randomness.
    IssueToken "Issue a token", "签发令牌" {
        need name: Text => "User name", "用户名";
        may days: Count => "Days until the token expires (default 365)", "令牌有效天数（默认 365）";
    }
    RevokeTokens "Revoke tokens and end sessions", "吊销令牌并结束会话" {
        need name: Text => "User name", "用户名";
        may token_id: Text => "Only the token with this id", "仅吊销此编号的令牌";
    }
}

/// Records a token for the user that an [`AddUser`] or [`IssueToken`] names.
pub fn issue(decision: &mut Decision<'_>, name: &str, days: u64, hash: Digest<32>) -> Result<()> {
    if days > LONGEST_TOKEN_DAYS {
        refuse!(
            InvalidInput,
            "days: at most {LONGEST_TOKEN_DAYS}",
            "days：最多 {LONGEST_TOKEN_DAYS} 天"
        );
    }
    let days = if days == 0 { DEFAULT_TOKEN_DAYS } else { days };
    let name = decision
        .register
        .find_user(name)?
        .map_or_else(|| name.trim().to_owned(), |user| user.name);
    let expires = Some(decision.now.plus_seconds(days as i64 * 86_400));
    decision.emit(Change::TokenIssued {
        name,
        hash,
        expires,
    });
    Ok(())
}

fn keep_an_admin(decision: &Decision<'_>, leaving: &User) -> Result<()> {
    let another =
        |user: &User| user.role == Role::Admin && !user.disabled && user.name != leaving.name;
    if leaving.role == Role::Admin && !decision.register.users()?.iter().any(another) {
        let name = &leaving.name;
        refuse!(
            WrongState,
            "{name} is the last administrator; add another first",
            "{name} 是最后一位管理员，请先添加另一位"
        );
    }
    Ok(())
}

impl AddUser {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (name, role) = (
            number::checked(&self.name)?,
            Role::parse(&self.role, "role")?,
        );
        if number::key(name) == SYSTEM || decision.register.find_user(name)?.is_some() {
            refuse!(
                AlreadyExists,
                "the user name “{name}” is taken",
                "用户名“{name}”已被使用"
            );
        }
        decision.emit(Change::UserAdded {
            name: name.to_owned(),
            role,
        });
        Ok(())
    }
}

impl ChangeRole {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (user, role) = (
            decision.register.user(&self.name)?,
            Role::parse(&self.role, "role")?,
        );
        if user.role != role {
            keep_an_admin(decision, &user)?;
            decision.emit(Change::RoleChanged {
                name: user.name,
                role,
            });
        }
        Ok(())
    }
}

impl DisableUser {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let user = decision.register.user(&self.name)?;
        if !user.disabled {
            keep_an_admin(decision, &user)?;
            decision.emit(Change::UserDisabled { name: user.name });
        }
        Ok(())
    }
}

impl EnableUser {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let user = decision.register.user(&self.name)?;
        if user.disabled {
            decision.emit(Change::UserEnabled { name: user.name });
        }
        Ok(())
    }
}

impl IssueToken {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let User { name, disabled, .. } = decision.register.user(&self.name)?;
        if disabled {
            refuse!(
                WrongState,
                "{name} is disabled; enable the user first",
                "{name} 已停用，请先启用"
            );
        }
        Ok(())
    }
}

impl RevokeTokens {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (
            User {
                name, mut tokens, ..
            },
            id,
        ) = (decision.register.user(&self.name)?, self.token_id.trim());
        tokens.retain(|hash| token_id(hash) == id);
        if !id.is_empty() && tokens.is_empty() {
            refuse!(
                NotFound,
                "{name} has no token {id}",
                "{name} 没有编号为 {id} 的令牌"
            );
        }
        decision.emit(Change::TokensRevoked {
            name,
            hashes: (!id.is_empty()).then_some(tokens),
        });
        Ok(())
    }
}

/// The refusal of an operation to a role.
pub fn denied(role: Role, operation: Operation) -> crate::Error {
    let who = |lang| {
        Role::ALL
            .iter()
            .filter(|role| role.may(operation))
            .map(|role| crate::Lang::pick(lang, role.code(), role.label().1))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let (crate::Text { en, zh }, code, name) =
        (crate::Text::each(who), role.code(), role.label().1);
    crate::error!(
        PermissionDenied,
        "the role {code} may not do this; it is for: {en}",
        "{name}无权执行此操作；有权的角色：{zh}"
    )
}
