//! A size of collection, and the figures that are measured at it.

use std::collections::BTreeMap;
use std::path::Path;

use shiqu_tests::server::Server;
use tempfile::NamedTempFile;

use crate::measure::{median, seconds};
use crate::records;

/// A table of records, and each figure's value in every round.
pub struct Size {
    /// How many records the table has.
    pub records: u64,
    table: NamedTempFile,
    figures: BTreeMap<&'static str, Vec<f64>>,
}

impl Size {
    /// Writes a table of so many records into a temporary file.
    pub fn new(records: u64) -> Self {
        let table = NamedTempFile::with_suffix(".csv").expect("a file");
        records::write(table.path(), records).expect("written");
        let bytes = table.path().metadata().expect("a size").len();
        println!("{records} records: {} MiB", bytes >> 20);
        Self {
            records,
            table,
            figures: BTreeMap::new(),
        }
    }

    /// The table, as CSV.
    pub fn file(&self) -> &Path {
        self.table.path()
    }

    /// Seconds from the start of an import until its last record is found by a search.
    pub fn import(&self, server: &Server) -> f64 {
        seconds(|| {
            let report = server.ok(&format!("import {}", self.file().display()));
            assert_eq!(report["created"], self.records);
            let last_title = records::title(self.records - 1);
            assert!(!server.list(&format!("search {last_title}")).is_empty());
        })
    }

    /// Keeps one round's value of a figure, and shows it as progress.
    pub fn note(&mut self, figure: &'static str, value: f64) {
        eprintln!("{:>9}  {figure}: {value:.2}", self.records);
        self.figures.entry(figure).or_default().push(value);
    }

    /// The median of a figure, which must have been noted.
    pub fn median(&self, figure: &str) -> f64 {
        median(self.figures[figure].clone())
    }
}

/// Prints each figure at both sizes, and how much it grew.
pub fn print(small: &Size, large: &Size) {
    println!(
        "\n{:<36}{:>12}{:>12}{:>8}",
        "median of the rounds", small.records, large.records, "ratio"
    );
    for figure in small.figures.keys() {
        let at_small = small.median(figure);
        let at_large = large.median(figure);
        let ratio = at_large / at_small;
        println!("{figure:<36}{at_small:>12.2}{at_large:>12.2}{ratio:>8.2}");
    }
}
