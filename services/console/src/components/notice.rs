//! A few lines that stand out from a page.

use askama::Template;
use shiqu_domain::{Error, Lang};

/// How good a piece of news is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// It was done, or nothing stops it.
    Clear,
    /// It stands, but needs a look.
    Warned,
    /// It was not done.
    Refused,
}

impl Tone {
    /// Its class in the stylesheet.
    pub fn class(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::Warned => "warned",
            Self::Refused => "refused",
        }
    }
}

/// A coloured box of lines. Without lines it shows nothing.
#[derive(Template)]
#[template(path = "components/notice.html")]
pub struct Notice {
    tone: Tone,
    lines: Vec<String>,
}

impl Notice {
    /// A notice with a paragraph for each line.
    pub fn new(tone: Tone, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            tone,
            lines: lines.into_iter().map(Into::into).collect(),
        }
    }

    /// Each problem of an error.
    pub fn refusal(error: &Error, lang: Lang) -> Self {
        Self::refusal_if_any(Some(error), lang)
    }

    /// Each problem of the error, or nothing if there is none.
    pub fn refusal_if_any(error: Option<&Error>, lang: Lang) -> Self {
        let problems = error.map(Error::problems).unwrap_or_default();
        let lines = problems.iter().map(|problem| problem.message.get(lang));
        Self::new(Tone::Refused, lines)
    }
}
