//! Who is calling, and whether they may.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use shiqu_domain::access::{self, Operation, Role, User};
use shiqu_domain::event::Digest;
use shiqu_domain::{Error, Lang, Moment, Position, Register, Result, error};
use shiqu_projections::State;

use crate::node::now;
use crate::{Registrar, sha256};

/// What a caller was let in with. It is held against the register again at every step.
#[derive(Clone, Debug)]
pub enum Credential {
    Token(Digest<32>),
    /// A console session that began at this position.
    Session(Position, Moment),
    /// The server acting for itself.
    System,
}

#[derive(Clone, Debug)]
pub struct Caller {
    pub name: String,
    pub role: Role,
    /// The language in which to answer.
    pub lang: Lang,
    pub(crate) credential: Credential,
}

pub(crate) fn new_secret(prefix: &str) -> (String, Digest<32>) {
    let secret = format!("{prefix}{}", BASE64_URL_SAFE_NO_PAD.encode(shiqu_journal::random::<32>()));
    let hash = Digest(sha256(&secret));
    (secret, hash)
}

pub(crate) fn unauthenticated() -> Error {
    error!(Unauthenticated, "the token or session is missing, unknown, expired or revoked", "令牌或会话缺失、无效、已过期或已被吊销")
}

impl Credential {
    /// The user behind it, while it is valid. A token knows its user; a session needs the name.
    pub(crate) fn user(&self, name: &str, state: &State<'_>) -> Result<User> {
        let user = match self {
            Self::System => Some(User::new(access::SYSTEM, Role::Admin)),
            Self::Session(began, expires) => state.find_user(name)?.filter(|user| user.sessions_from <= *began && now() < *expires),
            Self::Token(hash) => {
                let token = state.find_token(hash)?.filter(|token| token.expires.is_none_or(|expires| now() < expires));
                token.map(|token| state.find_user(&token.user)).transpose()?.flatten()
            }
        };
        user.filter(|user| !user.disabled).ok_or_else(unauthenticated)
    }
}

impl Caller {
    pub(crate) fn system() -> Self {
        Self { name: access::SYSTEM.into(), role: Role::Admin, lang: Lang::En, credential: Credential::System }
    }

    /// Whether the caller may do this in the register as `state` has it.
    pub(crate) fn check(&self, state: &State<'_>, operation: Operation) -> Result<()> {
        let role = self.credential.user(&self.name, state)?.role;
        if role.may(operation) { Ok(()) } else { Err(access::denied(role, operation)) }
    }

    /// False for a viewer, from whom valuations, storage locations and donors are kept.
    pub fn is_privileged(&self) -> bool {
        self.role.may(Operation::ReadRegister)
    }
}

impl Registrar {
    pub(crate) fn admit(&self, name: &str, credential: Credential, lang: Lang) -> Result<Caller> {
        let user = self.node.read(|state| credential.user(name, state)).inspect_err(|error| self.log_denial(name, error))?;
        Ok(Caller { name: user.name, role: user.role, lang, credential })
    }

    /// The holder of an API token.
    pub async fn authenticate(&self, token: &str, lang: Lang) -> Result<Caller> {
        let hash = Digest(sha256(token.trim()));
        // Another node may have issued it a moment ago.
        if self.node.has_peers && !token.is_empty() && self.node.read(|state| state.find_token(&hash))?.is_none() {
            self.refresh().await;
        }
        self.admit("", Credential::Token(hash), lang)
    }

    /// Checks the caller's right as it is now. A long stream calls this again as it goes.
    pub fn authorise(&self, caller: &Caller, operation: Operation) -> Result<()> {
        self.node.read(|state| caller.check(state, operation)).inspect_err(|error| self.log_denial(&caller.name, error))
    }

    pub(crate) fn log_denial(&self, user: &str, error: &Error) {
        self.node.metrics.denials.add(1);
        tracing::warn!(user = ?user, code = error.code().as_str(), "access refused");
    }
}
