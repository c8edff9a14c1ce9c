//! One measurement.

use crate::vocabulary;

vocabulary! {
    /// What is measured. Each code is the type of a measurement in VRA Core 4.
    Dimension {
        Height = "height", "Height", "高（纵）";
        Width = "width", "Width", "宽（横）";
        Depth = "depth", "Depth", "厚（深）";
        Length = "length", "Length", "长";
        Diameter = "diameter", "Diameter", "直径";
        Circumference = "circumference", "Circumference", "周长";
        Weight = "weight", "Mass", "质量";
    }
}

/// A unit of length or of mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// Its usual abbreviation, such as `cm`.
    pub symbol: &'static str,
    /// How many centimetres or grams it is.
    pub(super) size: f64,
    pub(super) is_of_mass: bool,
}

/// A number that a record's text gives, with its unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// What is measured.
    pub dimension: Dimension,
    /// The part that was measured, such as 画心. Empty if the text names none.
    pub extent: String,
    /// In `unit`, and above 0.
    pub value: f64,
    /// The unit that the text used.
    pub unit: Unit,
}

impl Measurement {
    /// A measurement, unless the unit is of another kind or the value is none.
    pub(super) fn new(dimension: Dimension, extent: &str, value: f64, unit: Unit) -> Option<Self> {
        let is_sound = value > 0.0 && unit.is_of_mass == (dimension == Dimension::Weight);
        is_sound.then(|| Self {
            dimension,
            extent: extent.to_owned(),
            value,
            unit,
        })
    }

    /// In centimetres, or in grams.
    pub fn standard_value(&self) -> f64 {
        // Six places hide the error of binary fractions, so that 1.1 m is 110 cm exactly.
        (self.value * self.unit.size * 1e6).round() / 1e6
    }
}
