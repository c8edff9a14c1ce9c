//! Edits single occurrences in one set: `agent.role[2]=…`, and attributes by themselves.

use std::collections::BTreeMap;

use super::rows::Row;
use super::whole::{Writer, head_of, last_name, says_something};
use crate::error::Result;
use crate::field::Field;
use crate::record::edit::flat_one::set_on_each;
use crate::record::edit::given::{Given, Which, by_key, no_such_occurrence};
use crate::record::edit::staying::reword;
use crate::record::vra4;

/// Applies each field to its occurrence in the set of `element`.
///
/// A value or a head is counted among those of its term, and any other part by its element. They
/// keep their numbers until all are applied, and the number after the last adds one.
pub(super) fn edit(
    writer: &mut Writer<'_>,
    set: &mut Field,
    element: &str,
    given: Vec<Given>,
) -> Result<()> {
    let profile = writer.profile;
    let (unnumbered, numbered): (Vec<_>, Vec<_>) =
        given.into_iter().partition(|one| one.which == Which::All);
    let mut editor = Editor {
        writer,
        set,
        element,
        current: 0,
        rows: BTreeMap::new(),
        removed: Vec::new(),
    };
    for one in numbered {
        editor.apply(one)?;
    }
    editor.finish()?;
    for (term, given) in by_key(unnumbered, |one| one.field.term.clone()) {
        let texts: Vec<_> = given.iter().map(|one| one.field.text.as_str()).collect();
        let mut values = vec![&mut *set];
        for name in names_below_set(given[0].term()) {
            let children = values.into_iter().flat_map(|parent| &mut parent.children);
            values = children
                .filter(|child| child.term == name && says_something(child))
                .collect();
        }
        set_on_each(profile, values, &term, &texts)?;
    }
    Ok(())
}

fn names_below_set(term: &str) -> impl Iterator<Item = &str> {
    term.split('.')
        .skip(usize::from(vra4::is_summary_term(term)))
}

/// The index of each child on the way from a set to one occurrence.
type Path = Vec<usize>;

fn at<'a>(set: &'a mut Field, path: &[usize]) -> &'a mut Field {
    path.iter()
        .fold(set, |parent, index| &mut parent.children[*index])
}

fn paths_of(set: &Field, term: &str) -> Vec<Path> {
    let mut found = vec![(Path::new(), set)];
    for name in names_below_set(term) {
        let mut below = Vec::new();
        for (path, parent) in found {
            for (index, child) in parent.children.iter().enumerate() {
                if child.term == name && says_something(child) {
                    below.push(([&path[..], &[index]].concat(), child));
                }
            }
        }
        found = below;
    }
    found.into_iter().map(|(path, _)| path).collect()
}

struct Editor<'a, 'p> {
    writer: &'a mut Writer<'p>,
    set: &'a mut Field,
    element: &'a str,
    /// The index in the set of the element whose head was named last.
    current: usize,
    /// The parts for the element at each index.
    rows: BTreeMap<usize, Row>,
    removed: Vec<Path>,
}

impl Editor<'_, '_> {
    fn apply(&mut self, given: Given) -> Result<()> {
        let profile = self.writer.profile;
        let term = given.term();
        let is_removal = given.field.term == self.element && given.field.text.is_empty();
        let is_counted_itself = is_removal
            || vra4::is_summary_term(term)
            || head_of(self.element) == Some(term)
            || !vra4::is_container(profile, self.element);
        if !is_counted_itself || given.which == Which::Previous {
            let index = match given.which {
                Which::Nth(index) => self.element_at(index, &given)?,
                _ => self.current,
            };
            self.rows.entry(index).or_default().push(given.field);
            return Ok(());
        }
        let path = self.value_for(&given)?;
        self.current = path[0];
        let value = at(self.set, &path);
        if given.is_attribute() {
            set_on_each(
                profile,
                vec![value],
                &given.field.term,
                &[&given.field.text],
            )?;
        } else if says_something(&given.field) {
            reword(value, &given.field);
        } else {
            self.removed.push(path);
        }
        Ok(())
    }

    /// The index in the set of the nth element. A date is added by naming the next.
    fn element_at(&mut self, index: usize, given: &Given) -> Result<usize> {
        let mut indexes: Vec<_> = paths_of(self.set, self.element)
            .into_iter()
            .map(|path| path[0])
            .collect();
        let added = self
            .rows
            .keys()
            .filter(|added| !says_something(&self.set.children[**added]));
        indexes.extend(added);
        if let Some(found) = indexes.get(index) {
            return Ok(*found);
        }
        let can_open = head_of(self.element).is_none() || indexes.is_empty();
        if index > indexes.len() || !can_open || given.field.text.is_empty() {
            return Err(no_such_occurrence(
                self.writer.profile,
                self.element,
                index,
                indexes.len(),
            ));
        }
        self.set.children.push(Field::new(self.element, ""));
        Ok(self.set.children.len() - 1)
    }

    /// The path to the occurrence that a field names, which is added if it is the next.
    fn value_for(&mut self, given: &Given) -> Result<Path> {
        let term = given.term();
        let index = match given.which {
            Which::Nth(index) => index,
            _ => 0,
        };
        let mut paths = paths_of(self.set, term);
        if index < paths.len() {
            return Ok(paths.swap_remove(index));
        }
        let can_add = !given.is_attribute() && says_something(&given.field);
        if index > paths.len() || !can_add {
            return Err(no_such_occurrence(
                self.writer.profile,
                term,
                index,
                paths.len(),
            ));
        }
        let mut path = Path::new();
        for name in names_below_set(term) {
            let children = &mut at(self.set, &path).children;
            path.push(children.len());
            children.push(Field::new(name, ""));
        }
        Ok(path)
    }

    fn finish(mut self) -> Result<()> {
        // Writing parts can move the children of an element, so what goes is emptied first.
        let mut bereaved = Vec::new();
        for path in &self.removed {
            *at(self.set, path) = Field::default();
            bereaved.push(path[0]);
        }
        for (index, row) in std::mem::take(&mut self.rows) {
            self.writer
                .fill(&mut self.set.children[index], self.element, row)?;
        }
        let head = head_of(self.element).map(last_name);
        for index in bereaved {
            let element = &mut self.set.children[index];
            element.children.retain(|part| !part.term.is_empty());
            if head.is_none_or(|head| element.child(head).is_none()) {
                *element = Field::default();
            }
        }
        self.set.children.retain(|child| !child.term.is_empty());
        // A display that was added stands before the elements.
        self.set
            .children
            .sort_by_key(|child| (child.term != "display", child.term != "notes"));
        Ok(())
    }
}
