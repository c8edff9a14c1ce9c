//! Attachments in the NATS object store, each named by its SHA-256.

use std::time::Duration;

use async_nats::jetstream::object_store::{self, GetErrorKind, ObjectStore};
use sha2::{Digest, Sha256};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use crate::stream::Stream;
use crate::{Error, Result, unavailable};

/// A read that lacks a chunk would wait for it for ever.
const CHUNK_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Files {
    stream: Stream,
}

impl Files {
    pub fn new(stream: &Stream) -> Self {
        Self {
            stream: stream.clone(),
        }
    }

    /// It is looked up each time, since NATS may have lost it.
    async fn bucket(&self) -> Result<ObjectStore> {
        self.stream.connected()?;
        let (context, name) = (&self.stream.context, format!("SHIQU_{}", self.stream.token));
        if let Ok(bucket) = context.get_object_store(&name).await {
            return Ok(bucket);
        }
        context
            .create_object_store(object_store::Config {
                bucket: name.clone(),
                num_replicas: self.stream.replicas,
                ..object_store::Config::default()
            })
            .await
            .map_err(unavailable)?;
        self.stream.read_from_leader(&format!("OBJ_{name}")).await?;
        context.get_object_store(&name).await.map_err(unavailable)
    }

    /// Stores the content, unless a sound copy is there already.
    pub async fn put(&self, sha256: &[u8; 32], mut content: impl AsyncRead + Unpin) -> Result<()> {
        if self.read(sha256, tokio::io::sink()).await.is_ok() {
            return Ok(());
        }
        self.bucket()
            .await?
            .put(hex::encode(sha256).as_str(), &mut content)
            .await
            .map(drop)
            .map_err(unavailable)
    }

    /// Copies the content to `out` and checks it. After an error, what `out` received must not be used.
    pub async fn read(&self, sha256: &[u8; 32], mut out: impl AsyncWrite + Unpin) -> Result<()> {
        let name = hex::encode(sha256);
        let broken = |fault: &str| Error::Broken(format!("the attachment {name} {fault}"));
        let mut object =
            self.bucket()
                .await?
                .get(&name)
                .await
                .map_err(|cause| match cause.kind() {
                    GetErrorKind::NotFound => broken("is missing from the object store"),
                    _ => unavailable(cause),
                })?;
        let (mut hash, mut chunk) = (Sha256::new(), vec![0; 128 << 10]);
        loop {
            match tokio::time::timeout(CHUNK_TIMEOUT, object.read(&mut chunk)).await {
                Ok(Ok(0)) => break,
                Ok(Ok(length)) => {
                    hash.update(&chunk[..length]);
                    out.write_all(&chunk[..length]).await?;
                }
                _ => {
                    return Err(self
                        .stream
                        .connected()
                        .err()
                        .unwrap_or_else(|| broken("cannot be read whole")));
                }
            }
        }
        out.flush().await?;
        (hash.finalize()[..] == sha256[..])
            .then_some(())
            .ok_or_else(|| broken("does not have its SHA-256"))
    }
}
