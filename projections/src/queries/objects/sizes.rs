//! Reads the filters on dimensions and mass.

use std::ops::RangeInclusive;

use shiqu_domain::catalogue::measurements::Dimension;
use shiqu_domain::language::excerpt;
use shiqu_domain::{Result, fold, refuse};

use super::ListObjects;
use crate::queries::given;

impl ListObjects {
    /// Each dimension that it filters by, with the centimetres or grams that it may have.
    pub(super) fn sizes(&self) -> Result<Vec<(Dimension, RangeInclusive<f64>)>> {
        let filters = [
            (Dimension::Height, Self::height.name, &self.height),
            (Dimension::Width, Self::width.name, &self.width),
            (Dimension::Depth, Self::depth.name, &self.depth),
            (Dimension::Length, Self::length.name, &self.length),
            (Dimension::Diameter, Self::diameter.name, &self.diameter),
            (Dimension::Weight, Self::mass.name, &self.mass),
        ];
        let mut sizes = Vec::new();
        for (dimension, name, text) in filters {
            let Some(text) = given(text) else { continue };
            let Some(range) = read(text) else {
                let text = excerpt(text);
                refuse!(
                    InvalidInput,
                    "{name}: “{text}” is not a number or a range; try 200.., 30..50 or ..50, \
                     the smaller first and with no unit",
                    "{name}：“{text}”不是数值或范围；可写作 200..、30..50 或 ..50，小数在前，不带单位"
                );
            };
            sizes.push((dimension, range));
        }
        Ok(sizes)
    }
}

/// Reads `30`, `30..50`, `30..` or `..50`.
fn read(text: &str) -> Option<RangeInclusive<f64>> {
    let text = fold::fold(text);
    let (least, most) = text.split_once("..").unwrap_or((&text, &text));
    let end = |text: &str, open: f64| match text.trim() {
        "" => Some(open),
        // Rust would also read `inf`, `1e3` and the `.50` of `30...50`.
        text if text.starts_with('.')
            || text.contains(|one: char| !one.is_ascii_digit() && one != '.') =>
        {
            None
        }
        text => text.parse().ok(),
    };
    let range = end(least, 0.0)?..=end(most, f64::MAX)?;
    (!range.is_empty()).then_some(range)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_may_be_open_at_either_end_or_be_one_number() {
        assert_eq!(read("30..50.5"), Some(30.0..=50.5));
        assert_eq!(read("２００.."), Some(200.0..=f64::MAX));
        assert_eq!(read("..50"), Some(0.0..=50.0));
        assert_eq!(read("12"), Some(12.0..=12.0));
    }

    #[test]
    fn what_is_no_range_is_not_read_as_one() {
        for text in ["50..30", "30-50", "2m..", "nan", "30...50", "1..2..3", "-1"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
