//! Approvals that may not be their approver's own.
//!
//! A second person approves a loan so that no one person can send an object away. But whoever
//! issues that person's credentials can use them.

use shiqu_domain::{Change, Event, Moment, Result};
use shiqu_projections::queries::Context;
use shiqu_projections::queries::audit::HistoryRow;
use shiqu_projections::view;

/// An approval within so many days of the credentials is listed.
const SOON_DAYS: i64 = 30;
const SECONDS_IN_A_DAY: i64 = 86_400;

view! {
    /// An approval, and one event shortly before it that gave somebody else a way to make it.
    DoubtedApproval {
        position: u64 => "Event", "序号";
        recorded_at: Moment => "Recorded", "记录时间";
        approver: String => "Approver", "批准人";
        r#type: String => "Type", "类型" in Change::KINDS;
        numbers: Vec<String> => "Objects", "藏品";
        summary: String => "What", "内容";
        issuer: String => "Credentials issued by", "凭据签发人";
        credential: String => "How", "签发方式" in Change::KINDS;
        issued_at: Moment => "Issued", "签发时间";
        issue_position: u64 => "Event of the issue", "签发事件序号";
        /// If it is the issuer, one person may have both asked and approved. Empty for a stocktake.
        proposer: String => "Asked for by", "申请人";
    }
}

fn is_approval(change: &Change) -> bool {
    matches!(
        change,
        Change::LoanApproved { .. }
            | Change::TreatmentApproved { .. }
            | Change::DeaccessionApproved { .. }
            | Change::StocktakeSigned { .. }
            | Change::UseApproved { .. }
            | Change::ExtensionApproved { .. }
            | Change::DeaccessionReversed { .. }
            | Change::RecordsMerged { .. }
    )
}

/// Who last asked for what this event approves.
fn proposer_of(approval: &Event, context: &Context<'_>) -> Result<String> {
    use Change::*;
    let Some(object) = approval.change.objects().first().copied() else {
        return Ok(String::new());
    };
    let positions = context.state.events_of(object)?.into_iter().rev();
    for position in positions.filter(|position| *position < approval.position) {
        let event = context.log.event(position)?;
        let is_its_request = match (&approval.change, &event.change) {
            (
                LoanApproved { id, .. },
                LoanRequested { id: own, .. } | LoanAmended { id: own, .. },
            )
            | (UseApproved { id, .. }, UseRequested { id: own, .. })
            | (ExtensionApproved { id, .. }, ExtensionRequested { id: own, .. }) => id == own,
            (TreatmentApproved { .. }, TreatmentProposed { .. })
            | (DeaccessionReversed { .. }, ReversalProposed { .. })
            | (RecordsMerged { .. }, MergeProposed { .. })
            | (DeaccessionApproved { .. }, DeaccessionProposed { .. }) => true,
            _ => false,
        };
        if is_its_request {
            return Ok(event.actor);
        }
    }
    Ok(String::new())
}

/// A row for each credential that another person issued to the approver soon before `event`. There
/// is none if the event is no approval.
pub(super) fn doubts_about(event: &Event, context: &Context<'_>) -> Result<Vec<DoubtedApproval>> {
    let mut rows = Vec::new();
    if !is_approval(&event.change) {
        return Ok(rows);
    }
    let issued = context.state.issued_by_others(&event.actor)?;
    for position in issued
        .into_iter()
        .rev()
        .filter(|issued| *issued < event.position)
    {
        let issue = context.log.event(position)?;
        if issue.recorded_at.plus_seconds(SOON_DAYS * SECONDS_IN_A_DAY) < event.recorded_at {
            break;
        }
        let approval = HistoryRow::new(context.state, event, context.zone, context.lang)?;
        rows.push(DoubtedApproval {
            position: approval.position,
            recorded_at: approval.recorded_at,
            approver: approval.actor,
            r#type: approval.r#type,
            numbers: approval.numbers,
            summary: approval.summary,
            issuer: issue.actor,
            credential: issue.change.kind().into(),
            issued_at: issue.recorded_at,
            issue_position: position,
            proposer: proposer_of(event, context)?,
        });
    }
    Ok(rows)
}
