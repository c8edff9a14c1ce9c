//! What the log holds of a file. Its bytes are stored elsewhere, under its hash.

use serde::{Deserialize, Serialize};

use crate::stored::identity::Digest;
use crate::vocabulary;

vocabulary! {
    AttachmentKind {
        Image = "image", "Image", "影像" | "photo" | "photograph" | "照片" | "数字对象";
        Condition = "condition", "Condition photograph", "现状照片";
        Agreement = "agreement", "Agreement", "协议";
        Document = "document", "Document", "文件";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Attachment {
    pub name: String,
    pub kind: AttachmentKind,
    pub caption: String,
    /// Read from the file's first bytes, never from its name.
    pub media_type: String,
    pub size: u64,
    pub sha256: Digest<32>,
}
