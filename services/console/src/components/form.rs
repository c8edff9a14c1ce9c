//! The parts of a form that its user does not see, or that every command has.

use askama::Template;
use shiqu_domain::Lang;
use shiqu_domain::command::CommandKind;

use super::input::Input;
use crate::values::{Key, Values};
use crate::{forgery, meta};

/// A value that a form sends without showing it.
#[derive(Template)]
#[template(path = "components/hidden.html")]
pub struct Hidden {
    name: String,
    value: String,
}

impl Hidden {
    /// Sends `value` under the name `key`.
    pub fn new(key: impl Key, value: impl ToString) -> Self {
        Self {
            name: key.key().into(),
            value: value.to_string(),
        }
    }

    /// Passes on the value that `values` has under the name `key`.
    pub fn kept(key: impl Key, values: &Values) -> Self {
        Self::new(key.key(), values.get(key.key()))
    }
}

/// The hidden inputs of a form that writes. They must stand before its files.
#[derive(Template)]
#[template(path = "components/tokens.html")]
pub struct Tokens {
    /// The session's [`forgery::token`].
    pub against_forgery: String,
    /// The id under which the command is recorded once, however often the form is sent.
    pub command_id: String,
}

/// The inputs that [`meta::read`] reads: why, when, and which event it corrects.
#[derive(Template)]
#[template(path = "components/for_the_record.html")]
pub struct ForTheRecord<'a> {
    lang: Lang,
    values: &'a Values,
    can_correct: bool,
}

impl<'a> ForTheRecord<'a> {
    /// Asks for the corrected event only if a command of this kind can correct one.
    pub fn new(kind: &CommandKind, values: &'a Values, lang: Lang) -> Self {
        Self {
            lang,
            values,
            can_correct: kind.can_correct,
        }
    }
}
