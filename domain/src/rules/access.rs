//! Adding users, and changing their roles and tokens.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::state::access::{SYSTEM, User, token_id};
use crate::stored::access::Role;
use crate::stored::identity::Digest;
use crate::{form, number, refuse};

const DEFAULT_TOKEN_DAYS: u64 = 365;
const LONGEST_TOKEN_DAYS: u64 = 36_500;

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
