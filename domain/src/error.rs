//! One error type for every layer. Its [`Code`] is its cause, and its [`Class`] what to do about
//! it.

use crate::language::{Lang, Text};
use crate::t;

/// The outcome of anything that can be refused or can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What the caller can do about an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// The input is wrong whatever the register holds.
    Invalid,
    /// What it names is not in the register.
    NotFound,
    /// What it would make is there already.
    Exists,
    /// A rule forbids it while the register is as it is.
    Rule,
    /// Somebody else got there first: read again, then decide.
    Conflict,
    /// Nobody knows who is asking: sign in, or give a valid token.
    Unauthenticated,
    /// The caller may not do it.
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

/// Declares [`Code`]: each class, with its codes and their published names.
macro_rules! codes {
    ($($class:ident {
        $($(#[$doc:meta])* $name:ident = $text:literal,)+
    })+) => {
        /// The stable name of a refusal, a failure or a warning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {$($(
            $(#[$doc])*
            $name,
        )+)+}

        impl Code {
            /// The name that programs see. It never changes.
            pub fn as_str(self) -> &'static str {
                match self { $($(Self::$name => $text,)+)+ }
            }

            /// What the caller can do about it.
            pub fn class(self) -> Class {
                match self { $($(Self::$name)|+ => Class::$class,)+ }
            }
        }
    };
}

codes! {
    Invalid {
        /// A value is not of the kind that was asked for.
        InvalidInput = "INVALID_INPUT",
        /// The profile has no such term.
        UnknownTerm = "UNKNOWN_TERM",
        /// A file cannot be opened, or is in no format that is read.
        UnreadableFile = "UNREADABLE_FILE",
        /// A row has no registration number.
        NumberMissing = "NUMBER_MISSING",
        /// The wording of a priority names none of the three.
        PriorityUnranked = "PRIORITY_UNRANKED",
        /// The command needs a reason.
        ReasonRequired = "REASON_REQUIRED",
        /// A value is not in its term's list.
        ValueNotListed = "VALUE_NOT_LISTED",
        /// A term that may be given once is given again.
        NotRepeatable = "NOT_REPEATABLE",
        /// A date cannot be read, or is not in the form that its term asks for.
        DateForm = "DATE_FORM",
        /// A date has several readings.
        AmbiguousDate = "AMBIGUOUS_DATE",
        /// An identifier is not in the form that its term asks for.
        IdentifierForm = "IDENTIFIER_FORM",
        /// A book is said to have been printed before it was published.
        PrintedBeforeIssued = "PRINTED_BEFORE_ISSUED",
        /// A language is not given by its ISO 639-2 code.
        LanguageCode = "LANGUAGE_CODE",
        /// A word such as “N/A” stands where there is nothing to say.
        FillerValue = "FILLER_VALUE",
        /// The standard has no such element or attribute.
        NotInStandard = "NOT_IN_STANDARD",
        /// A row of a table was not read as a record.
        RowSkipped = "ROW_SKIPPED",
        /// A row has more or fewer cells than the header.
        RaggedRow = "RAGGED_ROW",
        /// A row of a side table belongs to no record.
        RowUnjoined = "ROW_UNJOINED",
        /// A spreadsheet may have changed a cell into a number or a date.
        CellRetyped = "CELL_RETYPED",
        /// A row that was read is hidden, or has text that is struck through.
        RowDisowned = "ROW_DISOWNED",
        /// A workbook has something that is not imported, such as comments.
        PartNotRead = "PART_NOT_READ",
        /// A file does not say what its encoding is.
        EncodingGuessed = "ENCODING_GUESSED",
        /// A quotation mark may have joined cells or rows.
        StrayQuote = "STRAY_QUOTE",
        /// A qualifier or an attribute could belong to several values, and is paired with none.
        GroupAmbiguous = "GROUP_AMBIGUOUS",
        /// Qualifiers or attributes went with the value that they belonged to.
        QualifierDropped = "QUALIFIER_DROPPED",
        /// A line of provenance or of exhibitions was added to the others, and replaced none.
        LineAppended = "LINE_APPENDED",
        /// A header such as 位置 was read as a qualifier of the column before it.
        BareLabel = "BARE_LABEL",
        /// A link is not a URI.
        LinkForm = "LINK_FORM",
        /// A measurement has no unit.
        UnitMissing = "UNIT_MISSING",
        /// A relation names an id that no record has.
        RelationUnresolved = "RELATION_UNRESOLVED",
        /// An export has storage places, since the museum has no name to put in their stead.
        StoragePlacesExported = "STORAGE_PLACES_EXPORTED",
        /// Two dates of one record cannot both be true.
        DatesDisagree = "DATES_DISAGREE",
        /// A workbook has a formula, and not what it comes to.
        FormulaUncomputed = "FORMULA_UNCOMPUTED",
        /// A header says something that was not understood, or may be no header at all.
        HeaderUnclear = "HEADER_UNCLEAR",
        /// A cell is blank, and the value that the register has for it stays.
        BlankKept = "BLANK_KEPT",
        /// A row that was imported before would be read in another way today.
        ReadDifferently = "READ_DIFFERENTLY",
        /// A row of a repeated import was left out, since its object has changed since.
        NotRepeated = "NOT_REPEATED",
        /// A backup was written without an attachment, which is missing or changed.
        BackupIncomplete = "BACKUP_INCOMPLETE",
        /// A row speaks of a set, and its object is not made a part of it.
        SetNotMade = "SET_NOT_MADE",
        /// A value has no place in the list or the column that a form offers for it.
        DoesNotFit = "DOES_NOT_FIT",
        /// The point in a number may mark its thousands.
        AmbiguousNumber = "AMBIGUOUS_NUMBER",
        /// A cell is kept as a local field, and the register does not act on what it says.
        KeptAsLocal = "KEPT_AS_LOCAL",
        /// An update leaves a term with fewer values than it had.
        ValuesDropped = "VALUES_DROPPED",
        /// A row gives one size, and the record has another for it inside a longer text.
        SizesDisagree = "SIZES_DISAGREE",
    }
    NotFound {
        /// Nothing has that number, id or name.
        NotFound = "NOT_FOUND",
    }
    Exists {
        /// Another object has, or once had, the number.
        NumberTaken = "NUMBER_TAKEN",
        /// Two rows of one import have the same number.
        DuplicateNumber = "DUPLICATE_NUMBER",
        /// Two numbers differ only in a dash, a leading zero or something that cannot be seen.
        NumbersAlike = "NUMBERS_ALIKE",
        /// A new place differs from another only in how it is written.
        PlacesAlike = "PLACES_ALIKE",
        /// Several attachments have the name that was asked for.
        NameShared = "NAME_SHARED",
        /// A row already made an object, under another number.
        RowAlreadyImported = "ROW_ALREADY_IMPORTED",
        /// The id or name is in use.
        AlreadyExists = "ALREADY_EXISTS",
        /// Another command was given under the same id.
        CommandIdReused = "COMMAND_ID_REUSED",
    }
    Rule {
        /// Something else has the object on those days.
        BookingOverlap = "BOOKING_OVERLAP",
        /// The object's condition does not allow it.
        ConditionUnfit = "CONDITION_UNFIT",
        /// Whoever asked for it, or did it, may not also approve it.
        SelfApproval = "SELF_APPROVAL",
        /// The loan would run for longer than the policy allows.
        LoanTermExceeded = "LOAN_TERM_EXCEEDED",
        /// An agreement, a filing or an approval is missing.
        ApprovalRequired = "APPROVAL_REQUIRED",
        /// The record lacks a mandatory element.
        RecordIncomplete = "RECORD_INCOMPLETE",
        /// The object may not leave the country.
        ExportBanned = "EXPORT_BANNED",
        /// It is not at the stage that the command needs.
        WrongState = "WRONG_STATE",
        /// So many objects of grade one go abroad only with the State Council's approval.
        StateCouncil = "STATE_COUNCIL_APPROVAL",
        /// A loan follows another so closely that the two may be one.
        BackToBackLoans = "BACK_TO_BACK_LOANS",
        /// The object would be on show for more days than the policy advises.
        LightExposure = "LIGHT_EXPOSURE",
        /// The entry is kept, but one of a later day still counts.
        Superseded = "SUPERSEDED",
        /// A step is dated before the one that it follows.
        OutOfOrder = "OUT_OF_ORDER",
        /// A step is dated outside the period of its loan, exhibition, use or deposit.
        OutsidePeriod = "OUTSIDE_PERIOD",
        /// A step is about a set, and leaves some of its parts as they were.
        PartsLeft = "PARTS_LEFT",
        /// An object is a part of a set that was deaccessioned.
        SetDeaccessioned = "SET_DEACCESSIONED",
        /// The command was repeated, and its token cannot be shown again.
        TokenNotShown = "TOKEN_NOT_SHOWN",
    }
    Conflict {
        /// The record was written after the version that the caller read.
        StaleVersion = "STALE_VERSION",
        /// What is to be undone, or was edited in an export, has changed since.
        ChangedSince = "CHANGED_SINCE",
    }
    Unauthenticated {
        /// The token, session or password is missing, wrong or no longer valid.
        Unauthenticated = "UNAUTHENTICATED",
    }
    Denied {
        /// The caller's role lacks the right.
        PermissionDenied = "PERMISSION_DENIED",
        /// The policy wants a second factor of the caller's role, and the caller has set none.
        SecondFactorRequired = "SECOND_FACTOR_REQUIRED",
    }
    Exhausted {
        /// An input is larger than its stated limit.
        LimitExceeded = "LIMIT_EXCEEDED",
        /// Too many commands are waiting.
        Overloaded = "OVERLOADED",
        /// There were too many attempts.
        Throttled = "THROTTLED",
    }
    Unavailable {
        /// The server or NATS cannot be reached, or is stopping.
        Unavailable = "UNAVAILABLE",
        /// The node lacks the key with which to seal.
        SigningKeyMissing = "SIGNING_KEY_MISSING",
        /// The projections failed a check. They are built again from the log.
        ProjectionsDamaged = "PROJECTIONS_DAMAGED",
    }
    Unknown {
        /// The command may or may not have been recorded.
        OutcomeUnknown = "OUTCOME_UNKNOWN",
    }
    Damaged {
        /// The stream is not the history that this node knows, or is set to lose events.
        ChainBroken = "CHAIN_BROKEN",
        /// A seal, a proof or a hash does not hold.
        VerificationFailed = "VERIFICATION_FAILED",
        /// This node's own copy of the log cannot be read. That says nothing of the stream.
        CopyDamaged = "COPY_DAMAGED",
    }
    Full {
        /// A disk or a quota is full.
        DiskFull = "DISK_FULL",
    }
    Outdated {
        /// A later release wrote the data.
        NewerFormat = "NEWER_FORMAT",
    }
    Internal {
        /// A file or a database failed in some other way, or the program itself did.
        StorageFailed = "STORAGE_FAILED",
    }
}

/// One thing that is wrong, or worth a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Its cause.
    pub code: Code,
    /// Its place and cause, for a person.
    pub message: Text,
    /// The registration number of the object it concerns, or empty.
    pub object: String,
}

impl Problem {
    /// A problem with no one object.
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
    /// An error of one problem.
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
            t!("storage failed: {cause}", "存储出错（{cause}）"),
        )
    }

    /// A fault of this program, such as a panic, in the words of whatever caught it.
    /// It shares the released code for a node's own failures, `STORAGE_FAILED`.
    pub fn internal(cause: impl std::fmt::Display) -> Self {
        let message = t!(
            "the server failed internally ({cause})",
            "服务器内部出错（{cause}）"
        );
        Self::new(Code::StorageFailed, message)
    }

    fn disk_full(cause: impl std::fmt::Display) -> Self {
        let message = t!(
            "the disk is full ({cause}); make room, then try again",
            "磁盘空间不足（{cause}）；请腾出空间后重试"
        );
        Self::new(Code::DiskFull, message)
    }

    /// The projections contradict themselves or fail a checksum. The log is not in question.
    pub fn projections_damaged(finding: Text) -> Self {
        let Text { en, zh } = finding;
        let message = t!(
            "the projections are damaged ({en}); they are built again from the log, and nothing is lost",
            "投影已损坏（{zh}）；将从日志重建，不会丢失任何记录"
        );
        Self::new(Code::ProjectionsDamaged, message)
    }

    /// The code of the first problem.
    pub fn code(&self) -> Code {
        self.problems[0].code
    }

    /// Every problem, in the order in which they were found. There is at least one.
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
            t!("storage failed: {en}", "存储出错：{zh}"),
        )
    }
}

/// `error!(NotFound, "no loan {id}", "没有借展 {id}")`: an [`Error`] of one problem.
#[macro_export]
macro_rules! error {
    ($code:ident, $en:literal, $zh:literal $(,)?) => {
        $crate::error::Error::new($crate::error::Code::$code, $crate::t!($en, $zh))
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
        $crate::error::Problem::about(&$number, $crate::error::Code::$code, $crate::t!($en, $zh))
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
