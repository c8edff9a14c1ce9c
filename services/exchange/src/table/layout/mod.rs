//! How a sheet looks, as far as that changes what its cells say.

pub(super) mod ods;
pub(super) mod xls;

use std::collections::HashMap;
use std::sync::Arc;

use calamine::Dimensions;

/// What the workbook's parser spends on each place of a sheet's grid, filled or not.
pub(super) const GRID_CELL_BYTES: u64 = 32;

#[derive(Default)]
pub(crate) struct Layout {
    /// The cells that are merged over several rows, in order.
    pub merges: Vec<Dimensions>,
    /// By row and column, the formats such as `00000` that the workbook's parser does not report.
    pub formats: HashMap<(u32, u32), Arc<str>>,
}

/// The places after the point, and the whole width, of a format that only pads a number with zeros.
pub(super) fn padding(format: &str) -> Option<(usize, usize)> {
    let format = format.split([';', '_']).next()?.trim();
    let (whole, fraction) = format.split_once('.').unwrap_or((format, ""));
    let is_zeros = !whole.is_empty() && whole.chars().chain(fraction.chars()).all(|c| c == '0');
    // No spreadsheet takes a longer format.
    (is_zeros && format.len() <= 255).then_some((fraction.len(), format.len()))
}
