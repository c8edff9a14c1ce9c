//! The buttons beside a row. Each sends the form back to be shown again, and records nothing.

use shiqu_domain::Label;
use shiqu_domain::profile::Profile;

use super::draft::Draft;
use super::shape::{self, Row};

/// What a button does with its row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verb {
    Up,
    Down,
    /// Shows more inputs.
    More,
    Remove,
    Add,
}

impl Verb {
    const ALL: [Self; 5] = [Self::Up, Self::Down, Self::More, Self::Remove, Self::Add];

    fn code(self) -> &'static str {
        match self {
            Self::Up => "up",
            Self::Down => "down",
            Self::More => "more",
            Self::Remove => "remove",
            Self::Add => "add",
        }
    }
}

/// One press of a button.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub verb: Verb,
    pub element: String,
    /// Which of the element's rows, from 0.
    pub row: usize,
}

impl Action {
    /// Reads what [`Action::value`] wrote. `None` for anything else, such as a press of Save.
    pub fn parse(value: &str) -> Option<Self> {
        let (verb, rest) = value.split_once(':')?;
        let (row, element) = rest.split_once(':')?;
        Some(Self {
            verb: *Verb::ALL.iter().find(|known| known.code() == verb)?,
            element: element.to_owned(),
            row: row.parse().ok()?,
        })
    }

    /// What its button sends.
    pub fn value(&self) -> String {
        format!("{}:{}:{}", self.verb.code(), self.row, self.element)
    }

    /// What its button says.
    pub fn label(&self) -> Label {
        match self.verb {
            Verb::Up => Label("Move up", "上移"),
            Verb::Down => Label("Move down", "下移"),
            Verb::More => Label("Attributes", "更多属性"),
            Verb::Remove => Label("Remove", "删除"),
            Verb::Add => Label("Add another", "再添一组"),
        }
    }

    /// An action on a row that is not there does nothing.
    pub fn apply(&self, profile: &Profile, draft: &mut Draft) {
        let rows = &mut draft.element(&self.element).rows;
        let row = self.row;
        match self.verb {
            Verb::Add => rows.push(Row::new()),
            _ if row >= rows.len() => {}
            Verb::Up if row > 0 => rows.swap(row - 1, row),
            Verb::Down if row + 1 < rows.len() => rows.swap(row, row + 1),
            Verb::Up | Verb::Down => {}
            Verb::More => shape::expand(profile, &self.element, &mut rows[row]),
            Verb::Remove => drop(rows.remove(row)),
        }
    }
}
