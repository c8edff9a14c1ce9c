//! One command being decided, and the facts that it yields.

use crate::error::{Problem, Result};
use crate::event::Change;
use crate::lookup::Lookup;
use crate::problem;
use crate::state::object::{Object, Standing};
use crate::stored::identity::Position;
use crate::time::{Day, Moment};

/// A change, with the day on which it happened.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub on: Option<Day>,
    pub change: Change,
}

/// One command being decided: who asks, when, and the facts so far. The register does not yet show
/// those facts.
pub struct Decision<'a> {
    pub register: &'a dyn Lookup,
    pub actor: &'a str,
    pub now: Moment,
    pub today: Day,
    /// The day on which the caller says it happened.
    pub on: Day,
    /// The event that the command corrects.
    pub corrects: Option<Position>,
    /// The position that the first fact will have.
    pub first_position: Position,
    pub facts: Vec<Fact>,
    pub warnings: Vec<Problem>,
}

impl<'a> Decision<'a> {
    pub fn new(
        register: &'a dyn Lookup,
        actor: &'a str,
        now: Moment,
        today: Day,
        first_position: Position,
    ) -> Self {
        Self {
            register,
            actor,
            now,
            today,
            on: today,
            corrects: None,
            first_position,
            facts: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn emit(&mut self, change: Change) {
        self.facts.push(Fact {
            on: Some(self.on),
            change,
        });
    }

    pub fn next_position(&self) -> Position {
        self.first_position + self.facts.len() as u64
    }

    /// An object that is in the museum's care, and so can be worked on.
    pub fn held(&self, number: &str) -> Result<Object> {
        let object = self.register.numbered(number)?;
        match object.standing {
            Standing::Deaccessioned => Err(problem!(
                object.number,
                WrongState,
                "it was deaccessioned",
                "该藏品已注销"
            )
            .into()),
            Standing::GivenBack => Err(problem!(
                object.number,
                WrongState,
                "it went back to its owner",
                "该藏品已归还出借方"
            )
            .into()),
            _ => Ok(object),
        }
    }

    /// The objects, each once, and a problem for every number that names none in the museum's care.
    pub fn all_held(&self, numbers: &[String]) -> (Vec<Object>, Vec<Problem>) {
        Self::all(numbers, |number| self.held(number))
    }

    /// As [`Decision::all_held`], for history, which may concern objects that have since left.
    pub fn all_known(&self, numbers: &[String]) -> (Vec<Object>, Vec<Problem>) {
        Self::all(numbers, |number| self.register.numbered(number))
    }

    fn all(
        numbers: &[String],
        find: impl Fn(&str) -> Result<Object>,
    ) -> (Vec<Object>, Vec<Problem>) {
        let (mut objects, mut problems, mut seen) =
            (Vec::new(), Vec::new(), std::collections::BTreeSet::new());
        for number in numbers {
            match find(number) {
                Ok(object) if seen.insert(object.id) => objects.push(object),
                Ok(_) => {}
                Err(error) => problems.extend_from_slice(error.problems()),
            }
        }
        (objects, problems)
    }
}
