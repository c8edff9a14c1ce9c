//! A table's header, once it has been found.

use std::ops::RangeInclusive;

use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Result, fold, limits, refuse};

use super::search::{HeaderRows, search};
use super::target::Target;
use super::targets::{Role, targets};
use super::two_rows::spread_period;
use crate::input::Options;
use crate::table::row::Row;

/// How much longer or shorter a repeated header may be. This spares folding most cells.
const MOST_BYTES_APART: usize = 3;

pub(in crate::table) struct Header {
    /// One for each column, on one line and with single spaces. A column may have an empty one.
    pub names: Vec<String>,
    /// The numbers of its one or two rows.
    pub rows: RangeInclusive<u64>,
    /// The first column that holds the registration number.
    pub number_column: Option<usize>,
    /// Its rows as they stand.
    cells: Vec<Vec<String>>,
}

impl Header {
    /// Finds the header among the first rows that are not blank. Fails if there is none, if it has
    /// a fault or too many columns, or if one of them is mapped to an unknown term.
    pub fn find(first_rows: &[Row], options: &Options, profile: &Profile) -> Result<Self> {
        let HeaderRows { rows, names } = search(first_rows, options, profile)?;
        let most = limits::TABLE_COLUMNS;
        if names.len() > most {
            refuse!(
                LimitExceeded,
                "the table has more than {most} columns",
                "表格超过 {most} 列"
            );
        }
        let mut names: Vec<_> = names.iter().map(|name| on_one_line(name)).collect();
        spread_period(&mut names);
        let is_number =
            |target: &Target| matches!(target, Target::Term(column) if column.name == NUMBER);
        let targets = targets(&names, Role::Main, options, profile)?;
        Ok(Self {
            names,
            rows: rows[0].number..=rows[rows.len() - 1].number,
            number_column: targets.iter().position(is_number),
            cells: rows.iter().map(|row| row.cells.clone()).collect(),
        })
    }

    /// Whether a row is the header again, as on each page of a printed list: one of its rows to the
    /// letter, or more than half of its names in any case or script and nothing else.
    pub fn is_repeated_by(&self, row: &Row) -> bool {
        if self.cells.contains(&row.cells) {
            return true;
        }
        let repeats = |(name, cell): (&String, &String)| cell.is_empty() || is_alike(name, cell);
        row.filled().count() * 2 > self.names.len()
            && self.names.iter().zip(&row.cells).all(repeats)
    }

    /// Each name with its column's term, as [`crate::sink::Sink::columns`] takes them.
    pub fn described(&self, targets: &[Target]) -> impl Iterator<Item = (String, String)> {
        let columns = self.names.iter().zip(targets);
        columns.map(|(name, target)| (name.clone(), target.shown(name).to_owned()))
    }
}

fn on_one_line(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn is_alike(name: &str, cell: &str) -> bool {
    let is_about_as_long = name.len().abs_diff(cell.len()) <= MOST_BYTES_APART;
    name == cell || (is_about_as_long && fold::key(name) == fold::key(cell))
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::table::row::rows;
    use crate::testing::relic;

    fn header(row: &str) -> Result<Header> {
        Header::find(&rows(&[row]), &Options::default(), &relic())
    }

    #[test]
    fn names_are_put_on_one_line_and_the_number_is_found() {
        let header = header("Title|Object\n number").unwrap();

        assert_eq!(header.names, ["Title", "Object number"]);
        assert_eq!(header.number_column, Some(1));
    }

    #[test]
    fn the_header_is_repeated_by_most_of_its_names_and_nothing_else() {
        let header = header("编号|名称|Artist").unwrap();
        let is_repeated_by = |row| header.is_repeated_by(&rows(&[row])[0]);

        assert!(is_repeated_by("編號||ARTIST"));
        assert!(!is_repeated_by("编号||"));
        assert!(!is_repeated_by("1|名称|Artist"));
    }

    #[test]
    fn too_many_columns_are_refused() {
        let error = header(&"a|".repeat(limits::TABLE_COLUMNS)).err().unwrap();

        assert_eq!(error.code(), Code::LimitExceeded);
    }
}
