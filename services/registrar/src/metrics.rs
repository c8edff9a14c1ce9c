//! Counters, and their text in Prometheus's format.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::{Health, Registrar};

const APPEND_BUCKETS_SECONDS: [f64; 8] = [0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1.0, 5.0];

#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, amount: u64) {
        self.0.fetch_add(amount, Relaxed);
    }

    fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub struct Metrics {
    pub commands: Counter,
    pub refusals: Counter,
    pub denials: Counter,
    pub overloads: Counter,
    pub conflicts: Counter,
    pub unknown_outcomes: Counter,
    appends: Counter,
    append_microseconds: Counter,
    append_buckets: [Counter; APPEND_BUCKETS_SECONDS.len()],
}

impl Metrics {
    pub fn appended(&self, took: Duration) {
        self.appends.add(1);
        self.append_microseconds.add(took.as_micros() as u64);
        APPEND_BUCKETS_SECONDS
            .iter()
            .zip(&self.append_buckets)
            .filter(|(most, _)| took.as_secs_f64() <= **most)
            .for_each(|(_, bucket)| bucket.add(1));
    }
}

impl Registrar {
    /// Numbers only: nothing here names an object or a user.
    pub fn metrics(&self) -> String {
        let (metrics, health) = (&self.node.metrics, self.health());
        let totals = self
            .node
            .read(|state| Ok(state.totals().clone()))
            .unwrap_or_default();
        let series = [
            ("position", "The last event applied", totals.position),
            ("objects", "Accessioned objects", totals.objects),
            (
                "writable",
                "1 while the node can write",
                u64::from(health == Health::Ready),
            ),
            (
                "alarm",
                "1 while the stream disagrees with this node's history",
                u64::from(matches!(health, Health::Alarm(_))),
            ),
            (
                "queued_commands",
                "Commands waiting for the log",
                self.writer.queued() as u64,
            ),
            (
                "search_backlog",
                "Objects waiting to be indexed",
                self.node.projected().parts.search.backlog() as u64,
            ),
            (
                "commands_total",
                "Commands and imported rows that were answered",
                metrics.commands.get(),
            ),
            (
                "refusals_total",
                "Those that were refused",
                metrics.refusals.get(),
            ),
            (
                "denials_total",
                "Calls without a valid token or the right role",
                metrics.denials.get(),
            ),
            (
                "overloads_total",
                "Commands turned away from a full queue",
                metrics.overloads.get(),
            ),
            (
                "conflicts_total",
                "Blocks that lost their race to another node",
                metrics.conflicts.get(),
            ),
            (
                "unknown_outcomes_total",
                "Blocks whose fate was unknown when their callers were answered",
                metrics.unknown_outcomes.get(),
            ),
        ];
        let mut text = String::new();
        for (name, help, value) in series {
            let kind = if name.ends_with("_total") {
                "counter"
            } else {
                "gauge"
            };
            writeln!(
                text,
                "# HELP shiqu_{name} {help}\n# TYPE shiqu_{name} {kind}\nshiqu_{name} {value}"
            )
            .ok();
        }
        text += "# HELP shiqu_append_seconds From sending a block to its acknowledgement\n# TYPE shiqu_append_seconds histogram\n";
        for (most, bucket) in APPEND_BUCKETS_SECONDS.iter().zip(&metrics.append_buckets) {
            writeln!(
                text,
                "shiqu_append_seconds_bucket{{le=\"{most}\"}} {}",
                bucket.get()
            )
            .ok();
        }
        let (count, sum) = (
            metrics.appends.get(),
            metrics.append_microseconds.get() as f64 / 1e6,
        );
        text + &format!(
            "shiqu_append_seconds_bucket{{le=\"+Inf\"}} {count}\nshiqu_append_seconds_sum {sum}\nshiqu_append_seconds_count {count}\n"
        )
    }
}
