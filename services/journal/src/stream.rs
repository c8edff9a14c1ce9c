//! The JetStream stream of one collection. One message is one block.

use std::path::PathBuf;
use std::time::Duration;

use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::stream::{
    self, PersistenceMode, RawMessageErrorKind, RetentionPolicy, StorageType,
};
use async_nats::jetstream::{self, ErrorCode, context};
use async_nats::{Client, ConnectOptions, ServerAddr, connection};
use bytes::Bytes;
use futures::{Stream as Items, StreamExt};

use crate::{Error, Result, unavailable};

/// The first release that syncs every write and is tested with this one.
pub const OLDEST_SERVER: (u32, u32) = (2, 15);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(2);
const READS_IN_FLIGHT: usize = 8;

/// How to reach NATS. It has no `Debug`, since a URL may hold a password.
#[derive(Clone, Default)]
pub struct Nats {
    /// One or more URLs, separated by commas.
    pub url: String,
    pub credentials: Option<PathBuf>,
    pub ca: Option<PathBuf>,
    /// A client certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// For a stream that has yet to be made; by default three on a cluster and one otherwise.
    pub replicas: Option<usize>,
}

/// Whether a version such as `2.15.1` is fit for use.
pub fn is_fit(version: &str) -> bool {
    let mut numbers = version
        .trim_start_matches('v')
        .split('.')
        .map(|number| number.parse::<u32>().unwrap_or(0));
    (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0)) >= OLDEST_SERVER
}

impl Nats {
    async fn connect(&self) -> Result<Client> {
        let parse = |url: &str| {
            url.trim().parse::<ServerAddr>().map_err(|_| {
                Error::Unfit("--nats: it is not a list of nats:// or tls:// URLs".into())
            })
        };
        let servers = self.url.split(',').map(parse).collect::<Result<Vec<_>>>()?;
        let mut options = ConnectOptions::new()
            .name("shiqu")
            .connection_timeout(REQUEST_TIMEOUT)
            .request_timeout(Some(REQUEST_TIMEOUT))
            // A server that is paused, not gone, is left after three missed pings.
            .ping_interval(REQUEST_TIMEOUT)
            .reconnect_delay_callback(|attempts| {
                Duration::from_millis(50 * attempts.min(10) as u64)
            });
        // The client does not take a user or a token from a URL by itself.
        match servers
            .iter()
            .find_map(|server| Some((server.username()?, server.password())))
        {
            Some((user, Some(password))) => {
                options = options.user_and_password(unescaped(user), unescaped(password))
            }
            Some((token, None)) => options = options.token(unescaped(token)),
            None => {}
        }
        if let Some(file) = &self.credentials {
            options = options
                .credentials_file(file)
                .await
                .map_err(|cause| Error::Unfit(format!("{}: {cause}", file.display())))?;
        }
        if let Some(ca) = &self.ca {
            options = options.add_root_certificates(ca.clone()).require_tls(true);
        }
        if let Some((certificate, key)) = &self.identity {
            options = options
                .add_client_certificate(certificate.clone(), key.clone())
                .require_tls(true);
        }
        let client = options
            .connect(servers)
            .await
            .map_err(|cause| match cause.kind() {
                async_nats::ConnectErrorKind::AuthorizationViolation
                | async_nats::ConnectErrorKind::Authentication => {
                    Error::Unfit("NATS refused the credentials".into())
                }
                _ => unavailable(cause),
            })?;
        let (info, (major, minor)) = (client.server_info(), OLDEST_SERVER);
        if !is_fit(&info.version) || !info.jetstream || info.max_payload < 1 << 20 {
            let version = info.version;
            return Err(Error::Unfit(format!(
                "nats-server {version} is not fit: it must be {major}.{minor} or later, with JetStream and a max_payload of 1 MiB or more"
            )));
        }
        Ok(client)
    }
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text)
        .decode_utf8_lossy()
        .into_owned()
}

/// What the stream's leader says of it.
#[derive(Clone, Copy, Debug)]
pub struct Head {
    pub last: u64,
    /// Fewer than `last` if any was removed.
    pub messages: u64,
    /// When it was made, in nanoseconds. A stream that was replaced has another.
    pub created: i128,
}

#[derive(Clone)]
pub struct Stream {
    pub(crate) client: Client,
    pub(crate) context: jetstream::Context,
    pub(crate) replicas: usize,
    /// The collection's name as NATS can take it.
    pub(crate) token: String,
    handle: stream::Stream<()>,
}

impl Stream {
    /// Connects on the current runtime. The stream itself need not exist yet.
    pub async fn connect(nats: &Nats, collection: &str) -> Result<Self> {
        let plain = collection
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let token = if plain {
            collection.to_owned()
        } else {
            format!("_{}", hex::encode(collection))
        };
        let client = nats.connect().await?;
        let context = jetstream::ContextBuilder::new()
            .timeout(REQUEST_TIMEOUT)
            .build(client.clone());
        let handle = context
            .get_stream_no_info(format!("SHIQU_{token}"))
            .await
            .map_err(unavailable)?;
        let replicas = nats
            .replicas
            .unwrap_or(if client.server_info().cluster.is_some() {
                3
            } else {
                1
            });
        Ok(Self {
            client,
            context,
            replicas,
            token,
            handle,
        })
    }

    pub fn name(&self) -> String {
        format!("SHIQU_{}", self.token)
    }

    pub fn subject(&self) -> String {
        format!("shiqu.{}.log", self.token)
    }

    pub fn is_connected(&self) -> bool {
        self.client.connection_state() == connection::State::Connected
    }

    /// How often the client has connected. A server that was away may have come back with less.
    pub fn connections(&self) -> u64 {
        self.client
            .statistics()
            .connects
            .load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Without this, the client would keep a request until it reconnects, long after its caller gave up.
    pub(crate) fn connected(&self) -> Result<()> {
        self.is_connected()
            .then_some(())
            .ok_or_else(|| unavailable("the connection is down"))
    }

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
        self.context
            .create_stream(config)
            .await
            .map(drop)
            .map_err(unavailable)
    }

    /// Has only the leader answer for a bucket's stream. Any replica would, and one that lags says "not found".
    pub(crate) async fn read_from_leader(&self, name: &str) -> Result<()> {
        let config = self
            .context
            .get_stream(name)
            .await
            .map_err(unavailable)?
            .cached_info()
            .config
            .clone();
        self.context
            .update_stream(stream::Config {
                allow_direct: false,
                ..config
            })
            .await
            .map(drop)
            .map_err(unavailable)
    }

    pub async fn delete(&self) -> Result<()> {
        self.context
            .delete_stream(self.name())
            .await
            .map(drop)
            .map_err(unavailable)
    }

    /// The head as the leader has it, or `None` if there is no such stream. A stream that may drop or
    /// lose messages is refused.
    pub async fn head(&self) -> Result<Option<Head>> {
        self.connected()?;
        let stream = match self.context.get_stream(self.name()).await {
            Ok(stream) => stream,
            Err(cause) => match cause.kind() {
                context::GetStreamErrorKind::JetStream(error)
                    if error.error_code() == ErrorCode::STREAM_NOT_FOUND =>
                {
                    return Ok(None);
                }
                _ => return Err(unavailable(cause)),
            },
        };
        let stream::Info {
            config,
            state,
            created,
            cluster,
            ..
        } = stream.cached_info();
        // Without a leader, a replica answers from whatever it has.
        if config.num_replicas > 1
            && cluster
                .as_ref()
                .is_none_or(|cluster| cluster.leader.as_ref().is_none_or(String::is_empty))
        {
            return Err(unavailable("the stream has no leader"));
        }
        let flaws = [
            (
                !config.max_age.is_zero() || config.allow_message_ttl,
                "an age limit",
            ),
            (
                config.max_messages > 0 || config.max_messages_per_subject > 0,
                "a limit on messages",
            ),
            (
                config.max_bytes > 0 || (1..1 << 20).contains(&config.max_message_size),
                "a size limit",
            ),
            (
                config.retention != RetentionPolicy::Limits,
                "interest or work-queue retention",
            ),
            (config.storage != StorageType::File, "memory storage"),
            (
                config.persist_mode == Some(PersistenceMode::Async),
                "persist_mode: async",
            ),
            (config.allow_rollup, "roll-ups allowed"),
        ];
        if let Some((_, flaw)) = flaws.iter().find(|(found, _)| *found) {
            return Err(Error::Unfit(format!(
                "the stream {} has {flaw}, so it could lose events; remove that setting",
                self.name()
            )));
        }
        Ok(Some(Head {
            last: state.last_sequence,
            messages: state.messages,
            created: created.unix_timestamp_nanos(),
        }))
    }

    /// Appends a block as message `after + 1`. On any error the block may or may not be there: read the log.
    pub async fn append(&self, after: u64, block: Bytes) -> Result<()> {
        self.connected()?;
        let message = PublishMessage::build()
            .payload(block)
            .expected_last_sequence(after);
        let acknowledged = self
            .context
            .send_publish(self.subject(), message)
            .await
            .map_err(unavailable)?
            .await
            .map_err(unavailable)?;
        (acknowledged.sequence == after + 1)
            .then_some(())
            .ok_or_else(|| unavailable("the block was given another sequence"))
    }

    /// One message, or `None` if the leader has none with this sequence.
    pub async fn read(&self, sequence: u64) -> Result<Option<Bytes>> {
        self.connected()?;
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

    /// The messages from `first` to `last`, in order, each with its sequence.
    pub fn read_range(
        &self,
        first: u64,
        last: u64,
    ) -> impl Items<Item = Result<(u64, Option<Bytes>)>> + Unpin + '_ {
        futures::stream::iter(first..=last)
            .map(move |sequence| async move { Ok((sequence, self.read(sequence).await?)) })
            .buffered(READS_IN_FLIGHT)
    }
}
