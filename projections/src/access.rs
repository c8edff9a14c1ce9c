//! Users and the hashes of their tokens.

use shiqu_domain::access::{Token, User};
use shiqu_domain::{Change, Event, Field, Lookup, Result};

use crate::State;
use crate::table::Table;

pub(crate) const USERS: Table<User> = Table::new(b'U');
/// SHA-256 of a token → whose it is. A revoked token is removed.
pub(crate) const TOKENS: Table<Token> = Table::new(b'K');

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    use Change::*;
    let mut user = match &event.change {
        UserAdded { name, role } => User::new(name, *role),
        RoleChanged { name, .. }
        | UserDisabled { name }
        | UserEnabled { name }
        | TokenIssued { name, .. }
        | TokensRevoked { name, .. }
        | PasswordChanged { name } => state.user(name)?,
        _ => return Ok(()),
    };
    match &event.change {
        TokenIssued { hash, expires, .. } => state.put(
            TOKENS.key().bytes(&hash.0),
            &Token {
                user: user.name.clone(),
                expires: *expires,
            },
        ),
        TokensRevoked { hashes, .. } => hashes
            .as_ref()
            .unwrap_or(&user.tokens)
            .iter()
            .for_each(|hash| state.delete(TOKENS.key().bytes(&hash.0))),
        RoleChanged { .. } => state.remember(event, vec![Field::new("role", user.role.code())]),
        _ => {}
    }
    user.evolve(event);
    state.totals.access_changed = event.position;
    state.put(USERS.key().name(&user.name), &user);
    Ok(())
}
