//! Console passwords, which the vault holds as argon2 hashes.

use std::ops::RangeInclusive;
use std::time::Instant;

use argon2::password_hash::phc::PasswordHash;
use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::{Change, Error, Lookup, Position, Result, error, number, refuse};
use tokio::sync::Semaphore;

use super::vault_key;
use crate::access_record::Source;
use crate::{Caller, Registrar, blocking, from_journal, sha256};

/// What the key of each password in the vault starts with.
pub(crate) const PASSWORDS: &str = "password.";
/// How many characters a password may have.
pub const PASSWORD_CHARS: RangeInclusive<usize> = 10..=200;

/// argon2 takes 19 MiB and most of a core.
static HASHING: Semaphore = Semaphore::const_new(2);

fn password_key(name: &str) -> String {
    vault_key(PASSWORDS, &number::key(name))
}

/// Somebody has shown that they know a user's password.
pub(super) struct Proof {
    pub user: String,
    /// The last event before the password was read.
    pub position: Position,
    /// The mark of that password.
    pub password: String,
}

/// A stored hash has a salt, so the mark of one password is never that of another.
fn mark_of(stored: impl AsRef<[u8]>) -> String {
    hex::encode(sha256(stored))
}

async fn hash(password: String) -> Result<String> {
    let _turn = HASHING.acquire().await;
    blocking(move || {
        let hash = Argon2::default().hash_password(password.as_bytes());
        Ok(hash.map_err(Error::internal)?.to_string())
    })
    .await
}

/// Whether the password has the stored hash. It takes as long without one.
async fn is_right(password: &str, stored: Option<String>) -> Result<bool> {
    // With one character to spare, a password that is too long stays wrong.
    let password: String = password.chars().take(PASSWORD_CHARS.end() + 1).collect();
    let Some(stored) = stored else {
        hash(password).await?;
        return Ok(false);
    };
    let _turn = HASHING.acquire().await;
    blocking(move || {
        let Ok(stored) = PasswordHash::new(&stored) else {
            return Ok(false);
        };
        let verified = Argon2::default().verify_password(password.as_bytes(), &stored);
        Ok(verified.is_ok())
    })
    .await
}

fn check_length(password: &str) -> Result<()> {
    if !PASSWORD_CHARS.contains(&password.chars().count()) {
        let fewest = PASSWORD_CHARS.start();
        let most = PASSWORD_CHARS.end();
        refuse!(
            InvalidInput,
            "a password has {fewest} to {most} characters",
            "密码长度应为 {fewest} 至 {most} 个字符"
        );
    }
    Ok(())
}

impl Registrar {
    pub(super) async fn stored_password(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let stored = self.node.vault.get(&password_key(name)).await;
        stored.map_err(from_journal)
    }

    /// What tells the user's stored password from any other that they have had.
    pub(super) async fn password_mark(&self, name: &str) -> Result<Option<String>> {
        Ok(self.stored_password(name).await?.map(mark_of))
    }

    /// Gives the user's name as the register spells it, if the password is theirs.
    ///
    /// It is as slow for a user who does not exist as for one who does, and fails with the same
    /// `UNAUTHENTICATED`; after too many attempts, with `THROTTLED`.
    pub async fn check_password(&self, name: &str, password: &str) -> Result<String> {
        let proof = self.prove_password(name, password).await?;
        self.node.sessions.throttle.forgive(name);
        Ok(proof.user)
    }

    /// As [`Registrar::check_password`], but the attempt stays counted until a session opens.
    pub(super) async fn prove_password(&self, name: &str, password: &str) -> Result<Proof> {
        let position = *self.node.position.borrow();
        let user = self.node.read(|state| state.find_user(name))?;
        // What was typed as a name may be a password, so only a real user's is logged.
        let logged = user.as_ref().map_or("", |user| &user.name).to_owned();
        self.count_attempt(name, &logged)?;
        let stored = self.stored_password(name).await?;
        let text = stored
            .clone()
            .and_then(|bytes| String::from_utf8(bytes).ok());
        let is_right = is_right(password, text).await?;
        match user.zip(stored) {
            Some((user, stored)) if is_right && !user.disabled => Ok(Proof {
                user: user.name,
                position,
                password: mark_of(stored),
            }),
            _ => {
                let error = error!(
                    Unauthenticated,
                    "the name or the password is wrong", "用户名或密码错误"
                );
                self.log_denial_as(&logged, &Source::current(), &error, "wrong password");
                Err(error)
            }
        }
    }

    /// Fails with `THROTTLED` while `name` must wait. `logged` is the user, if there is one.
    pub(super) fn count_attempt(&self, name: &str, logged: &str) -> Result<()> {
        let counted = self.node.sessions.throttle.attempt(name, Instant::now());
        counted.inspect_err(|error| self.log_denial(logged, &Source::current(), error))
    }

    /// Sets the caller's own password, which must have [`PASSWORD_CHARS`] characters. That ends
    /// their sessions and links. It gives the secret of a new session.
    pub async fn set_password(&self, caller: &Caller, password: &str) -> Result<String> {
        self.set_password_with_code(caller, password, "").await
    }

    /// As [`Registrar::set_password`]. A link does not stand in for a second factor, so its holder
    /// must give a `code` if the user has one.
    pub async fn set_password_with_code(
        &self,
        caller: &Caller,
        password: &str,
        code: &str,
    ) -> Result<String> {
        let caller = &caller.for_own_account();
        check_length(password)?;
        if caller.is_invited && self.has_second_factor(caller)? {
            self.count_attempt(&caller.name, &caller.name)?;
            self.take_code(&caller.name, code).await?;
        }
        let hash = hash(password.into()).await?;
        let name = &caller.name;
        // The event comes first: of two who hold one link, only one gets past it.
        let change = Change::PasswordChanged { name: name.clone() };
        let meta = Meta {
            reason: if caller.is_invited { "user invite" } else { "" }.into(),
            ..Meta::default()
        };
        let receipt = self
            .record(caller, Operation::ReadCatalogue, &meta, change)
            .await?;
        self.forget_seen(name).await?;
        let proof = Proof {
            user: name.clone(),
            position: receipt.position,
            password: mark_of(&hash),
        };
        let stored = self.node.vault.put(&password_key(name), hash.into()).await;
        stored.map_err(from_journal)?;
        let how = if caller.is_invited {
            "link"
        } else {
            "new password"
        };
        self.open_session(proof, how).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_length_of_a_password_is_counted_in_characters() {
        assert!(check_length(&"石".repeat(9)).is_err());
        assert!(check_length(&"石".repeat(10)).is_ok());
        assert!(check_length(&"石".repeat(200)).is_ok());
        assert!(check_length(&"石".repeat(201)).is_err());
    }

    #[tokio::test]
    async fn only_the_whole_password_is_right() {
        let longest = "x".repeat(*PASSWORD_CHARS.end());
        let longer = format!("{longest}x");
        let stored = Some(hash(longest.clone()).await.unwrap());

        assert!(is_right(&longest, stored.clone()).await.unwrap());
        assert!(!is_right(&longer, stored).await.unwrap());
    }

    #[tokio::test]
    async fn no_password_is_right_without_a_readable_hash() {
        assert!(!is_right("", None).await.unwrap());
        assert!(!is_right("", Some(String::new())).await.unwrap());
    }
}
