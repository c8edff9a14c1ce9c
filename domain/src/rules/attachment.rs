//! Files kept with an object or a loan. The event holds the hash; the bytes are stored elsewhere.

use serde::Serialize;

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::form::Request;
use crate::state::entry::{Body, Entry};
use crate::stored::attachment::{Attachment, AttachmentKind};
use crate::stored::entry::Kind;
use crate::stored::identity::Digest;
use crate::{form, number, refuse};

/// The media type of a file that starts with these bytes, of which twelve are enough.
///
/// Only JPEG, PNG, GIF and WebP are named, since a browser may show inline whatever is. Anything
/// else is `application/octet-stream`.
pub fn media_type(start: &[u8]) -> &'static str {
    // Between `RIFF` and the name of the format stand four bytes of length.
    let is_webp = start.starts_with(b"RIFF") && start.get(8..12) == Some(b"WEBP");
    if start.starts_with(b"\xFF\xD8\xFF") {
        "image/jpeg"
    } else if start.starts_with(b"\x89PNG") {
        "image/png"
    } else if start.starts_with(b"GIF8") {
        "image/gif"
    } else if is_webp {
        "image/webp"
    } else {
        "application/octet-stream"
    }
}

form! {
    /// It names either an object or a loan.
    AttachFile "Attach a file", "添加附件" {
        may number: Text => "Registration number", "总登记号";
        may loan: Text => "Loan id", "借展编号";
        need name: Text => "File name", "文件名";
        may kind: Choice<AttachmentKind> => "Kind", "类别";
        may caption: Text => "Caption", "说明";
    }
}

/// What was learnt by reading the file.
#[derive(Clone, Debug, Serialize)]
pub struct Content {
    /// What [`media_type`] gives for its first bytes.
    pub media_type: &'static str,
    /// Its length in bytes.
    pub size: u64,
    /// The hash of all its bytes, under which they are stored.
    pub sha256: Digest<32>,
}

impl AttachFile {
    /// Validates the request and records the file, unless the same attachment is there already.
    ///
    /// It fails unless exactly one of an object and a loan is named, and that one exists.
    pub fn decide(&self, content: &Content, decision: &mut Decision<'_>) -> Result<()> {
        self.validate()?;
        let attachment = self.attachment(content)?;
        let names_an_object = !self.number.is_empty();
        let names_a_loan = !self.loan.is_empty();
        if names_an_object == names_a_loan {
            refuse!(
                InvalidInput,
                "name either an object or a loan",
                "请指定一件藏品或一项借展"
            );
        }
        if names_an_object {
            self.attach_to_object(decision, attachment)
        } else {
            self.attach_to_loan(decision, attachment)
        }
    }

    fn attachment(&self, content: &Content) -> Result<Attachment> {
        let without_folders = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let name = number::checked(without_folders)?;
        let usual_kind = if !self.loan.is_empty() {
            AttachmentKind::Agreement
        } else if content.media_type.starts_with("image/") {
            AttachmentKind::Image
        } else {
            AttachmentKind::Document
        };
        Ok(Attachment {
            name: name.to_owned(),
            kind: AttachmentKind::parse_optional(&self.kind, "kind")?.unwrap_or(usual_kind),
            caption: self.caption.trim().to_owned(),
            media_type: content.media_type.to_owned(),
            size: content.size,
            sha256: content.sha256,
        })
    }

    fn attach_to_object(&self, decision: &mut Decision<'_>, attachment: Attachment) -> Result<()> {
        let object = decision.register.numbered(&self.number)?.id;
        let attached = decision.register.entries(object, Kind::Attachment)?;
        let is_same =
            |entry: &Entry| matches!(&entry.body, Body::Attachment(old) if *old == attachment);
        if !attached.iter().any(is_same) {
            decision.emit(Change::FileAttached { object, attachment });
        }
        Ok(())
    }

    fn attach_to_loan(&self, decision: &mut Decision<'_>, attachment: Attachment) -> Result<()> {
        let loan = decision.register.loan(&self.loan)?;
        if !loan.attachments.contains(&attachment) {
            decision.emit(Change::FileAttachedToLoan {
                id: loan.id,
                attachment,
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    const PLAIN_BYTES: &str = "application/octet-stream";

    fn file(number: &str, loan: &str) -> AttachFile {
        AttachFile {
            number: number.into(),
            loan: loan.into(),
            name: r"C:\photos/2024\front".into(),
            ..AttachFile::default()
        }
    }

    fn attach(request: AttachFile, media_type: &'static str) -> Step {
        let content = Content {
            media_type,
            size: 3,
            sha256: Digest([1; 32]),
        };
        Step::deciding(move |decision| request.decide(&content, decision))
    }

    fn attachment(kind: AttachmentKind, media_type: &str) -> Attachment {
        Attachment {
            name: "front".into(),
            kind,
            caption: String::new(),
            media_type: media_type.into(),
            size: 3,
            sha256: Digest([1; 32]),
        }
    }

    fn attached(kind: AttachmentKind, media_type: &str) -> Change {
        Change::FileAttached {
            object: A,
            attachment: attachment(kind, media_type),
        }
    }

    fn given_a_loan() -> Scenario {
        given_objects().and(request("L1", "2024-07-01", "2024-07-31", &["A"]))
    }

    #[test]
    fn four_formats_of_picture_are_known_by_their_first_bytes() {
        assert_eq!(media_type(b"\xFF\xD8\xFF\xE0"), "image/jpeg");
        assert_eq!(media_type(b"\x89PNG\r\n"), "image/png");
        assert_eq!(media_type(b"GIF89a"), "image/gif");
        assert_eq!(media_type(b"RIFF\x10\0\0\0WEBP"), "image/webp");
    }

    #[test]
    fn whatever_else_is_plain_bytes_even_if_it_nearly_is_a_picture() {
        let others: [&[u8]; 7] = [
            b"",
            b"<svg xmlns=",
            b"%PDF-1.7",
            b"GIFT of Mr Li",
            b"<script>WEBP",
            b"RIFF\x10\0\0\0WAVE",
            b"RIFF\x10\0\0\0WEB",
        ];
        for start in others {
            assert_eq!(media_type(start), PLAIN_BYTES, "{start:?}");
        }
    }

    #[test]
    fn a_picture_of_an_object_is_an_image_and_any_other_file_a_document() {
        let history = given_objects();
        history
            .when(attach(file("A", ""), "image/png"))
            .then([attached(AttachmentKind::Image, "image/png")]);
        history
            .when(attach(file("A", ""), PLAIN_BYTES))
            .then([attached(AttachmentKind::Document, PLAIN_BYTES)]);
    }

    #[test]
    fn a_kind_that_is_given_overrules_the_usual_one() {
        let photograph = AttachFile {
            kind: "condition".into(),
            ..file("A", "")
        };
        given_objects()
            .when(attach(photograph, "image/png"))
            .then([attached(AttachmentKind::Condition, "image/png")]);
    }

    #[test]
    fn any_file_of_a_loan_is_its_agreement() {
        given_a_loan()
            .when(attach(file("", "l1"), "image/png"))
            .then([Change::FileAttachedToLoan {
                id: "L1".into(),
                attachment: attachment(AttachmentKind::Agreement, "image/png"),
            }]);
    }

    #[test]
    fn the_same_file_is_attached_once() {
        for request in [file("A", ""), file("", "L1")] {
            let step = attach(request, PLAIN_BYTES);
            given_a_loan()
                .and(step.clone())
                .when(step)
                .then_nothing_changes();
        }
    }

    #[test]
    fn a_file_belongs_to_exactly_one_of_an_object_and_a_loan() {
        for request in [file("", ""), file("A", "L1")] {
            given_a_loan()
                .when(attach(request, PLAIN_BYTES))
                .then_refused(Code::InvalidInput)
                .saying("either an object or a loan");
        }
    }
}
