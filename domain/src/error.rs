//! One error type for every layer. Its [`Class`] tells a refusal from a conflict from an outage.

use crate::language::{Lang, Text};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What the caller can do about an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// The input is wrong whatever the register holds.
    Invalid,
    NotFound,
    Exists,
    /// A rule forbids it while the register is as it is.
    Rule,
    /// Somebody else got there first: read again, then decide.
    Conflict,
    Unauthenticated,
    Denied,
    /// A stated limit was passed.
    Exhausted,
    /// Nothing was written. Trying again is safe.
    Unavailable,
    /// It may have been written. Try again with the same command id.
    Unknown,
    /// Stored data failed a check.
    Damaged,
    /// There is no room to store it. An operator must make some.
    Full,
    /// The data is sound, but only a later release reads it.
    Outdated,
    /// The node itself failed, and no data is known to be harmed.
    Internal,
}

macro_rules! codes {
    ($($class:ident: $($name:ident $text:literal),+;)+) => {
        /// The stable name of a refusal or a warning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($($name,)+)+ }

        impl Code {
            pub fn as_str(self) -> &'static str {
                match self { $($(Self::$name => $text,)+)+ }
            }

            pub fn class(self) -> Class {
                match self { $($(Self::$name)|+ => Class::$class,)+ }
            }
        }
    };
}

codes! {
    Invalid: InvalidInput "INVALID_INPUT", UnknownTerm "UNKNOWN_TERM", UnreadableFile "UNREADABLE_FILE",
        NumberMissing "NUMBER_MISSING", PriorityUnranked "PRIORITY_UNRANKED", ReasonRequired "REASON_REQUIRED",
        ValueNotListed "VALUE_NOT_LISTED", NotRepeatable "NOT_REPEATABLE", DateForm "DATE_FORM",
        AmbiguousDate "AMBIGUOUS_DATE", IdentifierForm "IDENTIFIER_FORM", PrintedBeforeIssued "PRINTED_BEFORE_ISSUED",
        LanguageCode "LANGUAGE_CODE", FillerValue "FILLER_VALUE", NotInStandard "NOT_IN_STANDARD",
        RowSkipped "ROW_SKIPPED", RaggedRow "RAGGED_ROW", RowUnjoined "ROW_UNJOINED", CellRetyped "CELL_RETYPED",
        EncodingGuessed "ENCODING_GUESSED", StrayQuote "STRAY_QUOTE";
    NotFound: NotFound "NOT_FOUND";
    Exists: NumberTaken "NUMBER_TAKEN", DuplicateNumber "DUPLICATE_NUMBER", AlreadyExists "ALREADY_EXISTS",
        CommandIdReused "COMMAND_ID_REUSED";
    Rule: BookingOverlap "BOOKING_OVERLAP", ConditionUnfit "CONDITION_UNFIT", SelfApproval "SELF_APPROVAL",
        LoanTermExceeded "LOAN_TERM_EXCEEDED", ApprovalRequired "APPROVAL_REQUIRED",
        RecordIncomplete "RECORD_INCOMPLETE", ExportBanned "EXPORT_BANNED", WrongState "WRONG_STATE",
        StateCouncil "STATE_COUNCIL_APPROVAL", BackToBackLoans "BACK_TO_BACK_LOANS", LightExposure "LIGHT_EXPOSURE",
        Superseded "SUPERSEDED", TokenNotShown "TOKEN_NOT_SHOWN";
    Conflict: StaleVersion "STALE_VERSION", ChangedSince "CHANGED_SINCE";
    Unauthenticated: Unauthenticated "UNAUTHENTICATED";
    Denied: PermissionDenied "PERMISSION_DENIED";
    Exhausted: LimitExceeded "LIMIT_EXCEEDED", Overloaded "OVERLOADED", Throttled "THROTTLED";
    Unavailable: Unavailable "UNAVAILABLE", SigningKeyMissing "SIGNING_KEY_MISSING",
        ProjectionsDamaged "PROJECTIONS_DAMAGED";
    Unknown: OutcomeUnknown "OUTCOME_UNKNOWN";
    Damaged: ChainBroken "CHAIN_BROKEN", VerificationFailed "VERIFICATION_FAILED",
        CopyDamaged "COPY_DAMAGED";
    Full: DiskFull "DISK_FULL";
    Outdated: NewerFormat "NEWER_FORMAT";
    Internal: StorageFailed "STORAGE_FAILED";
}

/// One thing that is wrong, or worth a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub code: Code,
    pub message: Text,
    /// The registration number of the object it concerns, or empty.
    pub object: String,
}

impl Problem {
    pub fn new(code: Code, message: Text) -> Self {
        Self {
            code,
            message,
            object: String::new(),
        }
    }

    /// A problem with one object, whose number opens the message.
    pub fn about(number: &str, code: Code, message: Text) -> Self {
        Self {
            code,
            message: message.at(number),
            object: number.to_owned(),
        }
    }
}

/// One or more problems that together stop an operation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}", self.code().as_str(), self.message(Lang::En))]
pub struct Error {
    /// Never empty.
    problems: Vec<Problem>,
}

impl Error {
    pub fn new(code: Code, message: Text) -> Self {
        Problem::new(code, message).into()
    }

    /// Fails with all of `problems`, unless there are none.
    pub fn unless_empty(problems: Vec<Problem>) -> Result<()> {
        if problems.is_empty() {
            Ok(())
        } else {
            Err(Self { problems })
        }
    }

    /// A failure of this node's own disk or database, as a library reports it.
    ///
    /// This is the one place that reads an error's text: RocksDB, tantivy and NATS pass on the
    /// operating system's word for a full disk, and drop its number.
    pub fn storage(cause: impl std::fmt::Display) -> Self {
        const FULL_DISK_PHRASES: [&str; 3] = ["no space left", "file too large", "quota exceeded"];
        let cause = cause.to_string();
        let lower_case = cause.to_lowercase();
        if FULL_DISK_PHRASES
            .iter()
            .any(|phrase| lower_case.contains(phrase))
        {
            return Self::disk_full(cause);
        }
        Self::new(
            Code::StorageFailed,
            crate::t!("storage failed: {cause}", "存储出错（{cause}）"),
        )
    }

    fn disk_full(cause: impl std::fmt::Display) -> Self {
        let message = crate::t!(
            "the disk is full ({cause}); make room, then try again",
            "磁盘空间不足（{cause}）；请腾出空间后重试"
        );
        Self::new(Code::DiskFull, message)
    }

    /// The projections contradict themselves or fail a checksum. The log is not in question.
    pub fn projections_damaged(finding: Text) -> Self {
        let Text { en, zh } = finding;
        let message = crate::t!(
            "the projections are damaged ({en}); they are built again from the log, and nothing is lost",
            "投影已损坏（{zh}）；将从日志重建，不会丢失任何记录"
        );
        Self::new(Code::ProjectionsDamaged, message)
    }

    /// The code of the first problem.
    pub fn code(&self) -> Code {
        self.problems[0].code
    }

    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// Every problem, a line each.
    pub fn message(&self, lang: Lang) -> String {
        self.problems
            .iter()
            .map(|problem| problem.message.get(lang))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self {
            problems: vec![problem],
        }
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        if matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge) {
            return Self::disk_full(cause);
        }
        let Text { en, zh } = Text::from(&cause);
        Self::new(
            Code::StorageFailed,
            crate::t!("storage failed: {en}", "存储出错：{zh}"),
        )
    }
}

/// `error!(NotFound, "no loan {id}", "没有借展 {id}")`: an [`Error`] of one problem.
#[macro_export]
macro_rules! error {
    ($code:ident, $en:literal, $zh:literal $(,)?) => {
        $crate::Error::new($crate::Code::$code, $crate::t!($en, $zh))
    };
}

/// Returns early with an [`error!`](crate::error!).
#[macro_export]
macro_rules! refuse {
    ($code:ident, $en:literal, $zh:literal $(,)?) => {
        return Err($crate::error!($code, $en, $zh))
    };
}

/// `problem!(number, ConditionUnfit, "is urgent", "急需修复")`: a [`Problem`] with one object.
#[macro_export]
macro_rules! problem {
    ($number:expr, $code:ident, $en:literal, $zh:literal $(,)?) => {
        $crate::Problem::about(&$number, $crate::Code::$code, $crate::t!($en, $zh))
    };
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use super::*;

    #[test]
    fn a_full_disk_is_told_from_other_failures_of_storage() {
        let from_rocksdb = "IO error: No space left on device: While appending to file: 000012.log";
        assert_eq!(Error::storage(from_rocksdb).code(), Code::DiskFull);
        assert_eq!(
            Error::storage("IO error: lock held").code(),
            Code::StorageFailed
        );

        let code_of = |kind| Error::from(std::io::Error::from(kind)).code();
        assert_eq!(code_of(ErrorKind::StorageFull), Code::DiskFull);
        assert_eq!(code_of(ErrorKind::QuotaExceeded), Code::DiskFull);
        assert_eq!(code_of(ErrorKind::PermissionDenied), Code::StorageFailed);
    }

    #[test]
    fn the_systems_cause_is_given_in_chinese() {
        let error = Error::from(std::io::Error::from(ErrorKind::PermissionDenied));
        assert_eq!(error.message(Lang::Zh), "存储出错：没有访问权限");
    }
}
