//! Why a command failed, and the exit status that says so.

use std::path::Path;
use std::process::ExitCode;

use shiqu_domain::error::Class;
use shiqu_domain::{Code, Error, Lang, Text};
use shiqu_proto::v1;

pub type Outcome<T = ()> = Result<T, Failure>;

/// The exit statuses that `docs/interfaces.md` promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// Refused, in whole or in part, or a verification failed.
    Refused = 1,
    Usage = 2,
    /// No server, or the outcome is unknown.
    Unsure = 3,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// What stopped a command.
#[derive(Debug)]
pub enum Failure {
    /// An error of this process.
    Local(Error),
    /// The arguments or the settings are wrong.
    Usage(Text),
    /// The server cannot have its address. Nothing is in doubt, so this is not [`Exit::Unsure`].
    CannotListen(Text),
    /// The server refused, or the call broke off.
    Remote(Complaint),
    /// The output has already said what was refused, or what failed a check.
    AlreadyReported,
    /// Whoever reads our output, such as `head`, has had enough.
    OutputClosed,
}

/// A failure in the user's language.
#[derive(Debug)]
pub struct Complaint {
    pub exit: Exit,
    /// Text, since a later release of the server may have codes that this one lacks.
    pub code: String,
    pub message: String,
    /// Each thing that the server found wrong.
    pub problems: Vec<v1::Note>,
}

impl Failure {
    /// A file that the user named cannot be used.
    pub fn file(path: &Path, cause: impl Into<Text>) -> Self {
        let message = cause.into().at(&path.display().to_string());
        Self::Local(Error::new(Code::UnreadableFile, message))
    }

    /// The status that its cause calls for.
    pub fn exit(&self) -> Exit {
        match self {
            Self::Local(error) => match error.code().class() {
                Class::Unavailable | Class::Unknown => Exit::Unsure,
                _ => Exit::Refused,
            },
            Self::Usage(_) => Exit::Usage,
            Self::CannotListen(_) | Self::AlreadyReported => Exit::Refused,
            Self::Remote(complaint) => complaint.exit,
            Self::OutputClosed => Exit::Done,
        }
    }

    /// What to tell the user, if anything is left to tell.
    pub fn complaint(self, lang: Lang) -> Option<Complaint> {
        let exit = self.exit();
        let error = match self {
            Self::Local(error) => error,
            Self::Usage(message) => Error::new(Code::InvalidInput, message),
            Self::CannotListen(message) => Error::new(Code::Unavailable, message),
            Self::Remote(complaint) => return Some(complaint),
            Self::AlreadyReported | Self::OutputClosed => return None,
        };
        Some(Complaint {
            exit,
            code: error.code().as_str().to_owned(),
            message: error.message(lang),
            problems: Vec::new(),
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Local(error)
    }
}

impl From<std::io::Error> for Failure {
    fn from(cause: std::io::Error) -> Self {
        if cause.kind() == std::io::ErrorKind::BrokenPipe {
            Self::OutputClosed
        } else {
            Self::Local(cause.into())
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use shiqu_domain::t;

    use super::*;

    #[test]
    fn only_an_outage_or_an_unknown_outcome_is_unsure() {
        let exit = |code| Failure::from(Error::new(code, t!("it failed", "出错"))).exit();
        assert_eq!(exit(Code::Unavailable), Exit::Unsure);
        assert_eq!(exit(Code::OutcomeUnknown), Exit::Unsure);
        assert_eq!(exit(Code::DiskFull), Exit::Refused);
        assert_eq!(exit(Code::NewerFormat), Exit::Refused);
        assert_eq!(exit(Code::StorageFailed), Exit::Refused);
    }

    #[test]
    fn a_reader_that_has_had_enough_is_no_failure() {
        let failure = Failure::from(std::io::Error::from(ErrorKind::BrokenPipe));
        assert_eq!(failure.exit(), Exit::Done);
        assert!(failure.complaint(Lang::En).is_none());
    }

    #[test]
    fn a_missing_file_is_named_with_its_cause_in_chinese() {
        let cause = std::io::Error::from(ErrorKind::NotFound);
        let complaint = Failure::file("总账.csv".as_ref(), &cause)
            .complaint(Lang::Zh)
            .unwrap();
        assert_eq!(complaint.exit, Exit::Refused);
        assert_eq!(complaint.code, "UNREADABLE_FILE");
        assert_eq!(complaint.message, "总账.csv：文件或目录不存在");
    }
}
