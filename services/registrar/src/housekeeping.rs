//! What a node does now and then by itself: it clears away what has ended, and checks its index.

use std::time::Duration;

use shiqu_domain::Result;
use shiqu_journal::files::Stray;
use tokio::time::{Instant, MissedTickBehavior};

use crate::{Registrar, blocking, from_journal};

/// The first round leaves a node that has just started to its callers.
const FIRST_ROUND_AFTER: Duration = Duration::from_mins(1);
const INTERVAL: Duration = Duration::from_hours(1);
/// The whole index is read once in so many rounds.
const ROUNDS_PER_INDEX_CHECK: u64 = 24;

fn log_failure(what: &str, outcome: Result<()>) {
    if let Err(error) = outcome {
        tracing::warn!(%error, "{what} is put off until the next round");
    }
}

impl Registrar {
    /// Never ends. What fails in one round is tried again in the next.
    pub(crate) async fn keep_house(self) {
        let mut rounds = tokio::time::interval_at(Instant::now() + FIRST_ROUND_AFTER, INTERVAL);
        rounds.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut strays = Vec::new();
        for round in 0.. {
            rounds.tick().await;
            log_failure("announcing this node", self.announce().await);
            log_failure("clearing ended sessions", self.clear_ended_grants().await);
            log_failure(
                "clearing failed uploads",
                self.clear_strays(&mut strays).await,
            );
            if round % ROUNDS_PER_INDEX_CHECK == 0 {
                let registrar = self.clone();
                let checked = blocking(move || registrar.check_index().map(drop));
                log_failure("checking the search index", checked.await);
            }
        }
    }

    /// Removes the chunks of failed uploads, and leaves in `earlier` those that it only suspects.
    ///
    /// An upload that is under way looks alike, so chunks go only once they have not grown since
    /// the round before. That needs no clock to be right.
    async fn clear_strays(&self, earlier: &mut Vec<Stray>) -> Result<()> {
        let files = &self.node.files;
        let found = files.strays().await.map_err(from_journal)?;
        for stray in found.iter().filter(|stray| earlier.contains(stray)) {
            files.remove(stray).await.map_err(from_journal)?;
        }
        *earlier = found;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::pin::Pin;
    use std::task::{Context, Poll};

    use tokio::io::{AsyncRead, AsyncReadExt, ReadBuf};

    use crate::sha256;
    use crate::testing::TestNode;

    struct Broken;

    impl AsyncRead for Broken {
        fn poll_read(
            self: Pin<&mut Self>,
            _: &mut Context<'_>,
            _: &mut ReadBuf<'_>,
        ) -> Poll<std::io::Result<()>> {
            Poll::Ready(Err(std::io::ErrorKind::BrokenPipe.into()))
        }
    }

    #[tokio::test(flavor = "multi_thread")]
    async fn the_chunks_of_a_failed_upload_go_in_the_second_round_and_an_attachment_stays() {
        let node = TestNode::start().await;
        let files = &node.node.files;
        let whole = sha256("whole");
        files.put(&whole, &b"whole"[..]).await.unwrap();
        let failing = b"a start".chain(Broken);
        files.put(&sha256("failed"), failing).await.unwrap_err();

        let mut suspects = Vec::new();
        node.clear_strays(&mut suspects).await.unwrap();
        assert_eq!(files.strays().await.unwrap().len(), 1);
        node.clear_strays(&mut suspects).await.unwrap();

        assert!(files.strays().await.unwrap().is_empty());
        files.read(&whole, tokio::io::sink()).await.unwrap();
        node.stop().await;
    }
}
