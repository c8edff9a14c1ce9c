//! The table of dynasties, named periods and reign eras (年号), read from `data/eras.txt`.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::fold::fold;

/// A regime or a named period.
#[derive(Debug)]
pub struct Regime {
    /// The first of its names in the table.
    pub name: &'static str,
    /// Its first year, negative for BCE.
    pub first: i64,
    /// Its last year, which counts.
    pub last: i64,
}

impl Regime {
    /// Whether it shares a year with those from `first` to `last`.
    pub(super) fn overlaps(&self, first: i64, last: i64) -> bool {
        self.first <= last && first <= self.last
    }
}

/// A reign era. One that has two spellings stands in the table twice.
#[derive(Debug)]
pub struct Era {
    /// Its 年号, or its ruler's name.
    pub name: &'static str,
    /// The index of its regime in [`Table::regimes`].
    pub regime: usize,
    /// The year that counts as its 元年.
    pub first: i64,
    /// How many years it counted.
    pub years: i64,
    /// Its name means nothing without the regime: it is a ruler's, or an everyday word.
    pub by_ruler: bool,
}

impl Era {
    /// The Western year of its `ordinal`th year.
    pub fn year(&self, ordinal: i64) -> i64 {
        let year = self.first + ordinal - 1;
        let passes_year_zero = self.first < 0 && year >= 0;
        if passes_year_zero { year + 1 } else { year }
    }

    pub(super) fn last(&self) -> i64 {
        self.year(self.years)
    }
}

/// What a name that stands before an era can mean. The numbers are indexes in [`Table::regimes`].
#[derive(Debug, Default)]
pub struct Meaning {
    /// The regime or period that it means when it stands alone.
    pub alone: Option<usize>,
    /// The regimes whose eras it can introduce.
    pub regimes: Vec<usize>,
}

impl Meaning {
    pub(super) fn regime_alone(&self) -> Option<&'static Regime> {
        Some(&TABLE.regimes[self.alone?])
    }

    pub(super) fn possible_regimes(&self) -> impl Iterator<Item = &'static Regime> {
        self.regimes.iter().map(|index| &TABLE.regimes[*index])
    }
}

/// Everything that the date reader knows of Chinese history.
#[derive(Debug, Default)]
pub struct Table {
    /// In the order of the file.
    pub regimes: Vec<Regime>,
    /// What each name of a regime can mean, by its folded spelling.
    pub names: HashMap<String, Meaning>,
    /// The eras that have each name, by its folded spelling.
    pub eras: HashMap<String, Vec<Era>>,
}

/// The built-in table. The head of its file describes the lines.
pub static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    for line in include_str!("../../data/eras.txt").lines() {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let added = match line.strip_prefix(' ') {
            Some(eras) => eras
                .split_whitespace()
                .try_for_each(|era| table.add_era(era)),
            None => table.add_regime(line),
        };
        assert!(
            added.is_some(),
            "data/eras.txt has a malformed line: {line}"
        );
    }
    table
});

impl Table {
    /// The regime that a folded name means when it stands alone.
    pub(super) fn regime_named(&self, name: &str) -> Option<&Regime> {
        Some(&self.regimes[self.names.get(name)?.alone?])
    }

    /// Adds `NAME… | FIRST LAST | SHORTER NAME…`. `None` if the line is malformed.
    fn add_regime(&mut self, line: &'static str) -> Option<()> {
        let mut columns = line.split('|').map(str::split_whitespace);
        let names: Vec<_> = columns.next()?.collect();
        let mut years = columns.next()?;
        let shorter_names = columns.flatten();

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
        for name in shorter_names {
            let meaning = self.names.entry(fold(name)).or_default();
            meaning.regimes.push(index);
        }
        Some(())
    }

    /// Adds `NAME/SPELLING` `FIRST:YEARS` to the last regime. `None` if the text is malformed.
    fn add_era(&mut self, text: &'static str) -> Option<()> {
        let starts_number = |character: char| character == '-' || character.is_ascii_digit();
        let (names, numbers) = text.split_at(text.find(starts_number)?);
        let (first, years) = numbers.split_once(':')?;
        for name in names.trim_start_matches('@').split('/') {
            let era = Era {
                name,
                regime: self.regimes.len().checked_sub(1)?,
                first: first.parse().ok()?,
                years: years.parse().ok()?,
                by_ruler: names.starts_with('@'),
            };
            self.eras.entry(fold(name)).or_default().push(era);
        }
        Some(())
    }
}
