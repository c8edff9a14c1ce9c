//! `AuditService`: history and proof.

use futures::StreamExt;
use shiqu_domain::Result;
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::audit::{
    HistoryRow, ImportRow, ListDifferences, ListHistory, ListImports,
};
use shiqu_projections::queries::describe::Difference;
use shiqu_proto::v1;
use shiqu_registrar::access_record::{AccessRow, ListAccess};
use shiqu_registrar::audit::bundle::ExportLog;
use shiqu_registrar::audit::receipt::Prove;
use shiqu_registrar::audit::{ExportReport, GetCheckpoint, SignedCheckpoint, Verdict, Verify};
use shiqu_registrar::{Registrar, Watch};
use tokio_stream::wrappers::ReceiverStream;

use super::service;
use crate::call::Call;
use crate::replies::{Replies, send_file, send_log};
use crate::wire::{IntoWire, RpcForm, pages, requests, rows};

service! {
    audit_service_server::AuditService;
    queries {
        list_history: ListHistory as ListHistoryRequest {
            number, actor, kind, batch, from, to, back_dated, newest_first,
        }
        list_differences: ListDifferences as ListDifferencesRequest { number, from, to }
        list_imports: ListImports as ListImportsRequest {}
    }
    functions {
        watch(v1::WatchRequest) -> Replies<v1::HistoryRow> as WatchStream;
        list_access(v1::ListAccessRequest) -> v1::AccessPage;
        get_checkpoint(v1::GetCheckpointRequest) -> v1::SignedCheckpoint;
        prove(v1::ProveRequest) -> Replies<v1::FilePart> as ProveStream;
        export_log(v1::ExportLogRequest) -> Replies<v1::LogPart> as ExportLogStream;
        verify(v1::VerifyRequest) -> v1::Verdict;
        export_report(v1::ExportReportRequest) -> Replies<v1::FilePart> as ExportReportStream;
    }
}

requests! {
    Watch as WatchRequest { after, number, actor, kind, batch }
    ListAccess as ListAccessRequest with scope { kind, user }
    GetCheckpoint as GetCheckpointRequest {}
    Prove as ProveRequest { number, position, since_size }
    ExportLog as ExportLogRequest {}
    Verify as VerifyRequest {}
    ExportReport as ExportReportRequest { from, to }
}

rows! {
    HistoryRow {
        position, recorded_at, on, actor, r#type, numbers, summary, reason, corrects, back_dated,
        batch, command_id, changes, data_json,
    }
    Difference { number, term, label, before, after }
    ImportRow { batch, recorded_at, actor, files, created, updated, reverted, position }
    AccessRow { at, kind, user, address, request, detail, count }
    SignedCheckpoint { checkpoint, verifier_key, size, root }
    Verdict { ok, size, root, first_bad_position, problems, notes }
}

pages! {
    HistoryPage of HistoryRow
    DifferencePage of Difference
    ImportPage of ImportRow
    AccessPage of AccessRow
}

async fn watch(call: Call, message: v1::WatchRequest) -> Result<Replies<v1::HistoryRow>> {
    let (request, ()) = Watch::from_message(message);
    let rows = call.registrar.watch(call.caller.clone(), request)?;
    let replies = ReceiverStream::new(rows).map(move |row| match row {
        Ok(row) => Ok(row.into_wire()),
        Err(error) => Err(call.status(&error)),
    });
    Ok(replies.boxed())
}

async fn list_access(call: Call, message: v1::ListAccessRequest) -> Result<v1::AccessPage> {
    let (request, scope) = ListAccess::from_message(message);
    let page = call.registrar.list_access(&call.caller, &request, &scope);
    Ok(page.await?.into_wire())
}

async fn get_checkpoint(call: Call, _: v1::GetCheckpointRequest) -> Result<v1::SignedCheckpoint> {
    let checkpoint = call.registrar.checkpoint(&call.caller)?;
    Ok(checkpoint.into_wire())
}

async fn prove(call: Call, message: v1::ProveRequest) -> Result<Replies<v1::FilePart>> {
    let (request, ()) = Prove::from_message(message);
    let download = call
        .run_blocking(move |registrar, caller| registrar.prove(caller, &request, &Scope::default()))
        .await?;
    Ok(send_file(call, download))
}

async fn export_log(call: Call, _: v1::ExportLogRequest) -> Result<Replies<v1::LogPart>> {
    send_log(call)
}

async fn verify(call: Call, _: v1::VerifyRequest) -> Result<v1::Verdict> {
    let verdict = call.run_blocking(Registrar::verify).await?;
    Ok(verdict.into_wire())
}

async fn export_report(
    call: Call,
    message: v1::ExportReportRequest,
) -> Result<Replies<v1::FilePart>> {
    let (request, ()) = ExportReport::from_message(message);
    let download = call
        .run_blocking(move |registrar, caller| {
            registrar.export_report(caller, &request, &Scope::default())
        })
        .await?;
    Ok(send_file(call, download))
}
