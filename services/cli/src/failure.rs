//! Why a command failed, and the exit status that says so.

use std::process::ExitCode;

use serde_json::{Value, json};
use shiqu_domain::error::Class;
use shiqu_domain::{Code, Error};

use crate::output::{Output, printable};

pub const REFUSED: u8 = 1;
pub const USAGE: u8 = 2;
/// No server, or the outcome is unknown.
pub const UNSURE: u8 = 3;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// An error of this process, not yet put into a language.
    Local(Error),
    Worded {
        status: u8,
        code: String,
        message: String,
        problems: Vec<Value>,
    },
    /// The output has said all that there is to say.
    Quiet(u8),
}

impl Failure {
    pub fn new(status: u8, code: &str, message: impl Into<String>) -> Self {
        Self::Worded {
            status,
            code: code.into(),
            message: message.into(),
            problems: Vec::new(),
        }
    }

    pub fn file(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self::new(
            REFUSED,
            Code::UnreadableFile.as_str(),
            format!("{}: {cause}", path.display()),
        )
    }

    pub fn report(self, output: &Output) -> ExitCode {
        match self {
            Self::Quiet(status) => ExitCode::from(status),
            Self::Local(error) => {
                let status = if matches!(error.code().class(), Class::Unavailable | Class::Unknown)
                {
                    UNSURE
                } else {
                    REFUSED
                };
                Self::new(status, error.code().as_str(), error.message(output.lang)).report(output)
            }
            Self::Worded {
                status,
                code,
                message,
                problems,
            } => {
                if output.json {
                    output.line(json!({ "error": { "code": code, "message": message, "problems": problems } })).ok();
                } else {
                    eprintln!(
                        "{} [{code}] {}",
                        output.lang.pick("error", "错误"),
                        printable(&message)
                    );
                }
                ExitCode::from(status)
            }
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Local(error)
    }
}

impl From<std::io::Error> for Failure {
    fn from(cause: std::io::Error) -> Self {
        // Whoever reads our output, such as `head`, has had enough.
        if cause.kind() == std::io::ErrorKind::BrokenPipe {
            Self::Quiet(0)
        } else {
            Self::Local(cause.into())
        }
    }
}

impl From<serde_json::Error> for Failure {
    fn from(cause: serde_json::Error) -> Self {
        Self::Local(Error::storage(cause))
    }
}
