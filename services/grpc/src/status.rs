//! An error as a standard status with typed details.

use std::collections::HashMap;

use shiqu_domain::error::Class;
use shiqu_domain::{Error, Lang};
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

/// Details travel as a header, and most clients refuse more than 8 KiB of those.
const USUAL_DETAIL_BYTES: usize = 4_000;
const LARGEST_DETAIL_BYTES: usize = 4 << 20;
/// What a problem is reckoned to take beside its text and its object's number.
const PROBLEM_OVERHEAD_BYTES: usize = 32;
/// The message is percent-encoded, which triples Chinese.
const MESSAGE_BYTES: usize = 500;

/// How one caller wants to be told of errors.
#[derive(Clone, Copy)]
pub struct Wording {
    pub lang: Lang,
    detail_bytes: usize,
}

impl Wording {
    /// `detail_bytes` is the room for details that the caller asked for, if any.
    pub fn new(lang: Lang, detail_bytes: Option<usize>) -> Self {
        let asked = detail_bytes.unwrap_or(USUAL_DETAIL_BYTES);
        Self {
            lang,
            detail_bytes: asked.clamp(USUAL_DETAIL_BYTES, LARGEST_DETAIL_BYTES),
        }
    }

    /// The status of the error's class, with its own code as the reason in the details.
    pub fn status(self, error: &Error) -> Status {
        let mut message = error.message(self.lang);
        if message.len() > MESSAGE_BYTES {
            message.replace_range(message.floor_char_boundary(MESSAGE_BYTES).., "…");
        }
        let code = status_code(error.code().class());
        Status::with_error_details(code, message, self.details(error))
    }

    /// Counts all the problems, and lists as many as there is room for.
    fn details(self, error: &Error) -> ErrorDetails {
        let problems = error.problems();
        let mut details = ErrorDetails::with_error_info(
            error.code().as_str(),
            shiqu_proto::ERROR_DOMAIN,
            HashMap::from([("problems".to_owned(), problems.len().to_string())]),
        );
        let mut room = self.detail_bytes;
        for problem in problems {
            // Cut to half of the room, even a very long first problem is listed.
            let text = problem.message.get(self.lang);
            let text = &text[..text.floor_char_boundary(self.detail_bytes / 2)];
            let size = text.len() + problem.object.len() + PROBLEM_OVERHEAD_BYTES;
            if size > room {
                break;
            }
            room -= size;
            let code = problem.code.as_str();
            details.add_precondition_failure_violation(code, &problem.object, text);
        }
        details
    }
}

fn status_code(class: Class) -> Code {
    match class {
        Class::Invalid => Code::InvalidArgument,
        Class::NotFound => Code::NotFound,
        Class::Exists => Code::AlreadyExists,
        Class::Rule | Class::Outdated => Code::FailedPrecondition,
        Class::Conflict => Code::Aborted,
        Class::Unauthenticated => Code::Unauthenticated,
        Class::Denied => Code::PermissionDenied,
        Class::Exhausted | Class::Full => Code::ResourceExhausted,
        Class::Unavailable => Code::Unavailable,
        Class::Unknown => Code::Unknown,
        Class::Damaged => Code::DataLoss,
        Class::Internal => Code::Internal,
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Code as Cause, problem, t};

    use super::*;

    #[track_caller]
    fn assert_status(cause: Cause, code: Code, reason: &str) {
        let error = Error::new(cause, t!("it failed", "出错"));
        let status = Wording::new(Lang::En, None).status(&error);
        assert_eq!(status.code(), code);
        let info = status.get_details_error_info().unwrap();
        assert_eq!(info.reason, reason);
        assert_eq!(info.domain, "shiqu");
    }

    #[test]
    fn each_class_of_refusal_has_its_standard_status() {
        assert_status(Cause::InvalidInput, Code::InvalidArgument, "INVALID_INPUT");
        assert_status(Cause::NotFound, Code::NotFound, "NOT_FOUND");
        assert_status(Cause::NumberTaken, Code::AlreadyExists, "NUMBER_TAKEN");
        assert_status(Cause::WrongState, Code::FailedPrecondition, "WRONG_STATE");
        assert_status(Cause::StaleVersion, Code::Aborted, "STALE_VERSION");
        assert_status(
            Cause::Unauthenticated,
            Code::Unauthenticated,
            "UNAUTHENTICATED",
        );
        assert_status(
            Cause::PermissionDenied,
            Code::PermissionDenied,
            "PERMISSION_DENIED",
        );
        assert_status(Cause::Overloaded, Code::ResourceExhausted, "OVERLOADED");
    }

    #[test]
    fn an_outage_says_whether_anything_may_have_been_written() {
        assert_status(Cause::Unavailable, Code::Unavailable, "UNAVAILABLE");
        assert_status(Cause::OutcomeUnknown, Code::Unknown, "OUTCOME_UNKNOWN");
    }

    #[test]
    fn a_fault_that_harms_no_history_is_not_a_loss_of_data() {
        assert_status(Cause::DiskFull, Code::ResourceExhausted, "DISK_FULL");
        assert_status(Cause::NewerFormat, Code::FailedPrecondition, "NEWER_FORMAT");
        assert_status(
            Cause::ProjectionsDamaged,
            Code::Unavailable,
            "PROJECTIONS_DAMAGED",
        );
        assert_status(Cause::StorageFailed, Code::Internal, "STORAGE_FAILED");
    }

    #[test]
    fn a_damaged_copy_is_told_from_a_different_history_by_its_reason() {
        assert_status(Cause::CopyDamaged, Code::DataLoss, "COPY_DAMAGED");
        assert_status(Cause::ChainBroken, Code::DataLoss, "CHAIN_BROKEN");
    }

    #[test]
    fn problems_are_all_counted_and_listed_as_far_as_the_caller_has_room() {
        let problems = (0..500)
            .map(|index| {
                problem!(
                    format!("画{index}"),
                    ConditionUnfit,
                    "is urgent",
                    "急需修复"
                )
            })
            .collect();
        let error = Error::unless_empty(problems).unwrap_err();
        let listed = |status: &Status| {
            status
                .get_details_precondition_failure()
                .unwrap()
                .violations
        };

        let usual = Wording::new(Lang::Zh, None).status(&error);
        assert_eq!(
            usual.get_details_error_info().unwrap().metadata["problems"],
            "500"
        );
        assert!(usual.details().len() < USUAL_DETAIL_BYTES + 500);
        assert!(usual.message().ends_with('…'));
        assert_eq!(listed(&usual)[0].subject, "画0");
        assert_eq!(listed(&usual)[0].description, "画0：急需修复");

        let roomy = Wording::new(Lang::Zh, Some(1 << 20)).status(&error);
        assert_eq!(listed(&roomy).len(), 500);
    }
}
