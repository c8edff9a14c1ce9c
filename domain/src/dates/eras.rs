//! The table of dynasties, named periods and reign eras (年号), read from `data/eras.txt`.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::fold::fold;

/// A regime or a named period.
#[derive(Debug)]
pub struct Regime {
    pub name: &'static str,
    pub first: i64,
    pub last: i64,
}

#[derive(Debug)]
pub struct Era {
    pub name: &'static str,
    /// The index of its regime in [`Table::regimes`].
    pub regime: usize,
    /// The year that counts as its 元年.
    pub first: i64,
    pub years: i64,
    /// Years are counted by the ruler's name, which means nothing without the regime.
    pub by_ruler: bool,
}

impl Era {
    /// The Western year of its `ordinal`th year.
    pub fn year(&self, ordinal: i64) -> i64 {
        let year = self.first + ordinal - 1;
        if self.first < 0 && year >= 0 {
            year + 1
        } else {
            year
        }
    }
}

/// What a name that stands before an era can mean.
#[derive(Debug, Default)]
pub struct Meaning {
    /// The regime or period that it means when it stands alone.
    pub alone: Option<usize>,
    /// The regimes whose eras it can introduce.
    pub regimes: Vec<usize>,
}

#[derive(Debug, Default)]
pub struct Table {
    pub regimes: Vec<Regime>,
    /// By folded name.
    pub names: HashMap<String, Meaning>,
    /// By folded name.
    pub eras: HashMap<String, Vec<Era>>,
}

pub static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    let lines = include_str!("../../data/eras.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        table.add(line).unwrap_or_else(|| {
            panic!("data/eras.txt is built in and has a malformed line: {line}")
        });
    }
    table
});

impl Table {
    fn add(&mut self, line: &'static str) -> Option<()> {
        if let Some(eras) = line.strip_prefix(' ') {
            return eras
                .split_whitespace()
                .try_for_each(|era| self.add_era(era));
        }
        let mut columns = line.split('|').map(str::split_whitespace);
        let (names, mut years) = (columns.next()?.collect::<Vec<_>>(), columns.next()?);
        let index = self.regimes.len();
        self.regimes.push(Regime {
            name: names.first()?,
            first: years.next()?.parse().ok()?,
            last: years.next()?.parse().ok()?,
        });
        for name in names {
            let meaning = self.names.entry(fold(name)).or_default();
            meaning.alone = Some(index);
            meaning.regimes.push(index);
        }
        for name in columns.flatten() {
            self.names
                .entry(fold(name))
                .or_default()
                .regimes
                .push(index);
        }
        Some(())
    }

    fn add_era(&mut self, era: &'static str) -> Option<()> {
        let (names, numbers) = era.split_at(era.find(|c: char| c == '-' || c.is_ascii_digit())?);
        let (first, years) = numbers.split_once(':')?;
        let (regime, first, years) = (
            self.regimes.len().checked_sub(1)?,
            first.parse().ok()?,
            years.parse().ok()?,
        );
        for name in names.trim_start_matches('@').split('/') {
            let era = Era {
                name,
                regime,
                first,
                years,
                by_ruler: names.starts_with('@'),
            };
            self.eras.entry(fold(name)).or_default().push(era);
        }
        Some(())
    }
}
