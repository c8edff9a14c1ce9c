//! The long fault run and the benchmarks. `ops/faults` and `ops/bench` start them; neither is a test.

mod appends;
mod growth;
mod peers;
mod records;
mod scale;
mod sizes;

use std::time::Instant;

use shiqu_tests::faults::{self, Plan};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USAGE: &str = "usage: trials faults [SEED [FAULTS [COMMANDS]]] | appends [ROUNDS] | alone [CLIENTS] | cluster [ROUNDS] | scale [ROUNDS [SMALL [LARGE [LARGE_ROUNDS]]]] | growth [ROUNDS [SMALL [LARGE]]]";

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

pub fn p99(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values
        .get(values.len() * 99 / 100)
        .copied()
        .unwrap_or(f64::NAN)
}

/// Seconds that `work` took.
pub fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let number = |at: usize, usual: u64| {
        arguments
            .get(at)
            .map_or(usual, |text| text.parse().expect(USAGE))
    };
    match arguments.first().map(String::as_str) {
        Some("faults") => {
            // Half of the run is on one machine, and half on a cluster.
            for cluster in [false, true] {
                let plan = Plan {
                    seed: number(1, 1),
                    cluster,
                    faults: number(2, 200).div_ceil(2),
                    commands: number(3, 100_000).div_ceil(2),
                };
                println!(
                    "{plan:?}\n  passed in {:.0} s",
                    timed(|| println!("{:#?}", faults::run(plan)))
                );
            }
        }
        Some("appends") => appends::against_peers(number(1, 3)),
        Some("alone") => appends::alone(number(1, 64)),
        Some("cluster") => appends::on_a_cluster(number(1, 3)),
        Some("scale") => scale::compare(
            [number(1, 3), number(4, number(1, 3))],
            [number(2, 200_000), number(3, 2_000_000)],
        ),
        Some("growth") => growth::compare(number(1, 3), [number(2, 200_000), number(3, 2_000_000)]),
        _ => {
            eprintln!("{USAGE}");
            std::process::exit(2);
        }
    }
}
