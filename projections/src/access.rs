//! Users and the hashes of their tokens.

use shiqu_domain::access::{Role, Token, User};
use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Event, Field, Lookup, Result, t};

use crate::State;
use crate::table::{Key, Table};

/// Name → the user.
pub(crate) const USERS: Table<User> = Table::new(b'U');
/// SHA-256 of a token → whose it is. A revoked token is removed.
const TOKENS: Table<Token> = Table::new(b'K');

pub(crate) fn token(hash: &Digest<32>) -> Key<Token> {
    TOKENS.key().bytes(&hash.0)
}

/// A role as a field, for showing what a change of it replaced.
pub(crate) fn role_as_fields(role: Role) -> Vec<Field> {
    vec![Field::new("role", role.code())]
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    let mut user = match &event.change {
        UserAdded { name, role } => User::new(name, *role),
        RoleChanged { name, .. }
        | UserDisabled { name }
        | UserEnabled { name }
        | TokenIssued { name, .. }
        | TokensRevoked { name, .. }
        | PasswordChanged { name } => state.find_user(name)?.ok_or_else(|| {
            state.contradiction(t!("the user “{name}” is missing", "缺少用户“{name}”"))
        })?,
        _ => return Ok(()),
    };
    match &event.change {
        TokenIssued { hash, expires, .. } => {
            let issued = Token {
                user: user.name.clone(),
                expires: *expires,
            };
            state.put(token(hash), &issued);
        }
        TokensRevoked { hashes, .. } => {
            for hash in hashes.as_ref().unwrap_or(&user.tokens) {
                state.delete(token(hash));
            }
        }
        RoleChanged { .. } => state.remember(event, role_as_fields(user.role)),
        _ => {}
    }
    user.evolve(event);
    state.totals.access_changed = event.position;
    state.put(USERS.key().name(&user.name), &user);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn revoking_removes_the_named_tokens_or_else_all() {
        let mut scene = Scene::new();
        let hashes = [Digest([1; 32]), Digest([2; 32])];
        let name = || "other".to_owned();
        for hash in hashes {
            scene.record(Change::TokenIssued {
                name: name(),
                hash,
                expires: None,
            });
        }
        let valid =
            |scene: &Scene| hashes.map(|hash| scene.state().find_token(&hash).unwrap().is_some());

        scene.record(Change::TokensRevoked {
            name: name(),
            hashes: Some(vec![hashes[0]]),
        });
        assert_eq!(valid(&scene), [false, true]);

        let last = scene.record(Change::TokensRevoked {
            name: name(),
            hashes: None,
        });
        assert_eq!(valid(&scene), [false, false]);
        assert_eq!(scene.state().totals().access_changed, last);
    }
}
