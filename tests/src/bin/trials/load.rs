//! The load client: so many clients that each wait for an answer before they send again.

use std::time::{Duration, Instant};

use shiqu_tests::{run, runtime};

use crate::measure::{median, p99};

/// How long one contender is driven at a time.
pub const ROUND: Duration = Duration::from_secs(5);

/// What a round, or the median of several, came to.
#[derive(Clone, Copy)]
pub struct Figures {
    pub per_second: f64,
    /// The 99th percentile of the latency.
    pub p99_milliseconds: f64,
}

impl Figures {
    /// The median of each figure.
    pub fn median_of(rounds: &[Self]) -> Self {
        Self {
            per_second: median(rounds.iter().map(|round| round.per_second).collect()),
            p99_milliseconds: median(rounds.iter().map(|round| round.p99_milliseconds).collect()),
        }
    }
}

/// One call that a client is about to make.
#[derive(Clone, Copy)]
pub struct Call {
    /// Which client it is, counted from 0.
    pub client: u64,
    /// How many calls that client has made before.
    pub earlier: u64,
    /// What its last call gave, or 0.
    pub last_position: u64,
}

/// Runs one round, in which `append` makes each call and gives the position that it was told.
pub fn drive<F: Future<Output = u64> + Send>(
    clients: u64,
    append: impl Fn(Call) -> F + Clone + Send + 'static,
) -> Figures {
    let started = Instant::now();
    let start_client = |client| {
        let append = append.clone();
        runtime().spawn(async move {
            let mut latencies = Vec::new();
            let mut last_position = 0;
            while started.elapsed() < ROUND {
                let sent = Instant::now();
                let call = Call {
                    client,
                    earlier: latencies.len() as u64,
                    last_position,
                };
                last_position = append(call).await;
                latencies.push(sent.elapsed().as_secs_f64() * 1e3);
            }
            latencies
        })
    };
    let all_clients = futures::future::try_join_all((0..clients).map(start_client));
    let latencies = run(all_clients).expect("no client fails").concat();
    Figures {
        per_second: latencies.len() as f64 / started.elapsed().as_secs_f64(),
        p99_milliseconds: p99(latencies),
    }
}
