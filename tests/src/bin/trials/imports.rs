//! Whether a change has slowed imports, or made them grow faster than their rows.

use std::path::Path;

use shiqu_tests::server::Server;

use crate::measure::median;
use crate::sizes::{self, Size};

const OWN: &str = "µs a record: this build";
const OTHER: &str = "µs a record: the other binary";

/// Imports so many records, and ten times as many, into this build and into another binary.
pub fn against_binary(rounds: u64, records: u64, other_binary: &Path) {
    assert!(other_binary.is_file(), "--against: there is no such file");
    let mut both = [Size::new(records), Size::new(records * 10)];
    for size in &mut both {
        let mut ratios = Vec::new();
        for round in 0..rounds {
            let own = |size: &mut Size| import(size, OWN, &Server::start());
            let other = |size: &mut Size| import(size, OTHER, &Server::start_from(other_binary));
            // Each goes first in turn, so that a machine that is speeding up favours neither.
            ratios.push(if round % 2 == 0 {
                own(size) / other(size)
            } else {
                other(size).recip() * own(size)
            });
        }
        println!("this build's time over the other's, by round: {ratios:.2?}");
        println!("the median of those: {:.2}", median(ratios));
    }
    sizes::print(&both[0], &both[1]);
}

fn import(size: &mut Size, figure: &'static str, server: &Server) -> f64 {
    let microseconds = size.import(server) * 1e6 / size.records as f64;
    size.note(figure, microseconds);
    microseconds
}
