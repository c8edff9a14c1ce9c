//! Who is calling, and whether they may.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use shiqu_domain::access::{self, Operation, Role, User};
use shiqu_domain::event::Digest;
use shiqu_domain::{Error, Lang, Lookup, Moment, Position, Result, error};
use shiqu_projections::State;

use crate::node::{locked, now};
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
    /// Until another event changes a user or a token, and until it expires, `role` needs no looking up.
    checked: Option<(Position, Option<Moment>)>,
}

/// The callers that were let in since the last change to a user or a token, by their tokens' hashes.
#[derive(Default)]
pub(crate) struct Admitted {
    pub access_changed: AtomicU64,
    callers: Mutex<HashMap<Digest<32>, Caller>>,
}

pub(crate) fn new_secret(prefix: &str) -> (String, Digest<32>) {
    let secret = format!(
        "{prefix}{}",
        BASE64_URL_SAFE_NO_PAD.encode(shiqu_journal::random::<32>())
    );
    let hash = Digest(sha256(&secret));
    (secret, hash)
}

pub(crate) fn unauthenticated() -> Error {
    error!(
        Unauthenticated,
        "the token or session is missing, unknown, expired or revoked",
        "令牌或会话缺失、无效、已过期或已被吊销"
    )
}

impl Credential {
    /// The user behind it, while it is valid. A token knows its user; a session needs the name.
    pub(crate) fn user(&self, name: &str, state: &State<'_>) -> Result<User> {
        let user = match self {
            Self::System => Some(User::new(access::SYSTEM, Role::Admin)),
            Self::Session(began, expires) => state
                .find_user(name)?
                .filter(|user| user.sessions_from <= *began && now() < *expires),
            Self::Token(hash) => {
                let token = state
                    .find_token(hash)?
                    .filter(|token| token.expires.is_none_or(|expires| now() < expires));
                token
                    .map(|token| state.find_user(&token.user))
                    .transpose()?
                    .flatten()
            }
        };
        user.filter(|user| !user.disabled)
            .ok_or_else(unauthenticated)
    }
}

impl Caller {
    pub(crate) fn system() -> Self {
        Self {
            name: access::SYSTEM.into(),
            role: Role::Admin,
            lang: Lang::En,
            credential: Credential::System,
            checked: None,
        }
    }

    fn is_current(&self, access_changed: Position) -> bool {
        self.checked.is_some_and(|(at, expires)| {
            at == access_changed && expires.is_none_or(|expires| now() < expires)
        })
    }

    /// Whether the caller may do this in the register as `state` has it.
    pub(crate) fn check(&self, state: &State<'_>, operation: Operation) -> Result<()> {
        let role = if self.is_current(state.totals().access_changed) {
            self.role
        } else {
            self.credential.user(&self.name, state)?.role
        };
        if role.may(operation) {
            Ok(())
        } else {
            Err(access::denied(role, operation))
        }
    }

    /// False for a viewer, from whom valuations, storage locations and donors are kept.
    pub fn is_privileged(&self) -> bool {
        self.role.may(Operation::ReadRegister)
    }
}

impl Registrar {
    pub(crate) fn admit(&self, name: &str, credential: Credential, lang: Lang) -> Result<Caller> {
        let admit = |state: &State<'_>| {
            let User { name, role, .. } = credential.user(name, state)?;
            let token = if let Credential::Token(hash) = &credential {
                state.find_token(hash)?
            } else {
                None
            };
            let checked = token.map(|token| (state.totals().access_changed, token.expires));
            Ok(Caller {
                name,
                role,
                lang,
                credential: credential.clone(),
                checked,
            })
        };
        self.node
            .read(admit)
            .inspect_err(|error| self.log_denial(name, error))
    }

    /// The holder of an API token.
    pub async fn authenticate(&self, token: &str, lang: Lang) -> Result<Caller> {
        let hash = Digest(sha256(token.trim()));
        let Admitted {
            access_changed,
            callers,
        } = &self.node.admitted;
        if let Some(known) = locked(callers)
            .get(&hash)
            .filter(|known| known.is_current(access_changed.load(SeqCst)))
        {
            return Ok(Caller {
                lang,
                ..known.clone()
            });
        }
        // Another node may have issued it a moment ago.
        if self.node.has_peers()
            && !token.is_empty()
            && self.node.read(|state| state.find_token(&hash))?.is_none()
        {
            self.refresh().await;
        }
        self.admit("", Credential::Token(hash), lang)
            .inspect(|caller| drop(locked(callers).insert(hash, caller.clone())))
    }

    /// Checks the caller's right as it is now. A long stream calls this again as it goes.
    pub fn authorise(&self, caller: &Caller, operation: Operation) -> Result<()> {
        if caller.is_current(self.node.admitted.access_changed.load(SeqCst))
            && caller.role.may(operation)
        {
            return Ok(());
        }
        self.node
            .read(|state| caller.check(state, operation))
            .inspect_err(|error| self.log_denial(&caller.name, error))
    }

    pub(crate) fn log_denial(&self, user: &str, error: &Error) {
        self.node.metrics.denials.add(1);
        tracing::warn!(user = ?user, code = error.code().as_str(), "access refused");
    }
}
