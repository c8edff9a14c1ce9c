//! A record as a person reads it: each qualifier under its head, and each attribute by its value.

use crate::field::Field;
use crate::language::Lang;
use crate::record::edit::unpaired_label;
use crate::record::groups::{Grouping, is_unpaired};
use crate::record::profile::{self, Profile};
use crate::record::{attributes, summary, vra4};

/// One value of a record, or one element of VRA 4 that holds others.
#[derive(Clone, Debug)]
pub struct Line {
    /// The name of its term. The elements of a VRA 4 tree have dotted names.
    pub name: String,
    /// With its text and attributes, and without children.
    pub field: Field,
    /// How many lines it belongs to: 1 for a qualifier under its head, or a part of an element.
    pub depth: usize,
    /// Which of its term's several groups or elements it is, from 1, as `TERM[N]` counts them.
    pub number: Option<usize>,
    /// It is a qualifier whose owner is not known.
    pub is_unpaired: bool,
}

impl Line {
    fn new(name: &str, field: &Field, depth: usize) -> Self {
        Self {
            name: name.to_owned(),
            field: Field {
                attributes: attributes::stated(field).cloned().collect(),
                ..Field::new(&field.term, field.text.trim())
            },
            depth,
            number: None,
            is_unpaired: is_unpaired(field),
        }
    }

    /// The label of its term, with its number or with the word that it is unpaired.
    pub fn label(&self, profile: &Profile, lang: Lang) -> String {
        let label = match profile.relation_named_by(&self.name) {
            Some(kind) => format!("{}.{kind}", profile.label_of(profile::VRA3_RELATION, lang)),
            None => profile.label_of(&self.name, lang).to_owned(),
        };
        match self.number {
            _ if self.is_unpaired => unpaired_label(&label, lang),
            Some(number) => format!("{label}[{number}]"),
            None => label,
        }
    }

    /// Its attributes, as `type=height, unit=cm`. Empty if it has none.
    pub fn attributes_in_words(&self, lang: Lang) -> String {
        let stated = self
            .field
            .attributes
            .iter()
            .filter(|attribute| !attribute.value.is_empty());
        let words: Vec<_> = stated
            .map(|one| {
                format!(
                    "{}={}",
                    attributes::label(&one.name, lang),
                    one.value.trim()
                )
            })
            .collect();
        words.join(lang.pick(", ", "，"))
    }

    /// Its text, then its attributes in brackets.
    pub fn in_words(&self, lang: Lang) -> String {
        let text = &self.field.text;
        match self.attributes_in_words(lang) {
            attributes if attributes.is_empty() => text.clone(),
            attributes => format!("{text} [{attributes}]").trim_start().to_owned(),
        }
    }
}

/// The lines of a record, in its order. A group stands where its first field does.
pub fn lines(profile: &Profile, fields: &[Field]) -> Vec<Line> {
    let mut waiting = Grouping::all_stored(profile, fields);
    let qualified: Vec<_> = waiting.iter().map(|(terms, _)| *terms).collect();
    let mut lines = Vec::new();
    for field in fields {
        let terms = profile
            .group_of(&field.term)
            .filter(|terms| qualified.contains(terms));
        if let Some(terms) = terms {
            if let Some(index) = waiting.iter().position(|(of, _)| *of == terms) {
                add_groups(
                    &mut lines,
                    terms.name(),
                    &waiting.remove(index).1.separated(profile),
                );
            }
        } else if profile.name == profile::VRA4 && vra4::is_root(field) {
            add_tree(&mut lines, profile, field);
        } else {
            let mut line = Line::new(&field.term, field, 0);
            line.field.text = field.deep_text();
            lines.push(line);
        }
    }
    lines
}

fn add_groups(lines: &mut Vec<Line>, name: &str, grouping: &Grouping) {
    let are_several = grouping.groups.len() > 1;
    for (number, group) in (1..).zip(&grouping.groups) {
        let blank = Field::new(name, "");
        let head = group.head.as_ref().or(are_several.then_some(&blank));
        if let Some(head) = head {
            let mut line = Line::new(&head.term, head, 0);
            line.number = are_several.then_some(number);
            lines.push(line);
        }
        let depth = usize::from(head.is_some());
        lines.extend(
            group
                .qualifiers
                .iter()
                .map(|field| Line::new(&field.term, field, depth)),
        );
    }
    for field in &grouping.unpaired {
        let mut line = Line::new(&field.term, field, 0);
        line.is_unpaired = true;
        lines.push(line);
    }
}

fn add_tree(lines: &mut Vec<Line>, profile: &Profile, root: &Field) {
    let mut record_type = Line::new("recordType", root, 0);
    record_type.field.text.clone_from(&root.term);
    lines.push(record_type);

    // Whether each container above the present value has a line.
    let mut open: Vec<(String, bool)> = Vec::new();
    for value in summary::values(profile, std::slice::from_ref(root)) {
        let name = value.name.as_ref();
        let is_inside = |container: &str| {
            name.strip_prefix(container)
                .is_some_and(|rest| rest.starts_with('.'))
                && !vra4::is_summary_term(name)
        };
        open.retain(|(container, _)| is_inside(container));
        let depth = open.iter().filter(|(_, has_line)| *has_line).count();
        let mut line = Line::new(name, value.field, depth);
        let mut is_shown = !line.in_words(Lang::En).is_empty();
        if vra4::is_container(profile, name) {
            let mut siblings = vra4::elements(root, name)
                .filter(|element| !element.children.is_empty() || !element.attributes.is_empty());
            let index = siblings.position(|sibling| std::ptr::eq(sibling, value.field));
            let are_several = index.is_some_and(|index| index > 0 || siblings.next().is_some());
            line.number = index.filter(|_| are_several).map(|index| index + 1);
            is_shown |= are_several;
            open.push((name.to_owned(), is_shown));
        }
        if is_shown {
            lines.push(line);
        }
    }
}
