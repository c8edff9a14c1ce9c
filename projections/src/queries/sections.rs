//! The lists inside an answer, for the doors that show answers to people.

use shiqu_domain::Label;

use super::conservation::{AssessmentRow, TreatmentRow};
use super::custody::StrayRow;
use super::exhibitions::{ExhibitRow, ShowingRow};
use super::loans::{LoanDetails, LoanItem, Note};
use super::record::{AttachmentRow, BookingRow, ProvenanceRow, RelationRow};
use crate::view::{Column, View};

/// A key of an answer that holds a row, or a list of rows.
pub struct Section {
    pub key: &'static str,
    pub title: Label,
    pub columns: &'static [Column],
}

const fn section<V: View>(key: &'static str, en: &'static str, zh: &'static str) -> Section {
    Section {
        key,
        title: Label(en, zh),
        columns: V::COLUMNS,
    }
}

/// The sections of a query's answer, in the order in which to show them.
pub fn of(query: &str) -> Vec<Section> {
    let attachments = section::<AttachmentRow>("attachments", "Attachments", "附件");
    match query {
        "GetObject" => vec![
            section::<AssessmentRow>("condition", "Condition", "现状"),
            section::<TreatmentRow>("treatment", "Treatment", "修复"),
            section::<ProvenanceRow>("provenance", "Provenance", "流传经历"),
            section::<ShowingRow>("exhibitions", "Exhibitions", "展览"),
            section::<BookingRow>("loans", "Loans", "借展"),
            section::<RelationRow>("relations", "Relations", "相关记录"),
            attachments,
        ],
        "GetLoan" => vec![
            section::<LoanDetails>("details", "Terms", "借展条件"),
            section::<LoanItem>("objects", "Objects", "藏品"),
            attachments,
        ],
        "GetExhibition" => vec![section::<ExhibitRow>("objects", "Objects", "展品")],
        "GetStocktake" => vec![
            section::<StrayRow>("misplaced", "Misplaced", "错位"),
            section::<StrayRow>("missing", "Missing", "未见"),
        ],
        "CheckLoan" => vec![
            section::<Note>("problems", "Refusals", "不能借出的原因"),
            section::<Note>("warnings", "Warnings", "提示"),
        ],
        _ => Vec::new(),
    }
}
