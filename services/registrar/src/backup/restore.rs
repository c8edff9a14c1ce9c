//! Restores a backup into an empty data folder and an empty stream.

use std::io::{Read, Seek};
use std::path::Path;

use shiqu_domain::{Result, refuse};
use shiqu_journal::files::Files;
use shiqu_journal::stream::{Nats, Stream};
use shiqu_journal::vault::Vault;
use shiqu_journal::write_secret;
use tokio::runtime::Handle;

use super::parts::{BLOCKS, FILES, Part, SECRETS, Secrets, each_part};
use super::{Contents, encryption, verify_with};
use crate::start::config::LOCK_FILE;
use crate::start::{Home, KEY_FILE, NAME_FILE, Site, lock_folder, patiently};
use crate::{ADMIN_TOKEN_FILE, Config, from_journal, sha256_of};

/// Puts the parts of a verified backup where they belong.
struct Restorer<'a> {
    runtime: Handle,
    data: &'a Path,
    collection: &'a str,
    stream: Stream,
    /// The stream's last message.
    sequence: u64,
}

impl Restorer<'_> {
    fn take(&mut self, mut part: Part<'_>) -> Result<()> {
        match part.kind() {
            BLOCKS => self.append_block(part.bytes()?),
            FILES => self.store_attachment(part.content),
            SECRETS => self.store_secrets(part.json()?),
            _ => Ok(()),
        }
    }

    fn append_block(&mut self, block: Vec<u8>) -> Result<()> {
        let append = self.stream.append(self.sequence, block.into());
        self.runtime.block_on(append).map_err(from_journal)?;
        self.sequence += 1;
        Ok(())
    }

    /// It is stored under its hash, which is known only once all of it has been read.
    fn store_attachment(&self, content: &mut dyn Read) -> Result<()> {
        let mut copy = tempfile::tempfile_in(self.data)?;
        std::io::copy(content, &mut copy)?;
        copy.rewind()?;
        let sha256 = sha256_of(&copy)?;
        copy.rewind()?;
        let files = Files::new(&self.stream);
        let put = files.put(&sha256, tokio::fs::File::from_std(copy));
        self.runtime.block_on(put).map_err(from_journal)
    }

    fn store_secrets(&self, secrets: Secrets) -> Result<()> {
        let vault = Vault::new(&self.stream);
        for (key, value) in secrets.passwords.into_iter().chain(secrets.second_factors) {
            let put = vault.put(&key, value.into());
            self.runtime.block_on(put).map_err(from_journal)?;
        }
        write_secret(&self.data.join(KEY_FILE), secrets.signing_keys.as_bytes())?;
        if let Some(token) = secrets.admin_token {
            write_secret(&self.data.join(ADMIN_TOKEN_FILE), token.as_bytes())?;
        }
        write_secret(&self.data.join(NAME_FILE), self.collection.as_bytes())?;
        Ok(())
    }
}

fn check_is_empty(data: &Path) -> Result<()> {
    let has_entries = std::fs::read_dir(data).is_ok_and(|mut entries| entries.next().is_some());
    if has_entries {
        let folder = data.display();
        refuse!(
            AlreadyExists,
            "{folder} is not empty; a restore never writes over data",
            "{folder} 不是空目录；恢复不会覆盖已有数据"
        );
    }
    Ok(())
}

/// Creates the collection's stream, unless NATS has one with messages.
async fn create_stream(nats: &Nats, name: &str) -> Result<Stream> {
    let stream = Stream::connect(nats, name).await.map_err(from_journal)?;
    let head = patiently(async || stream.head().await.map_err(from_journal)).await?;
    if head.is_some_and(|head| head.last > 0) {
        refuse!(
            AlreadyExists,
            "NATS already holds the collection {name}; a restore never writes over data",
            "NATS 中已有登记簿 {name}；恢复不会覆盖已有数据"
        );
    }
    patiently(async || stream.create().await.map_err(from_journal)).await?;
    Ok(stream)
}

/// Restores a backup, so that a node can then start with `config`. It needs a blocking thread of a
/// tokio runtime.
///
/// The backup must pass [`verify`](super::verify) before any of it is written. It fails with
/// `ALREADY_EXISTS` unless the data folder and the collection's stream are empty or absent.
pub fn restore(file: &Path, config: &Config) -> Result<Contents> {
    restore_with(file, None, config)
}

/// As [`restore`]. The file `identity` has the key of an encrypted backup.
pub fn restore_with(file: &Path, identity: Option<&Path>, config: &Config) -> Result<Contents> {
    let runtime = Handle::current();
    check_is_empty(&config.data)?;
    let was_absent = !config.data.exists();
    let lock = lock_folder(&config.data)?;
    // The mark comes before the long check: on an empty folder, a node would found a register.
    let home = Home::begin_restore(config)?;
    let prepare = || -> Result<_> {
        let contents = verify_with(file, identity)?;
        let site = runtime.block_on(Site::on(lock, config))?;
        let stream = runtime.block_on(create_stream(&site.nats, &contents.collection))?;
        Ok((contents, site, stream))
    };
    let (contents, _site, stream) = prepare().inspect_err(|_| {
        // The folder must be empty for another attempt.
        home.abandon_restore();
        std::fs::remove_file(config.data.join(LOCK_FILE)).ok();
        if was_absent {
            std::fs::remove_dir(&config.data).ok();
        }
    })?;
    let mut restorer = Restorer {
        runtime,
        data: &config.data,
        collection: &contents.collection,
        stream,
        sequence: 0,
    };
    each_part(encryption::open(file, identity)?, |part| {
        restorer.take(part)
    })?;
    home.settle(&contents.origin)?;
    Ok(contents)
}
