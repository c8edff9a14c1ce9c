//! Why the journal failed. Each cause is a variant, so that a caller can act on it and can word it
//! in another language; `Display` gives the English.

use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of the journal, by its cause.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// A request to NATS failed, in the client library's words. It may succeed later.
    #[error("{0}")]
    Unavailable(String),
    /// Bytes, a signature or a proof failed a check. Only the deprecated checks give it.
    #[deprecated(note = "a failed check is `Error::Flawed`")]
    #[error("{0}")]
    Broken(String),
    /// A block has this format, which is higher than the reader knows.
    #[error("format {0} is newer than any that this release reads")]
    NewerFormat(u32),
    /// The server, the stream or a key file is not fit for use. Nothing in this crate gives it.
    #[deprecated(note = "an unfit configuration is `Error::Misconfigured`")]
    #[error("{0}")]
    Unfit(String),
    /// A library that stores or encodes failed, in its own words. No data is known to be harmed.
    #[error("{0}")]
    Storage(String),
    /// NATS cannot serve for the moment. It may succeed later.
    #[error(transparent)]
    Outage(#[from] Outage),
    /// Bytes, a signature or a proof failed a check.
    #[error(transparent)]
    Flawed(#[from] Flaw),
    /// The server, the stream or a key file is not fit for use until somebody changes it.
    #[error(transparent)]
    Misconfigured(#[from] Misconfiguration),
    /// This node's own copy of the log is damaged. The stream is not in question.
    #[error(transparent)]
    CopyDamaged(#[from] Damage),
    /// The operating system refused to read or write, as it does on a full disk.
    #[error(transparent)]
    System(#[from] SystemFailure),
}

impl Error {
    /// Whether NATS was away, so that the same request may succeed later.
    pub fn is_outage(&self) -> bool {
        matches!(self, Self::Unavailable(_) | Self::Outage(_))
    }
}

/// An outage that this crate finds by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Outage {
    /// The client has no connection, so nothing was sent.
    #[error("the connection is down")]
    Disconnected,
    /// The stream's replicas have not elected a leader.
    #[error("the stream has no leader")]
    NoLeader,
    /// An append was acknowledged at another place than the one behind its fence.
    #[error("the block was given another sequence")]
    OtherSequence,
}

/// The check that a block, a key, a checkpoint, a proof or an attachment failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    /// The bytes do not start with the number of a format.
    #[error("it is not a block")]
    NotABlock,
    /// The bytes do not decode as a block; with postcard's words.
    #[error("it is not a block ({0})")]
    UndecodableBlock(String),
    /// The block has no leaves.
    #[error("it is not a block (it is empty)")]
    EmptyBlock,
    /// The bytes are longer than the block's one encoding.
    #[error("it is not a block (it has bytes to spare)")]
    SpareBytes,
    /// The block does not start where the tree ends.
    #[error("it starts at event {found}, where event {due} was due")]
    WrongStart {
        /// The position that the block names.
        found: u64,
        /// The position after the tree's last.
        due: u64,
    },
    /// The block was sealed onto a tree with another root.
    #[error("it follows another history than the one before it")]
    OtherHistory,
    /// The block's leaves do not lead to the root that it names.
    #[error("its events do not give its root")]
    WrongRoot,
    /// The block names another key than the one in force.
    #[error("it names the key {named:08x}, not the current key {current:08x}")]
    OtherKey {
        /// The id in the block.
        named: u32,
        /// The id of the key in force.
        current: u32,
    },
    /// The key in force did not sign the block.
    #[error("its signature is wrong")]
    WrongSignature,
    /// The text is not a verifier key, or its id does not fit its name and bytes.
    #[error("it is not a verifier key of the form NAME+ID+KEY")]
    NotAVerifierKey,
    /// The key in force did not sign its successor.
    #[error("the new key is not endorsed by the key before it")]
    KeyNotEndorsed,
    /// The text is not a signed note that holds a checkpoint; with the parser's words.
    #[error("it is not a signed checkpoint ({0})")]
    NotACheckpoint(String),
    /// The inclusion proof of the leaf at this position does not hold.
    #[error("the proof does not put event {0} in the checkpoint's tree")]
    NotIncluded(u64),
    /// The consistency proof from the tree of this size does not hold.
    #[error("the proof does not show that the log extends its first {0} events")]
    NotConsistent(u64),
    /// The object store has no attachment with this SHA-256, in hexadecimal.
    #[error("the attachment {0} is missing from the object store")]
    AttachmentMissing(String),
    /// A chunk of the attachment with this SHA-256 does not arrive.
    #[error("the attachment {0} cannot be read whole")]
    AttachmentIncomplete(String),
    /// The content that is stored under this SHA-256 has another.
    #[error("the attachment {0} does not have its SHA-256")]
    AttachmentChanged(String),
}

/// What an operator must change before the journal can be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misconfiguration {
    /// The address of NATS cannot be parsed. It is not quoted, since it may hold a password.
    #[error("--nats: it is not a list of nats:// or tls:// URLs")]
    NatsUrl,
    /// NATS does not accept the user, the token or the credentials file.
    #[error("NATS refused the credentials")]
    CredentialsRefused,
    /// A key file or a credentials file cannot be read.
    #[error(transparent)]
    UnreadableFile(SystemFailure),
    /// The server that answered is too old, lacks JetStream or takes only small messages.
    #[error(
        "nats-server {version} is not fit: it must be {oldest} or later, with JetStream and a \
         max_payload of 1 MiB or more"
    )]
    UnfitServer {
        /// The version that the server gave.
        version: String,
        /// The oldest version that is fit.
        oldest: String,
    },
    /// The stream has a setting under which NATS may drop messages.
    #[error("the stream {stream} has {setting}, so it could lose events; remove that setting")]
    LossyStream {
        /// The stream's name in NATS.
        stream: String,
        /// The first such setting.
        setting: LossySetting,
    },
    /// There is no nats-server to run.
    #[error(
        "no nats-server was found; Shiqu needs {oldest} or later. Install it with:\n  {install}"
    )]
    NoServer {
        /// The oldest version that is fit.
        oldest: String,
        /// A shell command that installs a fit one.
        install: &'static str,
    },
    /// Every nats-server that was found is too old.
    #[error(
        "{} is {version}; Shiqu needs {oldest} or later. Install it with:\n  {install}",
        binary.display()
    )]
    OldServer {
        /// The last one that was tried.
        binary: PathBuf,
        /// The version that it printed.
        version: String,
        /// The oldest version that is fit.
        oldest: String,
        /// A shell command that installs a fit one.
        install: &'static str,
    },
    /// Another nats-server holds the lock of this folder.
    #[error("another nats-server is using {}", .0.display())]
    FolderInUse(PathBuf),
    /// The private nats-server ended or did not listen in time; with the path of its log.
    #[error("nats-server did not start; see {}", .0.display())]
    ServerDidNotStart(PathBuf),
    /// A line of a key file is not a signing key.
    #[error("{}, line {line}: it is not a signing key", file.display())]
    NotASigningKey {
        /// The key file.
        file: PathBuf,
        /// Counted from 1.
        line: usize,
    },
    /// The library of signed notes refuses the key or its name; with that library's words.
    #[error("the signing key cannot sign a checkpoint: {0}")]
    KeyCannotSign(String),
}

/// A setting under which a stream may drop or lose a message that it has acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LossySetting {
    /// `max_age` or `allow_msg_ttl`.
    #[error("an age limit")]
    AgeLimit,
    /// `max_msgs` or `max_msgs_per_subject`.
    #[error("a limit on messages")]
    MessageLimit,
    /// `max_bytes`, or a `max_msg_size` below that of a full block.
    #[error("a size limit")]
    SizeLimit,
    /// Any `retention` but `limits`.
    #[error("interest or work-queue retention")]
    Retention,
    /// Any `storage` but `file`.
    #[error("memory storage")]
    MemoryStorage,
    /// Acknowledging a message before it is on disk.
    #[error("persist_mode: async")]
    AsyncPersistence,
    /// `allow_rollup_hdrs`, by which one message replaces all before it.
    #[error("roll-ups allowed")]
    RollUps,
}

/// What is wrong with this node's own copy of the log.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    /// The header of the block with this sequence is missing or unreadable.
    #[error("it lacks block {0}")]
    LacksBlock(u64),
    /// The leaf at this position is missing.
    #[error("it lacks event {0}")]
    LacksEvent(u64),
    /// The stored hash with this index is missing.
    #[error("it lacks hash {0}")]
    LacksHash(u64),
    /// The stored leaves and hashes do not lead to the root in the last header.
    #[error("it does not give the root of its last block")]
    WrongRoot,
    /// The stored leaves of the block with this sequence do not lead to the root in its header.
    #[error("its events do not give the root of block {0}")]
    WrongBlock(u64),
    /// RocksDB found one of its files corrupt or missing; with its words.
    #[error("a file of it is corrupt or missing ({0})")]
    Corrupt(String),
}

/// An [`std::io::Error`] that can be cloned, with the file that it is about.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct SystemFailure {
    path: Option<PathBuf>,
    kind: std::io::ErrorKind,
    description: String,
}

impl SystemFailure {
    /// A failure to read or write `path`.
    pub fn at(path: &Path, cause: &std::io::Error) -> Self {
        Self {
            path: Some(path.to_owned()),
            kind: cause.kind(),
            description: cause.to_string(),
        }
    }

    /// The file, where it is known.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// An error with the kind and the text of the original.
    pub fn cause(&self) -> std::io::Error {
        std::io::Error::new(self.kind, self.description.clone())
    }
}

impl std::fmt::Display for SystemFailure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(path) = &self.path {
            write!(out, "{}: ", path.display())?;
        }
        out.write_str(&self.description)
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::System(SystemFailure {
            path: None,
            kind: cause.kind(),
            description: cause.to_string(),
        })
    }
}

/// The only RocksDB in this crate is the node's copy of the log.
#[cfg(feature = "storage")]
impl From<rocksdb::Error> for Error {
    fn from(cause: rocksdb::Error) -> Self {
        let is_corrupt = cause.kind() == rocksdb::ErrorKind::Corruption;
        let words = cause.into_string();
        // RocksDB's C interface has no kind for a file that is gone, only the system's words.
        if is_corrupt || words.contains("No such file") {
            Damage::Corrupt(words).into()
        } else {
            Self::Storage(words)
        }
    }
}

/// A failure that the NATS client reports.
#[cfg(feature = "storage")]
pub(crate) fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::Unavailable(cause.to_string())
}
