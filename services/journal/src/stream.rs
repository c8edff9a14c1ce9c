//! The JetStream stream of one collection. One message is one block.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use async_nats::jetstream::context::{GetStreamError, GetStreamErrorKind};
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::stream::{
    self, PersistenceMode, RawMessageErrorKind, RetentionPolicy, StorageType,
};
use async_nats::jetstream::{self, ErrorCode};
use async_nats::{Client, connection};
use bytes::Bytes;
use futures::{StreamExt, TryStreamExt};

use crate::Result;
use crate::error::{LossySetting, Misconfiguration, Outage, unavailable};
use crate::nats::{MESSAGE_BYTES, REQUEST_TIMEOUT};
pub use crate::nats::{Nats, OLDEST_SERVER, is_fit};

const READS_IN_FLIGHT: usize = 8;
const REPLICAS_ON_A_CLUSTER: usize = 3;

/// What the stream's leader says of it.
#[derive(Clone, Copy, Debug)]
pub struct Head {
    /// The sequence of its last message, or 0.
    pub last: u64,
    /// How many messages it holds: fewer than `last` if any was removed.
    pub messages: u64,
    /// When it was made, in nanoseconds. A stream that was replaced has another.
    pub created: i128,
}

/// A connection to one collection's stream. Clones share the connection.
///
/// While NATS is away, a request fails within seconds with an error that
/// [is an outage](crate::Error::is_outage), and the connection comes back by itself.
#[derive(Clone)]
pub struct Stream {
    pub(crate) client: Client,
    pub(crate) context: jetstream::Context,
    /// For the stream and the buckets, when they are made.
    pub(crate) replicas: usize,
    /// The collection's name as NATS can take it.
    token: String,
    handle: stream::Stream<()>,
}

/// A collection's name as a part of a subject or of a stream's name. A plain name never holds an
/// underscore, so no two collections share a token.
fn token_of(collection: &str) -> String {
    let is_plain = collection
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    if is_plain {
        collection.to_owned()
    } else {
        format!("_{}", hex::encode(collection))
    }
}

fn stream_name(token: &str) -> String {
    format!("SHIQU_{token}")
}

fn is_not_found(cause: &GetStreamError) -> bool {
    match cause.kind() {
        GetStreamErrorKind::JetStream(error) => error.error_code() == ErrorCode::STREAM_NOT_FOUND,
        _ => false,
    }
}

fn lacks_leader(info: &stream::Info) -> bool {
    let cluster = info.cluster.as_ref();
    let leader = cluster.and_then(|cluster| cluster.leader.as_deref());
    info.config.num_replicas > 1 && leader.is_none_or(str::is_empty)
}

/// The first setting under which the stream could lose a message. A limit of 0 or less is none.
fn lossy_setting(config: &stream::Config) -> Option<LossySetting> {
    let refuses_full_blocks = (1..MESSAGE_BYTES as i32).contains(&config.max_message_size);
    if !config.max_age.is_zero() || config.allow_message_ttl {
        Some(LossySetting::AgeLimit)
    } else if config.max_messages > 0 || config.max_messages_per_subject > 0 {
        Some(LossySetting::MessageLimit)
    } else if config.max_bytes > 0 || refuses_full_blocks {
        Some(LossySetting::SizeLimit)
    } else if config.retention != RetentionPolicy::Limits {
        Some(LossySetting::Retention)
    } else if config.storage != StorageType::File {
        Some(LossySetting::MemoryStorage)
    } else if config.persist_mode == Some(PersistenceMode::Async) {
        Some(LossySetting::AsyncPersistence)
    } else if config.allow_rollup {
        Some(LossySetting::RollUps)
    } else {
        None
    }
}

/// How many messages a stream has under each subject that matches `filter`.
pub(crate) async fn subjects_of(
    stream: &stream::Stream,
    filter: &str,
) -> Result<BTreeMap<String, usize>> {
    let subjects = stream.info_with_subjects(filter).await;
    let subjects = subjects.map_err(unavailable)?.try_collect().await;
    subjects.map_err(unavailable)
}

impl Stream {
    /// Connects on the current runtime. The stream itself need not exist yet. Wrong settings and a
    /// server that is not fit are a [`Misconfiguration`].
    pub async fn connect(nats: &Nats, collection: &str) -> Result<Self> {
        let token = token_of(collection);
        let client = nats.connect().await?;
        let context = jetstream::ContextBuilder::new()
            .timeout(REQUEST_TIMEOUT)
            .build(client.clone());
        let handle = context
            .get_stream_no_info(stream_name(&token))
            .await
            .map_err(unavailable)?;
        let replicas = match nats.replicas {
            Some(replicas) => replicas,
            None if client.server_info().cluster.is_some() => REPLICAS_ON_A_CLUSTER,
            None => 1,
        };
        Ok(Self {
            client,
            context,
            replicas,
            token,
            handle,
        })
    }

    /// The stream's name in NATS. The collection's two buckets have the same.
    pub fn name(&self) -> String {
        stream_name(&self.token)
    }

    /// The subject on which blocks are published.
    pub fn subject(&self) -> String {
        format!("shiqu.{}.log", self.token)
    }

    /// The subject of the notices between the collection's nodes, which no stream keeps.
    pub(crate) fn turns_subject(&self) -> String {
        format!("shiqu.{}.turns", self.token)
    }

    /// The subject of one kind of entry in the collection's trail.
    pub(crate) fn trail_subject(&self, kind: &str) -> String {
        format!("shiqu.{}.access.{kind}", self.token)
    }

    /// Whether the stream is made with several replicas, as it is on a cluster.
    pub fn is_replicated(&self) -> bool {
        self.replicas > 1
    }

    /// Whether the client believes that it has a connection. It asks nobody.
    pub fn is_connected(&self) -> bool {
        self.client.connection_state() == connection::State::Connected
    }

    /// How often the client has connected. A server that was away may have come back with less.
    pub fn connections(&self) -> u64 {
        self.client.statistics().connects.load(Ordering::Relaxed)
    }

    /// Without this, the client would keep a request until it reconnects, long after its caller
    /// gave up.
    pub(crate) fn require_connection(&self) -> Result<()> {
        if !self.is_connected() {
            return Err(Outage::Disconnected.into());
        }
        Ok(())
    }

    /// Makes the stream, with no limits and with no way to remove single messages. It does nothing
    /// if the stream exists with these same settings.
    pub async fn create(&self) -> Result<()> {
        let config = stream::Config {
            name: self.name(),
            subjects: vec![self.subject()],
            storage: StorageType::File,
            num_replicas: self.replicas,
            deny_delete: true,
            deny_purge: true,
            allow_direct: true,
            ..stream::Config::default()
        };
        let created = self.context.create_stream(config).await;
        created.map(drop).map_err(unavailable)
    }

    /// Has only the leader answer for the stream `name`, which is a bucket's. Any replica would,
    /// and one that lags says "not found".
    pub(crate) async fn read_from_leader(&self, name: &str) -> Result<()> {
        let stream = self.context.get_stream(name).await.map_err(unavailable)?;
        let config = stream::Config {
            allow_direct: false,
            ..stream.cached_info().config.clone()
        };
        let updated = self.context.update_stream(config).await;
        updated.map(drop).map_err(unavailable)
    }

    /// Another stream of the collection's, such as a bucket's, or `None` if it has not been made.
    pub(crate) async fn other(&self, name: &str) -> Result<Option<stream::Stream>> {
        self.require_connection()?;
        match self.context.get_stream(name).await {
            Ok(stream) => Ok(Some(stream)),
            Err(cause) if is_not_found(&cause) => Ok(None),
            Err(cause) => Err(unavailable(cause)),
        }
    }

    /// Removes the stream with every block in it, for good. The buckets stay.
    pub async fn delete(&self) -> Result<()> {
        let deleted = self.context.delete_stream(self.name()).await;
        deleted.map(drop).map_err(unavailable)
    }

    /// The head as the leader has it, or `None` if there is no such stream. A stream that may drop
    /// or lose messages is refused with [`Misconfiguration::LossyStream`].
    pub async fn head(&self) -> Result<Option<Head>> {
        let Some(stream) = self.other(&self.name()).await? else {
            return Ok(None);
        };
        let info = stream.cached_info();
        // Without a leader, a replica answers from whatever it has.
        if lacks_leader(info) {
            return Err(Outage::NoLeader.into());
        }
        if let Some(setting) = lossy_setting(&info.config) {
            let stream = self.name();
            return Err(Misconfiguration::LossyStream { stream, setting }.into());
        }
        Ok(Some(Head {
            last: info.state.last_sequence,
            messages: info.state.messages,
            created: info.created.unix_timestamp_nanos(),
        }))
    }

    /// Appends a block as message `after + 1`, unless the stream ends elsewhere than at `after`:
    /// that is the *fence*. On any error the block may or may not be there: read the log.
    pub async fn append(&self, after: u64, block: Bytes) -> Result<()> {
        self.require_connection()?;
        let message = PublishMessage::build()
            .payload(block)
            .expected_last_sequence(after);
        let sent = self.context.send_publish(self.subject(), message).await;
        let acknowledged = sent.map_err(unavailable)?.await.map_err(unavailable)?;
        if acknowledged.sequence != after + 1 {
            return Err(Outage::OtherSequence.into());
        }
        Ok(())
    }

    /// One message, or `None` if the leader has none with this sequence.
    pub async fn read(&self, sequence: u64) -> Result<Option<Bytes>> {
        self.require_connection()?;
        // Any replica may answer a direct get, and one that lags says "not found".
        if let Ok(message) = self.handle.direct_get(sequence).await {
            return Ok(Some(message.payload));
        }
        match self.handle.get_raw_message(sequence).await {
            Ok(message) => Ok(Some(message.payload)),
            Err(cause) if cause.kind() == RawMessageErrorKind::NoMessageFound => Ok(None),
            Err(cause) => Err(unavailable(cause)),
        }
    }

    /// What [`Stream::read`] gives from `first` to `last`, both included: in order, and each with
    /// its sequence.
    pub fn read_range(
        &self,
        first: u64,
        last: u64,
    ) -> impl futures::Stream<Item = Result<(u64, Option<Bytes>)>> + Unpin + '_ {
        futures::stream::iter(first..=last)
            .map(move |sequence| async move { Ok((sequence, self.read(sequence).await?)) })
            .buffered(READS_IN_FLIGHT)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_name_that_nats_cannot_take_is_spelled_in_hexadecimal() {
        assert_eq!(token_of("rare-books2"), "rare-books2");
        assert_eq!(token_of("古籍"), "_e58fa4e7b18d");
        assert_ne!(token_of("_e58fa4e7b18d"), token_of("古籍"));
    }

    #[test]
    fn each_setting_that_could_lose_a_block_is_found() {
        use LossySetting::*;
        let with = |change: fn(&mut stream::Config)| {
            let mut config = stream::Config::default();
            change(&mut config);
            lossy_setting(&config)
        };
        assert_eq!(with(|config| config.max_messages = -1), None);
        assert_eq!(with(|config| config.max_message_size = 1 << 20), None);

        let found = [
            with(|config| config.max_age = Duration::from_secs(1)),
            with(|config| config.allow_message_ttl = true),
            with(|config| config.max_messages = 1),
            with(|config| config.max_messages_per_subject = 1),
            with(|config| config.max_bytes = 1),
            with(|config| config.max_message_size = 1_000_000),
            with(|config| config.retention = RetentionPolicy::Interest),
            with(|config| config.storage = StorageType::Memory),
            with(|config| config.persist_mode = Some(PersistenceMode::Async)),
            with(|config| config.allow_rollup = true),
        ];
        let expected = [
            AgeLimit,
            AgeLimit,
            MessageLimit,
            MessageLimit,
            SizeLimit,
            SizeLimit,
            Retention,
            MemoryStorage,
            AsyncPersistence,
            RollUps,
        ];
        assert_eq!(found, expected.map(Some));
    }
}
