//! Passwords, one-time links and console sessions. Their hashes live in the vault, out of the log.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::{
    Change, Error, Lang, Lookup, Moment, Position, Result, error, form, number, refuse,
};
use shiqu_projections::view;
use tokio::sync::Semaphore;

use crate::auth::{new_secret, unauthenticated};
use crate::node::{locked, now};
use crate::{Caller, Credential, Registrar, blocking, from_journal, sha256};

pub(crate) const PASSWORDS: &str = "password.";
const SESSION: &str = "session.";
const INVITATION: &str = "invitation.";
const SESSION_SECONDS: i64 = 12 * 3_600;
const INVITATION_SECONDS: i64 = 3 * 86_400;
pub const PASSWORD_CHARS: std::ops::RangeInclusive<usize> = 10..=200;
const FREE_ATTEMPTS: u32 = 5;
const FIRST_LOCK: Duration = Duration::from_secs(30);
const LONGEST_LOCK: Duration = Duration::from_secs(900);
const REMEMBERED_NAMES: usize = 10_000;

/// argon2 takes 19 MiB and most of a core.
static HASHING: Semaphore = Semaphore::const_new(2);

form! {
    InviteUser "Make a one-time link for setting a console password", "生成用于设置控制台密码的一次性链接" {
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

/// A session or an invitation. Either ends when the user's sessions are ended.
#[derive(Clone, Serialize, Deserialize)]
struct Grant {
    user: String,
    position: Position,
    expires: i64,
}

#[derive(Default)]
pub(crate) struct Sessions {
    /// Lets people go on reading while NATS is away.
    known: Mutex<HashMap<String, Grant>>,
    /// By a hash of the name: attempts since the last success, and when the last one was.
    attempts: Mutex<HashMap<[u8; 32], (u32, Instant)>>,
}

impl Sessions {
    /// Counts an attempt before it is checked, so that many at once gain nothing.
    fn attempt(&self, name: &str) -> Result<()> {
        let mut attempts = locked(&self.attempts);
        if attempts.len() >= REMEMBERED_NAMES {
            attempts.retain(|_, (count, last)| {
                last.elapsed() < LONGEST_LOCK && *count >= FREE_ATTEMPTS
            });
        }
        let (count, last) = attempts
            .entry(sha256(number::key(name)))
            .or_insert((0, Instant::now()));
        let lock = count
            .checked_sub(FREE_ATTEMPTS)
            .map(|over| (FIRST_LOCK * (1 << over.min(8))).min(LONGEST_LOCK))
            .unwrap_or_default();
        if let Some(seconds) = lock
            .checked_sub(last.elapsed())
            .filter(|left| !left.is_zero())
            .map(|left| left.as_secs() + 1)
        {
            refuse!(
                Throttled,
                "too many attempts; try again in {seconds} seconds",
                "尝试次数过多，请 {seconds} 秒后再试"
            );
        }
        (*count, *last) = (*count + 1, Instant::now());
        Ok(())
    }
}

fn key(kind: &str, secret: &str) -> String {
    format!("{kind}{}", hex::encode(sha256(secret)))
}

async fn hashed(password: String) -> Result<String> {
    let _turn = HASHING.acquire().await;
    blocking(move || {
        Argon2::default()
            .hash_password(password.as_bytes())
            .map(|hash| hash.to_string())
            .map_err(Error::storage)
    })
    .await
}

impl Registrar {
    async fn grant(&self, kind: &str, user: &str, seconds: i64) -> Result<String> {
        let (secret, position) = (new_secret("").0, *self.node.position.borrow());
        let grant = Grant {
            user: user.into(),
            position,
            expires: now().plus_seconds(seconds).0,
        };
        let stored = self
            .node
            .vault
            .put(
                &key(kind, &secret),
                serde_json::to_vec(&grant).map_err(Error::storage)?,
            )
            .await;
        self.node.written(stored).map_err(from_journal)?;
        Ok(secret)
    }

    async fn granted(&self, kind: &str, secret: &str, lang: Lang) -> Result<Caller> {
        let (key, known) = (key(kind, secret), &self.node.sessions.known);
        let remembered = locked(known).get(&key).cloned();
        let grant = match (remembered, matches!(self.health(), crate::Health::Away(_))) {
            (Some(grant), true) => Some(grant),
            (remembered, _) => match self.node.vault.get(&key).await.map_err(from_journal) {
                Ok(stored) => stored.and_then(|bytes| serde_json::from_slice::<Grant>(&bytes).ok()),
                Err(error) => Some(remembered.ok_or(error)?),
            },
        };
        let Some(grant) = grant else {
            locked(known).remove(&key);
            return Err(unauthenticated());
        };
        locked(known).insert(key, grant.clone());
        self.reach(grant.position).await?;
        self.admit(
            &grant.user,
            Credential::Session(grant.position, Moment(grant.expires)),
            lang,
        )
    }

    /// The user of a console session.
    pub async fn resume(&self, session: &str, lang: Lang) -> Result<Caller> {
        self.granted(SESSION, session, lang).await
    }

    /// The user whom a one-time link is for.
    pub async fn invited(&self, secret: &str, lang: Lang) -> Result<Caller> {
        self.granted(INVITATION, secret, lang).await
    }

    /// Checks a password, as slowly for a user who does not exist as for one who does.
    pub async fn check_password(&self, name: &str, password: &str) -> Result<String> {
        self.node
            .sessions
            .attempt(name)
            .inspect_err(|error| self.log_denial("", error))?;
        let user = self
            .node
            .read(|state| state.find_user(name))?
            .filter(|user| !user.disabled);
        let stored = self
            .node
            .vault
            .get(&key(PASSWORDS, &number::key(name)))
            .await
            .map_err(from_journal)?
            .and_then(|bytes| String::from_utf8(bytes).ok());
        let password: String = password.chars().take(*PASSWORD_CHARS.end() + 1).collect();
        let matches = match stored {
            None => hashed(password).await.map(|_| false)?,
            Some(stored) => {
                let _turn = HASHING.acquire().await;
                let verify = move || {
                    argon2::password_hash::phc::PasswordHash::new(&stored).is_ok_and(|hash| {
                        Argon2::default()
                            .verify_password(password.as_bytes(), &hash)
                            .is_ok()
                    })
                };
                blocking(move || Ok(verify())).await?
            }
        };
        let Some(user) = user.clone().filter(|_| matches) else {
            let error = error!(
                Unauthenticated,
                "the name or the password is wrong", "用户名或密码错误"
            );
            // What was typed as a name may be a password, so only a real user's is logged.
            self.log_denial(&user.map(|user| user.name).unwrap_or_default(), &error);
            return Err(error);
        };
        locked(&self.node.sessions.attempts).remove(&sha256(number::key(name)));
        Ok(user.name)
    }

    /// Starts a session, and clears away those that have expired.
    pub async fn sign_in(&self, name: &str, password: &str) -> Result<String> {
        let name = self.check_password(name, password).await?;
        let expired: Vec<_> = locked(&self.node.sessions.known)
            .extract_if(|_, grant| grant.expires < now().0)
            .collect();
        for (key, _) in expired {
            self.node.vault.remove(&key).await.ok();
        }
        self.grant(SESSION, &name, SESSION_SECONDS).await
    }

    pub async fn sign_out(&self, session: &str) -> Result<()> {
        locked(&self.node.sessions.known).remove(&key(SESSION, session));
        self.node
            .vault
            .remove(&key(SESSION, session))
            .await
            .map_err(from_journal)
    }

    /// Sets the caller's own password. That ends their sessions and links, and starts a new session.
    pub async fn set_password(&self, caller: &Caller, password: &str) -> Result<String> {
        let (fewest, most) = (PASSWORD_CHARS.start(), PASSWORD_CHARS.end());
        if !PASSWORD_CHARS.contains(&password.chars().count()) {
            refuse!(
                InvalidInput,
                "a password has {fewest} to {most} characters",
                "密码长度应为 {fewest} 至 {most} 个字符"
            );
        }
        let hash = hashed(password.into()).await?;
        // The event comes first: of two who hold one link, only one gets past it.
        self.record(
            caller,
            Operation::ReadCatalogue,
            &Meta::default(),
            Change::PasswordChanged {
                name: caller.name.clone(),
            },
        )
        .await?;
        self.node
            .vault
            .put(&key(PASSWORDS, &number::key(&caller.name)), hash.into())
            .await
            .map_err(from_journal)?;
        locked(&self.node.sessions.attempts).remove(&sha256(number::key(&caller.name)));
        self.grant(SESSION, &caller.name, SESSION_SECONDS).await
    }

    pub async fn invite(&self, caller: &Caller, request: InviteUser) -> Result<Invitation> {
        self.authorise(caller, Operation::Administer)?;
        let user = self.node.read(|state| state.user(&request.name))?;
        Ok(Invitation {
            path: format!(
                "/welcome?key={}",
                self.grant(INVITATION, &user.name, INVITATION_SECONDS)
                    .await?
            ),
        })
    }

    /// For whoever runs the server: a link for a user, as long as that user has no password.
    pub async fn first_invitation(&self, name: &str) -> Result<Option<Invitation>> {
        let is_due = self
            .node
            .vault
            .get(&key(PASSWORDS, name))
            .await
            .map_err(from_journal)?
            .is_none();
        let is_user = self
            .node
            .read(|state| state.find_user(name))?
            .is_some_and(|user| !user.disabled);
        if is_due && is_user {
            self.invite(&Caller::system(), InviteUser { name: name.into() })
                .await
                .map(Some)
        } else {
            Ok(None)
        }
    }
}
