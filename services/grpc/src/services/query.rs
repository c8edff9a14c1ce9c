//! `QueryService`: questions about objects, and exports.

use shiqu_domain::Result;
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::exhibitions::{
    ExhibitRow, ExhibitionRow, ExposureRow, GetExhibition, ListExhibitions, ListExposure,
    ListShowings, ShowingRow,
};
use shiqu_projections::queries::objects::{
    CheckRecords, CountFacets, FacetRow, FindingRow, GetNextNumber, ListObjects, NextNumber,
};
use shiqu_projections::queries::record::{
    GetObject, ListProvenance, ListTimeline, ProvenanceRow, TimelineRow,
};
use shiqu_projections::queries::settings::{
    GetMuseum, ListPolicy, ListProfiles, ListTerms, ListUsers, MuseumRow, ProfileRow, SettingRow,
    TermRow, UserRow,
};
use shiqu_proto::v1;
use shiqu_registrar::export::{Export, ExportTemplate};
use shiqu_registrar::{GetAttachment, GetStatus, Overview};

use super::service;
use crate::call::Call;
use crate::replies::{Replies, send_file};
use crate::wire::{IntoWire, RpcForm, pages, requests, rows};

service! {
    query_service_server::QueryService;
    queries {
        get_object: GetObject as GetObjectRequest { number }
        list_objects: ListObjects as ListObjectsRequest {
            text, grade, priority, work_type, creator, location, made, profile, height, width,
            depth, length, diameter, mass, standing, whereabouts,
        }
        count_facets: CountFacets as CountFacetsRequest {
            text, grade, priority, work_type, creator, location, made, profile, top, height, width,
            depth, length, diameter, mass, standing, whereabouts,
        }
        check_records: CheckRecords as CheckRecordsRequest { number }
        list_provenance: ListProvenance as ListProvenanceRequest { number }
        list_timeline: ListTimeline as ListTimelineRequest { number, kind }
        list_showings: ListShowings as ListShowingsRequest { number }
        list_exhibitions: ListExhibitions as ListExhibitionsRequest { current }
        get_exhibition: GetExhibition as GetExhibitionRequest { id }
        list_exposure: ListExposure as ListExposureRequest { number, from, to }
        get_museum: GetMuseum as GetMuseumRequest {}
        list_profiles: ListProfiles as ListProfilesRequest {}
        list_terms: ListTerms as ListTermsRequest { name, all }
        list_policy: ListPolicy as ListPolicyRequest {}
        list_users: ListUsers as ListUsersRequest {}
        get_next_number: GetNextNumber as GetNextNumberRequest { series }
    }
    functions {
        get_status(v1::GetStatusRequest) -> v1::Overview;
        export(v1::ExportRequest) -> Replies<v1::FilePart> as ExportStream;
        export_template(v1::ExportTemplateRequest) -> Replies<v1::FilePart> as ExportTemplateStream;
        get_attachment(v1::GetAttachmentRequest) -> Replies<v1::FilePart> as GetAttachmentStream;
    }
}

requests! {
    GetStatus as GetStatusRequest {}
    Export as ExportRequest with scope {
        format, labels, reciprocals, text, grade, priority, work_type, creator, location, made,
        profile, numbers, height, width, depth, length, diameter, mass, standing, whereabouts,
    }
    ExportTemplate as ExportTemplateRequest { name }
    GetAttachment as GetAttachmentRequest { number, loan, name }
}

rows! {
    Overview {
        collection, position, objects, urgent, repair, never_assessed, root, time_zone, today,
        writable, problem, user, role, version, last_backup, backup_age_seconds, warnings,
    }
    FacetRow { facet, value, label, count }
    FindingRow { number, code, term, message, clause }
    TimelineRow { date, kind, text, actor, reason, position }
    ExhibitionRow {
        id, title, from, to, dates, venues, curator, organiser, loan, abroad, history, cancelled,
        object_count, objects,
    }
    ExhibitRow { position, number, title, from, to }
    ExposureRow { number, title, days, over_limit }
    MuseumRow { name, email, institutions }
    ProfileRow { name, label, standard, elements, built_in, source }
    TermRow {
        clause, name, simplified, traditional, english, parent, obligation, repeatable, values,
        schemes, uri, aliases, crosswalk, group,
    }
    SettingRow { name, value, default, meaning }
    UserRow { name, role, disabled, tokens, second_factor }
    NextNumber { next, last }
}

pages! {
    FacetPage of FacetRow
    FindingPage of FindingRow
    ProvenancePage of ProvenanceRow
    TimelinePage of TimelineRow
    ShowingPage of ShowingRow
    ExhibitionPage of ExhibitionRow
    ExposurePage of ExposureRow
    ProfilePage of ProfileRow
    TermPage of TermRow
    SettingPage of SettingRow
    UserPage of UserRow
}

async fn get_status(call: Call, _: v1::GetStatusRequest) -> Result<v1::Overview> {
    let overview = call.registrar.status(&call.caller)?;
    Ok(overview.into_wire())
}

async fn export(call: Call, message: v1::ExportRequest) -> Result<Replies<v1::FilePart>> {
    let (request, scope) = Export::from_message(message);
    let download = call
        .run_blocking(move |registrar, caller| registrar.export(caller, &request, &scope))
        .await?;
    Ok(send_file(call, download))
}

async fn export_template(
    call: Call,
    message: v1::ExportTemplateRequest,
) -> Result<Replies<v1::FilePart>> {
    let (request, ()) = ExportTemplate::from_message(message);
    let download = call
        .run_blocking(move |registrar, caller| {
            registrar.export_template(caller, &request, &Scope::default())
        })
        .await?;
    Ok(send_file(call, download))
}

async fn get_attachment(
    call: Call,
    message: v1::GetAttachmentRequest,
) -> Result<Replies<v1::FilePart>> {
    let (request, ()) = GetAttachment::from_message(message);
    let (_, download) = call.registrar.attachment(&call.caller, &request).await?;
    Ok(send_file(call, download))
}
