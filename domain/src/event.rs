//! What the log holds. **These types are the stored format.**
//!
//! postcard does not describe itself, so a struct or a variant here never changes, and an enum
//! grows only at its end.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::error;
use crate::error::Result;
use crate::field::Field;
use crate::stored::access::Role;
use crate::stored::attachment::Attachment;
use crate::stored::changes::changes;
use crate::stored::condition::{Assessment, ReportKind};
use crate::stored::deaccession::Disposal;
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing};
use crate::stored::handover::Occasion;
use crate::stored::identity::ObjectId;
pub use crate::stored::identity::{Digest, Position};
pub use crate::stored::import::{ImportedFile, Origin};
use crate::stored::loan::{Approval, LoanTerms};
use crate::stored::place::{PlaceChange, Placement};
use crate::stored::provenance::Ownership;
use crate::stored::slip::{DepositPurpose, SlipTerms, UsePurpose};
use crate::stored::valuation::{Money, Valuation};
use crate::time::{Day, Moment};

/// One leaf of the log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Event {
    /// Its place in the log.
    pub position: Position,
    /// Never decreases along the log.
    pub recorded_at: Moment,
    /// The day on which the thing happened. An import does not know it.
    pub on: Option<Day>,
    /// The user whose command it was.
    pub actor: String,
    /// The id of that command, which all its events share.
    pub command_id: String,
    /// Tells a repeated command from another one under the same id.
    pub command_digest: Digest<16>,
    /// Why, in the user's words, or empty.
    pub reason: String,
    /// The import that brought it, or empty.
    pub batch: String,
    /// The event that it corrects.
    pub corrects: Option<Position>,
    /// What was decided.
    pub change: Change,
}

changes! {
    /// What was decided. Replaying it runs no rule.
    pub enum Change;

    format 1 {
        /// Always the first event. `key` is the verifier key of the seal.
        CollectionOpened "Register opened", "建立登记簿" {
            name: String,
            origin: String,
            time_zone: String,
            key: String,
        }
        /// `endorsement` is the previous key's signature on the new one. Later blocks use the new
        /// key.
        KeyRotated "Signing key rotated", "更换签名密钥" { key: String, endorsement: String }
        /// `finding` is what the node had found wrong with the stream.
        StreamRepaired "Stream repaired", "修复事件流" {
            finding: String,
            blocks_restored: u64,
            messages_set_aside: u64,
        }
        /// Only the settings that changed, by name.
        PolicySet "Policy changed", "修改规则" { settings: Vec<(String, u32)> }
        /// `source` is the profile's TOML file.
        ProfileAdded "Profile added", "添加著录规范" { name: String, source: String }

        UserAdded "User added", "添加用户" { name: String, role: Role }
        RoleChanged "Role changed", "变更角色" { name: String, role: Role }
        UserDisabled "User disabled", "停用用户" { name: String }
        UserEnabled "User enabled", "启用用户" { name: String }
        /// `hash` is the SHA-256 of the token, which is kept nowhere.
        TokenIssued "Token issued", "签发令牌" {
            name: String,
            hash: Digest<32>,
            expires: Option<Moment>,
        }
        /// Without `hashes`, every token and console session of the user ends.
        TokensRevoked "Tokens revoked", "吊销令牌" { name: String, hashes: Option<Vec<Digest<32>>> }
        /// The user's console sessions end. The password's hash stays out of the log.
        PasswordChanged "Password changed", "修改密码" { name: String }

        /// The import's id is the event's `batch`.
        ImportStarted "Import started", "开始导入" { files: Vec<ImportedFile> }

        /// The object's id is this event's position.
        ObjectAccessioned "Accessioned", "入藏登记" {
            object: ObjectId,
            number: String,
            profile: String,
            fields: Vec<Field>,
            origin: Option<Origin>,
            set: Option<ObjectId>,
        }
        /// `fields` take the place of all fields with one of `terms`.
        ObjectAmended "Record amended", "修改记录" {
            object: ObjectId,
            terms: Vec<String>,
            fields: Vec<Field>,
            origin: Option<Origin>,
        }
        ObjectRenumbered "Renumbered", "改号" { object: ObjectId, number: String }
        /// Its import was reverted.
        ObjectWithdrawn "Import reverted", "撤销导入" { object: ObjectId }
        /// An object whose import was reverted comes back under its old id.
        ObjectReinstated "Reinstated", "恢复登记" {
            object: ObjectId,
            number: String,
            profile: String,
            fields: Vec<Field>,
            origin: Option<Origin>,
        }
        /// Takes back the entry that the event at `entry` made.
        EntryVoided "Entry corrected", "更正条目" { object: ObjectId, kind: Kind, entry: Position }

        ConditionAssessed "Condition assessed", "现状评估" {
            object: ObjectId,
            assessment: Assessment,
        }
        ReportFiled "Report filed", "提交报告" { object: ObjectId, kind: ReportKind, text: String }
        TreatmentProposed "Treatment proposed", "提出修复方案" {
            object: ObjectId,
            plan: String,
            assignee: String,
        }
        TreatmentApproved "Treatment approved", "批准修复" { object: ObjectId, approval: Approval }
        TreatmentStarted "Treatment started", "开始修复" { object: ObjectId, assignee: String }
        TreatmentCompleted "Treatment completed", "完成修复" { object: ObjectId, report: String }
        TreatmentCancelled "Treatment cancelled", "取消修复" { object: ObjectId }

        ProvenanceAdded "Provenance added", "添加流传经历" {
            object: ObjectId,
            ownership: Ownership,
        }

        PlaceAdded "Place added", "添加库位" { place: String }
        /// `handler` is who carried it.
        ObjectMoved "Moved", "移动" { object: ObjectId, place: String, handler: String }
        StocktakeOpened "Stocktake opened", "开始盘点" { id: String, place: String }
        /// As a correction, it takes the place of the count that it names.
        ObjectsCounted "Counted", "盘点登记" { id: String, place: String, objects: Vec<ObjectId> }
        /// The result is fixed here, whatever moves later.
        StocktakeClosed "Stocktake closed", "结束盘点" {
            id: String,
            found: u64,
            misplaced: Vec<ObjectId>,
            missing: Vec<ObjectId>,
        }
        StocktakeSigned "Stocktake signed off", "盘点签核" { id: String }
        DeaccessionProposed "Deaccession proposed", "提出注销" {
            object: ObjectId,
            disposal: Disposal,
            grounds: String,
        }
        DeaccessionApproved "Deaccessioned", "批准注销" { object: ObjectId, document: String }
        DeaccessionDeclined "Deaccession declined", "驳回注销" { object: ObjectId }

        /// A finished one, entered as `history`, books nothing.
        ExhibitionCreated "Exhibition created", "建立展览" {
            id: String,
            details: Details,
            history: bool,
        }
        ExhibitionAmended "Exhibition amended", "修改展览" { id: String, details: Details }
        ExhibitionCancelled "Exhibition cancelled", "取消展览" { id: String }
        ObjectExhibited "Added to an exhibition", "参展" { object: ObjectId, showing: Showing }
        /// Ends the showing made at `entry`. Without a `last_day` it never went on show.
        ObjectTakenOffShow "Withdrawn from an exhibition", "撤展" {
            object: ObjectId,
            id: String,
            entry: Position,
            last_day: Option<Day>,
        }

        LoanRequested "Loan requested", "申请借出" {
            id: String,
            terms: LoanTerms,
            objects: Vec<ObjectId>,
        }
        LoanAmended "Loan amended", "修改借展" {
            id: String,
            terms: LoanTerms,
            objects: Vec<ObjectId>,
        }
        LoanApproved "Loan approved", "批准借出" {
            id: String,
            approval: Approval,
            objects: Vec<ObjectId>,
        }
        LoanDeclined "Loan declined", "驳回借出" { id: String, objects: Vec<ObjectId> }
        LoanCancelled "Loan cancelled", "取消借出" { id: String, objects: Vec<ObjectId> }
        LoanDispatched "Loan dispatched", "点交出库" {
            id: String,
            condition: String,
            courier: String,
            objects: Vec<ObjectId>,
        }
        /// `to` is the new last day.
        LoanExtended "Loan extended", "借展延期" {
            id: String,
            to: Day,
            document: String,
            objects: Vec<ObjectId>,
        }
        LoanReturned "Returned", "归还" { id: String, condition: String, objects: Vec<ObjectId> }
        PastLoanRecorded "Past loan recorded", "补录借展" {
            id: String,
            terms: LoanTerms,
            objects: Vec<ObjectId>,
        }
        /// Another's object, held under a loan and not accessioned. Its id is this event's
        /// position.
        ObjectBorrowed "Borrowed object received", "借入藏品" {
            object: ObjectId,
            number: String,
            title: String,
            owner: String,
        }
        LoanReceived "Loan in received", "借入" {
            id: String,
            terms: LoanTerms,
            agreement: String,
            objects: Vec<ObjectId>,
        }

        FileAttached "File attached", "添加附件" { object: ObjectId, attachment: Attachment }
        FileAttachedToLoan "File attached to a loan", "添加借展附件" {
            id: String,
            attachment: Attachment,
        }

        /// The objects are out on the loan again.
        ReturnVoided "Return taken back", "撤回归还" { id: String, objects: Vec<ObjectId> }
        /// They were lost or destroyed while out, and the loan no longer waits for them.
        LoanWrittenOff "Written off a loan", "借展藏品核销" { id: String, objects: Vec<ObjectId> }
    }

    // Format 1 is closed. A new variant goes at the end of format 2, and needs a fixture: see
    // "How events grow" in `docs/architecture.md`.
    format 2 {
        /// `email` is the museum's own address for enquiries, or empty.
        MuseumNamed "Museum named", "设置收藏单位" { name: String, email: String }
        /// Whether a top-level place is another holding institution, and not one of our stores.
        InstitutionMarked "Institution marked", "标记收藏单位" { place: String, is_institution: bool }
        /// Takes the place of the line that the event at `entry` made.
        ProvenanceReplaced "Provenance amended", "修改流传经历" {
            object: ObjectId,
            entry: Position,
            ownership: Ownership,
        }
        /// Takes the place of the past showing that the event at `entry` made.
        ShowingReplaced "Exhibition history amended", "修改展览史" {
            object: ObjectId,
            entry: Position,
            showing: Showing,
        }
        /// An imported record is of an object that had already left. Nobody approved that here.
        PastDeaccessionRecorded "Past deaccession recorded", "补录注销" { object: ObjectId }
        /// Whoever holds the link can set the user's password. Its secret stays out of the log.
        UserInvited "Password link issued", "签发密码设置链接" { name: String }
        /// The user's console sessions end. The secret stays out of the log.
        SecondFactorSet "Second factor set", "设置动态口令" { name: String }
        /// The user has no second factor any more, and their console sessions end.
        SecondFactorReset "Second factor reset", "重置动态口令" { name: String }
        /// As `EntryVoided`, for the kinds of entry that format 1 lacks.
        EntryRetracted "Entry corrected", "更正条目" { object: ObjectId, kind: Kind, entry: Position }
        /// What a signature made true. `recovered` were reported lost, and have been seen.
        StocktakeApplied "Stocktake's findings applied", "盘点结果入账" {
            id: String,
            missing: Vec<ObjectId>,
            moved: Vec<Placement>,
            recovered: Vec<ObjectId>,
        }
        StocktakeCancelled "Stocktake cancelled", "取消盘点" { id: String }
        /// What was noted of these objects at the handover that the event at `entry` recorded,
        /// under the loan, use or deposit `id`. It takes the place of that event's own words.
        ConditionNoted "Condition noted at a handover", "点交状况" {
            id: String,
            occasion: Occasion,
            entry: Position,
            text: String,
            damaged: bool,
            objects: Vec<ObjectId>,
        }
        /// An empty `assignee` leaves the work to nobody.
        WorkAssigned "Work assigned", "分派任务" { assignee: String, objects: Vec<ObjectId> }
        /// The objects are booked, and stay in the store until a second person approves.
        UseRequested "Use requested", "申请提用" {
            id: String,
            terms: SlipTerms<UsePurpose>,
            objects: Vec<ObjectId>,
        }
        /// The objects are in use from this day.
        UseApproved "Use approved", "批准提用" { id: String, objects: Vec<ObjectId> }
        /// The objects are in use from this day, with no approval needed.
        UseOpened "Taken out for use", "提用出库" {
            id: String,
            terms: SlipTerms<UsePurpose>,
            objects: Vec<ObjectId>,
        }
        UseExtended "Use extended", "提用延期" { id: String, due: Day, objects: Vec<ObjectId> }
        UseReturned "Returned from use", "提用归库" { id: String, objects: Vec<ObjectId> }
        /// It never took place.
        UseCancelled "Use cancelled", "取消提用" { id: String, objects: Vec<ObjectId> }
        /// Another's object, left with the museum. Its id is this event's position.
        ObjectDeposited "Deposited object received", "接收暂存物品" {
            object: ObjectId,
            number: String,
            title: String,
            owner: String,
        }
        DepositOpened "Deposit received", "暂存" {
            id: String,
            terms: SlipTerms<DepositPurpose>,
            objects: Vec<ObjectId>,
        }
        DepositExtended "Deposit extended", "暂存延期" { id: String, due: Day, objects: Vec<ObjectId> }
        DepositReturned "Deposit returned", "暂存退还" { id: String, objects: Vec<ObjectId> }
        /// The deposit no longer waits for these objects, which the museum acquires.
        DepositAccessioned "Deposit closed by accession", "暂存转入藏" {
            id: String,
            objects: Vec<ObjectId>,
        }
        /// The loan in no longer waits for these objects, which the museum acquires.
        LoanAccessioned "Loan in closed by accession", "借入转入藏" {
            id: String,
            objects: Vec<ObjectId>,
        }
        /// A deposited or borrowed object joins the collection, with its record and its history.
        ObjectAcquired "Accessioned from a deposit or a loan", "转为入藏" {
            object: ObjectId,
            number: String,
            profile: String,
        }
        ObjectValued "Valued", "估价" { object: ObjectId, valuation: Valuation }
        /// Each of the objects is insured for `value` under the loan.
        LoanInsured "Insurance value set", "登记单件保险金额" {
            id: String,
            value: Money,
            objects: Vec<ObjectId>,
        }
        /// `from`, with the places inside it, is `to` from now on. `moved` are the objects that
        /// were there, under their new places.
        PlaceChanged "Place changed", "变更库位" {
            from: String,
            to: String,
            how: PlaceChange,
            moved: Vec<Placement>,
        }
        /// With the places inside it, all empty.
        PlaceRetired "Place retired", "停用库位" { place: String }
        /// Its cancellation or refusal is taken back. A loan out that had left must leave again.
        LoanReinstated "Loan reinstated", "恢复借展" { id: String, objects: Vec<ObjectId> }
        /// Its cancellation is taken back. Its showings follow, as events of their own.
        ExhibitionReinstated "Exhibition reinstated", "恢复展览" { id: String }
        /// The loan keeps its last day until a second person approves `to`.
        ExtensionRequested "Extension requested", "申请借展延期" {
            id: String,
            to: Day,
            document: String,
            objects: Vec<ObjectId>,
        }
        /// `LoanExtended` follows.
        ExtensionApproved "Extension approved", "批准借展延期" { id: String, objects: Vec<ObjectId> }
        ExtensionDeclined "Extension declined", "驳回借展延期" { id: String, objects: Vec<ObjectId> }
        /// The event's reason says why the object is to come back.
        ReversalProposed "Reversal of a deaccession proposed", "提出撤销注销" { object: ObjectId }
        /// The object is in the collection again.
        DeaccessionReversed "Deaccession reversed", "撤销注销" { object: ObjectId, document: String }
        ReversalDeclined "Reversal of a deaccession declined", "驳回撤销注销" { object: ObjectId }
        /// `object` and `into` are said to be two records of one thing.
        MergeProposed "Merge of records proposed", "提出合并记录" { object: ObjectId, into: ObjectId }
        /// `into` stays, and has the numbers and the entries of `object` too.
        RecordsMerged "Records merged", "合并记录" { object: ObjectId, into: ObjectId }
        MergeDeclined "Merge of records declined", "驳回合并记录" { object: ObjectId, into: ObjectId }
    }

    replaced {}
}

/// What an event is about, apart from its objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject<'a> {
    /// The collection as a whole: its name, key, policy and profiles.
    Settings,
    /// The exhibition with this id.
    Exhibition(&'a str),
    /// The loan with this id.
    Loan(&'a str),
    /// The use (提用) with this id.
    Use(&'a str),
    /// The deposit (暂存) with this id.
    Deposit(&'a str),
}

impl Change {
    /// Takes back an entry, by the variant that a reader of its kind knows.
    pub(crate) fn voiding(object: ObjectId, kind: Kind, entry: Position) -> Self {
        match kind <= Kind::Treatment {
            true => Self::EntryVoided {
                object,
                kind,
                entry,
            },
            false => Self::EntryRetracted {
                object,
                kind,
                entry,
            },
        }
    }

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
            | ProvenanceReplaced { object, .. }
            | ShowingReplaced { object, .. }
            | ObjectMoved { object, .. }
            | DeaccessionProposed { object, .. }
            | DeaccessionApproved { object, .. }
            | DeaccessionDeclined { object }
            | PastDeaccessionRecorded { object }
            | ObjectExhibited { object, .. }
            | ObjectTakenOffShow { object, .. }
            | ObjectBorrowed { object, .. }
            | EntryRetracted { object, .. }
            | ObjectDeposited { object, .. }
            | ObjectAcquired { object, .. }
            | ObjectValued { object, .. }
            | ReversalProposed { object, .. }
            | DeaccessionReversed { object, .. }
            | ReversalDeclined { object, .. }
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
            | ConditionNoted { objects, .. }
            | WorkAssigned { objects, .. }
            | UseRequested { objects, .. }
            | UseApproved { objects, .. }
            | UseOpened { objects, .. }
            | UseExtended { objects, .. }
            | UseReturned { objects, .. }
            | UseCancelled { objects, .. }
            | DepositOpened { objects, .. }
            | DepositExtended { objects, .. }
            | DepositReturned { objects, .. }
            | DepositAccessioned { objects, .. }
            | LoanAccessioned { objects, .. }
            | LoanInsured { objects, .. }
            | LoanReinstated { objects, .. }
            | ExtensionRequested { objects, .. }
            | ExtensionApproved { objects, .. }
            | ExtensionDeclined { objects, .. }
            | LoanReceived { objects, .. } => objects.clone(),
            StocktakeClosed {
                misplaced, missing, ..
            } => [&misplaced[..], missing].concat(),
            MergeProposed { object, into }
            | RecordsMerged { object, into }
            | MergeDeclined { object, into } => vec![*object, *into],
            PlaceChanged { moved, .. } => Placement::objects_of(moved).collect(),
            StocktakeApplied {
                missing,
                moved,
                recovered,
                ..
            } => {
                let all = missing.iter().chain(recovered).copied();
                Vec::from_iter(BTreeSet::from_iter(all.chain(Placement::objects_of(moved))))
            }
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
            | UserInvited { .. }
            | SecondFactorSet { .. }
            | SecondFactorReset { .. }
            | ImportStarted { .. }
            | MuseumNamed { .. }
            | InstitutionMarked { .. }
            | PlaceAdded { .. }
            | StocktakeOpened { .. }
            | StocktakeSigned { .. }
            | ExhibitionCreated { .. }
            | ExhibitionAmended { .. }
            | ExhibitionCancelled { .. }
            | StocktakeCancelled { .. }
            | PlaceRetired { .. }
            | ExhibitionReinstated { .. }
            | FileAttachedToLoan { .. } => Vec::new(),
        }
    }

    /// Whether it is a move of one object, or takes one back.
    pub fn is_of_a_move(&self) -> bool {
        matches!(
            self,
            Self::ObjectMoved { .. }
                | Self::EntryVoided {
                    kind: Kind::Move,
                    ..
                }
        )
    }

    /// The user whose account it is about, if it is about one.
    pub fn user(&self) -> Option<&str> {
        use Change::*;
        match self {
            UserAdded { name, .. }
            | RoleChanged { name, .. }
            | UserDisabled { name }
            | UserEnabled { name }
            | TokenIssued { name, .. }
            | TokensRevoked { name, .. }
            | PasswordChanged { name }
            | UserInvited { name }
            | SecondFactorSet { name }
            | SecondFactorReset { name } => Some(name),
            _ => None,
        }
    }

    /// The procedure or the settings that it is about. The past of one object is replayed
    /// from its own events and those of its subjects.
    pub fn subject(&self) -> Option<Subject<'_>> {
        use Change::*;
        match self {
            CollectionOpened { .. }
            | KeyRotated { .. }
            | PolicySet { .. }
            | MuseumNamed { .. }
            | InstitutionMarked { .. }
            | ProfileAdded { .. } => Some(Subject::Settings),
            ExhibitionCreated { id, .. }
            | ExhibitionAmended { id, .. }
            | ExhibitionReinstated { id }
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
            | LoanAccessioned { id, .. }
            | LoanInsured { id, .. }
            | LoanReinstated { id, .. }
            | ExtensionRequested { id, .. }
            | ExtensionApproved { id, .. }
            | ExtensionDeclined { id, .. }
            | FileAttachedToLoan { id, .. } => Some(Subject::Loan(id)),
            UseRequested { id, .. }
            | UseApproved { id, .. }
            | UseOpened { id, .. }
            | UseExtended { id, .. }
            | UseReturned { id, .. }
            | UseCancelled { id, .. } => Some(Subject::Use(id)),
            DepositOpened { id, .. }
            | DepositExtended { id, .. }
            | DepositReturned { id, .. }
            | DepositAccessioned { id, .. } => Some(Subject::Deposit(id)),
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

    /// Reads stored bytes, in the shape in which they were stored.
    ///
    /// A variant that this release lacks fails with `NEWER_FORMAT`, and any other fault with
    /// `CHAIN_BROKEN`. Anybody can write such bytes, so the caller passes `NEWER_FORMAT` on only
    /// if they are rightly signed.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        match postcard::take_from_bytes(bytes) {
            Ok((event, [])) => Ok(event),
            Ok((_, rest)) => {
                let spare = rest.len();
                Err(error!(
                    ChainBroken,
                    "the bytes are not an event of this format ({spare} trailing bytes)",
                    "这些字节不是本格式的事件（末尾多出 {spare} 个字节）"
                ))
            }
            // postcard's own faults have their own variants. This one is serde's objection: to an
            // index past an enum's end, or to fields that nest deeper than this release allows.
            Err(postcard::Error::SerdeDeCustom) => Err(error!(
                NewerFormat,
                "the event is of a kind that this release does not know; upgrade Shiqu",
                "本版本无法识别这种事件，请升级 Shiqu"
            )),
            Err(cause) => Err(error!(
                ChainBroken,
                "the bytes are not an event of this format ({cause})",
                "这些字节残缺或有误，不是本格式的事件（{cause}）"
            )),
        }
    }

    /// The event as a fold reads it: with its change in today's shape.
    ///
    /// History, bundles and receipts show the event as it was stored, and a lifted one is never
    /// encoded.
    pub fn lifted(&self) -> Cow<'_, Self> {
        match self.change.lifted() {
            None => Cow::Borrowed(self),
            Some(change) => Cow::Owned(Self {
                change,
                ..self.clone()
            }),
        }
    }

    /// The event as an auditor reads it, in JSON: the envelope, the change's `type`, and its
    /// `data`.
    pub fn readable(&self) -> String {
        let mut json =
            serde_json::to_string(self).expect("an event holds nothing that JSON refuses");
        let kind = self.change.kind();
        // Inside a string a quote is escaped, so this can only be the key itself.
        let wrapper = format!(r#""change":{{"{kind}":"#);
        if let Some(start) = json.find(&wrapper) {
            let unwrapped = format!(r#""type":"{kind}","data":"#);
            json.replace_range(start..start + wrapper.len(), &unwrapped);
            // The change is the last field, so this is the brace that closed the wrapper.
            json.pop();
        }
        json
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Code;
    use crate::stored::attachment::AttachmentKind;
    use crate::stored::condition::{DamageLevel, Priority};
    use crate::stored::loan::{Authority, BorrowerKind, Ruling};
    use crate::stored::provenance::Certainty;

    fn user_added() -> Event {
        Event {
            position: 1,
            recorded_at: Moment(0),
            on: None,
            actor: "admin".into(),
            command_id: "1".into(),
            command_digest: Digest([0; 16]),
            reason: String::new(),
            batch: String::new(),
            corrects: None,
            change: Change::UserAdded {
                name: "a".into(),
                role: Role::Viewer,
            },
        }
    }

    /// The bytes of [`user_added`] end with its variant, the name's length, the name and the role.
    fn with_byte(from_the_end: usize, byte: usize) -> Vec<u8> {
        let mut bytes = user_added().encode();
        let index = bytes.len() - from_the_end;
        bytes[index] = byte as u8;
        bytes
    }

    fn fault(bytes: &[u8]) -> Code {
        Event::decode(bytes).unwrap_err().code()
    }

    #[test]
    fn an_event_reads_back_as_it_was_written() {
        assert_eq!(Event::decode(&user_added().encode()), Ok(user_added()));
    }

    #[test]
    fn an_unknown_kind_of_event_is_a_newer_format() {
        assert_eq!(fault(&with_byte(4, Change::KINDS.len())), Code::NewerFormat);
    }

    #[test]
    fn an_unknown_word_inside_an_event_is_a_newer_format() {
        assert_eq!(fault(&with_byte(1, Role::ALL.len())), Code::NewerFormat);
    }

    #[test]
    fn bytes_that_are_cut_short_or_run_on_are_broken() {
        let bytes = user_added().encode();
        assert_eq!(fault(&bytes[..bytes.len() - 1]), Code::ChainBroken);
        assert_eq!(fault(&[&bytes[..], &[0]].concat()), Code::ChainBroken);
    }

    #[test]
    fn an_auditor_reads_the_change_as_type_and_data() {
        let json: serde_json::Value = serde_json::from_str(&user_added().readable()).unwrap();
        assert_eq!(json["type"], "UserAdded");
        assert_eq!(
            json["data"],
            serde_json::json!({ "name": "a", "role": "viewer" })
        );
    }

    /// A released node would take a new word in a block of format 1 for tampering.
    #[test]
    fn the_lists_of_words_in_events_of_format_1_are_closed() {
        let is_of_format_1 = |kind: &&Kind| Change::voiding(1, **kind, 1).format() == 1;
        let lengths = [
            ("Role", Role::ALL.len(), 5),
            ("Kind", Kind::ALL.iter().filter(is_of_format_1).count(), 9),
            ("AttachmentKind", AttachmentKind::ALL.len(), 4),
            ("Priority", Priority::ALL.len(), 3),
            ("DamageLevel", DamageLevel::ALL.len(), 5),
            ("ReportKind", ReportKind::ALL.len(), 3),
            ("Disposal", Disposal::ALL.len(), 6),
            ("BorrowerKind", BorrowerKind::ALL.len(), 3),
            ("Ruling", Ruling::ALL.len(), 2),
            ("Authority", Authority::ALL.len(), 3),
            ("Certainty", Certainty::ALL.len(), 3),
        ];
        for (list, length, released) in lengths {
            assert_eq!(
                length, released,
                "{list} has grown: `Change::format` must give 2 for an event with the new word"
            );
        }
    }
}
