//! The first block of a register: its name, its key and its first administrator.

use std::fs;
use std::path::Path;

use shiqu_domain::access::{Operation, Role};
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::register::Fact;
use shiqu_domain::{Change, Lookup, Result, refuse};
use shiqu_journal::keys::{self, SigningKey, VerifierKey};

use super::config::ADMIN_TOKEN_FILE;
use super::home::check_key_is_unused;
use crate::audit::new_origin;
use crate::auth::{Caller, new_secret};
use crate::causes::from_journal;
use crate::chain::Chain;
use crate::commands::TOKEN_PREFIX;
use crate::sha256;
use crate::writer::{BlockStream, Job, Writer};

/// The name of the administrator with whom a register is founded.
pub const FIRST_ADMIN: &str = "admin";

/// What a register is founded with, should it not exist yet.
pub struct Founding {
    pub collection: String,
    pub time_zone: String,
}

impl Founding {
    /// For a writer that holds no block: reads the stream's blocks or, if it has none and no other
    /// node is quicker, writes the first. After `UNAVAILABLE` it can be tried again.
    pub async fn join_or_found(&self, writer: &mut Writer<impl BlockStream>) -> Result<()> {
        let replica = writer.replica.clone();
        let head = writer.stream.head().await.map_err(from_journal)?;
        if head.is_none_or(|head| head.last == 0) {
            replica.home.check_stream(None)?;
            check_key(writer).await?;
        } else if let Some(origin) = origin_of(&writer.stream).await? {
            replica.home.check_stream(Some(&origin))?;
        }
        if head.is_none() {
            writer.stream.create().await.map_err(from_journal)?;
        }
        writer.inspect().await;
        if writer.chain.sequence > 0 {
            return Ok(());
        }
        if let Some(obstacle) = replica.health.borrow().obstacle() {
            return Err(obstacle);
        }

        let key = self.first_key(&replica.key_file).map_err(from_journal)?;
        let token_file = replica.data.join(ADMIN_TOKEN_FILE);
        let token_hash = store_first_token(&token_file)?;
        writer.enqueue(self.job(&key.verifier, token_hash)?);
        writer.key = Some(key);
        writer.write().await;
        if writer.chain.sequence == 0 {
            refuse!(
                Unavailable,
                "the first block is not confirmed yet",
                "第一个区块尚未确认"
            );
        }
        writer.inspect().await;
        let was_overtaken = replica
            .read(|state| state.find_token(&token_hash))?
            .is_none();
        if was_overtaken {
            fs::remove_file(token_file)?;
        }
        Ok(())
    }

    /// The first key in the key file. If there is none, a new one is put there.
    fn first_key(&self, key_file: &Path) -> shiqu_journal::Result<SigningKey> {
        if let Some(key) = keys::read_keys(key_file)?.into_iter().next() {
            return Ok(key);
        }
        let key = SigningKey::generate(&new_origin(&self.collection));
        keys::add_key(key_file, &key)?;
        Ok(key)
    }

    fn job(&self, key: &VerifierKey, token_hash: Digest<32>) -> Result<Job> {
        let changes = [
            Change::CollectionOpened {
                name: self.collection.clone(),
                origin: key.name.clone(),
                time_zone: self.time_zone.clone(),
                key: key.text(),
            },
            Change::UserAdded {
                name: FIRST_ADMIN.into(),
                role: Role::Admin,
            },
            Change::TokenIssued {
                name: FIRST_ADMIN.into(),
                hash: token_hash,
                expires: None,
            },
        ];
        let caller = Caller::system();
        let meta = Meta::default();
        Job::new(&caller, Operation::Administer, &meta, &(), move |step| {
            // After a lost race the job is decided again, against the other node's first block.
            if step.state.position() == 0 {
                let facts = changes.clone().map(|change| Fact { on: None, change });
                step.decision.facts.extend(facts);
            }
            Ok(())
        })
    }
}

/// Fails if the key that would found the register has one already.
async fn check_key(writer: &Writer<impl BlockStream>) -> Result<()> {
    let key_file = &writer.replica.key_file;
    let keys = keys::read_keys(key_file).map_err(from_journal)?;
    let Some(key) = keys.first() else {
        return Ok(());
    };
    let Err(refusal) = check_key_is_unused(key_file, &key.verifier.name) else {
        return Ok(());
    };
    // The key's own node may have founded it on this stream a moment ago.
    let head = writer.stream.head().await.map_err(from_journal)?;
    match head {
        Some(head) if head.last > 0 => Ok(()),
        _ => Err(refusal),
    }
}

/// The register that the stream's first block opens. An inspection reports one that opens none.
async fn origin_of(stream: &impl BlockStream) -> Result<Option<String>> {
    let first = stream.read(1).await.map_err(from_journal)?;
    let accepted = Chain::default().check_next(first.as_deref()).ok();
    Ok(accepted.and_then(|accepted| Some(accepted.chain.succession.key()?.name.clone())))
}

/// Makes the first administrator's token, or takes that of an earlier attempt, and gives its hash.
/// It is on disk before the log names it, so no crash can leave an administrator without one.
fn store_first_token(file: &Path) -> Result<Digest<32>> {
    let line = fs::read_to_string(file).unwrap_or_else(|_| {
        let (token, _) = new_secret(TOKEN_PREFIX);
        token + "\n"
    });
    shiqu_journal::write_secret(file, line.as_bytes())?;
    Ok(Digest(sha256(line.trim())))
}
