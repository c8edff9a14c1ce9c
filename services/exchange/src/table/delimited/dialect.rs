//! Which separator a file has.

use std::io::Read;

use shiqu_domain::profile::Profile;

use crate::input::Options;
use crate::table::header::known::count_known;

/// The likeliest last, since that wins a tie.
const SEPARATORS: [u8; 4] = *b"|;\t,";
const SAMPLED_ROWS: usize = 40;
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::table) struct Dialect {
    pub separator: u8,
    /// The first line is Excel's `sep=;`, and no row.
    pub is_declared: bool,
}

/// What speaks for a separator. The first field weighs most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// In the row that has the most.
    known_headers: usize,
    rows_of_one_width: usize,
}

impl Dialect {
    /// The separator that the start of a file declares, or else the one with the most merit.
    pub fn of(sample: &str, options: &Options, profile: &Profile) -> Self {
        if let Some(separator) = declared_separator(sample) {
            return Self {
                separator,
                is_declared: true,
            };
        }
        let best = SEPARATORS
            .into_iter()
            .max_by_key(|separator| merit(*separator, sample, options, profile));
        Self {
            separator: best.unwrap_or(b','),
            is_declared: false,
        }
    }
}

/// A parser that takes rows of any width, and knows nothing of headers.
pub(super) fn parser<R: Read>(separator: u8, source: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .buffer_capacity(BUFFER_BYTES)
        .from_reader(source)
}

fn declared_separator(sample: &str) -> Option<u8> {
    let declared = sample.trim_start_matches('"').strip_prefix("sep=")?;
    match declared.as_bytes() {
        [separator, b'\n' | b'"', ..] => Some(*separator),
        _ => None,
    }
}

/// Only the rows that the separator divides count.
fn merit(separator: u8, sample: &str, options: &Options, profile: &Profile) -> Merit {
    let rows: Vec<_> = parser(separator, sample.as_bytes())
        .into_records()
        .flatten()
        .take(SAMPLED_ROWS)
        .filter(|row| row.len() > 1)
        .collect();
    let known_in = |row: &csv::StringRecord| count_known(row.iter(), options, profile);
    let as_wide_as =
        |row: &csv::StringRecord| rows.iter().filter(|other| other.len() == row.len()).count();
    Merit {
        known_headers: rows.iter().map(known_in).max().unwrap_or(0),
        rows_of_one_width: rows.iter().map(as_wide_as).max().unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::relic;

    fn separator_of(sample: &str) -> char {
        let dialect = Dialect::of(sample, &Options::default(), &relic());
        dialect.separator.into()
    }

    #[test]
    fn a_declared_separator_is_believed() {
        assert_eq!(separator_of("sep=:\n编号,名称\n"), ':');
        assert_eq!(separator_of("\"sep=;\"\n编号,名称\n"), ';');
    }

    #[test]
    fn known_headers_decide_then_rows_of_one_width_then_the_comma() {
        assert_eq!(separator_of("编号;名称\n1,2\n3,4\n"), ';');
        assert_eq!(separator_of("a\tb\nc\td,e\n"), '\t');
        assert_eq!(separator_of("a\nb\n"), ',');
    }
}
