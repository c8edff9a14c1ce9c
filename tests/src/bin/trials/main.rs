//! The long fault run and the benchmarks. `ops/faults` and `ops/bench` start them; neither is a
//! test.

mod appends;
mod growth;
mod imports;
mod load;
mod measure;
mod postgres;
mod records;
mod scale;
mod sizes;
mod stocktakes;
mod umadb;

use std::path::{Path, PathBuf};

use shiqu_tests::faults::{self, Plan};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USAGE: &str = "\
usage: trials faults [SEED [FAULTS [COMMANDS]]]
       trials appends [ROUNDS] [--against SHIQU_BINARY]
       trials imports [ROUNDS [RECORDS]] --against SHIQU_BINARY
       trials alone [CLIENTS]
       trials cluster [ROUNDS]
       trials stocktakes [ROUNDS [OBJECTS]]
       trials scale [ROUNDS [SMALL [LARGE [LARGE_ROUNDS]]]]
       trials growth [ROUNDS [SMALL [LARGE]]]";

const ROUNDS: u64 = 3;
const SMALL_RECORDS: u64 = 200_000;
const LARGE_RECORDS: u64 = 2_000_000;
const SMALL_STOCKTAKE: u64 = 5_000;

fn main() {
    let mut arguments: Vec<_> = std::env::args().skip(1).collect();
    let against = take_option(&mut arguments, "--against");
    let Some((trial, numbers)) = arguments.split_first() else {
        exit_with_usage();
    };
    let mut numbers = numbers.iter();
    let mut next_or = |usual: u64| match numbers.next() {
        Some(text) => text.parse().unwrap_or_else(|_| exit_with_usage()),
        None => usual,
    };
    match (trial.as_str(), against) {
        ("faults", None) => {
            let seed = next_or(1);
            let faults = next_or(200);
            let commands = next_or(100_000);
            run_faults(seed, faults, commands);
        }
        ("appends", None) => appends::against_peers(next_or(ROUNDS)),
        ("appends", Some(other)) => appends::against_binary(next_or(ROUNDS), Path::new(&other)),
        ("imports", Some(other)) => {
            let rounds = next_or(ROUNDS);
            imports::against_binary(rounds, next_or(SMALL_RECORDS / 10), Path::new(&other));
        }
        ("alone", None) => appends::alone(next_or(appends::MANY_CLIENTS)),
        ("cluster", None) => appends::on_a_cluster(next_or(ROUNDS)),
        ("stocktakes", None) => {
            let rounds = next_or(ROUNDS);
            stocktakes::compare(rounds, next_or(SMALL_STOCKTAKE));
        }
        ("scale", None) => {
            let small_rounds = next_or(ROUNDS);
            scale::compare(scale::Plan {
                small_rounds,
                small_records: next_or(SMALL_RECORDS),
                large_records: next_or(LARGE_RECORDS),
                large_rounds: next_or(small_rounds),
            });
        }
        ("growth", None) => {
            let rounds = next_or(ROUNDS);
            let small_records = next_or(SMALL_RECORDS);
            let large_records = next_or(LARGE_RECORDS);
            growth::compare(rounds, small_records, large_records);
        }
        _ => exit_with_usage(),
    }
}

/// Removes an option and its value from the arguments, and gives the value.
fn take_option(arguments: &mut Vec<String>, name: &str) -> Option<String> {
    let index = arguments.iter().position(|argument| argument == name)?;
    arguments.remove(index);
    if index == arguments.len() {
        exit_with_usage();
    }
    Some(arguments.remove(index))
}

fn exit_with_usage() -> ! {
    eprintln!("{USAGE}");
    std::process::exit(2);
}

/// Half of the run is on one machine, and half on a cluster.
fn run_faults(seed: u64, faults: u64, commands: u64) {
    for cluster in [false, true] {
        let plan = Plan {
            seed,
            cluster,
            faults: faults.div_ceil(2),
            commands: commands.div_ceil(2),
        };
        let seconds = measure::seconds(|| println!("{:#?}", faults::run(plan)));
        println!("{plan:?}\n  passed in {seconds:.0} s");
    }
}

/// Where `ops/bench` has installed a peer, by the variable in which it says so.
fn installed(variable: &str) -> PathBuf {
    match std::env::var_os(variable) {
        Some(path) => path.into(),
        None => panic!("{variable} is not set; start this with ops/bench"),
    }
}
