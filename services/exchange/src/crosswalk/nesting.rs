//! Puts the fields and the groups of one flat record into a tree.

use shiqu_domain::catalogue::attributes::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::edit::unpaired_label;
use shiqu_domain::catalogue::groups::{Group, Grouping};
use shiqu_domain::catalogue::tags::Tagged;
use shiqu_domain::catalogue::vra4::{Path, elements, set_of};
use shiqu_domain::catalogue::{measurements, relations};
use shiqu_domain::profile::{Profile, Term};
use shiqu_domain::{Field, Lang, field};

use super::carrying::{carry_attributes, carry_tags, lose_attributes, measurement_element};
use super::lost::Lost;
use super::placing::{FlatValue, Joining, Placed, append_summary, place};
use super::step::fits;

/// What a tree is made for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// To be written as it is.
    Vra4,
    /// To be turned into a format that has only words, so sizes stay as they were typed.
    Words,
}

pub(super) struct Nesting<'a> {
    pub root: Field,
    pub profile: &'a Profile,
    pub purpose: Purpose,
    /// Whether the final target has a place for a set.
    pub carried: &'a dyn Fn(&str) -> bool,
    pub lost: &'a mut Lost,
}

impl<'a> Nesting<'a> {
    /// A qualifier that the profile does not list goes where its category does.
    fn term_of(&self, name: &str) -> Option<&'a Term> {
        let category = || self.profile.term(name.split_once('.')?.0);
        self.profile.term(name).or_else(category)
    }

    fn path_of(&self, name: &str) -> Option<Path> {
        Path::parse(&self.term_of(name)?.vra4).filter(|path| (self.carried)(&path.set))
    }

    fn texts_of<'f>(&self, field: &'f Field) -> Vec<&'f str> {
        if self.profile.takes_a_list(&field.term) {
            return field::values(&field.text).collect();
        }
        Vec::from_iter((!field.text.is_empty()).then_some(field.text.as_str()))
    }

    /// How a field that is in no group joins the elements there are. Where the record's order says
    /// nothing, it joins one only if there is no choice, or one for each of its term's values.
    pub fn joining_for(&self, field: &Field, record: &[Field]) -> Joining {
        if self.profile.is_vra() {
            return Joining::Last;
        }
        let Some(step) = self
            .path_of(&field.term)
            .and_then(|path| path.steps.into_iter().next())
        else {
            return Joining::First;
        };
        let candidates = elements(&self.root, &step.name)
            .filter(|element| fits(element, &step))
            .count();
        let of_term = record.iter().filter(|other| other.term == field.term);
        let values: usize = of_term.map(|other| self.texts_of(other).len()).sum();
        // The names and numbers of the repository are all of one object.
        let is_repository = step
            .attributes
            .iter()
            .any(|(_, value)| value == "repository");
        if candidates <= 1 || candidates == values || is_repository {
            Joining::First
        } else {
            Joining::Apart
        }
    }

    /// Adds each value of a field.
    pub fn add(&mut self, field: &Field, joining: Joining) {
        let texts = self.texts_of(field);
        let (Some(term), Some(path)) = (self.term_of(&field.term), self.path_of(&field.term))
        else {
            self.lost.extend(texts.first().map(|_| field.term.clone()));
            return;
        };
        if self.add_as_numbers(term, &path, field) {
            return;
        }
        for text in texts {
            let tagged = Tagged::of(term, text);
            // A shared text has no attribute for a tag, so it keeps its tags in its words.
            let is_shared = path.attribute.is_some()
                || matches!(path.steps[0].name.as_str(), "notes" | "display");
            let value = FlatValue {
                text: if is_shared { text } else { tagged.text },
                date: field.attribute(DAY_ATTRIBUTE).unwrap_or(text),
                joining,
            };
            match place(&mut self.root, &path, &value) {
                Placed::Own(target) => {
                    carry_tags(&tagged, target);
                    if let Some(kind) = self.profile.relation_named_by(&field.term) {
                        let kind = relations::in_vra(kind);
                        target.set_attribute("type", kind.unwrap_or("relatedTo"));
                        self.lost.extend(kind.is_none().then(|| field.term.clone()));
                    }
                    carry_attributes(field, &path, target, self.lost);
                }
                Placed::Shared => lose_attributes(field, self.lost),
                Placed::Refused => self.lost.extend([field.term.clone()]),
            }
        }
    }

    /// Writes a size as typed measurements, with its words as the `display`. Gives false if it is
    /// no size, or gives no number.
    fn add_as_numbers(&mut self, term: &Term, path: &Path, field: &Field) -> bool {
        if self.purpose != Purpose::Vra4
            || path.set != "measurements"
            || !measurements::is_measured(term)
        {
            return false;
        }
        let numbers = measurements::of_field(field).measurements;
        if numbers.is_empty() {
            return false;
        }
        let set = set_of(&mut self.root, &path.set);
        let words = format!(
            "{} {}",
            field.text,
            field.attribute("unit").unwrap_or_default()
        );
        append_summary(set, "display", words.trim_end());
        for number in &numbers {
            let mut element = Field::new("measurements", "");
            carry_attributes(field, path, &mut element, self.lost);
            let typed = measurement_element(number);
            element.text = typed.text;
            for attribute in typed.attributes {
                element.set_attribute(&attribute.name, attribute.value);
            }
            set.children.push(element);
        }
        true
    }

    /// Adds fields that belong together, in elements which none of the others joins.
    pub fn add_together<'f>(&mut self, fields: impl IntoIterator<Item = &'f Field>) {
        let whole = std::mem::replace(&mut self.root, Field::new("work", ""));
        for field in fields {
            self.add(field, Joining::Group);
        }
        for own in std::mem::replace(&mut self.root, whole).children {
            let set = set_of(&mut self.root, own.term.trim_end_matches("Set"));
            for child in own.children {
                match child.term.as_str() {
                    "display" | "notes" => append_summary(set, &child.term, &child.text),
                    _ => set.children.push(child),
                }
            }
        }
    }

    /// Adds one element of the record, whose groups hold one value in each field.
    pub fn add_groups(&mut self, grouping: &Grouping) {
        for group in &grouping.groups {
            for copy in self.with_single_attributes(group) {
                self.add_together(copy);
            }
        }
        for field in &grouping.unpaired {
            self.add_unpaired(field);
        }
    }

    /// An element has one value of each attribute, so a group with several is written once for
    /// each.
    /// A single `type` is that of them all, and other lists of one length pair in order.
    fn with_single_attributes<'g>(&mut self, group: &'g Group) -> Vec<Vec<&'g Field>> {
        let attribute_of = |field: &Field| self.path_of(&field.term)?.attribute;
        let count_of = |field: &Field| group.qualifiers_of(&field.term).count();
        let (attributes, parts): (Vec<_>, Vec<_>) = group
            .qualifiers
            .iter()
            .partition(|field| attribute_of(field).is_some());
        let most = attributes
            .iter()
            .map(|field| count_of(field))
            .max()
            .unwrap_or(1);
        let mut copies = vec![Vec::from_iter(&group.head); most];
        copies[0].extend(parts);
        let mut unplaced = Vec::new();
        for values in attributes.chunk_by(|one, next| one.term == next.term) {
            if values.len() == most {
                copies
                    .iter_mut()
                    .zip(values)
                    .for_each(|(copy, value)| copy.push(value));
            } else if values.len() == 1 && attribute_of(values[0]).as_deref() == Some("type") {
                copies.iter_mut().for_each(|copy| copy.push(values[0]));
            } else {
                unplaced.push(values[0].term.clone());
            }
        }
        self.lost.extend(unplaced);
        copies
    }

    /// A link or a date says something by itself. A role does not, and goes into the set's notes.
    fn add_unpaired(&mut self, field: &Field) {
        let needs_owner = |path: &Path| {
            matches!(path.set.as_str(), "agent" | "inscription")
                || path.attribute.as_deref() == Some("type")
        };
        let Some(path) = self.path_of(&field.term).filter(needs_owner) else {
            return self.add_together([field]);
        };
        self.lost.insert(field.term.clone());
        if self.purpose == Purpose::Vra4 {
            let label = unpaired_label(self.profile.label_of(&field.term, Lang::Zh), Lang::Zh);
            append_summary(
                set_of(&mut self.root, &path.set),
                "notes",
                &format!("{label}：{}", field.text),
            );
        }
    }
}
