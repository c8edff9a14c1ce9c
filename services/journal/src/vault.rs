//! A replicated key-value bucket for what must stay out of the log: password hashes and sessions.

use std::time::Duration;

use async_nats::jetstream::kv;
use futures::TryStreamExt;

use crate::Result;
use crate::error::unavailable;
use crate::stream::Stream;

/// The client would retry a listing for ever.
const LISTING_TIMEOUT: Duration = Duration::from_secs(30);

/// One collection's bucket, which is made on first use. A key is made of letters, digits, `-` and
/// `.`. Every failure [is an outage](crate::Error::is_outage).
pub struct Vault {
    stream: Stream,
}

impl Vault {
    /// Shares the connection of `stream`, and asks nothing of NATS yet.
    pub fn new(stream: &Stream) -> Self {
        Self {
            stream: stream.clone(),
        }
    }

    /// It is looked up each time, since NATS may have lost it.
    async fn bucket(&self) -> Result<kv::Store> {
        self.stream.require_connection()?;
        let context = &self.stream.context;
        let name = self.stream.name();
        if let Ok(bucket) = context.get_key_value(&name).await {
            return Ok(bucket);
        }
        let config = kv::Config {
            bucket: name.clone(),
            history: 1,
            num_replicas: self.stream.replicas,
            ..kv::Config::default()
        };
        let created = context.create_key_value(config).await;
        created.map_err(unavailable)?;
        self.stream.read_from_leader(&format!("KV_{name}")).await?;
        context.get_key_value(&name).await.map_err(unavailable)
    }

    /// The value of a key, or `None` if it was never put or has been removed.
    pub async fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let value = self.bucket().await?.get(key).await.map_err(unavailable)?;
        Ok(value.map(Vec::from))
    }

    /// Sets the value of a key. No earlier value is kept.
    pub async fn put(&self, key: &str, value: Vec<u8>) -> Result<()> {
        let stored = self.bucket().await?.put(key, value.into()).await;
        stored.map(drop).map_err(unavailable)
    }

    /// Erases the value of a key, if it has one.
    pub async fn remove(&self, key: &str) -> Result<()> {
        self.bucket().await?.purge(key).await.map_err(unavailable)
    }

    /// Every key that starts with `prefix`, with its value. It lists the whole bucket to find them.
    pub async fn entries(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>> {
        let mut entries = Vec::new();
        for key in self.keys().await? {
            if key.starts_with(prefix)
                && let Some(value) = self.get(&key).await?
            {
                entries.push((key, value));
            }
        }
        Ok(entries)
    }

    async fn keys(&self) -> Result<Vec<String>> {
        let keys = self.bucket().await?.keys().await.map_err(unavailable)?;
        let in_time = tokio::time::timeout(LISTING_TIMEOUT, keys.try_collect()).await;
        in_time.map_err(unavailable)?.map_err(unavailable)
    }
}
