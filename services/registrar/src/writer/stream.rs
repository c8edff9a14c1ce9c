//! All that the writer asks of a stream.

use bytes::Bytes;
use shiqu_journal::Result;
use shiqu_journal::stream::{Head, Stream};

/// A sequence of messages behind a fence. Each method has the contract of the one with its name on
/// [`Stream`], which is JetStream's. Tests put one in memory in its place, to fail at a chosen
/// point. Clones are the same stream.
pub trait BlockStream: Clone {
    fn name(&self) -> String;

    fn is_connected(&self) -> bool;

    /// Rises each time that the connection is made anew.
    fn connections(&self) -> u64;

    /// `None` if there is no stream.
    async fn head(&self) -> Result<Option<Head>>;

    /// Appends only if the last message is `after`. On any error the block may or may not be there.
    async fn append(&self, after: u64, block: Bytes) -> Result<()>;

    async fn read(&self, sequence: u64) -> Result<Option<Bytes>>;

    /// The messages from `first` to `last`, both included, each with its sequence.
    fn read_range(
        &self,
        first: u64,
        last: u64,
    ) -> impl futures::Stream<Item = Result<(u64, Option<Bytes>)>> + Unpin;

    async fn create(&self) -> Result<()>;

    async fn delete(&self) -> Result<()>;
}

impl BlockStream for Stream {
    fn name(&self) -> String {
        Stream::name(self)
    }

    fn is_connected(&self) -> bool {
        Stream::is_connected(self)
    }

    fn connections(&self) -> u64 {
        Stream::connections(self)
    }

    async fn head(&self) -> Result<Option<Head>> {
        Stream::head(self).await
    }

    async fn append(&self, after: u64, block: Bytes) -> Result<()> {
        Stream::append(self, after, block).await
    }

    async fn read(&self, sequence: u64) -> Result<Option<Bytes>> {
        Stream::read(self, sequence).await
    }

    fn read_range(
        &self,
        first: u64,
        last: u64,
    ) -> impl futures::Stream<Item = Result<(u64, Option<Bytes>)>> + Unpin {
        Stream::read_range(self, first, last)
    }

    async fn create(&self) -> Result<()> {
        Stream::create(self).await
    }

    async fn delete(&self) -> Result<()> {
        Stream::delete(self).await
    }
}
