//! What a node counts, and its text in Prometheus's format. Operators' alert rules depend on the
//! names, types and buckets.

use std::time::Duration;

use prometheus_client::encoding::prometheus_text;
use prometheus_client::metrics::counter;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use crate::node::locked;
use crate::{Health, Registrar};

const PREFIX: &str = "shiqu";
const APPEND_BUCKETS_SECONDS: [f64; 8] = [0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1.0, 5.0];

/// A number that only rises while the node runs.
#[derive(Default)]
pub struct Counter(counter::Counter);

impl Counter {
    pub fn add(&self, amount: u64) {
        self.0.inc_by(amount);
    }

    #[cfg(test)]
    pub fn get(&self) -> u64 {
        self.0.get()
    }
}

/// What has happened since the node started. [`Metrics::register`] says what each counts.
pub struct Metrics {
    pub commands: Counter,
    pub refusals: Counter,
    pub denials: Counter,
    pub overloads: Counter,
    pub conflicts: Counter,
    pub unknown_outcomes: Counter,
    append_seconds: Histogram,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            commands: Counter::default(),
            refusals: Counter::default(),
            denials: Counter::default(),
            overloads: Counter::default(),
            conflicts: Counter::default(),
            unknown_outcomes: Counter::default(),
            append_seconds: Histogram::new(APPEND_BUCKETS_SECONDS),
        }
    }
}

impl Metrics {
    /// Notes an append that was acknowledged.
    pub fn appended(&self, took: Duration) {
        self.append_seconds.observe(took.as_secs_f64());
    }

    fn register(&self, registry: &mut Registry) {
        // The encoder adds `_total` to a counter's name.
        let mut counter = |name: &str, help: &str, counter: &Counter| {
            registry.register(name, help, counter.0.clone());
        };
        counter(
            "commands",
            "Commands and imported rows that were answered",
            &self.commands,
        );
        counter("refusals", "Those that were refused", &self.refusals);
        counter(
            "denials",
            "Calls without a valid token or the right role",
            &self.denials,
        );
        counter(
            "overloads",
            "Commands turned away from a full queue",
            &self.overloads,
        );
        counter(
            "conflicts",
            "Blocks that lost their race to another node",
            &self.conflicts,
        );
        counter(
            "unknown_outcomes",
            "Blocks whose fate was unknown when their callers were answered",
            &self.unknown_outcomes,
        );
        registry.register(
            "append_seconds",
            "From sending a block to its acknowledgement",
            self.append_seconds.clone(),
        );
    }
}

/// How the node stands at the moment of a scrape. [`Gauges::register`] says what each measures.
#[derive(Default)]
struct Gauges {
    position: u64,
    objects: u64,
    is_writable: bool,
    has_alarm: bool,
    queued_commands: usize,
    search_backlog: usize,
    backup_age: Option<u64>,
    unsynced_servers: usize,
}

impl Gauges {
    fn register(&self, registry: &mut Registry) {
        let mut gauge = |name: &str, help: &str, value: u64| {
            registry.register(name, help, ConstGauge::new(value));
        };
        gauge("position", "The last event applied", self.position);
        gauge("objects", "Accessioned objects", self.objects);
        gauge(
            "writable",
            "1 while the node can write",
            self.is_writable.into(),
        );
        gauge(
            "alarm",
            "1 while the stream disagrees with this node's history",
            self.has_alarm.into(),
        );
        gauge(
            "queued_commands",
            "Commands waiting for the log",
            self.queued_commands as u64,
        );
        gauge(
            "search_backlog",
            "Objects waiting to be indexed",
            self.search_backlog as u64,
        );
        gauge(
            "nats_unsynced",
            "NATS servers that are known to acknowledge a write before it is on disk",
            self.unsynced_servers as u64,
        );
        if let Some(seconds) = self.backup_age {
            gauge(
                "backup_age_seconds",
                "Since this node last gave a backup that was stored whole",
                seconds,
            );
        }
    }
}

fn encode(gauges: &Gauges, metrics: &Metrics) -> String {
    let mut registry = Registry::with_prefix(PREFIX);
    gauges.register(&mut registry);
    metrics.register(&mut registry);
    let mut text = String::new();
    prometheus_text::encode(&mut text, &registry).expect("writing to a string does not fail");
    text
}

impl Registrar {
    /// The node's metrics in Prometheus's text format 0.0.4. Numbers only: nothing here names an
    /// object or a user, so it takes no caller. Totals that cannot be read are given as 0.
    pub fn metrics(&self) -> String {
        let health = self.health();
        let totals = self.node.read(|state| Ok(state.totals().clone()));
        let totals = totals.unwrap_or_default();
        let gauges = Gauges {
            position: totals.position,
            objects: totals.objects,
            is_writable: health == Health::Ready,
            has_alarm: matches!(health, Health::Alarm(_)),
            queued_commands: self.writer.queued(),
            search_backlog: self.node.projected().parts.search.backlog(),
            backup_age: self.backup_age(),
            unsynced_servers: locked(&self.node.unsynced).len(),
        };
        encode(&gauges, &self.node.metrics)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_types_and_buckets_of_the_series_are_pinned() {
        let gauges = Gauges {
            position: 7,
            has_alarm: true,
            ..Gauges::default()
        };
        let metrics = Metrics::default();
        metrics.denials.add(3);
        metrics.appended(Duration::from_millis(250));

        let text = encode(&gauges, &metrics);

        let lines: Vec<_> = text
            .lines()
            .filter(|line| !line.starts_with("# HELP"))
            .collect();
        let expected = [
            "# TYPE shiqu_position gauge",
            "shiqu_position 7",
            "# TYPE shiqu_objects gauge",
            "shiqu_objects 0",
            "# TYPE shiqu_writable gauge",
            "shiqu_writable 0",
            "# TYPE shiqu_alarm gauge",
            "shiqu_alarm 1",
            "# TYPE shiqu_queued_commands gauge",
            "shiqu_queued_commands 0",
            "# TYPE shiqu_search_backlog gauge",
            "shiqu_search_backlog 0",
            "# TYPE shiqu_nats_unsynced gauge",
            "shiqu_nats_unsynced 0",
            "# TYPE shiqu_commands_total counter",
            "shiqu_commands_total 0",
            "# TYPE shiqu_refusals_total counter",
            "shiqu_refusals_total 0",
            "# TYPE shiqu_denials_total counter",
            "shiqu_denials_total 3",
            "# TYPE shiqu_overloads_total counter",
            "shiqu_overloads_total 0",
            "# TYPE shiqu_conflicts_total counter",
            "shiqu_conflicts_total 0",
            "# TYPE shiqu_unknown_outcomes_total counter",
            "shiqu_unknown_outcomes_total 0",
            "# TYPE shiqu_append_seconds histogram",
            r#"shiqu_append_seconds_bucket{le="0.001"} 0"#,
            r#"shiqu_append_seconds_bucket{le="0.0025"} 0"#,
            r#"shiqu_append_seconds_bucket{le="0.005"} 0"#,
            r#"shiqu_append_seconds_bucket{le="0.01"} 0"#,
            r#"shiqu_append_seconds_bucket{le="0.05"} 0"#,
            r#"shiqu_append_seconds_bucket{le="0.25"} 1"#,
            r#"shiqu_append_seconds_bucket{le="1"} 1"#,
            r#"shiqu_append_seconds_bucket{le="5"} 1"#,
            r#"shiqu_append_seconds_bucket{le="+Inf"} 1"#,
            "shiqu_append_seconds_sum 0.25",
            "shiqu_append_seconds_count 1",
        ];
        assert_eq!(lines, expected);
    }
}
