//! How a sheet looks, as far as that changes what its cells say.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::disowned::Disowned;

/// No spreadsheet takes a longer number format.
const LONGEST_FORMAT_BYTES: usize = 255;

/// A link over more cells than this is noted only for the first.
const MOST_LINKED_CELLS: u64 = 100;

/// Where a cell stands. Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Address {
    pub row: u32,
    pub column: u32,
}

/// As the workbook's parser gives a place.
impl From<(u32, u32)> for Address {
    fn from((row, column): (u32, u32)) -> Self {
        Self { row, column }
    }
}

/// A cell that is merged over several rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Merge {
    /// The cell that holds the text.
    pub first: Address,
    pub last_row: u32,
}

/// The number formats such as `00000` that the workbook's parser does not report.
pub(super) type Formats = HashMap<Address, Arc<str>>;

#[derive(Default)]
pub(super) struct Layout {
    /// In the order of their first cells.
    pub merges: Vec<Merge>,
    pub formats: Formats,
    /// The address that each cell links to.
    pub links: HashMap<Address, Arc<str>>,
    /// The formulas without a result, each with what it would show if that needs no computing.
    pub uncomputed: BTreeMap<Address, Option<String>>,
    pub disowned: Disowned,
}

impl Layout {
    /// Notes the link of the cells from `first` to `last`.
    pub fn note_link(&mut self, first: Address, mut last: Address, link: &str) {
        let rows = u64::from(last.row.saturating_sub(first.row)) + 1;
        let columns = u64::from(last.column.saturating_sub(first.column)) + 1;
        if rows.saturating_mul(columns) > MOST_LINKED_CELLS {
            last = first;
        }
        let link = Arc::<str>::from(link);
        for row in first.row..=last.row {
            for column in first.column..=last.column {
                self.links.insert(Address { row, column }, link.clone());
            }
        }
    }
}

/// A number format that only pads a number with zeros, such as `00000` or `0.00`.
#[derive(Debug, PartialEq)]
pub(super) struct Padding {
    /// Of the whole number, with its point.
    pub width: usize,
    /// After the point.
    pub places: usize,
}

impl Padding {
    /// Only the format for positive numbers counts, and not the space that `_` leaves after it.
    pub fn of(format: &str) -> Option<Self> {
        let format = format.split([';', '_']).next()?.trim();
        let (whole, fraction) = format.split_once('.').unwrap_or((format, ""));
        let is_zeros = |digits: &str| digits.bytes().all(|digit| digit == b'0');
        let only_pads = !whole.is_empty() && is_zeros(whole) && is_zeros(fraction);
        if !only_pads || format.len() > LONGEST_FORMAT_BYTES {
            return None;
        }
        Some(Self {
            width: format.len(),
            places: fraction.len(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_zeros_around_a_point_are_padding() {
        let padding = Padding {
            width: 5,
            places: 2,
        };
        assert_eq!(Padding::of("00.00_ ;[Red]-0"), Some(padding));
        for format in ["General", "#,##0", "0%", ".00", ""] {
            assert_eq!(Padding::of(format), None, "{format}");
        }
    }
}
