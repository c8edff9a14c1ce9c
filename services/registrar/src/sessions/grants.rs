//! Sessions and one-time links, as the vault holds them.

use serde::{Deserialize, Serialize};
use shiqu_domain::policy::IDLE_MINUTES;
use shiqu_domain::{Code, Error, Lang, Lookup, Moment, Position, Result};

use super::vault_key;
use crate::access_record::{AccessKind, Source};
use crate::auth::{new_secret, unauthenticated};
use crate::node::{locked, now};
use crate::{Caller, Credential, Health, Registrar, from_journal};

/// A session's last use is written to the vault at most this often. Its own node knows it exactly.
const USE_STORED_EVERY_SECONDS: i64 = 30;

/// A kind of [`Grant`].
#[derive(Clone, Copy)]
pub(super) struct GrantKind {
    /// What the keys of its grants in the vault start with.
    pub prefix: &'static str,
    lifetime_seconds: i64,
}

pub(super) const SESSION: GrantKind = GrantKind {
    prefix: "session.",
    lifetime_seconds: 12 * 3_600,
};
pub(super) const INVITATION: GrantKind = GrantKind {
    prefix: "invitation.",
    lifetime_seconds: 3 * 86_400,
};

/// A session or an invitation. Either ends when the user's sessions do.
///
/// **This is a stored format.** The first release wrote only the first three fields.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Grant {
    pub user: String,
    /// The last event before its holder's credentials were checked.
    pub position: Position,
    /// The number in a [`Moment`], as is `last_used`.
    pub expires: i64,
    /// The mark of the password that opened a session. It ends when the vault has another.
    ///
    /// The position alone cannot say so: a new password is stored after its event, and the old one
    /// still signs in between the two.
    pub password: Option<String>,
    pub last_used: Option<i64>,
    /// The user has seen what others issued to them up to this event.
    #[serde(default)]
    pub seen_through: Position,
}

impl Registrar {
    /// Stores a grant with the lifetime of its kind, and gives its secret.
    pub(super) async fn grant(&self, kind: GrantKind, mut grant: Grant) -> Result<String> {
        let (secret, _) = new_secret("");
        grant.expires = now().plus_seconds(kind.lifetime_seconds).0;
        let value = serde_json::to_vec(&grant).map_err(Error::internal)?;
        let stored = self
            .node
            .vault
            .put(&vault_key(kind.prefix, &secret), value)
            .await;
        self.node.written(stored).map_err(from_journal)?;
        Ok(secret)
    }

    /// Changes a stored grant. One that has ended meanwhile stays ended.
    pub(super) async fn amend_grant(
        &self,
        key: &str,
        amend: impl FnOnce(&mut Grant),
    ) -> Result<()> {
        let amended = |stored: &[u8]| {
            let mut grant = serde_json::from_slice(stored).ok()?;
            amend(&mut grant);
            serde_json::to_vec(&grant).ok()
        };
        let updated = self.node.vault.update(key, amended).await;
        updated.map(drop).map_err(from_journal)
    }

    pub(super) fn is_away(&self) -> bool {
        matches!(self.health(), Health::Away(error) if error.code() == Code::Unavailable)
    }

    /// The grant as the vault has it or, if the vault cannot be asked, as this node remembers it.
    async fn find_grant(&self, key: &str) -> Result<Option<Grant>> {
        let remembered = locked(&self.node.sessions.known).get(key).cloned();
        if remembered.is_some() && self.is_away() {
            return Ok(remembered);
        }
        match self.node.vault.get(key).await {
            Ok(stored) => Ok(stored.and_then(|bytes| serde_json::from_slice(&bytes).ok())),
            Err(_) if remembered.is_some() => Ok(remembered),
            Err(error) => Err(from_journal(error)),
        }
    }

    fn is_idle(&self, key: &str, grant: &Grant) -> Result<bool> {
        let minutes = self.node.read(|state| state.policy())?.get(IDLE_MINUTES);
        let used_here = locked(&self.node.sessions.known)
            .get(key)
            .and_then(|known| known.last_used);
        let ends = |used| Moment(used).plus_seconds(i64::from(minutes) * 60);
        let last_used = grant.last_used.max(used_here);
        Ok(minutes > 0 && last_used.is_some_and(|used| ends(used) <= now()))
    }

    /// Whether the vault is known to hold another password than the one that opened the session.
    async fn has_old_password(&self, grant: &Grant) -> bool {
        if grant.password.is_none() || self.is_away() {
            return false;
        }
        let mark = self.password_mark(&grant.user).await;
        mark.is_ok_and(|mark| mark != grant.password)
    }

    /// The user who was given this secret, while the grant holds.
    pub(super) async fn grantee(
        &self,
        kind: GrantKind,
        secret: &str,
        lang: Lang,
    ) -> Result<Caller> {
        let key = vault_key(kind.prefix, secret);
        let Some(mut grant) = self.find_grant(&key).await? else {
            locked(&self.node.sessions.known).remove(&key);
            return Err(unauthenticated());
        };
        if self.is_idle(&key, &grant)? {
            // If the vault cannot be told now, the session is found idle again.
            if self.end_grant(&key).await.is_ok() {
                self.note_access(AccessKind::SignOut, &grant.user, &Source::current(), "idle");
            }
            return Err(unauthenticated());
        }
        if self.has_old_password(&grant).await {
            return Err(unauthenticated());
        }
        // Another node may have made the grant.
        self.reach(grant.position).await?;
        let credential = Credential::Session {
            began: grant.position,
            expires: Moment(grant.expires),
        };
        let mut caller = self.admit(&grant.user, credential, lang)?;
        caller.seen_through = grant.seen_through;
        caller.is_invited = kind.prefix == INVITATION.prefix;
        if !caller.is_invited {
            self.note_use(&key, &mut grant).await;
        }
        locked(&self.node.sessions.known).insert(key, grant);
        Ok(caller)
    }

    async fn note_use(&self, key: &str, grant: &mut Grant) {
        let time = now();
        let is_stale = |used| Moment(used).plus_seconds(USE_STORED_EVERY_SECONDS) <= time;
        if grant.last_used.is_none_or(is_stale) && !self.is_away() {
            // Without this, only the other nodes would find the session idle too early.
            let stored = self.amend_grant(key, |stored| stored.last_used = Some(time.0));
            stored.await.ok();
        }
        grant.last_used = Some(time.0);
    }

    /// Ends a grant on every node. It fails while NATS is away.
    pub(super) async fn end_grant(&self, key: &str) -> Result<Option<Grant>> {
        self.node.vault.remove(key).await.map_err(from_journal)?;
        Ok(locked(&self.node.sessions.known).remove(key))
    }

    /// Removes each session and link that lets nobody in any more.
    pub(crate) async fn clear_ended_grants(&self) -> Result<()> {
        for kind in [SESSION, INVITATION] {
            let keys = self.node.vault.keys(kind.prefix).await;
            for key in keys.map_err(from_journal)? {
                let grant = self.find_grant(&key).await?;
                if grant.map_or(Ok(true), |grant| self.has_ended(&key, &grant))? {
                    self.end_grant(&key).await?;
                }
            }
        }
        // Another node may have cleared one that this node remembers.
        locked(&self.node.sessions.known).retain(|_, grant| now().0 < grant.expires);
        Ok(())
    }

    fn has_ended(&self, key: &str, grant: &Grant) -> Result<bool> {
        let user = self.node.read(|state| state.find_user(&grant.user))?;
        let is_revoked = user.is_some_and(|user| user.sessions_from > grant.position);
        Ok(is_revoked || grant.expires < now().0 || self.is_idle(key, grant)?)
    }
}
