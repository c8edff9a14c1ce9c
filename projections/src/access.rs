//! Users and the hashes of their tokens.

use shiqu_domain::access::{Role, Token, User};
use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Event, Field, Lookup, Position, Result, t};

use crate::State;
use crate::table::{Key, Table};

/// Name → the user.
pub(crate) const USERS: Table<User> = Table::new(b'U');
/// SHA-256 of a token → whose it is. A revoked token is removed.
const TOKENS: Table<Token> = Table::new(b'K');

/// Name, the position of an event by which somebody else got a way into that user's account.
const ISSUED: Table<()> = Table::new(b'u');
/// The founding block ends with the first administrator's token.
const FOUNDING_EVENTS: Position = 3;

/// Whether the event lets its actor, or whomever they pass it to, act as another user.
fn is_way_in_from_another(event: &Event) -> bool {
    use Change::*;
    match &event.change {
        TokenIssued { name, .. } | UserInvited { name } | SecondFactorReset { name } => {
            *name != event.actor && event.position > FOUNDING_EVENTS
        }
        _ => false,
    }
}

impl State<'_> {
    /// The events, in order, by which somebody else issued this user a token or a password link,
    /// or reset their second factor.
    pub fn issued_by_others(&self, name: &str) -> Result<Vec<Position>> {
        self.ids(ISSUED.key().name(name))
    }
}

pub(crate) fn token(hash: &Digest<32>) -> Key<Token> {
    TOKENS.key().bytes(&hash.0)
}

/// A role as a field, for showing what a change of it replaced.
pub(crate) fn role_as_fields(role: Role) -> Vec<Field> {
    vec![Field::new("role", role.code())]
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    let Some(name) = event.change.user() else {
        return Ok(());
    };
    let mut user = match &event.change {
        UserAdded { role, .. } => User::new(name, *role),
        _ => state.find_user(name)?.ok_or_else(|| {
            state.contradiction(t!("the user “{name}” is missing", "缺少用户“{name}”"))
        })?,
    };
    if is_way_in_from_another(event) {
        state.put(ISSUED.key().name(name).id(event.position), &());
    }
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
