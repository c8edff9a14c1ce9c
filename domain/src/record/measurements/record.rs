//! The measurements of a record's values.

use super::model::{Dimension, Measurement};
use super::text;
use super::words::unit_opening;
use crate::field::Field;
use crate::fold;
use crate::record::profile::{Profile, Term};
use crate::record::summary;

/// The types of VRA Core 4 that count or compare, and so need no unit.
const WITHOUT_UNIT: [&str; 4] = ["count", "scale", "target", "other"];

/// What one value says.
#[derive(Debug, Default)]
pub struct Reading {
    /// Possibly none.
    pub measurements: Vec<Measurement>,
    /// It has a number with no unit of any kind.
    pub lacks_unit: bool,
}

/// Whether the term's values are dimensions or a mass.
pub fn is_measured(term: &Term) -> bool {
    matches!(term.means.as_str(), "dimensions" | "mass" | "measurements")
}

/// Reads a value of a term that [is measured](is_measured). Its attributes `type`, `unit` and
/// `extent` say what its text does not.
pub fn of_field(field: &Field) -> Reading {
    let attribute = |name| field.attribute(name).unwrap_or_default().trim();
    let kind = attribute("type");
    let unit = attribute("unit");
    if WITHOUT_UNIT.contains(&kind) {
        return Reading::default();
    }
    let dimension = Dimension::ALL
        .iter()
        .find(|dimension| dimension.code() == kind);
    let text = format!("{} {unit}", field.text.trim());
    let (mut measurements, lacks_unit) = text::read(&text);
    if let Some(dimension) = dimension {
        measurements = Vec::from_iter(single(*dimension, &text));
    } else if !matches!(kind, "" | "size") {
        measurements.clear();
    }
    for measurement in &mut measurements {
        if measurement.extent.is_empty() {
            attribute("extent").clone_into(&mut measurement.extent);
        }
    }
    Reading {
        measurements,
        lacks_unit: lacks_unit && unit.is_empty(),
    }
}

/// A text that is one number and its unit.
fn single(dimension: Dimension, text: &str) -> Option<Measurement> {
    let text = fold::fold(text);
    let is_of_number = |character: char| character.is_ascii_digit() || ".,/ ".contains(character);
    let (number, rest) = text.split_at(text.find(|character| !is_of_number(character))?);
    let (unit, rest) = unit_opening(rest)?;
    let value = text::value_of(number.trim())?;
    let is_all = rest.trim_matches([' ', '.']).is_empty();
    Measurement::new(dimension, "", value, unit).filter(|_| is_all)
}

/// Every measurement of a record, in its order.
pub fn of_record(profile: &Profile, fields: &[Field]) -> Vec<Measurement> {
    let mut measurements = Vec::new();
    for value in summary::values(profile, fields) {
        // Search by size is open to viewers, so a restricted term gives no number.
        if value.term.is_some_and(is_measured) && !value.restricted {
            measurements.extend(of_field(value.field).measurements);
        }
    }
    measurements
}
