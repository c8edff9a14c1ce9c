//! `CatalogueService`: records, attachments and imports.

use shiqu_domain::Result;
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::catalogue::commands::{
    AccessionObject, AmendObject, ApproveMerge, DeclineMerge, MergeObjects, RenumberObject,
};
use shiqu_domain::correction::VoidEntry;
use shiqu_domain::profile::AddProfile;
use shiqu_proto::v1;
use shiqu_registrar::import::{
    ColumnRow, Import, ImportReport, Replacement, RevertImport, RevertReport, RowNote, SampleRow,
};
use tonic::Streaming;

use super::service;
use crate::call::Call;
use crate::replies::Replies;
use crate::uploads::{attach_file, import};
use crate::wire::{IntoWire, RpcForm, requests, rows};

service! {
    catalogue_service_server::CatalogueService;
    commands {
        accession_object: AccessionObject as AccessionObjectRequest {
            number, profile, fields, part_of, strict,
        }
        amend_object: AmendObject as AmendObjectRequest {
            number, fields, expected_version, expected_move,
        }
        renumber_object: RenumberObject as RenumberObjectRequest { number, to }
        void_entry: VoidEntry as VoidEntryRequest { number }
        add_profile: AddProfile as AddProfileRequest { source }
        merge_objects: MergeObjects as MergeObjectsRequest { number, into }
        approve_merge: ApproveMerge as ApproveMergeRequest { number }
        decline_merge: DeclineMerge as DeclineMergeRequest { number }
    }
    functions {
        attach_file(Streaming<v1::AttachFileRequest>) -> v1::Receipt;
        import(Streaming<v1::ImportRequest>) -> Replies<v1::ImportEvent> as ImportStream;
        revert_import(v1::RevertImportRequest) -> v1::RevertReport;
    }
}

requests! {
    AttachFile as AttachFileRequest with meta { number, loan, name, kind, caption } + { data, end }
    Import as ImportRequest with meta {
        profile, map, default, number_prefix, encoding, sheet, update, strict, dry_run,
    } + { upload, end }
    RevertImport as RevertImportRequest with meta { batch }
}

rows! {
    ImportReport {
        batch, created, updated, unchanged, refused_count, position, dry_run, warnings, mapping,
        samples, replacements, replacement_count,
    }
    Replacement { file, row, number, term, label, old, new, set_by, set_at, position }
    RowNote { file, row, code, message, count, rows }
    ColumnRow { file, header, term }
    SampleRow { file, row, profile, fields }
    RevertReport { position, reverted, refused_count, refused }
}

async fn revert_import(call: Call, message: v1::RevertImportRequest) -> Result<v1::RevertReport> {
    let (request, meta) = RevertImport::from_message(message);
    let report = call
        .run_blocking(move |registrar, caller| registrar.revert_import(caller, &request, meta))
        .await?;
    Ok(report.into_wire())
}
