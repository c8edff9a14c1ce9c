//! Files kept with an object or a loan. The event holds the hash; the bytes are stored elsewhere.

use serde::Serialize;

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::form::Request;
use crate::state::entry::Body;
use crate::stored::attachment::{Attachment, AttachmentKind};
use crate::stored::entry::Kind;
use crate::stored::identity::Digest;
use crate::{form, number, refuse};

/// The media type of the formats that a browser can show safely; anything else is plain bytes.
pub fn media_type(start: &[u8]) -> &'static str {
    match start {
        [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
        [0x89, b'P', b'N', b'G', ..] => "image/png",
        [b'G', b'I', b'F', b'8', ..] => "image/gif",
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => "image/webp",
        _ => "application/octet-stream",
    }
}

form! {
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
    pub media_type: &'static str,
    pub size: u64,
    pub sha256: Digest<32>,
}

impl AttachFile {
    pub fn decide(&self, content: &Content, decision: &mut Decision<'_>) -> Result<()> {
        self.validate()?;
        let name =
            number::checked(self.name.rsplit(['/', '\\']).next().unwrap_or_default())?.to_owned();
        let usual = match content.media_type.starts_with("image/") {
            _ if !self.loan.is_empty() => AttachmentKind::Agreement,
            true => AttachmentKind::Image,
            false => AttachmentKind::Document,
        };
        let attachment = Attachment {
            name,
            kind: AttachmentKind::parse_optional(&self.kind, "kind")?.unwrap_or(usual),
            caption: self.caption.trim().to_owned(),
            media_type: content.media_type.to_owned(),
            size: content.size,
            sha256: content.sha256,
        };
        match (self.number.is_empty(), self.loan.is_empty()) {
            (false, true) => {
                let object = decision.register.numbered(&self.number)?.id;
                let held = decision.register.entries(object, Kind::Attachment)?;
                if !held.iter().any(
                    |entry| matches!(&entry.body, Body::Attachment(same) if *same == attachment),
                ) {
                    decision.emit(Change::FileAttached { object, attachment });
                }
            }
            (true, false) => {
                let loan = decision.register.loan(&self.loan)?;
                if !loan.attachments.contains(&attachment) {
                    decision.emit(Change::FileAttachedToLoan {
                        id: loan.id,
                        attachment,
                    });
                }
            }
            _ => refuse!(
                InvalidInput,
                "name either an object or a loan",
                "请指定一件藏品或一项借展"
            ),
        }
        Ok(())
    }
}
