//! A profile's terms as the inputs of a form, and such a form as fields.

use std::collections::BTreeSet;

use shiqu_domain::catalogue::{LOCATION, summary, typed, vra4};
use shiqu_domain::profile::{self, Obligation, Profile, Shape, Term};
use shiqu_domain::{Field, Lang, field};

use crate::components::{Group, Input};
use crate::values::Values;

/// What the name of a term's input starts with.
const PREFIX: &str = "term:";
/// The core terms whose groups start unfolded, since nearly every record has them.
const USUAL_TERMS: [&str; 5] = ["title", "workType", "creator", "creationDate", "materials"];
/// VRA Core 4's term for whether a record is a work, a collection or an image.
const RECORD_TYPE: &str = "recordType";
/// It is mandatory, but the register supplies it, so it is not starred.
const IDENTIFIER: &str = "identifier";
/// A longer value is edited in a box of several lines.
const LONGEST_LINE_BYTES: usize = 150;

/// What a form is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A new record, which may also say where the object is.
    Accession,
    /// A stored record.
    Edit,
}

fn input_name(term: &str) -> String {
    format!("{PREFIX}{term}")
}

/// The values of the terms' inputs for a record's fields, of which the first is its number.
pub fn values_of(profile: &Profile, fields: &[Field]) -> Values {
    let mut values = Values::default();
    for root in fields.iter().filter(|field| vra4::is_root(field)) {
        values.push(input_name(RECORD_TYPE), &root.term);
    }
    let after_the_number = fields.get(1..).unwrap_or_default();
    for value in summary::values(profile, after_the_number) {
        let text = value.field.text.trim();
        if !text.is_empty() {
            values.push(input_name(&value.name), text);
        }
    }
    values
}

/// A field for each of a form's terms' inputs, even an empty one.
pub fn fields(values: &Values) -> Vec<Field> {
    values
        .iter()
        .filter_map(|(name, text)| Some(Field::new(name.strip_prefix(PREFIX)?, text.trim())))
        .collect()
}

/// All fields of those terms that say something else in `sent` than in `opened`.
/// The other terms are left out, so that an edit cannot undo a colleague's change to them.
pub fn changed_fields(opened: &Values, sent: &Values) -> Vec<Field> {
    let before = fields(opened);
    let after = fields(sent);
    after
        .iter()
        .filter(|field| texts_of(&after, &field.term) != texts_of(&before, &field.term))
        .cloned()
        .collect()
}

fn texts_of<'a>(fields: &'a [Field], term: &str) -> Vec<&'a str> {
    fields
        .iter()
        .filter(|field| field.term == term && !field.text.is_empty())
        .map(|field| field.text.as_str())
        .collect()
}

/// A group of inputs for each element of the profile, then one for the local fields in `values`.
pub fn groups(profile: &Profile, purpose: Purpose, values: &Values, lang: Lang) -> Vec<Group> {
    let form = TermForm {
        profile,
        purpose,
        values,
        lang,
    };
    let elements = profile.terms.iter().filter(|term| term.parent.is_empty());
    let mut groups: Vec<_> = elements.map(|element| form.group_of(element)).collect();
    groups.push(form.local_group());
    groups.retain(|group| !group.inputs.is_empty());
    groups
}

struct TermForm<'a> {
    profile: &'a Profile,
    purpose: Purpose,
    values: &'a Values,
    lang: Lang,
}

impl TermForm<'_> {
    /// The element and its qualifiers.
    fn group_of(&self, element: &Term) -> Group {
        let mut inputs = Vec::new();
        let mut has_usual_term = false;
        for term in &self.profile.terms {
            if self.element_of(term).name == element.name && self.takes_text(term) {
                inputs.extend(self.inputs(&term.name));
                has_usual_term |= USUAL_TERMS.contains(&term.means.as_str());
            }
        }
        Group {
            legend: element.label(self.lang).into(),
            is_open: has_usual_term || inputs.iter().any(Input::deserves_a_look),
            inputs,
        }
    }

    fn local_group(&self) -> Group {
        let names: BTreeSet<_> = self
            .values
            .iter()
            .filter_map(|(name, _)| name.strip_prefix(PREFIX))
            .filter(|name| name.starts_with(field::LOCAL))
            .collect();
        Group {
            legend: self.lang.pick("Local fields", "本地字段").into(),
            is_open: true,
            inputs: names.iter().flat_map(|name| self.inputs(name)).collect(),
        }
    }

    /// The term at the top of its parents, which may be itself.
    fn element_of<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Some(parent) = self.profile.term(&term.parent) {
            term = parent;
        }
        term
    }

    /// Whether a person can type a value for the term.
    fn takes_text(&self, term: &Term) -> bool {
        if term.is_attribute() || term.name == profile::NUMBER {
            return false;
        }
        // Typed elements have commands of their own, but for the place at which an object starts.
        let is_first_place = self.purpose == Purpose::Accession && term.name == LOCATION;
        if typed::is_typed(&term.name) && !is_first_place {
            return false;
        }
        !self.is_vra4_container(term)
    }

    /// Whether it is an element of VRA Core 4 that holds other elements, and so no text.
    fn is_vra4_container(&self, term: &Term) -> bool {
        let is_subelement = |part: &Term| {
            part.parent == term.name
                && !part.is_attribute()
                && !part.name.ends_with(".display")
                && !part.name.ends_with(".notes")
        };
        self.profile.name == profile::VRA4
            && term.standard
            && self.profile.terms.iter().any(is_subelement)
    }

    /// An input for each value that the term has, or one empty input.
    fn inputs(&self, term_name: &str) -> Vec<Input> {
        let name = input_name(term_name);
        let mut texts: Vec<_> = self
            .values
            .iter()
            .filter_map(|(held, text)| (held == name).then_some(text))
            .collect();
        if texts.is_empty() {
            texts.push("");
        }
        let numbered = texts.into_iter().enumerate();
        numbered
            .map(|(index, text)| self.input(term_name, index, text))
            .collect()
    }

    /// The input for the `index`th value of a term, which the profile need not know.
    fn input(&self, term_name: &str, index: usize, text: &str) -> Input {
        let term = self.profile.term(term_name);
        let is_prose = term.is_some_and(|term| term.form == Shape::Prose);
        let name = input_name(term_name);
        let blank = Values::default();
        let mut input = if is_prose || text.contains('\n') || text.len() > LONGEST_LINE_BYTES {
            Input::text_area(name, &blank)
        } else {
            Input::text(name, &blank)
        };
        if let Some(term) = term {
            if term.obligation == Obligation::Mandatory && term.name != IDENTIFIER {
                input = input.starred();
            }
            if !term.values.is_empty() {
                input = input.suggesting(format!("list-{term_name}-{index}"), &term.values);
            }
        }
        input
            .label(self.profile.label_of(term_name, self.lang))
            .value(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(sent: &str) -> Values {
        Values::parse(sent.as_bytes())
    }

    fn html(purpose: Purpose, values: &Values) -> String {
        let profile = profile::built_in_named(profile::DEFAULT).unwrap();
        let groups = groups(profile, purpose, values, Lang::En);
        groups.iter().map(Group::to_string).collect()
    }

    #[test]
    fn an_edit_sends_only_the_terms_that_were_changed() {
        let opened = parse("term:title=Old&term:creator=Guo&version=1");
        let sent = parse("term:title=New&term:creator=+Guo+&term:materials=&version=2");
        assert_eq!(changed_fields(&opened, &sent), [Field::new("title", "New")]);
    }

    #[test]
    fn a_term_with_several_values_is_sent_whole_if_one_is_cleared() {
        let opened = parse("term:creator=Guo&term:creator=Li");
        let sent = parse("term:creator=Guo&term:creator=");
        let expected = [Field::new("creator", "Guo"), Field::new("creator", "")];
        assert_eq!(changed_fields(&opened, &sent), expected);
    }

    #[test]
    fn only_a_new_record_takes_a_location() {
        let location = format!(r#"name="{}""#, input_name(LOCATION));
        assert!(html(Purpose::Accession, &Values::default()).contains(&location));
        assert!(!html(Purpose::Edit, &Values::default()).contains(&location));
    }

    #[test]
    fn each_stored_value_gets_an_input_and_one_with_lines_gets_a_box() {
        let profile = profile::built_in_named(profile::DEFAULT).unwrap();
        let stored = [
            Field::new(profile::NUMBER, "A1"),
            Field::new("local:seal", "one"),
            Field::new("local:seal", "two\nlines"),
        ];

        let html = html(Purpose::Edit, &values_of(profile, &stored));

        assert!(html.contains(r#"<input type="text" name="term:local:seal" value="one""#));
        assert!(html.contains(r#"<textarea name="term:local:seal""#));
        assert!(!html.contains("A1"));
    }
}
