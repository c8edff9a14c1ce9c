//! Users and their tokens.

use serde::{Deserialize, Serialize};

use crate::event::{Change, Event};
use crate::stored::access::Role;
use crate::stored::identity::{Digest, Position};
use crate::time::Moment;

/// The actor of events that the server records by itself. No user can have this name.
pub const SYSTEM: &str = "system";
const TOKEN_ID_BYTES: usize = 6;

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
