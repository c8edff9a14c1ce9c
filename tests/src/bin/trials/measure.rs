//! Timing, and what is made of several timings.

use std::time::Instant;

/// The middle value, or the upper of the two in the middle. It is NaN if there are none.
pub fn median(values: Vec<f64>) -> f64 {
    percentile(values, 50)
}

/// The 99th percentile, or NaN if there are no values.
pub fn p99(values: Vec<f64>) -> f64 {
    percentile(values, 99)
}

fn percentile(mut values: Vec<f64>, percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    let index = values.len() * percent / 100;
    values.get(index).copied().unwrap_or(f64::NAN)
}

/// How long `work` took.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}
