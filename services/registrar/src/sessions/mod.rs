//! Console sessions, passwords and one-time links. Their hashes live in the vault, out of the log.

mod passwords;
mod throttle;

use std::collections::HashMap;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::{Change, Error, Lang, Lookup, Moment, Position, Result, form};
use shiqu_projections::view;

pub use self::passwords::PASSWORD_CHARS;
pub(crate) use self::passwords::PASSWORDS;
use self::throttle::Throttle;
use crate::auth::{new_secret, unauthenticated};
use crate::node::{locked, now};
use crate::{Caller, Credential, Health, Registrar, from_journal, sha256};

form! {
    InviteUser "Make a one-time link for setting a console password",
        "生成用于设置控制台密码的一次性链接"
    {
        need name: Text => "User name", "用户名";
    }
}

view! {
    /// A link that works once, within three days.
    Invitation {
        /// To be put after the server's address.
        path: String => "Link", "链接";
    }
}

/// A kind of [`Grant`].
#[derive(Clone, Copy)]
struct GrantKind {
    /// What the keys of its grants in the vault start with.
    prefix: &'static str,
    lifetime_seconds: i64,
}

const SESSION: GrantKind = GrantKind {
    prefix: "session.",
    lifetime_seconds: 12 * 3_600,
};
const INVITATION: GrantKind = GrantKind {
    prefix: "invitation.",
    lifetime_seconds: 3 * 86_400,
};

/// A session or an invitation, as the vault holds it. Either ends when the user's sessions do.
#[derive(Clone, Serialize, Deserialize)]
struct Grant {
    user: String,
    /// The last event when it was made.
    position: Position,
    /// The number in a [`Moment`].
    expires: i64,
}

/// What one node remembers of the people who sign in to it.
#[derive(Default)]
pub(crate) struct Sessions {
    /// By their keys in the vault. It lets people go on reading while NATS is away.
    known: Mutex<HashMap<String, Grant>>,
    throttle: Throttle,
}

/// The vault's key for a secret or a name, which does not give it away.
fn vault_key(prefix: &str, secret: &str) -> String {
    format!("{prefix}{}", hex::encode(sha256(secret)))
}

impl Registrar {
    /// Stores a new grant for a user, and gives its secret.
    async fn grant(&self, kind: GrantKind, user: &str) -> Result<String> {
        let (secret, _) = new_secret("");
        let grant = Grant {
            user: user.into(),
            position: *self.node.position.borrow(),
            expires: now().plus_seconds(kind.lifetime_seconds).0,
        };
        let key = vault_key(kind.prefix, &secret);
        let value = serde_json::to_vec(&grant).map_err(Error::internal)?;
        let stored = self.node.vault.put(&key, value).await;
        self.node.written(stored).map_err(from_journal)?;
        Ok(secret)
    }

    /// The grant as the vault has it or, if the vault cannot be asked, as this node remembers it.
    async fn find_grant(&self, key: &str) -> Result<Option<Grant>> {
        let remembered = locked(&self.node.sessions.known).get(key).cloned();
        if remembered.is_some() && matches!(self.health(), Health::Away(_)) {
            return Ok(remembered);
        }
        match self.node.vault.get(key).await {
            Ok(stored) => Ok(stored.and_then(|bytes| serde_json::from_slice(&bytes).ok())),
            Err(_) if remembered.is_some() => Ok(remembered),
            Err(error) => Err(from_journal(error)),
        }
    }

    /// The user who was given this secret, while the grant holds.
    async fn grantee(&self, kind: GrantKind, secret: &str, lang: Lang) -> Result<Caller> {
        let key = vault_key(kind.prefix, secret);
        let known = &self.node.sessions.known;
        let Some(grant) = self.find_grant(&key).await? else {
            locked(known).remove(&key);
            return Err(unauthenticated());
        };
        locked(known).insert(key, grant.clone());
        // Another node may have made the grant.
        self.reach(grant.position).await?;
        let credential = Credential::Session {
            began: grant.position,
            expires: Moment(grant.expires),
        };
        self.admit(&grant.user, credential, lang)
    }

    /// The user of a console session. One that is unknown or has ended is `UNAUTHENTICATED`.
    pub async fn resume(&self, session: &str, lang: Lang) -> Result<Caller> {
        self.grantee(SESSION, session, lang).await
    }

    /// The user whom a one-time link is for. One that is used or has expired is `UNAUTHENTICATED`.
    pub async fn invited(&self, secret: &str, lang: Lang) -> Result<Caller> {
        self.grantee(INVITATION, secret, lang).await
    }

    /// Starts a session and gives its secret. It fails as [`Registrar::check_password`] does.
    pub async fn sign_in(&self, name: &str, password: &str) -> Result<String> {
        let name = self.check_password(name, password).await?;
        self.grant(SESSION, &name).await
    }

    /// Removes each session and link that lets nobody in any more.
    pub(crate) async fn clear_ended_grants(&self) -> Result<()> {
        let vault = &self.node.vault;
        for kind in [SESSION, INVITATION] {
            for key in vault.keys(kind.prefix).await.map_err(from_journal)? {
                let grant = self.find_grant(&key).await?;
                if grant.map_or(Ok(true), |grant| self.has_ended(&grant))? {
                    vault.remove(&key).await.map_err(from_journal)?;
                }
            }
        }
        locked(&self.node.sessions.known).retain(|_, grant| self.has_ended(grant) == Ok(false));
        Ok(())
    }

    fn has_ended(&self, grant: &Grant) -> Result<bool> {
        let user = self.node.read(|state| state.find_user(&grant.user))?;
        let is_revoked = user.is_some_and(|user| user.sessions_from > grant.position);
        Ok(is_revoked || grant.expires < now().0)
    }

    /// Ends a session on every node. It fails while NATS is away.
    pub async fn sign_out(&self, session: &str) -> Result<()> {
        let key = vault_key(SESSION.prefix, session);
        locked(&self.node.sessions.known).remove(&key);
        self.node.vault.remove(&key).await.map_err(from_journal)
    }

    /// A link with which an existing user sets a password. Only an administrator may ask for one,
    /// and the log records it first, so it fails on a node that cannot write.
    pub async fn invite(&self, caller: &Caller, request: InviteUser) -> Result<Invitation> {
        self.authorise(caller, Operation::Administer)?;
        let user = self.node.read(|state| state.user(&request.name))?;
        let change = Change::UserInvited {
            name: user.name.clone(),
        };
        self.record(caller, Operation::Administer, &Meta::default(), change)
            .await?;
        self.invitation_for(&user.name).await
    }

    async fn invitation_for(&self, user: &str) -> Result<Invitation> {
        let secret = self.grant(INVITATION, user).await?;
        Ok(Invitation {
            path: format!("/welcome?key={secret}"),
        })
    }

    /// For whoever runs the server: a link for an enabled user, as long as they have no password.
    pub async fn first_invitation(&self, name: &str) -> Result<Option<Invitation>> {
        let has_password = self.stored_password(name).await?.is_some();
        let user = self.node.read(|state| state.find_user(name))?;
        if has_password || user.is_none_or(|user| user.disabled) {
            return Ok(None);
        }
        Ok(Some(self.invitation_for(name).await?))
    }
}
