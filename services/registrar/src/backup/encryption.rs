//! Backups in the age format, which the `age` program reads too.

#![expect(
    deprecated,
    reason = "X25519 keys are not post-quantum, but the `age` that Debian 12 ships reads no others"
)]

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use age::secrecy::ExposeSecret;
use age::{DecryptError, Decryptor, Encryptor, IdentityFile, x25519};
use shiqu_domain::{Code, Error, Result, Text, error, refuse, t};

use super::check::{Contents, verify_from};
use super::parts::{cut_short, damaged};

/// What every age file starts with.
const MAGIC: &[u8] = b"age-encryption.org/";
const MOST_RECIPIENTS: usize = 20;
const LARGEST_IDENTITY_FILE_BYTES: u64 = 64 << 10;

/// Those who can decrypt a backup. With none, it is not encrypted.
#[derive(Clone, Default)]
pub struct Recipients(Vec<x25519::Recipient>);

impl Recipients {
    /// Reads public keys of the form `age1…`, of which a text may have several with commas between.
    pub fn parse(texts: &[String]) -> Result<Self> {
        let mut recipients = Vec::new();
        for (ordinal, text) in (1..).zip(texts.iter().flat_map(|text| text.split(','))) {
            // The text is not quoted, since it may be a private key that was given by mistake.
            let Ok(recipient) = text.trim().parse() else {
                refuse!(
                    InvalidInput,
                    "recipient {ordinal} is not a public key of the form age1…, as `shiqu admin \
                     backup-key` prints one",
                    "第 {ordinal} 个接收者不是 age1… 形式的公钥；可用 `shiqu admin backup-key` 生成"
                );
            };
            recipients.push(recipient);
        }
        if recipients.len() > MOST_RECIPIENTS {
            refuse!(
                LimitExceeded,
                "a backup has at most {MOST_RECIPIENTS} recipients",
                "一份备份最多有 {MOST_RECIPIENTS} 个接收者"
            );
        }
        Ok(Self(recipients))
    }

    /// Whether a backup for them stays plain.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Copies a plain backup to `out`, encrypted for them, and verifies it on the way. After an
    /// error, what `out` received must not be used.
    pub fn copy_verified(&self, plain: impl Read, mut out: impl Write) -> Result<Contents> {
        if self.is_empty() {
            return copy_verified(plain, &mut out);
        }
        let recipients = self.0.iter().map(|one| one as &dyn age::Recipient);
        let encryptor = Encryptor::with_recipients(recipients).map_err(Error::internal)?;
        let mut encrypting = encryptor.wrap_output(out)?;
        let contents = copy_verified(plain, &mut encrypting)?;
        encrypting.finish()?.flush()?;
        Ok(contents)
    }
}

/// Writes all that is read through it.
struct Tee<R, W> {
    from: R,
    to: W,
    /// A failure to write, which says nothing about what was read.
    unwritten: Option<io::Error>,
}

impl<R: Read, W: Write> Read for Tee<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.from.read(buffer)?;
        if let Err(cause) = self.to.write_all(&buffer[..length]) {
            return Err(self.unwritten.insert(cause).kind().into());
        }
        Ok(length)
    }
}

fn copy_verified(from: impl Read, to: impl Write) -> Result<Contents> {
    let mut tee = Tee {
        from,
        to,
        unwritten: None,
    };
    let contents = verify_from(BufReader::new(&mut tee));
    match tee.unwritten {
        Some(cause) => Err(cause.into()),
        None => contents.and_then(|contents| Ok(tee.to.flush().map(|()| contents)?)),
    }
}

fn unreadable(file: &Path, cause: impl Into<Text>) -> Error {
    let message = cause.into().at(&file.display().to_string());
    Error::new(Code::UnreadableFile, message)
}

/// Makes a private key in a new file, and gives its public key. It never replaces a file.
pub fn generate_identity(file: &Path) -> Result<String> {
    if file.exists() {
        let name = file.display();
        refuse!(
            AlreadyExists,
            "{name} exists; backups that were made for it could not be opened with a new key",
            "{name} 已存在；若换成新密钥，先前为它加密的备份将无法打开"
        );
    }
    let identity = x25519::Identity::generate();
    let recipient = identity.to_public().to_string();
    let secret = identity.to_string();
    let text = format!("# public key: {recipient}\n{}\n", secret.expose_secret());
    shiqu_journal::write_secret(file, text.as_bytes()).map_err(|cause| unreadable(file, &cause))?;
    Ok(recipient)
}

/// The tar archive in a backup's file, which is decrypted with `identity` if it needs that.
pub(super) fn open(file: &Path, identity: Option<&Path>) -> Result<Box<dyn Read>> {
    let opened = File::open(file).map_err(|cause| unreadable(file, &cause))?;
    let mut content = BufReader::new(opened);
    if !content.fill_buf().map_err(cut_short)?.starts_with(MAGIC) {
        return Ok(Box::new(content));
    }
    let Some(identity) = identity else {
        refuse!(
            InvalidInput,
            "the backup is encrypted; give the file with its private key as --identity",
            "此备份已加密；请用 --identity 指定存有其私钥的文件"
        );
    };
    let keys = File::open(identity).map_err(|cause| unreadable(identity, &cause))?;
    let keys = IdentityFile::from_buffer(BufReader::new(keys.take(LARGEST_IDENTITY_FILE_BYTES)));
    let Some(keys) = keys.ok().and_then(|keys| keys.into_identities().ok()) else {
        return Err(unreadable(
            identity,
            t!("it holds no age private key", "其中没有 age 私钥"),
        ));
    };
    let keys = keys.iter().map(|key| &**key as &dyn age::Identity);
    match Decryptor::new_buffered(content).and_then(|decryptor| decryptor.decrypt(keys)) {
        Ok(plain) => Ok(Box::new(plain)),
        Err(DecryptError::NoMatchingKeys) => Err(error!(
            InvalidInput,
            "--identity: the backup was not encrypted for this key",
            "--identity：此备份不是为该密钥加密的"
        )),
        Err(_) => Err(damaged(t!(
            "its encryption cannot be read",
            "无法读取其加密信息"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::samples::released;
    use crate::backup::verify_with;

    #[test]
    fn an_encrypted_backup_opens_only_whole_and_with_one_of_its_keys() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second, other, file] =
            ["1", "2", "3", "b"].map(|name| folder.path().join(name));
        let keys = [&first, &second, &other].map(|key| generate_identity(key).unwrap());
        let recipients = Recipients::parse(&[keys[..2].join(",")]).unwrap();
        let plain = File::open(released("backup.tar")).unwrap();
        let mut bytes = Vec::new();
        let root = recipients.copy_verified(plain, &mut bytes).unwrap().root;
        let outcome = |bytes: &[u8], key| {
            std::fs::write(&file, bytes).unwrap();
            let verified = verify_with(&file, key);
            verified
                .map(|contents| contents.root)
                .map_err(|error| error.code())
        };

        assert!(!String::from_utf8_lossy(&bytes).contains("PRIVATE+KEY"));
        assert_eq!(outcome(&bytes, Some(&second)), Ok(root));
        assert_eq!(outcome(&bytes, Some(&other)), Err(Code::InvalidInput));
        assert_eq!(outcome(&bytes, None), Err(Code::InvalidInput));
        bytes.pop();
        assert_eq!(outcome(&bytes, Some(&first)), Err(Code::VerificationFailed));
        assert!(generate_identity(&first).is_err());
    }

    #[test]
    fn a_full_disk_is_not_taken_for_a_damaged_backup() {
        let plain = File::open(released("backup.tar")).unwrap();
        let full = File::create("/dev/full").unwrap();

        let error = Recipients::default()
            .copy_verified(plain, full)
            .err()
            .unwrap();

        assert_eq!(error.code(), Code::DiskFull);
    }
}
