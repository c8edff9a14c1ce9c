//! What the log holds. **These types are the stored format.** postcard is not self-describing: a
//! struct or variant here never changes, and an enum only grows at its end.

use serde::{Deserialize, Serialize};

use crate::error;
use crate::error::Result;
use crate::field::Field;
use crate::stored::access::Role;
use crate::stored::attachment::Attachment;
use crate::stored::condition::{Assessment, ReportKind};
use crate::stored::deaccession::Disposal;
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing};
use crate::stored::identity::ObjectId;
pub use crate::stored::identity::{Digest, Position};
pub use crate::stored::import::{ImportedFile, Origin};
use crate::stored::loan::{Approval, LoanTerms};
use crate::stored::provenance::Ownership;
use crate::time::{Day, Moment};

/// One leaf of the log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Event {
    pub position: Position,
    /// Never decreases along the log.
    pub recorded_at: Moment,
    /// The day on which the thing happened. An import does not know it.
    pub on: Option<Day>,
    pub actor: String,
    pub command_id: String,
    /// Tells a repeated command from another one under the same id.
    pub command_digest: Digest<16>,
    pub reason: String,
    /// The import that brought it, or empty.
    pub batch: String,
    /// The event that it corrects.
    pub corrects: Option<Position>,
    pub change: Change,
}

macro_rules! changes {
    ($($(#[$doc:meta])* $name:ident $en:literal, $zh:literal { $($field:ident: $type:ty),* $(,)? })+) => {
        /// What was decided. Replaying it runs no rule.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all_fields = "camelCase")]
        pub enum Change { $($(#[$doc])* $name { $($field: $type),* },)+ }

        impl Change {
            /// Every kind of event, in stored order.
            pub const KINDS: &[$crate::vocabulary::Choice] =
                &[$($crate::vocabulary::Choice { code: stringify!($name), label: $crate::Label($en, $zh) }),+];

            pub fn kind(&self) -> &'static str {
                match self { $(Self::$name { .. } => stringify!($name),)+ }
            }
        }
    };
}

changes! {
    /// Always the first event. `key` is the verifier key of the seal.
    CollectionOpened "Register opened", "建立登记簿" { name: String, origin: String, time_zone: String, key: String }
    /// `endorsement` is the previous key's signature on the new one. Later blocks use the new key.
    KeyRotated "Signing key rotated", "更换签名密钥" { key: String, endorsement: String }
    StreamRepaired "Stream repaired", "修复事件流" { finding: String, blocks_restored: u64, messages_set_aside: u64 }
    PolicySet "Policy changed", "修改规则" { settings: Vec<(String, u32)> }
    ProfileAdded "Profile added", "添加著录规范" { name: String, source: String }

    UserAdded "User added", "添加用户" { name: String, role: Role }
    RoleChanged "Role changed", "变更角色" { name: String, role: Role }
    UserDisabled "User disabled", "停用用户" { name: String }
    UserEnabled "User enabled", "启用用户" { name: String }
    TokenIssued "Token issued", "签发令牌" { name: String, hash: Digest<32>, expires: Option<Moment> }
    /// Without `hashes`, every token and console session of the user ends.
    TokensRevoked "Tokens revoked", "吊销令牌" { name: String, hashes: Option<Vec<Digest<32>>> }
    PasswordChanged "Password changed", "修改密码" { name: String }

    ImportStarted "Import started", "开始导入" { files: Vec<ImportedFile> }

    /// The object's id is this event's position.
    ObjectAccessioned "Accessioned", "入藏登记" {
        object: ObjectId, number: String, profile: String, fields: Vec<Field>, origin: Option<Origin>, set: Option<ObjectId>,
    }
    /// `fields` take the place of all fields with one of `terms`.
    ObjectAmended "Record amended", "修改记录" { object: ObjectId, terms: Vec<String>, fields: Vec<Field>, origin: Option<Origin> }
    ObjectRenumbered "Renumbered", "改号" { object: ObjectId, number: String }
    /// Its import was reverted.
    ObjectWithdrawn "Import reverted", "撤销导入" { object: ObjectId }
    ObjectReinstated "Reinstated", "恢复登记" {
        object: ObjectId, number: String, profile: String, fields: Vec<Field>, origin: Option<Origin>,
    }
    /// Takes back the entry that the event at `entry` made.
    EntryVoided "Entry corrected", "更正条目" { object: ObjectId, kind: Kind, entry: Position }

    ConditionAssessed "Condition assessed", "现状评估" { object: ObjectId, assessment: Assessment }
    ReportFiled "Report filed", "提交报告" { object: ObjectId, kind: ReportKind, text: String }
    TreatmentProposed "Treatment proposed", "提出修复方案" { object: ObjectId, plan: String, assignee: String }
    TreatmentApproved "Treatment approved", "批准修复" { object: ObjectId, approval: Approval }
    TreatmentStarted "Treatment started", "开始修复" { object: ObjectId, assignee: String }
    TreatmentCompleted "Treatment completed", "完成修复" { object: ObjectId, report: String }
    TreatmentCancelled "Treatment cancelled", "取消修复" { object: ObjectId }

    ProvenanceAdded "Provenance added", "添加流传经历" { object: ObjectId, ownership: Ownership }

    PlaceAdded "Place added", "添加库位" { place: String }
    ObjectMoved "Moved", "移动" { object: ObjectId, place: String, handler: String }
    StocktakeOpened "Stocktake opened", "开始盘点" { id: String, place: String }
    /// As a correction, it takes the place of the count that it names.
    ObjectsCounted "Counted", "盘点登记" { id: String, place: String, objects: Vec<ObjectId> }
    StocktakeClosed "Stocktake closed", "结束盘点" { id: String, found: u64, misplaced: Vec<ObjectId>, missing: Vec<ObjectId> }
    StocktakeSigned "Stocktake signed off", "盘点签核" { id: String }
    DeaccessionProposed "Deaccession proposed", "提出注销" { object: ObjectId, disposal: Disposal, grounds: String }
    DeaccessionApproved "Deaccessioned", "批准注销" { object: ObjectId, document: String }
    DeaccessionDeclined "Deaccession declined", "驳回注销" { object: ObjectId }

    /// A finished one, entered as `history`, books nothing.
    ExhibitionCreated "Exhibition created", "建立展览" { id: String, details: Details, history: bool }
    ExhibitionAmended "Exhibition amended", "修改展览" { id: String, details: Details }
    ExhibitionCancelled "Exhibition cancelled", "取消展览" { id: String }
    ObjectExhibited "Added to an exhibition", "参展" { object: ObjectId, showing: Showing }
    /// Ends the showing made at `entry`. Without a `last_day` it never went on show.
    ObjectTakenOffShow "Withdrawn from an exhibition", "撤展" { object: ObjectId, id: String, entry: Position, last_day: Option<Day> }

    LoanRequested "Loan requested", "申请借出" { id: String, terms: LoanTerms, objects: Vec<ObjectId> }
    LoanAmended "Loan amended", "修改借展" { id: String, terms: LoanTerms, objects: Vec<ObjectId> }
    LoanApproved "Loan approved", "批准借出" { id: String, approval: Approval, objects: Vec<ObjectId> }
    LoanDeclined "Loan declined", "驳回借出" { id: String, objects: Vec<ObjectId> }
    LoanCancelled "Loan cancelled", "取消借出" { id: String, objects: Vec<ObjectId> }
    LoanDispatched "Loan dispatched", "点交出库" { id: String, condition: String, courier: String, objects: Vec<ObjectId> }
    LoanExtended "Loan extended", "借展延期" { id: String, to: Day, document: String, objects: Vec<ObjectId> }
    LoanReturned "Returned", "归还" { id: String, condition: String, objects: Vec<ObjectId> }
    PastLoanRecorded "Past loan recorded", "补录借展" { id: String, terms: LoanTerms, objects: Vec<ObjectId> }
    /// Another's object, held under a loan and not accessioned. Its id is this event's position.
    ObjectBorrowed "Borrowed object received", "借入藏品" { object: ObjectId, number: String, title: String, owner: String }
    LoanReceived "Loan in received", "借入" { id: String, terms: LoanTerms, agreement: String, objects: Vec<ObjectId> }

    FileAttached "File attached", "添加附件" { object: ObjectId, attachment: Attachment }
    FileAttachedToLoan "File attached to a loan", "添加借展附件" { id: String, attachment: Attachment }

    /// The objects are out on the loan again.
    ReturnVoided "Return taken back", "撤回归还" { id: String, objects: Vec<ObjectId> }
    /// They were lost or destroyed while out, and the loan no longer waits for them.
    LoanWrittenOff "Written off a loan", "借展藏品核销" { id: String, objects: Vec<ObjectId> }
}

/// What an event is about, apart from its objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject<'a> {
    /// The collection as a whole: its key, policy and profiles.
    Settings,
    Exhibition(&'a str),
    Loan(&'a str),
}

impl Change {
    /// The objects in whose history it stands.
    pub fn objects(&self) -> Vec<ObjectId> {
        use Change::*;
        match self {
            ObjectAccessioned { object, set, .. } => [*object].into_iter().chain(*set).collect(),
            ObjectAmended { object, .. }
            | ObjectRenumbered { object, .. }
            | ObjectWithdrawn { object }
            | ObjectReinstated { object, .. }
            | EntryVoided { object, .. }
            | ConditionAssessed { object, .. }
            | ReportFiled { object, .. }
            | TreatmentProposed { object, .. }
            | TreatmentApproved { object, .. }
            | TreatmentStarted { object, .. }
            | TreatmentCompleted { object, .. }
            | TreatmentCancelled { object }
            | ProvenanceAdded { object, .. }
            | ObjectMoved { object, .. }
            | DeaccessionProposed { object, .. }
            | DeaccessionApproved { object, .. }
            | DeaccessionDeclined { object }
            | ObjectExhibited { object, .. }
            | ObjectTakenOffShow { object, .. }
            | ObjectBorrowed { object, .. }
            | FileAttached { object, .. } => vec![*object],
            ObjectsCounted { objects, .. }
            | LoanRequested { objects, .. }
            | LoanAmended { objects, .. }
            | LoanApproved { objects, .. }
            | LoanDeclined { objects, .. }
            | LoanCancelled { objects, .. }
            | LoanDispatched { objects, .. }
            | LoanExtended { objects, .. }
            | LoanReturned { objects, .. }
            | ReturnVoided { objects, .. }
            | LoanWrittenOff { objects, .. }
            | PastLoanRecorded { objects, .. }
            | LoanReceived { objects, .. } => objects.clone(),
            StocktakeClosed {
                misplaced, missing, ..
            } => [&misplaced[..], missing].concat(),
            CollectionOpened { .. }
            | KeyRotated { .. }
            | StreamRepaired { .. }
            | PolicySet { .. }
            | ProfileAdded { .. }
            | UserAdded { .. }
            | RoleChanged { .. }
            | UserDisabled { .. }
            | UserEnabled { .. }
            | TokenIssued { .. }
            | TokensRevoked { .. }
            | PasswordChanged { .. }
            | ImportStarted { .. }
            | PlaceAdded { .. }
            | StocktakeOpened { .. }
            | StocktakeSigned { .. }
            | ExhibitionCreated { .. }
            | ExhibitionAmended { .. }
            | ExhibitionCancelled { .. }
            | FileAttachedToLoan { .. } => Vec::new(),
        }
    }

    pub fn subject(&self) -> Option<Subject<'_>> {
        use Change::*;
        match self {
            CollectionOpened { .. }
            | KeyRotated { .. }
            | PolicySet { .. }
            | ProfileAdded { .. } => Some(Subject::Settings),
            ExhibitionCreated { id, .. }
            | ExhibitionAmended { id, .. }
            | ExhibitionCancelled { id } => Some(Subject::Exhibition(id)),
            LoanRequested { id, .. }
            | LoanAmended { id, .. }
            | LoanApproved { id, .. }
            | LoanDeclined { id, .. }
            | LoanCancelled { id, .. }
            | LoanDispatched { id, .. }
            | LoanExtended { id, .. }
            | LoanReturned { id, .. }
            | ReturnVoided { id, .. }
            | LoanWrittenOff { id, .. }
            | PastLoanRecorded { id, .. }
            | LoanReceived { id, .. }
            | FileAttachedToLoan { id, .. } => Some(Subject::Loan(id)),
            _ => None,
        }
    }
}

impl Event {
    /// The bytes that are stored and hashed.
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_extend(self, Vec::with_capacity(256))
            .expect("an event holds nothing that postcard refuses")
    }

    /// Reads stored bytes. Bytes left over are an error.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let cause = match postcard::take_from_bytes(bytes) {
            Ok((event, [])) => return Ok(event),
            Ok((_, rest)) => format!("{} trailing bytes", rest.len()),
            Err(cause) => cause.to_string(),
        };
        Err(error!(
            ChainBroken,
            "the bytes are not an event of this format ({cause})",
            "这些字节不是本格式的事件（{cause}）"
        ))
    }

    /// The event as an auditor reads it, in JSON: the envelope, the change's `type`, and its `data`.
    pub fn readable(&self) -> String {
        let mut json =
            serde_json::to_string(self).expect("an event holds nothing that JSON refuses");
        let kind = self.change.kind();
        // Inside a string a quote is escaped, so this can only be the key itself.
        let wrapper = format!(r#""change":{{"{kind}":"#);
        if let Some(at) = json.find(&wrapper) {
            json.replace_range(
                at..at + wrapper.len(),
                &format!(r#""type":"{kind}","data":"#),
            );
            json.pop();
        }
        json
    }
}
