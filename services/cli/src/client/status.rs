//! What the status of a failed call means to the user.

use shiqu_domain::{Code, Lang, t};
use shiqu_proto::v1;
use tonic::Status;
use tonic_types::StatusExt;

use crate::failure::{Complaint, Exit};

/// What is known of a call, apart from how it ended.
pub struct Attempt<'a> {
    pub url: &'a str,
    pub lang: Lang,
    /// Of a write, so that an unknown outcome can say how to repeat it.
    pub command_id: Option<String>,
}

impl Attempt<'_> {
    /// A status with Shiqu's details is the server's answer, whatever its code. Any other comes
    /// from the transport, and then nobody knows whether a write took place.
    pub fn complaint(&self, status: &Status) -> Complaint {
        let mut complaint = match status.get_details_error_info() {
            Some(info) if info.domain == shiqu_proto::ERROR_DOMAIN => answered(status, info.reason),
            _ => self.unanswered(status),
        };
        if complaint.exit == Exit::Unsure
            && let Some(id) = &self.command_id
        {
            let advice = t!(
                "\nTo be sure that it happens once, repeat it with --command-id {id}",
                "\n为确保只执行一次，请加上 --command-id {id} 重试"
            );
            complaint.message += advice.get(self.lang);
        }
        complaint
    }

    fn unanswered(&self, status: &Status) -> Complaint {
        let url = self.url;
        let cause = status.message();
        let complaint = |exit, code: Code, message: shiqu_domain::Text| Complaint {
            exit,
            code: code.as_str().to_owned(),
            message: message.get(self.lang).to_owned(),
            problems: Vec::new(),
        };
        // This is how tonic turns away a message that is too large, before Shiqu has seen it.
        if status.code() == tonic::Code::OutOfRange {
            let message = t!("{url}: {cause}", "{url}：请求的内容过大（{cause}）");
            return complaint(Exit::Refused, Code::LimitExceeded, message);
        }
        let code = match self.command_id {
            Some(_) => Code::OutcomeUnknown,
            None => Code::Unavailable,
        };
        let message = t!("{url}: {cause}", "{url}：未能得到服务器的答复（{cause}）");
        complaint(Exit::Unsure, code, message)
    }
}

/// The server's own words, which are already in the user's language.
fn answered(status: &Status, reason: String) -> Complaint {
    let mut problems = Vec::new();
    if let Some(failure) = status.get_details_precondition_failure() {
        for violation in failure.violations {
            problems.push(v1::Note {
                code: violation.r#type,
                number: violation.subject,
                message: violation.description,
            });
        }
    }
    // The status's own message is cut short, so it serves only if no problem is listed.
    let lines: Vec<_> = problems
        .iter()
        .map(|problem| problem.message.as_str())
        .collect();
    let message = if lines.is_empty() {
        status.message().to_owned()
    } else {
        lines.join("\n")
    };
    // The server gives these two codes to an outage and to an unknown outcome, and to nothing else.
    let exit = match status.code() {
        tonic::Code::Unavailable | tonic::Code::Unknown => Exit::Unsure,
        _ => Exit::Refused,
    };
    Complaint {
        exit,
        code: reason,
        message,
        problems,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use tonic::Code::{
        DataLoss, FailedPrecondition, Internal, OutOfRange, ResourceExhausted, Unavailable, Unknown,
    };
    use tonic_types::ErrorDetails;

    use super::*;

    fn with_details(code: tonic::Code, reason: &str, domain: &str) -> Status {
        let mut details = ErrorDetails::with_error_info(reason, domain, HashMap::new());
        details.add_precondition_failure_violation(reason, "画1", "the whole message");
        Status::with_error_details(code, "the whole…", details)
    }

    fn of_a_write(status: &Status) -> Complaint {
        let attempt = Attempt {
            url: "http://museum",
            lang: Lang::En,
            command_id: Some("once".into()),
        };
        attempt.complaint(status)
    }

    #[test]
    fn a_fault_that_the_server_names_is_a_refusal_with_that_code() {
        for (code, reason) in [
            (Internal, "STORAGE_FAILED"),
            (FailedPrecondition, "NEWER_FORMAT"),
            (ResourceExhausted, "DISK_FULL"),
            (DataLoss, "COPY_DAMAGED"),
            (FailedPrecondition, "A_RULE_OF_A_LATER_RELEASE"),
        ] {
            let complaint = of_a_write(&with_details(code, reason, "shiqu"));
            assert_eq!(complaint.exit, Exit::Refused);
            assert_eq!(complaint.code, reason);
            assert_eq!(complaint.message, "the whole message");
            assert_eq!(complaint.problems[0].number, "画1");
        }
    }

    #[test]
    fn an_outage_or_an_unknown_outcome_says_how_to_repeat_the_write() {
        for (code, reason) in [(Unavailable, "UNAVAILABLE"), (Unknown, "OUTCOME_UNKNOWN")] {
            let complaint = of_a_write(&with_details(code, reason, "shiqu"));
            assert_eq!(complaint.exit, Exit::Unsure);
            assert_eq!(complaint.code, reason);
            assert!(complaint.message.ends_with("--command-id once"));
        }
    }

    #[test]
    fn a_write_that_shiqu_did_not_answer_has_an_unknown_outcome() {
        for status in [
            Status::new(Internal, "h2 protocol error"),
            with_details(ResourceExhausted, "RATE_LIMITED", "proxy.example"),
        ] {
            let complaint = of_a_write(&status);
            assert_eq!(complaint.exit, Exit::Unsure);
            assert_eq!(complaint.code, "OUTCOME_UNKNOWN");
        }
    }

    #[test]
    fn a_question_that_shiqu_did_not_answer_found_no_server() {
        let attempt = Attempt {
            url: "http://museum",
            lang: Lang::Zh,
            command_id: None,
        };
        let complaint = attempt.complaint(&Status::new(Internal, "h2"));
        assert_eq!(complaint.exit, Exit::Unsure);
        assert_eq!(complaint.code, "UNAVAILABLE");
        assert_eq!(
            complaint.message,
            "http://museum：未能得到服务器的答复（h2）"
        );
    }

    #[test]
    fn a_message_that_is_too_large_was_refused() {
        let complaint = of_a_write(&Status::new(OutOfRange, "too large"));
        assert_eq!(complaint.exit, Exit::Refused);
        assert_eq!(complaint.code, "LIMIT_EXCEEDED");
    }
}
