//! One step of a profile's path, such as `name[type=corporate]`, against the fields of a tree.

use shiqu_domain::Field;
use shiqu_domain::catalogue::vra4::Step;

/// Whether the field has the step's name and attributes. It may have more attributes.
pub(super) fn fits(field: &Field, step: &Step) -> bool {
    let has = |(name, value): &(String, String)| field.attribute(name) == Some(value);
    field.term == step.name && step.attributes.iter().all(has)
}

/// A field with the step's name and attributes.
pub(super) fn field_for(step: &Step, text: &str) -> Field {
    let mut field = Field::new(&step.name, text);
    for (name, value) in &step.attributes {
        field.set_attribute(name, value);
    }
    field
}
