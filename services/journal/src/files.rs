//! Attachments in the NATS object store, each named by its SHA-256.

use std::time::Duration;

use async_nats::jetstream::object_store::{self, GetErrorKind, ObjectInfo, ObjectStore};
use async_nats::jetstream::stream;
use sha2::{Digest, Sha256};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use crate::Result;
use crate::error::{Flaw, unavailable};
use crate::stream::{Stream, subjects_of};

/// A read that lacks a chunk would wait for it for ever.
const CHUNK_TIMEOUT: Duration = Duration::from_secs(10);
const CHUNK_BYTES: usize = 128 << 10;

/// One collection's attachments. The bucket is made on first use.
pub struct Files {
    stream: Stream,
}

/// The chunks of an upload that is under way, or that failed.
#[derive(Debug, PartialEq)]
pub struct Stray {
    subject: String,
    chunks: usize,
}

impl Files {
    /// Shares the connection of `stream`, and asks nothing of NATS yet.
    pub fn new(stream: &Stream) -> Self {
        Self {
            stream: stream.clone(),
        }
    }

    /// It is looked up each time, since NATS may have lost it.
    async fn bucket(&self) -> Result<ObjectStore> {
        self.stream.require_connection()?;
        let context = &self.stream.context;
        let name = self.stream.name();
        if let Ok(bucket) = context.get_object_store(&name).await {
            return Ok(bucket);
        }
        let config = object_store::Config {
            bucket: name.clone(),
            num_replicas: self.stream.replicas,
            ..object_store::Config::default()
        };
        let created = context.create_object_store(config).await;
        created.map_err(unavailable)?;
        self.stream.read_from_leader(&format!("OBJ_{name}")).await?;
        context.get_object_store(&name).await.map_err(unavailable)
    }

    /// Stores the content, unless a sound copy is there already. The caller vouches that `sha256`
    /// is its hash.
    pub async fn put(&self, sha256: &[u8; 32], mut content: impl AsyncRead + Unpin) -> Result<()> {
        if self.read(sha256, tokio::io::sink()).await.is_ok() {
            return Ok(());
        }
        let name = hex::encode(sha256);
        let stored = self.bucket().await?.put(name.as_str(), &mut content).await;
        stored.map(drop).map_err(unavailable)
    }

    /// The stream behind the bucket, if there is one yet.
    async fn chunks(&self) -> Result<Option<stream::Stream>> {
        self.stream
            .other(&format!("OBJ_{}", self.stream.name()))
            .await
    }

    /// The uploads that no attachment owns.
    pub async fn strays(&self) -> Result<Vec<Stray>> {
        let Some(stream) = self.chunks().await? else {
            return Ok(Vec::new());
        };
        let name = self.stream.name();
        // The chunks are listed first, so an upload that ends meanwhile is found to be owned.
        let mut uploads = subjects_of(&stream, &format!("$O.{name}.C.>")).await?;
        let owners = subjects_of(&stream, &format!("$O.{name}.M.>")).await?;
        if uploads.len() <= owners.len() {
            return Ok(Vec::new());
        }
        for owner in owners.keys() {
            let message = stream.get_last_raw_message_by_subject(owner).await;
            let payload = message.map_err(unavailable)?.payload;
            let info: ObjectInfo = serde_json::from_slice(&payload).map_err(unavailable)?;
            uploads.remove(&format!("$O.{name}.C.{}", info.nuid));
        }
        let stray = |(subject, chunks)| Stray { subject, chunks };
        Ok(uploads.into_iter().map(stray).collect())
    }

    /// Erases the chunks. The caller vouches that their upload is no longer under way.
    pub async fn remove(&self, stray: &Stray) -> Result<()> {
        if let Some(stream) = self.chunks().await? {
            let purge = stream.purge().filter(&stray.subject);
            purge.await.map_err(unavailable)?;
        }
        Ok(())
    }

    /// Copies the content to `out` and checks it. One that is missing, incomplete or changed is a
    /// [`Flaw`]. After any error, what `out` received must not be used.
    pub async fn read(&self, sha256: &[u8; 32], mut out: impl AsyncWrite + Unpin) -> Result<()> {
        let name = hex::encode(sha256);
        let bucket = self.bucket().await?;
        let mut object = match bucket.get(&name).await {
            Ok(object) => object,
            Err(cause) if cause.kind() == GetErrorKind::NotFound => {
                return Err(Flaw::AttachmentMissing(name.clone()).into());
            }
            Err(cause) => return Err(unavailable(cause)),
        };
        let mut hash = Sha256::new();
        let mut chunk = vec![0; CHUNK_BYTES];
        loop {
            let read = tokio::time::timeout(CHUNK_TIMEOUT, object.read(&mut chunk)).await;
            let Ok(Ok(length)) = read else {
                // An outage says nothing about the attachment.
                self.stream.require_connection()?;
                return Err(Flaw::AttachmentIncomplete(name).into());
            };
            if length == 0 {
                break;
            }
            hash.update(&chunk[..length]);
            out.write_all(&chunk[..length]).await?;
        }
        out.flush().await?;
        if hash.finalize()[..] != sha256[..] {
            return Err(Flaw::AttachmentChanged(name).into());
        }
        Ok(())
    }
}
