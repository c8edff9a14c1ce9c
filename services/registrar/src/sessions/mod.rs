//! Console sessions, passwords and one-time links. Their hashes live in the vault, out of the log.

mod grants;
mod notices;
mod passwords;
mod second_factor;
#[cfg(test)]
mod tests;
mod throttle;

use std::collections::HashMap;
use std::sync::Mutex;

use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::{Change, Lang, Lookup, Result, form};
use shiqu_projections::view;

use self::grants::{Grant, INVITATION, SESSION};
pub use self::notices::{Issue, Unseen};
pub use self::passwords::PASSWORD_CHARS;
pub(crate) use self::passwords::PASSWORDS;
use self::passwords::Proof;
pub(crate) use self::second_factor::SECOND_FACTORS;
pub use self::second_factor::{Enrolled, NewFactor, new_factor_secret};
use self::throttle::Throttle;
use crate::access_record::{AccessKind, Source};
use crate::node::now;
use crate::{Caller, Registrar, sha256};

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
    /// The user of a console session, which thereby counts as used. One that is unknown, has ended
    /// or was idle too long is `UNAUTHENTICATED`.
    pub async fn resume(&self, session: &str, lang: Lang) -> Result<Caller> {
        self.grantee(SESSION, session, lang).await
    }

    /// The user whom a one-time link is for. One that is used or has expired is `UNAUTHENTICATED`.
    pub async fn invited(&self, secret: &str, lang: Lang) -> Result<Caller> {
        self.grantee(INVITATION, secret, lang).await
    }

    /// [`Registrar::sign_in_with_code`], for a user who has no second factor.
    pub async fn sign_in(&self, name: &str, password: &str) -> Result<String> {
        self.sign_in_with_code(name, password, "").await
    }

    /// Starts a session and gives its secret. It fails as [`Registrar::check_password`] does, and
    /// also unless `code` is an unused one of the user's second factor, if they have one.
    pub async fn sign_in_with_code(
        &self,
        name: &str,
        password: &str,
        code: &str,
    ) -> Result<String> {
        let proof = self.prove_password(name, password).await?;
        let how = match self.take_code(&proof.user, code).await? {
            Some(kind) => format!("password, {kind}"),
            None => "password".into(),
        };
        self.open_session(proof, &how).await
    }

    /// `how` is for the access record.
    async fn open_session(&self, proof: Proof, how: &str) -> Result<String> {
        let user = proof.user;
        let grant = Grant {
            user: user.clone(),
            position: proof.position,
            password: Some(proof.password),
            last_used: Some(now().0),
            seen_through: self.seen_through(&user).await?,
            ..Grant::default()
        };
        let secret = self.grant(SESSION, grant).await?;
        self.node.sessions.throttle.forgive(&user);
        self.note_access(AccessKind::SignIn, &user, &Source::current(), how);
        Ok(secret)
    }

    /// Ends a session on every node. It fails while NATS is away.
    pub async fn sign_out(&self, session: &str) -> Result<()> {
        if let Some(grant) = self.end_grant(&vault_key(SESSION.prefix, session)).await? {
            self.note_access(AccessKind::SignOut, &grant.user, &Source::current(), "");
        }
        Ok(())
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
        let grant = Grant {
            user: user.into(),
            position: *self.node.position.borrow(),
            ..Grant::default()
        };
        let secret = self.grant(INVITATION, grant).await?;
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
