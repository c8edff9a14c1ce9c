//! A replicated key-value bucket for what must stay out of the log: password hashes and sessions.

use async_nats::jetstream::kv;

use crate::Result;
use crate::error::unavailable;
use crate::stream::{Stream, subjects_of};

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

    /// Sets a key to what `change` makes of its value, and says whether it did. It does not if the
    /// key has no value, if `change` gives none, or if somebody else has written it meanwhile.
    pub async fn update(
        &self,
        key: &str,
        change: impl FnOnce(&[u8]) -> Option<Vec<u8>>,
    ) -> Result<bool> {
        let bucket = self.bucket().await?;
        let entry = bucket.entry(key).await.map_err(unavailable)?;
        let Some(entry) = entry.filter(|entry| entry.operation == kv::Operation::Put) else {
            return Ok(false);
        };
        let Some(value) = change(&entry.value) else {
            return Ok(false);
        };
        match bucket.update(key, value.into(), entry.revision).await {
            Ok(_) => Ok(true),
            Err(cause) if cause.kind() == kv::UpdateErrorKind::WrongLastRevision => Ok(false),
            Err(cause) => Err(unavailable(cause)),
        }
    }

    /// Erases a key, if it is there. The bucket's own way would leave a marker for ever.
    pub async fn remove(&self, key: &str) -> Result<()> {
        let bucket = self.bucket().await?;
        let purge = bucket
            .stream
            .purge()
            .filter(format!("{}{key}", bucket.prefix));
        purge.await.map(drop).map_err(unavailable)
    }

    /// Every key that starts with `prefix`, with its value.
    pub async fn entries(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>> {
        let mut entries = Vec::new();
        for key in self.keys(prefix).await? {
            if let Some(value) = self.get(&key).await? {
                entries.push((key, value));
            }
        }
        Ok(entries)
    }

    /// Every key that starts with `prefix`, also those that have only a marker of their removal.
    /// It lists the whole bucket to find them.
    pub async fn keys(&self, prefix: &str) -> Result<Vec<String>> {
        let bucket = self.bucket().await?;
        let subjects = subjects_of(&bucket.stream, &format!("{}>", bucket.prefix)).await?;
        let keys = subjects
            .keys()
            .filter_map(|subject| subject.strip_prefix(&bucket.prefix));
        let wanted = keys.filter(|key| key.starts_with(prefix));
        Ok(wanted.map(str::to_owned).collect())
    }
}
