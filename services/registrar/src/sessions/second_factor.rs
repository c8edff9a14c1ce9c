//! The console's second factor: codes by RFC 6238 from a device, and recovery codes for its loss.
//!
//! The log says who has one, and the vault holds its secret. So a lost vault lets nobody in.

use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::{Change, Error, Lookup, Result, error, fold, number};
use totp_rs::{Builder, Secret, Totp};

use super::{Proof, vault_key};
use crate::access_record::Source;
use crate::{Caller, Registrar, from_journal, sha256};

/// What the key of each second factor in the vault starts with.
pub(crate) const SECOND_FACTORS: &str = "factor.";
const SECRET_BYTES: usize = 20;
const RECOVERY_CODES: usize = 10;
/// Enough that the hash of a recovery code needs no salt.
const RECOVERY_CODE_BYTES: usize = 10;
const DIGITS_IN_A_GROUP: usize = 5;

/// **This is a stored format.**
#[derive(Serialize, Deserialize)]
struct Factor {
    /// In base32.
    secret: String,
    /// The last step of 30 seconds whose code was accepted. No code is accepted twice.
    last_step: u64,
    /// The SHA-256 of each recovery code that is unused, in hexadecimal.
    recovery: Vec<String>,
}

/// A request to set the caller's second factor, or to replace it.
pub struct NewFactor<'a> {
    /// What [`new_factor_secret`] gave.
    pub secret: &'a str,
    /// A code that the device made from that secret.
    pub code: &'a str,
    /// The caller's password.
    pub password: &'a str,
    /// A code of the factor that the caller has, if they have one.
    pub present_code: &'a str,
}

/// A second factor that is in force.
pub struct Enrolled {
    /// The secret of a new session. The user's others have ended.
    pub session: String,
    /// Each works once in place of a code. They are shown this once.
    pub recovery_codes: Vec<String>,
}

/// A random secret in base32, for a user to put on their device.
pub fn new_factor_secret() -> String {
    Secret::new_stack(shiqu_journal::random::<SECRET_BYTES>()).to_base32()
}

/// SHA-1, six digits and 30 seconds, which every authenticator takes. A code of the step before or
/// after counts too.
fn generator(secret: &str) -> Option<Totp> {
    let secret = Secret::try_from_base32(secret).ok()?;
    let is_ours = secret.as_bytes().len() == SECRET_BYTES;
    let built = Builder::new().with_secret(secret).with_skew(1).build();
    built.ok().filter(|_| is_ours)
}

fn seconds_now() -> u64 {
    jiff::Timestamp::now().as_second().try_into().unwrap_or(0)
}

/// Spaces, dashes, case and width do not count in a code.
fn recovery_hash(code: &str) -> String {
    hex::encode(sha256(fold::key(code)))
}

fn new_recovery_code() -> String {
    let digits = hex::encode(shiqu_journal::random::<RECOVERY_CODE_BYTES>());
    let groups = digits.as_bytes().chunks(DIGITS_IN_A_GROUP);
    Vec::from_iter(groups.map(String::from_utf8_lossy)).join("-")
}

impl Factor {
    /// Uses up a code, and says how the access record calls it. `None` if it is not accepted.
    fn take(&mut self, code: &str, seconds: u64) -> Option<&'static str> {
        if let Some(step) = generator(&self.secret)?.check(&fold::key(code), seconds) {
            let is_new = step > self.last_step;
            self.last_step = self.last_step.max(step);
            return is_new.then_some("code");
        }
        let hash = recovery_hash(code);
        let index = self.recovery.iter().position(|unused| *unused == hash)?;
        self.recovery.remove(index);
        Some("recovery code")
    }
}

fn factor_key(name: &str) -> String {
    vault_key(SECOND_FACTORS, &number::key(name))
}

fn wrong_code() -> Error {
    error!(
        Unauthenticated,
        "the code is missing, wrong or already used; give the one that your authenticator shows \
         next, or a recovery code",
        "动态口令未填写、不正确或已使用过；请填写验证器显示的下一个口令，或填写一个恢复码"
    )
}

impl Registrar {
    /// Whether the console asks this user for a code.
    pub fn has_second_factor(&self, caller: &Caller) -> Result<bool> {
        Ok(self
            .node
            .read(|state| state.user(&caller.name))?
            .has_second_factor)
    }

    /// Uses up a code of the user's second factor, and says of which kind it was. A user who has no
    /// second factor needs none. The caller has counted the attempt.
    pub(super) async fn take_code(&self, name: &str, code: &str) -> Result<Option<&'static str>> {
        if !self.node.read(|state| state.user(name))?.has_second_factor {
            return Ok(None);
        }
        let mut kind = None;
        let used_up = |stored: &[u8]| {
            let mut factor: Factor = serde_json::from_slice(stored).ok()?;
            kind = Some(factor.take(code, seconds_now())?);
            serde_json::to_vec(&factor).ok()
        };
        // Of two nodes that are given one code at once, only one can store that it is used.
        let key = factor_key(name);
        if self
            .node
            .vault
            .update(&key, used_up)
            .await
            .map_err(from_journal)?
        {
            return Ok(kind);
        }
        let error = wrong_code();
        self.log_denial_as(name, &Source::current(), &error, "wrong code");
        Err(error)
    }

    /// Sets or replaces the caller's own second factor, and records that.
    ///
    /// A wrong password or present code is `UNAUTHENTICATED`, and counts as a failed sign-in. A
    /// wrong code from the new device is `INVALID_INPUT`.
    pub async fn set_second_factor(&self, caller: &Caller, new: NewFactor<'_>) -> Result<Enrolled> {
        let caller = &caller.for_own_account();
        self.authorise(caller, Operation::ReadCatalogue)?;
        if let Some(obstacle) = self.health().obstacle() {
            return Err(obstacle);
        }
        let recovery_codes: Vec<_> = (0..RECOVERY_CODES).map(|_| new_recovery_code()).collect();
        let mut factor = Factor {
            secret: new.secret.into(),
            last_step: 0,
            recovery: Vec::new(),
        };
        factor.take(new.code, seconds_now()).ok_or_else(|| {
            error!(
                InvalidInput,
                "the code does not fit this key; check that the device's clock is right",
                "动态口令与此密钥不符；请检查设备的时间是否准确"
            )
        })?;
        factor.recovery = recovery_codes
            .iter()
            .map(|code| recovery_hash(code))
            .collect();
        let name = &caller.name;
        let proof = self.prove_password(name, new.password).await?;
        self.take_code(name, new.present_code).await?;

        // The secret comes first, so the log never asks for a code that nobody could give.
        let stored = serde_json::to_vec(&factor).map_err(Error::internal)?;
        self.node
            .vault
            .put(&factor_key(name), stored)
            .await
            .map_err(from_journal)?;
        let change = Change::SecondFactorSet { name: name.clone() };
        let receipt = self
            .record(caller, Operation::ReadCatalogue, &Meta::default(), change)
            .await?;
        let position = receipt.position;
        let session = self
            .open_session(Proof { position, ..proof }, "new second factor")
            .await?;
        Ok(Enrolled {
            session,
            recovery_codes,
        })
    }
}

/// The code that a device with this secret shows so many seconds from now.
#[cfg(test)]
pub(super) fn code_after(secret: &str, seconds: u64) -> String {
    generator(secret)
        .unwrap()
        .generate(seconds_now() + seconds)
        .to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The secret of RFC 6238's examples. Its code at 1,111,111,109 s ends in 081804.
    fn factor() -> Factor {
        Factor {
            secret: Secret::new_stack(*b"12345678901234567890").to_base32(),
            last_step: 0,
            recovery: vec![recovery_hash("abcde-12345")],
        }
    }

    #[test]
    fn a_code_counts_once_and_only_near_its_time() {
        const ITS_TIME: u64 = 1_111_111_109;
        let mut factor = factor();

        assert_eq!(factor.take("081804", ITS_TIME + 90), None);
        assert_eq!(factor.take("０８１ ８０４", ITS_TIME + 30), Some("code"));
        assert_eq!(factor.take("081804", ITS_TIME + 30), None);
    }

    #[test]
    fn a_recovery_code_counts_once() {
        let mut factor = factor();

        assert_eq!(factor.take("", 0), None);
        assert_eq!(factor.take("ABCDE 12345", 0), Some("recovery code"));
        assert_eq!(factor.take("abcde-12345", 0), None);
    }
}
