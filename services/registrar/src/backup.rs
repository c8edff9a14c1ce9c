//! One file with everything that cannot be rebuilt: the log, the attachments, the keys and the passwords.
//!
//! It is a tar archive of `blocks/SEQUENCE`, `files/SHA256`, `secrets.json` and, last, `manifest.json`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::{Change, Code, Error, Event, Result, error, form, refuse};
use shiqu_journal::block::FORMAT;
use shiqu_journal::files::Files;
use shiqu_journal::stream::Stream;
use shiqu_journal::vault::Vault;
use shiqu_projections::queries::Scope;
use shiqu_projections::view;
use tokio::runtime::Handle;

use crate::attachments::attached_by;
use crate::chain::Chain;
use crate::export::Download;
use crate::sessions::PASSWORDS;
use crate::start::{ADMIN_TOKEN_FILE, KEY_FILE, NAME_FILE, Site, patiently};
use crate::{Caller, Config, Registrar, from_journal, sha256, sha256_of};

const SECRETS: &str = "secrets.json";
const MANIFEST: &str = "manifest.json";
const LARGEST_PART_BYTES: u64 = 64 << 20;

form! {
    Backup "Write a backup of the log, attachments, users and keys", "备份日志、附件、用户和密钥" {}
}

view! {
    /// What a backup holds.
    Contents {
        collection: String => "Collection", "登记簿";
        position: u64 => "Events", "事件数";
        root: String => "Root", "根哈希";
        attachments: u64 => "Attachments", "附件数";
    }
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    root: String,
    secrets_sha256: String,
}

#[derive(Default, Serialize, Deserialize)]
struct Secrets {
    signing_keys: String,
    admin_token: Option<String>,
    /// By their keys in the vault.
    passwords: BTreeMap<String, String>,
}

fn add(
    tar: &mut tar::Builder<impl std::io::Write>,
    name: &str,
    size: u64,
    content: impl Read,
) -> Result<()> {
    let mut header = tar::Header::new_gnu();
    header.set_size(size);
    header.set_mode(0o600);
    Ok(tar.append_data(&mut header, name, content)?)
}

impl Registrar {
    /// Backs up everything up to the current position, while writes go on. It blocks.
    pub fn backup(&self, caller: &Caller, _: &Backup, _: &Scope) -> Result<Download> {
        self.authorise(caller, Operation::Administer)?;
        let (node, runtime, signed) = (&self.node, Handle::current(), self.own_checkpoint()?);
        let mut draft = self.draft()?;
        {
            let out = &mut draft;
            let (mut tar, mut files) = (tar::Builder::new(out), BTreeSet::new());
            for sequence in 1.. {
                let block = node.archive.block(sequence).map_err(from_journal)?;
                block.leaves.iter().try_for_each(|leaf| {
                    Event::decode(&leaf.0).map(|event| files.extend(attached_by(&event)))
                })?;
                let bytes = block.encode();
                add(
                    &mut tar,
                    &format!("blocks/{sequence}"),
                    bytes.len() as u64,
                    &bytes[..],
                )?;
                if block.header.first + block.leaves.len() as u64 > signed.size {
                    break;
                }
            }
            for sha256 in files {
                let mut file = tempfile::tempfile_in(node.scratch())?;
                runtime
                    .block_on(
                        node.files
                            .read(&sha256, tokio::fs::File::from_std(file.try_clone()?)),
                    )
                    .map_err(from_journal)?;
                file.rewind()?;
                add(
                    &mut tar,
                    &format!("files/{}", hex::encode(sha256)),
                    file.metadata()?.len(),
                    file,
                )?;
            }
            let passwords = runtime
                .block_on(node.vault.entries(PASSWORDS))
                .map_err(from_journal)?;
            let secrets = Secrets {
                signing_keys: std::fs::read_to_string(&node.key_file)?,
                admin_token: std::fs::read_to_string(node.data.join(ADMIN_TOKEN_FILE)).ok(),
                passwords: passwords
                    .into_iter()
                    .map(|(key, hash)| (key, String::from_utf8_lossy(&hash).into()))
                    .collect(),
            };
            let secrets = serde_json::to_vec(&secrets).map_err(Error::storage)?;
            let manifest = serde_json::to_vec(&Manifest {
                format: FORMAT,
                root: signed.root.clone(),
                secrets_sha256: hex::encode(sha256(&secrets)),
            })
            .map_err(Error::storage)?;
            [(SECRETS, secrets), (MANIFEST, manifest)]
                .iter()
                .try_for_each(|(name, bytes)| {
                    add(&mut tar, name, bytes.len() as u64, &bytes[..])
                })?;
            tar.finish()?;
        }
        Download::finish(draft, "shiqu-backup.tar", Operation::Administer)
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    error!(
        VerificationFailed,
        "the backup is damaged, or is no backup: {cause}", "备份文件已损坏或不是备份：{cause}"
    )
}

/// Visits each part of a backup with its name. No name is ever used as a path.
fn each_part(file: &Path, mut visit: impl FnMut(&str, &mut dyn Read) -> Result<()>) -> Result<()> {
    let name = file.display();
    let file = File::open(file)
        .map_err(|cause| error!(UnreadableFile, "{name}: {cause}", "{name}：{cause}"))?;
    for part in tar::Archive::new(BufReader::new(file))
        .entries()
        .map_err(damaged)?
    {
        let mut part = part.map_err(|_| damaged("it is not a whole tar archive"))?;
        let name = String::from_utf8_lossy(&part.path_bytes()).into_owned();
        visit(&name, &mut part)?;
    }
    Ok(())
}

fn whole(part: &mut dyn Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    part.take(LARGEST_PART_BYTES)
        .read_to_end(&mut bytes)
        .map_err(damaged)?;
    Ok(bytes)
}

/// Checks every block, every attachment and the secrets, with no server.
pub fn verify(file: &Path) -> Result<Contents> {
    let (mut chain, mut contents, mut wanted, mut secrets, mut manifest) = (
        Chain::default(),
        Contents::default(),
        BTreeSet::new(),
        [0; 32],
        None,
    );
    each_part(file, |name, part| {
        match name.split('/').next().unwrap_or_default() {
            "blocks" => {
                let accepted = chain
                    .accept(Some(&whole(part)?))
                    .map_err(|fault| Error::new(Code::VerificationFailed, fault.message))?;
                if let Some(Change::CollectionOpened { name, .. }) =
                    accepted.events.first().map(|event| &event.change)
                {
                    contents.collection.clone_from(name);
                }
                wanted.extend(accepted.events.iter().filter_map(attached_by));
                chain = accepted.chain;
            }
            "files" if wanted.remove(&sha256_of(&mut *part).map_err(damaged)?) => {
                contents.attachments += 1
            }
            SECRETS => secrets = sha256(whole(part)?),
            MANIFEST => {
                manifest = Some(serde_json::from_slice::<Manifest>(&whole(part)?).map_err(damaged)?)
            }
            _ => return Err(damaged(format!("{name:?} is not what the log says it is"))),
        }
        Ok(())
    })?;
    (contents.position, contents.root) = (chain.frontier.size(), chain.frontier.root().to_string());
    match manifest {
        Some(Manifest {
            format: newer @ 2..,
            ..
        }) => Err(crate::from_journal(shiqu_journal::Error::NewerFormat(
            newer,
        ))),
        Some(manifest)
            if manifest.root == contents.root
                && manifest.secrets_sha256 == hex::encode(secrets)
                && wanted.is_empty() =>
        {
            Ok(contents)
        }
        _ => Err(damaged("a part of it is missing or changed")),
    }
}

/// Restores into an empty data folder and a stream that does not exist yet. It blocks, within a runtime.
pub fn restore(file: &Path, config: &Config) -> Result<Contents> {
    let (folder, runtime) = (config.data.display(), Handle::current());
    if std::fs::read_dir(&config.data).is_ok_and(|mut entries| entries.next().is_some()) {
        refuse!(
            AlreadyExists,
            "{folder} is not empty; a restore never writes over data",
            "{folder} 不是空目录；恢复不会覆盖已有数据"
        );
    }
    let (contents, site) = (verify(file)?, runtime.block_on(Site::occupy(config))?);
    let (name, stream) = (
        &contents.collection,
        runtime
            .block_on(Stream::connect(&site.nats, &contents.collection))
            .map_err(from_journal),
    );
    let vacant = stream.and_then(|stream| {
        match runtime.block_on(patiently(async || {
            stream.head().await.map_err(from_journal)
        }))? {
            Some(head) if head.last > 0 => refuse!(
                AlreadyExists,
                "NATS already holds the collection {name}; a restore never writes over data",
                "NATS 中已有登记簿 {name}；恢复不会覆盖已有数据"
            ),
            _ => runtime
                .block_on(patiently(async || {
                    stream.create().await.map_err(from_journal)
                }))
                .map(|()| stream),
        }
    });
    let stream = vacant.inspect_err(|_| drop(std::fs::remove_file(config.data.join("lock"))))?;
    let (files, vault, mut sequence) = (Files::new(&stream), Vault::new(&stream), 0);
    each_part(file, |name, part| {
        match name.split('/').next().unwrap_or_default() {
            "blocks" => {
                sequence += 1;
                runtime
                    .block_on(stream.append(sequence - 1, whole(part)?.into()))
                    .map_err(from_journal)
            }
            "files" => {
                let mut copy = tempfile::tempfile_in(&config.data)?;
                let sha256 = std::io::copy(part, &mut copy)
                    .and_then(|_| copy.rewind())
                    .and_then(|()| sha256_of(&copy))?;
                copy.rewind()?;
                runtime
                    .block_on(files.put(&sha256, tokio::fs::File::from_std(copy)))
                    .map_err(from_journal)
            }
            SECRETS => {
                let Secrets {
                    signing_keys,
                    admin_token,
                    passwords,
                } = serde_json::from_slice(&whole(part)?).map_err(damaged)?;
                passwords.into_iter().try_for_each(|(key, hash)| {
                    runtime
                        .block_on(vault.put(&key, hash.into()))
                        .map_err(from_journal)
                })?;
                let local = [
                    (KEY_FILE, Some(signing_keys)),
                    (ADMIN_TOKEN_FILE, admin_token),
                    (NAME_FILE, Some(contents.collection.clone())),
                ];
                Ok(local.iter().try_for_each(|(name, text)| {
                    text.iter().try_for_each(|text| {
                        shiqu_journal::write_secret(&config.data.join(name), text.as_bytes())
                    })
                })?)
            }
            _ => Ok(()),
        }
    })?;
    Ok(contents)
}
