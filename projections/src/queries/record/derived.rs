//! What is read out of a record's fields and given beside them.

use shiqu_domain::Field;
use shiqu_domain::catalogue::groups::Grouping;
use shiqu_domain::catalogue::measurements::{self, Dimension};
use shiqu_domain::profile::Profile;

use crate::view;

view! {
    /// One occurrence of a repeating element, with its own qualifiers.
    GroupRow {
        /// The term that heads the element's groups, such as `creator`.
        element: String;
        /// Its head if it has one, then its qualifiers. Each holds one value.
        fields: Vec<Field>;
        /// These are the element's qualifiers whose owners are not known, and no group.
        unpaired: bool;
    }

    /// A number that was read from a text of dimensions or of mass.
    MeasurementRow {
        /// What is measured.
        dimension: Option<Dimension>;
        /// The part that was measured, such as 画心, or empty.
        extent: String;
        /// As the text has it.
        value: f64;
        /// That of `value`, such as `cm` or `in`.
        unit: String;
        /// In centimetres, or in grams.
        standard_value: f64;
    }
}

impl GroupRow {
    pub(super) fn all(profile: &Profile, fields: &[Field]) -> Vec<Self> {
        let mut rows = Vec::new();
        for (terms, grouping) in Grouping::all_stored(profile, fields) {
            let Grouping { groups, unpaired } = grouping.separated(profile);
            let row = |fields, unpaired| Self {
                element: terms.name().to_owned(),
                fields,
                unpaired,
            };
            for group in groups {
                rows.push(row(group.fields().cloned().collect(), false));
            }
            if !unpaired.is_empty() {
                rows.push(row(unpaired, true));
            }
        }
        rows
    }
}

impl MeasurementRow {
    pub(super) fn all(profile: &Profile, fields: &[Field]) -> Vec<Self> {
        let row = |measurement: measurements::Measurement| Self {
            dimension: Some(measurement.dimension),
            value: measurement.value,
            unit: measurement.unit.symbol.to_owned(),
            standard_value: measurement.standard_value(),
            extent: measurement.extent,
        };
        measurements::of_record(profile, fields)
            .into_iter()
            .map(row)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::queries::record::GetObject;
    use crate::testing::Scene;

    #[test]
    fn a_record_says_whose_each_qualifier_is_and_gives_its_sizes_as_numbers() {
        let mut scene = Scene::new();
        scene.given(
            "AccessionObject number=A profile=ancient-book \
             创作者=司马迁 创作者=裴骃 创作方式=集解 尺寸=纵1.1米",
        );

        let record = scene.ask::<GetObject>("number=A");

        let texts = |row: &super::GroupRow| {
            Vec::from_iter(row.fields.iter().map(|field| field.text.clone()))
        };
        let groups: Vec<_> = record.groups.iter().map(texts).collect();
        assert_eq!(groups, [&["司马迁"][..], &["裴骃", "集解"]]);
        assert_eq!(record.measurements[0].standard_value, 110.0);
    }
}
