//! `AdminService`: looking after a node, and naming its museum.

use shiqu_domain::Result;
use shiqu_domain::museum::SetMuseum;
use shiqu_projections::queries::Scope;
use shiqu_proto::v1;
use shiqu_registrar::backup::{Backup, ConfirmBackup};
use shiqu_registrar::{Rebuild, RepairStream, RotateKey};

use super::service;
use crate::call::Call;
use crate::replies::{Replies, send_file};
use crate::wire::{IntoWire, RpcForm, requests};

service! {
    admin_service_server::AdminService;
    commands {
        set_museum: SetMuseum as SetMuseumRequest { name, email }
    }
    functions {
        rebuild(v1::RebuildRequest) -> v1::Receipt;
        backup(v1::BackupRequest) -> Replies<v1::FilePart> as BackupStream;
        confirm_backup(v1::ConfirmBackupRequest) -> v1::Receipt;
        rotate_key(v1::RotateKeyRequest) -> v1::Receipt;
        repair_stream(v1::RepairStreamRequest) -> v1::Receipt;
    }
}

requests! {
    Rebuild as RebuildRequest with meta {}
    Backup as BackupRequest { recipient }
    ConfirmBackup as ConfirmBackupRequest { position, root }
    RotateKey as RotateKeyRequest with meta { key }
    RepairStream as RepairStreamRequest with meta { force, unsealed }
}

/// A rebuild records no event, so its `meta` is not read.
async fn rebuild(call: Call, _: v1::RebuildRequest) -> Result<v1::Receipt> {
    let receipt = call.registrar.rebuild(&call.caller).await?;
    Ok(receipt.into_wire())
}

async fn backup(call: Call, message: v1::BackupRequest) -> Result<Replies<v1::FilePart>> {
    let (request, ()) = Backup::from_message(message);
    let download = call
        .run_blocking(move |registrar, caller| {
            registrar.backup(caller, &request, &Scope::default())
        })
        .await?;
    Ok(send_file(call, download))
}

async fn confirm_backup(call: Call, message: v1::ConfirmBackupRequest) -> Result<v1::Receipt> {
    let (request, ()) = ConfirmBackup::from_message(message);
    let receipt = call
        .run_blocking(move |registrar, caller| registrar.confirm_backup(caller, &request))
        .await?;
    Ok(receipt.into_wire())
}

async fn rotate_key(call: Call, message: v1::RotateKeyRequest) -> Result<v1::Receipt> {
    let (request, meta) = RotateKey::from_message(message);
    let receipt = call
        .registrar
        .rotate_key(&call.caller, request, meta)
        .await?;
    Ok(receipt.into_wire())
}

async fn repair_stream(call: Call, message: v1::RepairStreamRequest) -> Result<v1::Receipt> {
    let (request, meta) = RepairStream::from_message(message);
    let receipt = call
        .registrar
        .repair_stream(&call.caller, request, meta)
        .await?;
    Ok(receipt.into_wire())
}
