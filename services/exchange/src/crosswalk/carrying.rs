//! What a flat field takes into the tree beside its text: its attributes, and its numbers.

use shiqu_domain::catalogue::attributes;
use shiqu_domain::catalogue::measurements::Measurement;
use shiqu_domain::catalogue::tags::Tagged;
use shiqu_domain::catalogue::vra4::Path;
use shiqu_domain::field::Attribute;
use shiqu_domain::{Field, profile};

use super::lost::Lost;

/// Gives the element or part at `path` the attributes of the field that it was made of. One that
/// VRA does not allow there is added to `lost`.
pub(super) fn carry_attributes(field: &Field, path: &Path, target: &mut Field, lost: &mut Lost) {
    for attribute in attributes::stated(field) {
        if is_allowed(path, attribute) {
            target.set_attribute(&attribute.name, &attribute.value);
        } else {
            lost.insert(format!("{}@{}", field.term, attribute.name));
        }
    }
}

/// Adds each attribute of a field to `lost`.
pub(super) fn lose_attributes(field: &Field, lost: &mut Lost) {
    let names = attributes::stated(field).map(|attribute| &attribute.name);
    lost.extend(names.map(|name| format!("{}@{name}", field.term)));
}

/// A value's scheme is its `vocab`, and its language tag its `xml:lang`.
pub(super) fn carry_tags(tagged: &Tagged<'_>, target: &mut Field) {
    if let Some(scheme) = tagged.scheme {
        target.set_attribute("vocab", scheme);
    }
    if let Some(language) = &tagged.language {
        target.set_attribute("xml:lang", language);
    }
}

fn is_allowed(path: &Path, Attribute { name, value }: &Attribute) -> bool {
    let steps: Vec<_> = path.steps.iter().map(|step| step.name.as_str()).collect();
    let term = profile::built_in_named(profile::VRA4).and_then(|vra4| {
        let own = vra4.term(&format!("{}@{name}", steps.join(".")));
        own.or_else(|| vra4.term(&format!("@{name}")))
    });
    term.is_some_and(|term| term.values.is_empty() || term.values.contains(value))
}

/// `<measurements type="height" unit="cm" extent="画心">24.8`.
pub(super) fn measurement_element(measurement: &Measurement) -> Field {
    let mut element = Field::new("measurements", measurement.value.to_string());
    element.set_attribute("type", measurement.dimension.code());
    element.set_attribute("unit", measurement.unit.symbol);
    if !measurement.extent.is_empty() {
        element.set_attribute("extent", &measurement.extent);
    }
    element
}
