//! A bounded stream beside the log, for what is worth keeping a while and is not sealed.

use async_nats::jetstream::stream::{self, RawMessageErrorKind, StorageType};
use bytes::Bytes;
use futures::{StreamExt, TryStreamExt};

use crate::Result;
use crate::error::unavailable;
use crate::stream::Stream;

const READS_IN_FLIGHT: usize = 32;

/// One collection's trail, which is made on first use. Every failure
/// [is an outage](crate::Error::is_outage).
pub struct Trail {
    stream: Stream,
    most_of_a_kind: i64,
}

/// Some entries of a trail, the newest first.
#[derive(Default)]
pub struct Stretch {
    /// Each with its sequence.
    pub entries: Vec<(u64, Bytes)>,
    /// The sequence before the last that was looked at, unless no entry is so old.
    pub next: Option<u64>,
}

impl Trail {
    /// Shares the connection of `stream`, and asks nothing of NATS yet. Each kind keeps its newest
    /// `most_of_a_kind` entries, so a flood of one kind pushes out no other.
    pub fn new(stream: &Stream, most_of_a_kind: u32) -> Self {
        Self {
            stream: stream.clone(),
            most_of_a_kind: most_of_a_kind.into(),
        }
    }

    fn name(&self) -> String {
        format!("{}_ACCESS", self.stream.name())
    }

    /// Adds an entry. `kind` is made of letters and `-`.
    pub async fn add(&self, kind: &str, entry: Bytes) -> Result<()> {
        self.stream.require_connection()?;
        let context = &self.stream.context;
        let publish = async || {
            let sent = context.publish(self.stream.trail_subject(kind), entry.clone());
            sent.await
                .map_err(unavailable)?
                .await
                .map(drop)
                .map_err(unavailable)
        };
        let outcome = publish().await;
        if outcome.is_err() && self.stream.other(&self.name()).await?.is_none() {
            let config = stream::Config {
                name: self.name(),
                subjects: vec![self.stream.trail_subject("*")],
                storage: StorageType::File,
                num_replicas: self.stream.replicas,
                max_messages_per_subject: self.most_of_a_kind,
                deny_delete: true,
                deny_purge: true,
                ..stream::Config::default()
            };
            context.create_stream(config).await.map_err(unavailable)?;
            return publish().await;
        }
        outcome
    }

    /// Looks at `count` sequences, from `newest` back. Those that were pushed out give no entry.
    pub async fn read_back(&self, newest: u64, count: u64) -> Result<Stretch> {
        let Some(stream) = self.stream.other(&self.name()).await? else {
            return Ok(Stretch::default());
        };
        let state = &stream.cached_info().state;
        let oldest = state.first_sequence.max(1);
        let last = newest.min(state.last_sequence);
        let first = (last + 1).saturating_sub(count).max(oldest);
        let stream = &stream;
        let read = |sequence| async move {
            match stream.get_raw_message(sequence).await {
                Ok(message) => Ok(Some((sequence, message.payload))),
                Err(cause) if cause.kind() == RawMessageErrorKind::NoMessageFound => Ok(None),
                Err(cause) => Err(unavailable(cause)),
            }
        };
        let reads = futures::stream::iter((first..=last).rev()).map(read);
        let found: Vec<_> = reads.buffered(READS_IN_FLIGHT).try_collect().await?;
        Ok(Stretch {
            entries: found.into_iter().flatten().collect(),
            next: (first > oldest).then(|| first - 1),
        })
    }
}
