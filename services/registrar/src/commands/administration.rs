//! The administrator's commands that need more than a decision: keys, files or the stream itself.

use shiqu_domain::access::{Operation, Role};
use shiqu_domain::command::Meta;
use shiqu_domain::form::Request;
use shiqu_domain::{Change, Lookup, Result, form, refuse};
use shiqu_journal::keys::{self, SigningKey, VerifierKey};
use shiqu_projections::Collection;

use super::{Receipt, TOKEN_PREFIX};
use crate::auth::new_secret;
use crate::projected::Projected;
use crate::start::config::PROJECTIONS_FOLDER;
use crate::writer::{Job, Order};
use crate::{ADMIN_TOKEN_FILE, Caller, FIRST_ADMIN, Registrar, blocking, from_journal};

form! {
    RotateKey "Rotate the signing key", "更换签名密钥" {
        may key: Text =>
            "The verifier key of a key that is in every node's key file (default: make one)",
            "各节点密钥文件中已有的新密钥的验证公钥（默认自动生成）";
    }
    Rebuild "Build the projections again from the log", "从日志重建投影" {}
    RepairStream "Make the stream hold this node's history again", "用本节点的历史修复事件流" {
        may force: Flag =>
            "Also set aside blocks that the collection's key signed, and give up lost events",
            "带有本登记簿签名的区块也予以隔离，并放弃已丢失的事件";
        may unsealed: Flag =>
            "Also set aside a message that names a newer format, and whose seal cannot be checked",
            "标有更新格式、且签名无法校验的消息也予以隔离";
    }
}

/// Fails unless `key` may follow the keys that the collection has had.
fn check_successor(collection: &Collection, key: &VerifierKey) -> Result<()> {
    let origin = &collection.origin;
    let text = key.text();
    let was_used = collection.keys.iter().any(|(_, used)| *used == text);
    if key.name != *origin || was_used {
        refuse!(
            InvalidInput,
            "the new key must be named {origin}, and never have been used",
            "新密钥的名称须为 {origin}，且未曾使用过"
        );
    }
    Ok(())
}

impl Registrar {
    /// Has later blocks and checkpoints signed by a new key, which the current one endorses.
    ///
    /// It fails unless the caller is an administrator and this node's key file has the current
    /// key, and also the new one if the request names it. With other nodes, it must name one.
    pub async fn rotate_key(
        &self,
        caller: &Caller,
        request: RotateKey,
        meta: Meta,
    ) -> Result<Receipt> {
        let operation = Operation::Administer;
        self.authorise(caller, operation)?;
        request.validate()?;
        let new_key = match request.key.trim() {
            "" => {
                self.check_is_only_node().await?;
                self.add_new_key()?
            }
            verifier => self.node.signing_key(verifier)?,
        };
        let node = self.node.clone();
        let job = Job::new(caller, operation, &meta, &request, move |step| {
            let collection = step.state.collection()?;
            check_successor(&collection, &new_key.verifier)?;
            let current = collection.keys.last().map_or("", |(_, key)| key);
            step.decision.emit(Change::KeyRotated {
                key: new_key.verifier.text(),
                endorsement: node.signing_key(current)?.endorse(&new_key.verifier),
            });
            Ok(())
        })?;
        Ok(Receipt::new(&self.run(job).await?, caller))
    }

    /// Makes a key for this collection, and adds it to this node's key file.
    fn add_new_key(&self) -> Result<SigningKey> {
        let collection = self.node.read(|state| state.collection())?;
        let key = SigningKey::generate(&collection.origin);
        keys::add_key(&self.node.key_file, &key).map_err(from_journal)?;
        Ok(key)
    }

    /// Refills or replaces a stream that this node has found broken, and records that it did. It
    /// needs an administrator, and a reason.
    pub async fn repair_stream(
        &self,
        caller: &Caller,
        request: RepairStream,
        meta: Meta,
    ) -> Result<Receipt> {
        self.authorise(caller, Operation::Administer)?;
        meta.validate()?;
        if meta.reason.trim().is_empty() {
            refuse!(
                ReasonRequired,
                "a repair needs a reason, for the auditor",
                "修复事件流必须说明原因，以备审计"
            );
        }
        let order = |reply| Order::Repair(request, reply);
        let repaired = self.writer.ask(order).await??;
        let change = Change::StreamRepaired {
            finding: repaired.finding,
            blocks_restored: repaired.blocks_restored,
            messages_set_aside: repaired.messages_set_aside,
        };
        self.record(caller, Operation::Administer, &meta, change)
            .await
    }

    /// Builds the projections again from the log, while the old ones go on answering. It needs an
    /// administrator, and records nothing.
    pub async fn rebuild(&self, caller: &Caller) -> Result<Receipt> {
        self.authorise(caller, Operation::Administer)?;
        let node = self.node.clone();
        let built = blocking(move || {
            let logged = *node.position.borrow();
            let built =
                Projected::build(&node.data.join(PROJECTIONS_FOLDER), &node.archive, logged)?;
            built.save()?;
            Ok(built)
        })
        .await?;
        let order = |reply| Order::Adopt(built, reply);
        self.writer.ask(order).await??;
        Ok(Receipt {
            position: *self.node.position.borrow(),
            unchanged: true,
            ..Receipt::default()
        })
    }

    /// Issues a token to the first enabled administrator, and writes it to [`ADMIN_TOKEN_FILE`].
    ///
    /// It is for whoever runs the server and has lost every administrator's token, so it checks no
    /// right. The log shows that it was done.
    pub async fn reset_admin_token(&self) -> Result<()> {
        let (token, hash) = new_secret(TOKEN_PREFIX);
        let system = Caller::system();
        let meta = Meta {
            reason: "serve --new-admin-token".into(),
            ..Meta::default()
        };
        let job = Job::new(&system, Operation::Administer, &meta, &(), move |step| {
            let users = step.state.users()?;
            let administrator = users
                .iter()
                .find(|user| user.role == Role::Admin && !user.disabled);
            step.decision.emit(Change::TokenIssued {
                name: administrator.map_or(FIRST_ADMIN, |user| &user.name).into(),
                hash,
                expires: None,
            });
            Ok(())
        })?;
        self.run(job).await?;
        let file = self.node.data.join(ADMIN_TOKEN_FILE);
        shiqu_journal::write_secret(&file, format!("{token}\n").as_bytes())?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_key_has_the_name_of_the_log_and_was_never_used() {
        let key = |name, seed| SigningKey::from_seed(name, &[seed; 32]).verifier;
        let collection = Collection {
            origin: "log".into(),
            keys: vec![(1, key("log", 1).text()), (5, key("log", 2).text())],
            ..Collection::default()
        };

        assert!(check_successor(&collection, &key("log", 3)).is_ok());
        assert!(check_successor(&collection, &key("log", 1)).is_err());
        assert!(check_successor(&collection, &key("other", 3)).is_err());
    }
}
