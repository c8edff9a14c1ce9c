//! Who is calling, and whether they may.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use shiqu_domain::access::{self, Operation, Role, User};
use shiqu_domain::event::Digest;
use shiqu_domain::policy::second_factor_of;
use shiqu_domain::{Error, Lang, Lookup, Moment, Position, Result, error, refuse};
use shiqu_projections::State;

use crate::access_record::Source;
use crate::node::{locked, now};
use crate::{Registrar, sha256};

/// What a caller was let in with. It is held against the register again at every step.
#[derive(Clone, Debug)]
pub enum Credential {
    /// The hash of an API token.
    Token(Digest<32>),
    /// A console session or a one-time link, which was made when `began` was the last event.
    Session { began: Position, expires: Moment },
    /// The server acting for itself.
    System,
}

/// A user who has been let in. The registrar checks again at each call that they still may be.
#[derive(Clone, Debug)]
pub struct Caller {
    /// The user's name, as the register spells it.
    pub name: String,
    /// The role that the user had on being let in.
    pub role: Role,
    /// The language in which to answer.
    pub lang: Lang,
    pub(crate) credential: Credential,
    /// Only the holder of a token has one.
    validity: Option<Validity>,
    /// The request for which the caller was let in.
    pub(crate) source: Source,
    /// The caller came with a one-time link.
    pub(crate) is_invited: bool,
    /// See [`Caller::for_own_account`].
    is_on_own_account: bool,
    /// The last event up to which the session's user has seen what others issued to them.
    pub(crate) seen_through: Position,
}

/// For how long a caller's role needs no looking up: until another event changes a user or a
/// token, and until the token expires.
#[derive(Clone, Copy, Debug)]
struct Validity {
    access_changed: Position,
    expires: Option<Moment>,
}

/// The holders of tokens who have been let in, so that most calls read no projection for that.
#[derive(Default)]
pub(crate) struct Admitted {
    /// The last event that changed a user or a token. Callers let in before it are stale.
    pub access_changed: AtomicU64,
    /// By the hashes of their tokens.
    callers: Mutex<HashMap<Digest<32>, Caller>>,
}

impl Admitted {
    fn is_current(&self, caller: &Caller) -> bool {
        caller.is_current(self.access_changed.load(SeqCst))
    }

    fn current_holder(&self, hash: &Digest<32>) -> Option<Caller> {
        let callers = locked(&self.callers);
        let caller = callers.get(hash)?;
        self.is_current(caller).then(|| caller.clone())
    }
}

/// A random secret that starts with `prefix`, and its hash.
pub(crate) fn new_secret(prefix: &str) -> (String, Digest<32>) {
    let random = BASE64_URL_SAFE_NO_PAD.encode(shiqu_journal::random::<32>());
    let secret = format!("{prefix}{random}");
    let hash = Digest(sha256(&secret));
    (secret, hash)
}

/// The one answer to every credential that is not valid.
pub(crate) fn unauthenticated() -> Error {
    error!(
        Unauthenticated,
        "the token or session is missing, unknown, expired or revoked",
        "令牌或会话缺失、无效、已过期或已被吊销"
    )
}

fn has_expired(expires: Option<Moment>) -> bool {
    expires.is_some_and(|expires| expires <= now())
}

impl Credential {
    /// The user behind it, while it is valid. A token knows its user; a session needs the name.
    pub(crate) fn user(&self, name: &str, state: &State<'_>) -> Result<User> {
        let user = match self {
            Self::System => Some(User::new(access::SYSTEM, Role::Admin)),
            Self::Session { began, expires } => state
                .find_user(name)?
                .filter(|user| user.sessions_from <= *began && now() < *expires),
            Self::Token(hash) => match state.find_token(hash)? {
                Some(token) if !has_expired(token.expires) => state.find_user(&token.user)?,
                _ => None,
            },
        };
        match user {
            Some(user) if !user.disabled => Ok(user),
            _ => Err(unauthenticated()),
        }
    }

    fn validity(&self, state: &State<'_>) -> Result<Option<Validity>> {
        let Self::Token(hash) = self else {
            return Ok(None);
        };
        Ok(state.find_token(hash)?.map(|token| Validity {
            access_changed: state.totals().access_changed,
            expires: token.expires,
        }))
    }
}

impl Caller {
    /// The server acting for itself, with an administrator's rights.
    pub(crate) fn system() -> Self {
        Self {
            name: access::SYSTEM.into(),
            role: Role::Admin,
            lang: Lang::En,
            credential: Credential::System,
            validity: None,
            source: Source::default(),
            is_invited: false,
            is_on_own_account: false,
            seen_through: 0,
        }
    }

    /// The holder of a credential that is valid in the register as `state` has it.
    fn holding(credential: Credential, name: &str, lang: Lang, state: &State<'_>) -> Result<Self> {
        let user = credential.user(name, state)?;
        Ok(Self {
            name: user.name,
            role: user.role,
            lang,
            validity: credential.validity(state)?,
            credential,
            source: Source::current(),
            is_invited: false,
            is_on_own_account: false,
            seen_through: 0,
        })
    }

    /// Whether `role` still holds, given the last event that changed a user or a token.
    fn is_current(&self, access_changed: Position) -> bool {
        self.validity.is_some_and(|validity| {
            validity.access_changed == access_changed && !has_expired(validity.expires)
        })
    }

    /// Fails unless the caller may do this in the register as `state` has it.
    pub(crate) fn check(&self, state: &State<'_>, operation: Operation) -> Result<()> {
        let role = if self.is_current(state.totals().access_changed) {
            self.role
        } else {
            let user = self.credential.user(&self.name, state)?;
            if !self.is_on_own_account && self.lacks_second_factor(&user, state)? {
                refuse!(
                    SecondFactorRequired,
                    "the policy requires a second factor of your role; set one up first",
                    "按规则，您的角色须使用动态口令；请先完成设置"
                );
            }
            user.role
        };
        if role.may(operation) {
            Ok(())
        } else {
            Err(access::denied(role, operation))
        }
    }

    /// Whether the caller is in the console without a second factor that the policy requires.
    fn lacks_second_factor(&self, user: &User, state: &State<'_>) -> Result<bool> {
        let is_in_console = matches!(self.credential, Credential::Session { .. });
        Ok(is_in_console
            && !user.has_second_factor
            && state.policy()?.get(second_factor_of(user.role)) > 0)
    }

    /// The same caller, whom the lack of a required second factor does not stop. It is only for
    /// what leads to one, and for signing out.
    pub fn for_own_account(&self) -> Self {
        Self {
            is_on_own_account: true,
            ..self.clone()
        }
    }

    /// False for a viewer, from whom valuations, storage locations and donors are kept.
    pub fn is_privileged(&self) -> bool {
        self.role.may(Operation::ReadRegister)
    }
}

impl Registrar {
    /// Lets in the holder of a credential. `name` is the user's, and is not needed for a token.
    pub(crate) fn admit(&self, name: &str, credential: Credential, lang: Lang) -> Result<Caller> {
        self.node
            .read(|state| Caller::holding(credential, name, lang, state))
            .inspect_err(|error| self.log_denial(name, &Source::current(), error))
    }

    /// The holder of an API token. One that is unknown, expired or revoked, or whose user is
    /// disabled, is `UNAUTHENTICATED`.
    pub async fn authenticate(&self, token: &str, lang: Lang) -> Result<Caller> {
        let hash = Digest(sha256(token.trim()));
        let admitted = &self.node.admitted;
        if let Some(known) = admitted.current_holder(&hash) {
            return Ok(Caller {
                lang,
                source: Source::current(),
                ..known
            });
        }
        // Another node may have issued it a moment ago.
        if self.node.has_peers()
            && !token.is_empty()
            && self.node.read(|state| state.find_token(&hash))?.is_none()
        {
            self.refresh().await;
        }
        let caller = self.admit("", Credential::Token(hash), lang)?;
        locked(&admitted.callers).insert(hash, caller.clone());
        Ok(caller)
    }

    /// Whether all that the caller asks is `SECOND_FACTOR_REQUIRED` until they set one.
    pub fn must_set_second_factor(&self, caller: &Caller) -> Result<bool> {
        self.node
            .read(|state| caller.lacks_second_factor(&state.user(&caller.name)?, state))
    }

    /// Checks the caller's right as it is now. A long stream calls this again as it goes.
    ///
    /// It fails with `UNAUTHENTICATED` if the token or session has ended, and with
    /// `PERMISSION_DENIED` if the role lacks the right.
    pub fn authorise(&self, caller: &Caller, operation: Operation) -> Result<()> {
        if self.node.admitted.is_current(caller) && caller.role.may(operation) {
            return Ok(());
        }
        self.node
            .read(|state| caller.check(state, operation))
            .inspect_err(|error| self.log_denial(&caller.name, &caller.source, error))
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Change, Code};

    use super::*;
    use crate::audit::samples::event;

    const TOKEN: Digest<32> = Digest([1; 32]);
    const NEVER: Moment = Moment(i64::MAX);

    fn record(state: &mut State<'_>, change: Change) {
        let event = event(state.position() + 1, change);
        state.apply(&event).unwrap();
    }

    /// A register in which the administrator `li` holds [`TOKEN`].
    fn register(expires: Option<Moment>) -> State<'static> {
        let mut state = State::empty();
        let added = Change::UserAdded {
            name: "li".into(),
            role: Role::Admin,
        };
        let issued = Change::TokenIssued {
            name: "li".into(),
            hash: TOKEN,
            expires,
        };
        record(&mut state, added);
        record(&mut state, issued);
        state
    }

    fn let_in(credential: Credential, state: &State<'_>) -> Result<Caller> {
        Caller::holding(credential, "li", Lang::En, state)
    }

    /// Why a caller who was let in may no longer administer, after one more change.
    fn refusal_after(credential: Credential, change: Change) -> Code {
        let mut state = register(None);
        let caller = let_in(credential, &state).unwrap();
        caller.check(&state, Operation::Administer).unwrap();
        record(&mut state, change);
        let refusal = caller.check(&state, Operation::Administer).unwrap_err();
        refusal.code()
    }

    fn session(expires: Moment) -> Credential {
        Credential::Session { began: 2, expires }
    }

    #[test]
    fn a_change_of_role_reaches_a_caller_who_is_already_in() {
        for credential in [Credential::Token(TOKEN), session(NEVER)] {
            let demoted = Change::RoleChanged {
                name: "li".into(),
                role: Role::Viewer,
            };
            assert_eq!(refusal_after(credential, demoted), Code::PermissionDenied);
        }
    }

    #[test]
    fn disabling_a_user_or_revoking_all_tokens_ends_tokens_and_sessions() {
        let disabled = Change::UserDisabled { name: "li".into() };
        let revoked = Change::TokensRevoked {
            name: "li".into(),
            hashes: None,
        };
        for change in [disabled, revoked] {
            for credential in [Credential::Token(TOKEN), session(NEVER)] {
                let code = refusal_after(credential, change.clone());
                assert_eq!(code, Code::Unauthenticated);
            }
        }
    }

    #[test]
    fn a_new_password_ends_the_sessions_before_it() {
        let changed = Change::PasswordChanged { name: "li".into() };
        let code = refusal_after(session(NEVER), changed);
        assert_eq!(code, Code::Unauthenticated);
    }

    #[test]
    fn what_has_expired_or_is_unknown_lets_nobody_in() {
        let state = register(Some(Moment(1)));
        let unknown = Credential::Token(Digest([2; 32]));
        for credential in [Credential::Token(TOKEN), session(Moment(1)), unknown] {
            assert_eq!(let_in(credential, &state).unwrap_err(), unauthenticated());
        }
    }
}
