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
const SECONDS_IN_A_DAY: i64 = 86_400;

form! {
    /// The registrar issues the first token along with it.
    AddUser "Add a user", "添加用户" {
        need name: Text => "User name", "用户名";
        need role: Choice<Role> => "Role", "角色";
        may days: Count => "Days until the token expires (default 365)", "令牌有效天数（默认 365）";
    }
    /// The last administrator who is not disabled keeps that role.
    ChangeRole "Change a user's role", "变更用户角色" {
        need name: Text => "User name", "用户名";
        need role: Choice<Role> => "Role", "角色";
    }
    /// The last administrator cannot be disabled.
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
    /// For a user who has lost both their device and their recovery codes.
    ResetSecondFactor "Reset a user's second factor", "重置用户的动态口令" {
        need name: Text => "User name", "用户名";
    }
}

/// Records a token for the user that an accepted [`AddUser`] or [`IssueToken`] names.
///
/// It expires after `days`, or after 365 if that is 0. More than 36,500 days are refused.
pub fn issue(decision: &mut Decision<'_>, name: &str, days: u64, hash: Digest<32>) -> Result<()> {
    if days > LONGEST_TOKEN_DAYS {
        refuse!(
            InvalidInput,
            "days: at most {LONGEST_TOKEN_DAYS}",
            "days：最多 {LONGEST_TOKEN_DAYS} 天"
        );
    }
    let days = if days == 0 { DEFAULT_TOKEN_DAYS } else { days };
    let name = match decision.register.find_user(name)? {
        Some(user) => user.name,
        // The register does not yet show a user whom this decision adds.
        None => name.trim().to_owned(),
    };
    let expires = decision.now.plus_seconds(days as i64 * SECONDS_IN_A_DAY);
    decision.emit(Change::TokenIssued {
        name,
        hash,
        expires: Some(expires),
    });
    Ok(())
}

/// Only an administrator manages users, so one must always be left.
fn check_an_admin_remains(decision: &Decision<'_>, leaving: &User) -> Result<()> {
    if leaving.role != Role::Admin {
        return Ok(());
    }
    let name = &leaving.name;
    let is_another = |user: &User| user.role == Role::Admin && !user.disabled && user.name != *name;
    if !decision.register.users()?.iter().any(is_another) {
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
        let name = number::checked(&self.name)?;
        let role = Role::parse(&self.role, "role")?;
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

impl ResetSecondFactor {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let user = decision.register.user(&self.name)?;
        if user.has_second_factor {
            decision.emit(Change::SecondFactorReset { name: user.name });
        }
        Ok(())
    }
}

impl ChangeRole {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let user = decision.register.user(&self.name)?;
        let role = Role::parse(&self.role, "role")?;
        if user.role != role {
            check_an_admin_remains(decision, &user)?;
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
            check_an_admin_remains(decision, &user)?;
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
    /// It only checks. The fact comes from [`issue`].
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
        let User { name, tokens, .. } = decision.register.user(&self.name)?;
        let id = self.token_id.trim();
        if id.is_empty() {
            decision.emit(Change::TokensRevoked { name, hashes: None });
            return Ok(());
        }
        let mut hashes = tokens;
        hashes.retain(|hash| token_id(hash) == id);
        if hashes.is_empty() {
            refuse!(
                NotFound,
                "{name} has no token {id}",
                "{name} 没有编号为 {id} 的令牌"
            );
        }
        decision.emit(Change::TokensRevoked {
            name,
            hashes: Some(hashes),
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    const HASH: Digest<32> = Digest([7; 32]);

    fn add(name: &str, role: &str) -> AddUser {
        AddUser {
            name: name.into(),
            role: role.into(),
            days: 0,
        }
    }

    fn change_role(name: &str, role: &str) -> ChangeRole {
        ChangeRole {
            name: name.into(),
            role: role.into(),
        }
    }

    fn disable(name: &str) -> DisableUser {
        DisableUser { name: name.into() }
    }

    fn token(name: &'static str, days: u64, hash: Digest<32>) -> Step {
        Step::deciding(move |decision| issue(decision, name, days, hash))
    }

    fn token_issued(days: i64) -> Change {
        Change::TokenIssued {
            name: MANAGER.into(),
            hash: HASH,
            expires: Some(NOW.plus_seconds(days * 24 * 60 * 60)),
        }
    }

    fn revoke(token_id: &str) -> RevokeTokens {
        RevokeTokens {
            name: MANAGER.into(),
            token_id: token_id.into(),
        }
    }

    #[test]
    fn a_user_is_added_with_a_role_in_either_language() {
        given_nothing()
            .when(add(" 李明 ", "审计员"))
            .then([Change::UserAdded {
                name: "李明".into(),
                role: Role::Auditor,
            }]);
    }

    #[test]
    fn a_name_in_use_or_the_systems_own_is_taken_in_any_case() {
        for name in ["Manager", "SYSTEM"] {
            given_nothing()
                .when(add(name, "viewer"))
                .then_refused(Code::AlreadyExists);
        }
    }

    #[test]
    fn a_role_must_be_one_of_the_list() {
        given_nothing()
            .when(add("li", "director"))
            .then_refused(Code::InvalidInput)
            .saying("role:");
    }

    #[test]
    fn a_role_is_recorded_only_if_it_changes() {
        let history = given_nothing();
        history
            .when(change_role(MANAGER, "viewer"))
            .then([Change::RoleChanged {
                name: MANAGER.into(),
                role: Role::Viewer,
            }]);
        history
            .when(change_role(ADMIN, "admin"))
            .then_nothing_changes();
    }

    #[test]
    fn an_unknown_user_is_not_found() {
        given_nothing()
            .when(disable("nobody"))
            .then_refused(Code::NotFound);
    }

    #[test]
    fn the_last_active_administrator_is_neither_demoted_nor_disabled() {
        let history = given(add("second", "admin")).and(disable("second"));
        history
            .when(change_role(ADMIN, "manager"))
            .then_refused(Code::WrongState);
        history.when(disable(ADMIN)).then_refused(Code::WrongState);
    }

    #[test]
    fn an_administrator_may_go_once_there_is_another() {
        given(add("second", "admin"))
            .when(disable(ADMIN))
            .then([Change::UserDisabled { name: ADMIN.into() }]);
    }

    #[test]
    fn disabling_and_enabling_record_only_a_change() {
        let enable = || EnableUser {
            name: MANAGER.into(),
        };
        given_nothing().when(enable()).then_nothing_changes();

        let history = given(disable(MANAGER));
        history.when(disable(MANAGER)).then_nothing_changes();
        history.when(enable()).then([Change::UserEnabled {
            name: MANAGER.into(),
        }]);
    }

    #[test]
    fn a_disabled_user_gets_no_token() {
        let ask = || IssueToken {
            name: MANAGER.into(),
            days: 0,
        };
        given_nothing().when(ask()).then_nothing_changes();
        given(disable(MANAGER))
            .when(ask())
            .then_refused(Code::WrongState);
    }

    #[test]
    fn a_token_bears_the_users_own_spelling_and_lasts_a_year_by_default() {
        given_nothing()
            .when(token("MANAGER", 0, HASH))
            .then([token_issued(365)]);
    }

    #[test]
    fn a_token_lasts_36_500_days_at_most() {
        let history = given_nothing();
        history
            .when(token(MANAGER, 36_500, HASH))
            .then([token_issued(36_500)]);
        history
            .when(token(MANAGER, 36_501, HASH))
            .then_refused(Code::InvalidInput);
    }

    #[test]
    fn one_token_is_revoked_by_its_id_and_all_without_one() {
        let revoked = |hashes| Change::TokensRevoked {
            name: MANAGER.into(),
            hashes,
        };
        let history = given(token(MANAGER, 0, HASH)).and(token(MANAGER, 0, Digest([8; 32])));
        history
            .when(revoke(&token_id(&HASH)))
            .then([revoked(Some(vec![HASH]))]);
        history.when(revoke("")).then([revoked(None)]);
    }

    #[test]
    fn another_users_token_is_not_found() {
        given(token(COLLEAGUE, 0, HASH))
            .when(revoke(&token_id(&HASH)))
            .then_refused(Code::NotFound);
    }

    #[test]
    fn a_second_factor_is_reset_only_for_a_user_who_has_one() {
        let name = || MANAGER.to_owned();
        given_nothing()
            .when(ResetSecondFactor { name: name() })
            .then_nothing_changes();
        given(Step::deciding(move |decision| {
            decision.emit(Change::SecondFactorSet { name: name() });
            Ok(())
        }))
        .when(ResetSecondFactor { name: name() })
        .then([Change::SecondFactorReset { name: name() }]);
    }
}
