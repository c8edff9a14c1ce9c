//! An error as a standard status with typed details.

use std::collections::HashMap;

use shiqu_domain::error::Class;
use shiqu_domain::{Error, Lang};
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

/// Details travel as a header, and most clients refuse more than 8 KiB of those.
pub const USUAL_DETAIL_BYTES: usize = 4_000;
pub const LARGEST_DETAIL_BYTES: usize = 4 << 20;
/// The message is percent-encoded, which triples Chinese.
const MESSAGE_BYTES: usize = 500;

pub fn status(error: &Error, lang: Lang, detail_bytes: usize) -> Status {
    let code = match error.code().class() {
        Class::Invalid => Code::InvalidArgument,
        Class::NotFound => Code::NotFound,
        Class::Exists => Code::AlreadyExists,
        Class::Rule => Code::FailedPrecondition,
        Class::Conflict => Code::Aborted,
        Class::Unauthenticated => Code::Unauthenticated,
        Class::Denied => Code::PermissionDenied,
        Class::Exhausted => Code::ResourceExhausted,
        Class::Unavailable => Code::Unavailable,
        Class::Unknown => Code::Unknown,
        Class::Damaged => Code::DataLoss,
        Class::Full => Code::ResourceExhausted,
        Class::Outdated => Code::FailedPrecondition,
        Class::Internal => Code::Internal,
    };
    let (problems, mut room) = (error.problems(), detail_bytes);
    let mut details = ErrorDetails::with_error_info(
        error.code().as_str(),
        "shiqu",
        HashMap::from([("problems".to_owned(), problems.len().to_string())]),
    );
    for problem in problems {
        let text = problem.message.get(lang);
        let text = &text[..text.floor_char_boundary(detail_bytes / 2)];
        let Some(left) = room.checked_sub(text.len() + problem.object.len() + 32) else {
            break;
        };
        details.add_precondition_failure_violation(problem.code.as_str(), &problem.object, text);
        room = left;
    }
    let mut message = error.message(lang);
    if message.len() > MESSAGE_BYTES {
        message.replace_range(message.floor_char_boundary(MESSAGE_BYTES).., "…");
    }
    Status::with_error_details(code, message, details)
}
