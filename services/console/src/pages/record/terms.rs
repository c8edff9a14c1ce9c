//! A draft of a record as the inputs of a form, in a section for each element of its profile.

use askama::Template;
use askama::filters::HtmlSafe;
use shiqu_domain::catalogue::edit::unpaired_label;
use shiqu_domain::catalogue::{LOCATION, attributes, typed, vra4};
use shiqu_domain::profile::{self, Obligation, Profile, Shape, Term};
use shiqu_domain::{Field, Lang, field};

use super::actions::{Action, Verb};
use super::draft::{Draft, Element, ROW, TERM_PREFIX, UNPAIRED_SUFFIX};
use super::shape::{self, Row, element_of};
use crate::components::{Hidden, Input};
use crate::posted::BUTTON;
use crate::values::Values;

/// The core terms whose sections start unfolded, since nearly every record has them.
const USUAL_TERMS: [&str; 5] = ["title", "workType", "creator", "creationDate", "materials"];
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

/// Inputs under a heading that folds them away.
#[derive(Template)]
#[template(path = "pages/record/section.html")]
pub struct Section {
    lang: Lang,
    legend: String,
    is_open: bool,
    /// The elements that are edited as rows.
    lists: Vec<RowList>,
    /// The inputs of its other terms.
    inputs: Vec<Input>,
}

impl HtmlSafe for Section {}

/// The rows of one element.
struct RowList {
    /// Where the browser stands when the form comes back from one of its buttons.
    anchor: String,
    rows: Vec<RowInputs>,
    add: Action,
    unpaired: Vec<Input>,
}

struct RowInputs {
    legend: String,
    controls: Vec<Control>,
    actions: Vec<Action>,
}

/// The order of a row's controls says what belongs to what, so hidden ones stand among the others.
enum Control {
    Hidden(Hidden),
    Shown(Input),
}

/// Makes the sections of one form.
pub struct TermForm<'a> {
    pub profile: &'a Profile,
    pub purpose: Purpose,
    pub draft: &'a Draft,
    /// The element of the button that was just pressed, if one was.
    pub acted_on: Option<&'a str>,
    pub lang: Lang,
}

impl TermForm<'_> {
    /// One for each element of the profile, then one for the draft's local fields.
    pub fn sections(&self) -> Vec<Section> {
        let tops = self
            .profile
            .terms
            .iter()
            .filter(|term| term.parent.is_empty());
        let mut sections: Vec<_> = tops.map(|top| self.section_of(top)).collect();
        let mut local = self.section(self.lang.pick("Local fields", "本地字段"));
        local.is_open = true;
        for (name, element) in &self.draft.elements {
            if name.starts_with(field::LOCAL) {
                local.inputs.extend(self.plain_inputs(name, element));
            }
        }
        sections.push(local);
        sections.retain(|section| !section.inputs.is_empty() || !section.lists.is_empty());
        sections
    }

    fn section(&self, legend: &str) -> Section {
        Section {
            lang: self.lang,
            legend: legend.into(),
            is_open: false,
            lists: Vec::new(),
            inputs: Vec::new(),
        }
    }

    /// An element of the standard, with its qualifiers.
    fn section_of(&self, top: &Term) -> Section {
        let mut section = self.section(top.label(self.lang));
        let blank = Element::default();
        for term in &self.profile.terms {
            let name = term.name.as_str();
            if self.top_of(term).name != top.name
                || !self.takes_text(term)
                || element_of(self.profile, name) != name
            {
                continue;
            }
            let element = self.draft.elements.get(name).unwrap_or(&blank);
            let is_filled = |value: &Field| {
                !value.text.is_empty() || value.attributes.iter().any(|one| !one.value.is_empty())
            };
            section.is_open |= element
                .rows
                .iter()
                .flatten()
                .chain(&element.unpaired)
                .any(is_filled)
                || self.is_usual(name)
                || self.acted_on == Some(name);
            if shape::has_rows(self.profile, name) {
                section.lists.push(self.row_list(name, element));
            } else {
                section.inputs.extend(self.plain_inputs(name, element));
            }
        }
        section.is_open |= section.inputs.iter().any(Input::deserves_a_look);
        section
    }

    fn is_usual(&self, element: &str) -> bool {
        let mut terms = self.profile.terms.iter();
        terms.any(|term| {
            USUAL_TERMS.contains(&term.means.as_str())
                && element_of(self.profile, &term.name) == element
        })
    }

    /// The term at the top of its parents, which may be itself.
    fn top_of<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Some(parent) = self.profile.term(&term.parent) {
            term = parent;
        }
        term
    }

    /// Whether a person can type a value for the term.
    fn takes_text(&self, term: &Term) -> bool {
        // Typed elements have commands of their own, but for the place at which an object starts.
        let is_first_place = self.purpose == Purpose::Accession && term.name == LOCATION;
        !term.is_attribute()
            && term.name != profile::NUMBER
            && (!typed::is_typed(&term.name) || is_first_place)
    }

    /// An input for each value that a term has, or one empty input. In VRA Core 3, where `；` is
    /// only punctuation, there is always an empty one.
    fn plain_inputs(&self, name: &str, element: &Element) -> Vec<Input> {
        let mut values = shape::completed(self.profile, name, element.rows.concat());
        let can_repeat = self.profile.name == profile::VRA3 && name != shape::RECORD_TYPE;
        if can_repeat && values.iter().all(|value| !value.text.is_empty()) {
            values.push(Field::new(name, ""));
        }
        let mut inputs = Vec::new();
        for (index, value) in values.iter().enumerate() {
            inputs.push(self.input(&value.term, &value.text, index));
            inputs.extend(self.attribute_inputs(value, index));
        }
        inputs
    }

    fn row_list(&self, name: &str, element: &Element) -> RowList {
        let action = |verb, row| Action {
            verb,
            element: name.to_owned(),
            row,
        };
        let mut rows = element.rows.clone();
        if rows.is_empty() {
            rows.push(Row::new());
        }
        let count = rows.len();
        let mut list = RowList {
            anchor: format!("rows-{}", self.profile.rank(name)),
            rows: Vec::new(),
            add: action(Verb::Add, count),
            unpaired: Vec::new(),
        };
        for (index, row) in rows.into_iter().enumerate() {
            let mut verbs = Vec::new();
            verbs.extend((index > 0).then_some(Verb::Up));
            verbs.extend((index + 1 < count).then_some(Verb::Down));
            verbs.extend([Verb::More, Verb::Remove]);
            list.rows.push(RowInputs {
                legend: format!("{} {}", self.profile.label_of(name, self.lang), index + 1),
                controls: self.controls(name, shape::completed(self.profile, name, row), index),
                actions: verbs.into_iter().map(|verb| action(verb, index)).collect(),
            });
        }
        for Field { term, text, .. } in &element.unpaired {
            let input = Input::text(
                format!("{TERM_PREFIX}{term}{UNPAIRED_SUFFIX}"),
                &Values::default(),
            );
            let label = unpaired_label(self.profile.label_of(term, self.lang), self.lang);
            list.unpaired.push(input.label(label).value(text));
        }
        list
    }

    fn controls(&self, element: &str, row: Row, index: usize) -> Vec<Control> {
        let mut controls = vec![Control::Hidden(Hidden::new(ROW, element))];
        for (place, value) in row.iter().enumerate() {
            let id = format!("{index}-{place}");
            controls.push(if vra4::is_container(self.profile, &value.term) {
                Control::Hidden(Hidden::new(format!("{TERM_PREFIX}{}", value.term), ""))
            } else {
                Control::Shown(self.input(&value.term, &value.text, &id))
            });
            controls.extend(
                self.attribute_inputs(value, &id)
                    .into_iter()
                    .map(Control::Shown),
            );
        }
        controls
    }

    fn attribute_inputs(&self, value: &Field, id: impl std::fmt::Display) -> Vec<Input> {
        let mut inputs = Vec::new();
        for attribute in value
            .attributes
            .iter()
            .filter(|_| !value.term.starts_with(field::LOCAL))
        {
            let owner = self.profile.label_of(&value.term, self.lang);
            let label = format!(
                "{owner} · {}",
                attributes::label(&attribute.name, self.lang)
            );
            let input = self.input(
                &format!("{}@{}", value.term, attribute.name),
                &attribute.value,
                &id,
            );
            inputs.push(input.label(label));
        }
        inputs
    }

    /// The input for one value of a term, which the profile need not know. `id` tells it from the
    /// term's other inputs.
    fn input(&self, term_name: &str, text: &str, id: impl std::fmt::Display) -> Input {
        let term = self.profile.term(term_name);
        let is_prose = term.is_some_and(|term| term.form == Shape::Prose);
        let name = format!("{TERM_PREFIX}{term_name}");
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
                input = input.suggesting(format!("list-{term_name}-{id}"), &term.values);
            }
        }
        input
            .label(self.profile.label_of(term_name, self.lang))
            .value(text)
    }
}
