//! Two sizes of collection, and the figures that are measured at each.

use std::collections::BTreeMap;
use std::path::Path;

use shiqu_tests::server::Server;
use tempfile::NamedTempFile;

use crate::{median, records, timed};

/// A table of records, and each figure's value in every round.
pub struct Size {
    pub count: u64,
    table: NamedTempFile,
    figures: BTreeMap<&'static str, Vec<f64>>,
}

impl Size {
    pub fn new(count: u64) -> Self {
        let table = NamedTempFile::with_suffix(".csv").expect("a file");
        records::write(table.path(), count).expect("written");
        println!(
            "{count} records: {} MiB",
            table.path().metadata().expect("a size").len() >> 20
        );
        Self {
            count,
            table,
            figures: BTreeMap::new(),
        }
    }

    pub fn file(&self) -> &Path {
        self.table.path()
    }

    /// Seconds from the start of an import until its last record is found by a search.
    pub fn import(&self, server: &Server) -> f64 {
        timed(|| {
            assert_eq!(
                server.ok(&format!("import {}", self.file().display()))["created"],
                self.count
            );
            assert!(
                !server
                    .list(&format!("search {}", records::title(self.count - 1)))
                    .is_empty()
            );
        })
    }

    pub fn note(&mut self, name: &'static str, value: f64) {
        eprintln!("{:>9}  {name}: {value:.2}", self.count);
        self.figures.entry(name).or_default().push(value);
    }

    pub fn median(&self, name: &str) -> f64 {
        median(self.figures[name].clone())
    }
}

/// Each round, counted from 1, with the smaller size and then with the larger.
pub fn alternate(rounds: u64) -> impl Iterator<Item = (u64, usize)> {
    (1..=rounds).flat_map(|round| [(round, 0), (round, 1)])
}

pub fn print([small, large]: &[Size; 2]) {
    println!(
        "\n{:<36}{:>12}{:>12}{:>8}",
        "median of the rounds", small.count, large.count, "ratio"
    );
    for name in small.figures.keys() {
        let (less, more) = (small.median(name), large.median(name));
        println!("{name:<36}{less:>12.2}{more:>12.2}{:>8.2}", more / less);
    }
}
