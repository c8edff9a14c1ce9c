//! Tells a nats-server that is stuck from one that was slow.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::node::locked;

/// A server is stuck once it has failed so many writes in a row,
const FAILURES: u32 = 3;
/// and for so long.
const DURATION: Duration = Duration::from_secs(10);

/// The writes that one connection's server has answered no acknowledgement to, since its last.
#[derive(Default)]
pub struct Unacknowledged(Mutex<Option<Run>>);

struct Run {
    began: Instant,
    failures: u32,
}

impl Unacknowledged {
    /// Notes a failed write, and says whether the server is now stuck. The count then starts anew.
    pub fn add(&self, now: Instant) -> bool {
        let mut held = locked(&self.0);
        let run = held.get_or_insert(Run {
            began: now,
            failures: 0,
        });
        run.failures += 1;
        let is_stuck = run.failures >= FAILURES && now - run.began >= DURATION;
        if is_stuck {
            *held = None;
        }
        is_stuck
    }

    /// Notes a write that was acknowledged.
    pub fn clear(&self) {
        *locked(&self.0) = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_server_is_stuck_only_after_many_failures_over_a_long_time() {
        let start = Instant::now();
        let writes = Unacknowledged::default();

        assert!((0..9).all(|_| !writes.add(start)));
        writes.clear();
        assert!(!writes.add(start));
        assert!(!writes.add(start + DURATION));
        assert!(writes.add(start + DURATION));
    }
}
