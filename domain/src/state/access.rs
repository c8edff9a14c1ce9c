//! Users and their tokens.

use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::stored::access::Role;
use crate::stored::identity::{Digest, Position};
use crate::time::Moment;

/// The actor of events that the server records by itself. No user can have this name.
pub const SYSTEM: &str = "system";
const TOKEN_ID_BYTES: usize = 6;

/// Somebody who may sign in, or once could.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    /// As it was first spelled.
    pub name: String,
    /// What the user may do.
    pub role: Role,
    /// No token or session of the user is accepted.
    pub disabled: bool,
    /// The hashes of the tokens that have not been revoked.
    pub tokens: Vec<Digest<32>>,
    /// Console sessions that began before this position have ended.
    pub sessions_from: Position,
    /// The console asks the user for a code as well as the password.
    pub has_second_factor: bool,
}

/// What is known of a token, by its hash.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Token {
    /// The name of its user.
    pub user: String,
    /// When it stops being accepted. `None` is never.
    pub expires: Option<Moment>,
}

/// The short public name of a token.
pub fn token_id(hash: &Digest<32>) -> String {
    hex::encode(&hash.0[..TOKEN_ID_BYTES])
}

impl User {
    /// A user who has just been added, and has no token yet.
    pub fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.to_owned(),
            role,
            disabled: false,
            tokens: Vec::new(),
            sessions_from: 0,
            has_second_factor: false,
        }
    }

    /// Folds in an event about this user.
    pub fn evolve(&mut self, event: &Event) {
        match &event.change {
            Change::RoleChanged { role, .. } => self.role = *role,
            Change::UserDisabled { .. } => {
                self.disabled = true;
                self.sessions_from = event.position;
            }
            Change::UserEnabled { .. } => self.disabled = false,
            Change::TokenIssued { hash, .. } => self.tokens.push(*hash),
            Change::TokensRevoked {
                hashes: Some(hashes),
                ..
            } => self.tokens.retain(|hash| !hashes.contains(hash)),
            Change::TokensRevoked { hashes: None, .. } => {
                self.tokens.clear();
                self.sessions_from = event.position;
            }
            Change::PasswordChanged { .. } => self.sessions_from = event.position,
            Change::SecondFactorSet { .. } | Change::SecondFactorReset { .. } => {
                self.has_second_factor = matches!(event.change, Change::SecondFactorSet { .. });
                self.sessions_from = event.position;
            }
            _ => {}
        }
    }
}
