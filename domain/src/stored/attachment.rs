//! What the log holds of a file. Its bytes are stored elsewhere, under its hash.

use serde::{Deserialize, Serialize};

use crate::stored::identity::Digest;
use crate::vocabulary;

vocabulary! {
    /// What a file is of. A viewer sees only images.
    AttachmentKind {
        Image = "image", "Image", "影像" | "photo" | "photograph" | "照片" | "数字对象";
        Condition = "condition", "Condition photograph", "现状照片";
        Agreement = "agreement", "Agreement", "协议";
        Document = "document", "Document", "文件";
    }
}

/// One file, as it was attached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Attachment {
    /// The file's name, as the user gave it.
    pub name: String,
    /// What it is of.
    pub kind: AttachmentKind,
    /// What it shows, or empty.
    pub caption: String,
    /// Read from the file's first bytes, never from its name.
    pub media_type: String,
    /// In bytes.
    pub size: u64,
    /// The hash under which its bytes are stored.
    pub sha256: Digest<32>,
}
