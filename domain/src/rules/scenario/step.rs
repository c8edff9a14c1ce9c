//! One thing that somebody does: a command, with who gives it and for which day.

use std::rc::Rc;

use crate::command::{Command, IsCommand, Meta};
use crate::decision::Decision;
use crate::error::Result;
use crate::stored::identity::Position;

/// The only administrator.
pub(crate) const ADMIN: &str = "admin";
/// The collection manager who acts unless another user is named.
pub(crate) const MANAGER: &str = "manager";
/// A second collection manager, who can approve the work of the first.
pub(crate) const COLLEAGUE: &str = "colleague";
/// A conservator.
pub(crate) const CONSERVATOR: &str = "conservator";

type Decide = dyn Fn(&mut Decision<'_>) -> Result<()>;

#[derive(Clone)]
enum Action {
    Command(Rc<Command>),
    Other(Rc<Decide>),
}

/// A command, or anything else that decides, with its actor and its [`Meta`].
#[derive(Clone)]
pub(crate) struct Step {
    action: Action,
    pub(super) actor: &'static str,
    pub(super) meta: Meta,
}

impl Step {
    fn new(action: Action) -> Self {
        Self {
            action,
            actor: MANAGER,
            meta: Meta::default(),
        }
    }

    /// A step that is no [`Command`], such as an imported row or an attached file.
    pub fn deciding(decide: impl Fn(&mut Decision<'_>) -> Result<()> + 'static) -> Self {
        Self::new(Action::Other(Rc::new(decide)))
    }

    pub(super) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        match &self.action {
            Action::Command(command) => command.decide(&self.meta, decision),
            Action::Other(decide) => {
                self.meta.apply(decision)?;
                decide(decision)
            }
        }
    }
}

impl From<Command> for Step {
    fn from(command: Command) -> Self {
        Self::new(Action::Command(Rc::new(command)))
    }
}

impl<T: IsCommand> From<T> for Step {
    fn from(request: T) -> Self {
        let command: Command = request.into();
        command.into()
    }
}

/// What can be said of a step beside its own parameters.
pub(crate) trait Qualified: Into<Step> {
    /// Names the user who does it.
    fn by(self, actor: &'static str) -> Step {
        Step {
            actor,
            ..self.into()
        }
    }

    /// Names the day on which it happened.
    fn on(self, day: &str) -> Step {
        let mut step = self.into();
        step.meta.on = day.to_owned();
        step
    }

    /// Makes it the correction of an event, with a reason.
    fn correcting(self, event: Position) -> Step {
        let mut step = self.into();
        step.meta.corrects = event;
        step.because("a mistake")
    }

    /// Gives its reason.
    fn because(self, reason: &str) -> Step {
        let mut step = self.into();
        step.meta.reason = reason.to_owned();
        step
    }
}

impl<T: Into<Step>> Qualified for T {}
