//! A replicated key-value bucket for what must stay out of the log: password hashes and sessions.

use async_nats::jetstream::kv;
use futures::TryStreamExt;

use crate::stream::Stream;
use crate::{Result, unavailable};

/// The client would retry a listing for ever.
const LISTING_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(30);

pub struct Vault {
    stream: Stream,
}

impl Vault {
    pub fn new(stream: &Stream) -> Self {
        Self {
            stream: stream.clone(),
        }
    }

    /// It is looked up each time, since NATS may have lost it.
    async fn bucket(&self) -> Result<kv::Store> {
        self.stream.connected()?;
        let (context, name) = (&self.stream.context, format!("SHIQU_{}", self.stream.token));
        if let Ok(bucket) = context.get_key_value(&name).await {
            return Ok(bucket);
        }
        context
            .create_key_value(kv::Config {
                bucket: name.clone(),
                history: 1,
                num_replicas: self.stream.replicas,
                ..kv::Config::default()
            })
            .await
            .map_err(unavailable)?;
        self.stream.read_from_leader(&format!("KV_{name}")).await?;
        context.get_key_value(&name).await.map_err(unavailable)
    }

    /// A key is made of letters, digits, `-` and `.`.
    pub async fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        Ok(self
            .bucket()
            .await?
            .get(key)
            .await
            .map_err(unavailable)?
            .map(Vec::from))
    }

    pub async fn put(&self, key: &str, value: Vec<u8>) -> Result<()> {
        self.bucket()
            .await?
            .put(key, value.into())
            .await
            .map(drop)
            .map_err(unavailable)
    }

    pub async fn remove(&self, key: &str) -> Result<()> {
        self.bucket().await?.purge(key).await.map_err(unavailable)
    }

    /// Every key that starts with `prefix`, with its value.
    pub async fn entries(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>> {
        let listing = self
            .bucket()
            .await?
            .keys()
            .await
            .map_err(unavailable)?
            .try_collect::<Vec<String>>();
        let keys = tokio::time::timeout(LISTING_TIMEOUT, listing)
            .await
            .map_err(unavailable)?
            .map_err(unavailable)?;
        let mut entries = Vec::new();
        for key in keys.into_iter().filter(|key| key.starts_with(prefix)) {
            entries.extend(self.get(&key).await?.map(|value| (key, value)));
        }
        Ok(entries)
    }
}
