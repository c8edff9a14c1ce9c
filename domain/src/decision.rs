//! One command being decided, and the facts that it yields.

use crate::number_list::listed_numbers;
use std::collections::BTreeSet;

use crate::error::{Problem, Result};
use crate::event::Change;
use crate::lookup::Lookup;
use crate::state::object::{Object, Standing};
use crate::stored::identity::Position;
use crate::time::{Day, Moment};
use crate::{problem, refuse};

/// A change, with the day on which it happened. The writer makes an event of each.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// `None` if nobody knows the day, as with what an import brings.
    pub on: Option<Day>,
    /// What was decided.
    pub change: Change,
}

/// One command being decided: who asks, when, and the facts so far.
///
/// A rule may refuse after it has added facts, so the caller discards the whole of a refused one.
pub struct Decision<'a> {
    /// The register before this command. It does not show `facts`.
    pub register: &'a dyn Lookup,
    /// The name of the user who asks.
    pub actor: &'a str,
    /// The moment at which the facts will be recorded.
    pub now: Moment,
    /// The day of `now` in the museum's time zone.
    pub today: Day,
    /// The day on which the caller says it happened.
    pub on: Day,
    /// The event that the command corrects.
    pub corrects: Option<Position>,
    /// Why, in the caller's words, or empty.
    pub reason: String,
    /// The position that the first fact will have.
    pub first_position: Position,
    /// What is to be recorded, in order.
    pub facts: Vec<Fact>,
    /// What the caller should know, though it stops nothing.
    pub warnings: Vec<Problem>,
}

impl<'a> Decision<'a> {
    /// A decision about today that corrects nothing, and has no facts yet.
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
            reason: String::new(),
            first_position,
            facts: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Adds a fact that happened on the decision's day.
    pub fn emit(&mut self, change: Change) {
        self.emit_on(Some(self.on), change);
    }

    /// Adds a fact that happened on another day, or on an unknown one.
    pub(crate) fn emit_on(&mut self, on: Option<Day>, change: Change) {
        self.facts.push(Fact { on, change });
    }

    /// Refuses a step that undoes another, unless it says why.
    pub(crate) fn check_has_reason(&self) -> Result<()> {
        if self.reason.is_empty() {
            refuse!(
                ReasonRequired,
                "taking a step back needs a reason",
                "撤回操作必须说明原因"
            );
        }
        Ok(())
    }

    /// The position that the next fact will have, and so the id of an object that it brings in.
    pub fn next_position(&self) -> Position {
        self.first_position + self.facts.len() as u64
    }

    /// The object with this number, if it is in the museum's care and so can be worked on.
    ///
    /// It fails with `NOT_FOUND` for an unknown number, and `WRONG_STATE` for one that has left.
    pub fn held(&self, number: &str) -> Result<Object> {
        let object = self.register.numbered(number)?;
        let problem = match object.standing {
            Standing::Deaccessioned => problem!(
                object.number,
                WrongState,
                "it was deaccessioned",
                "该藏品已注销"
            ),
            Standing::GivenBack => problem!(
                object.number,
                WrongState,
                "it went back to its owner",
                "该藏品已归还所有者"
            ),
            _ => return Ok(object),
        };
        Err(problem.into())
    }

    /// The objects in the order given, each once, and a problem for every number that
    /// [`Decision::held`] refuses. One text may list several numbers.
    pub fn all_held(&self, numbers: &[String]) -> (Vec<Object>, Vec<Problem>) {
        find_all(self.register, numbers, |number| self.held(number))
    }

    /// As [`Decision::all_held`], for history, which may concern objects that have since left.
    pub fn all_known(&self, numbers: &[String]) -> (Vec<Object>, Vec<Problem>) {
        find_all(self.register, numbers, |number| {
            self.register.numbered(number)
        })
    }
}

fn find_all(
    register: &dyn Lookup,
    listed: &[String],
    find: impl Fn(&str) -> Result<Object>,
) -> (Vec<Object>, Vec<Problem>) {
    let numbers = match listed_numbers(register, listed) {
        Ok(numbers) => numbers,
        Err(error) => return (Vec::new(), error.problems().to_vec()),
    };
    let mut objects = Vec::new();
    let mut problems = Vec::new();
    let mut seen = BTreeSet::new();
    for number in &numbers {
        match find(number) {
            Ok(object) => {
                if seen.insert(object.id) {
                    objects.push(object);
                }
            }
            Err(error) => problems.extend_from_slice(error.problems()),
        }
    }
    (objects, problems)
}
