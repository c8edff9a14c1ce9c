//! What came of a step, and the assertions on it.
//!
//! Each assertion names every problem and every warning, so that a test cannot pass for another
//! reason than its own.

use crate::decision::{Decision, Fact};
use crate::error::{Code, Problem, Result};
use crate::event::Change;

/// Stands for the object of a problem that concerns the command as a whole.
const NO_OBJECT: &str = "";

/// The facts and warnings of an accepted step, or its refusal.
#[must_use = "a test asserts something with one of the `then` methods"]
pub(crate) struct Verdict {
    result: Result<()>,
    facts: Vec<Fact>,
    warnings: Vec<Problem>,
}

impl Verdict {
    pub(super) fn new(result: Result<()>, decision: Decision<'_>) -> Self {
        Self {
            result,
            facts: decision.facts,
            warnings: decision.warnings,
        }
    }

    /// The facts, whatever the warnings. It panics if the step was refused.
    #[track_caller]
    pub fn into_facts(self) -> Vec<Fact> {
        if let Err(error) = self.result {
            panic!("refused: {error}");
        }
        self.facts
    }

    /// It is accepted without a warning, and records exactly these changes.
    #[track_caller]
    pub fn then(self, expected: impl IntoIterator<Item = Change>) {
        self.then_warned_of_all(&[]).and_records(expected);
    }

    /// It is accepted without a warning, and records something.
    #[track_caller]
    pub fn then_accepted(self) -> Accepted {
        let accepted = self.then_warned_of_all(&[]);
        assert!(!accepted.facts.is_empty(), "nothing was recorded");
        accepted
    }

    /// It is accepted without a warning, and records nothing.
    #[track_caller]
    pub fn then_nothing_changes(self) {
        self.then([]);
    }

    /// It is accepted with one warning, which concerns no single object.
    #[track_caller]
    pub fn then_warned(self, code: Code) -> Accepted {
        self.then_warned_for(NO_OBJECT, code)
    }

    /// It is accepted with one warning, about the object with this number.
    #[track_caller]
    pub fn then_warned_for(self, number: &str, code: Code) -> Accepted {
        self.then_warned_of_all(&[(number, code)])
    }

    /// It is accepted with exactly these warnings, each given as an object's number and a code.
    #[track_caller]
    pub fn then_warned_of_all(self, expected: &[(&str, Code)]) -> Accepted {
        let warnings = self.warnings.clone();
        let facts = self.into_facts();
        assert_problems(&warnings, expected);
        Accepted { facts, warnings }
    }

    /// It is refused for one reason, which concerns no single object.
    #[track_caller]
    pub fn then_refused(self, code: Code) -> Refused {
        self.then_refused_for(NO_OBJECT, code)
    }

    /// It is refused for one reason, which concerns the object with this number.
    #[track_caller]
    pub fn then_refused_for(self, number: &str, code: Code) -> Refused {
        self.then_refused_for_all(&[(number, code)])
    }

    /// It is refused for exactly these reasons, each given as an object's number and a code.
    #[track_caller]
    pub fn then_refused_for_all(self, expected: &[(&str, Code)]) -> Refused {
        let Err(error) = self.result else {
            panic!("accepted, with {:#?}", self.facts);
        };
        assert_problems(error.problems(), expected);
        Refused {
            problems: error.problems().to_vec(),
        }
    }
}

/// A step that was accepted.
pub(crate) struct Accepted {
    pub facts: Vec<Fact>,
    warnings: Vec<Problem>,
}

impl Accepted {
    /// It records exactly these changes.
    #[track_caller]
    pub fn and_records(self, expected: impl IntoIterator<Item = Change>) {
        let recorded: Vec<_> = self.facts.into_iter().map(|fact| fact.change).collect();
        let expected: Vec<_> = expected.into_iter().collect();
        assert_eq!(recorded, expected);
    }

    /// The kind of each change, in order.
    pub fn kinds(&self) -> Vec<&'static str> {
        self.facts.iter().map(|fact| fact.change.kind()).collect()
    }

    /// A warning has this phrase in its English message.
    #[track_caller]
    pub fn saying(self, phrase: &str) -> Self {
        assert_says(&self.warnings, phrase);
        self
    }
}

/// A step that was refused.
pub(crate) struct Refused {
    problems: Vec<Problem>,
}

impl Refused {
    /// A problem has this phrase in its English message. It tells apart rules that share a code.
    #[track_caller]
    pub fn saying(self, phrase: &str) -> Self {
        assert_says(&self.problems, phrase);
        self
    }
}

#[track_caller]
fn assert_problems(problems: &[Problem], expected: &[(&str, Code)]) {
    let found: Vec<_> = problems
        .iter()
        .map(|problem| (problem.object.as_str(), problem.code))
        .collect();
    assert_eq!(found, expected, "{problems:#?}");
}

#[track_caller]
fn assert_says(problems: &[Problem], phrase: &str) {
    let is_said = problems
        .iter()
        .any(|problem| problem.message.en.contains(phrase));
    assert!(is_said, "“{phrase}” is not in {problems:#?}");
}
