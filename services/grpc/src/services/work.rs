//! `WorkQueryService`: questions about conservation, loans and custody.

use shiqu_domain::Result;
use shiqu_projections::queries::conservation::{
    AssessmentRow, BacklogRow, ListAssessments, ListBacklog, ListTreatments, ListWork,
    TreatmentRow, WorkRow,
};
use shiqu_projections::queries::custody::{
    DeaccessionRow, FormerPlaceRow, GetStocktake, ListContents, ListDeaccessions, ListFormerPlaces,
    ListPlaces, ListStocktakes, ListUnseen, LocateObject, PlaceRow, StocktakeRow, StrayRow,
    UnseenRow, Whereabouts,
};
use shiqu_projections::queries::loans::{
    Amount, CheckLoan, GetLoan, ListLoans, LoanCheck, LoanDetails, LoanItem, LoanRow,
};
use shiqu_projections::queries::objects::{ListMerges, MergeRow};
use shiqu_projections::queries::slips::{
    GetDeposit, GetUse, ListDeposits, ListUses, SlipItemRow, SlipRow,
};
use shiqu_projections::queries::valuations::{ListValuations, ValuationRow};
use shiqu_proto::v1;
use shiqu_registrar::export::ExportCalendar;

use super::service;
use crate::call::Call;
use crate::replies::{Replies, send_file};
use crate::wire::{RpcForm, pages, requests, rows};

service! {
    work_query_service_server::WorkQueryService;
    queries {
        list_work: ListWork as ListWorkRequest { priority, assignee, grade, list }
        list_assessments: ListAssessments as ListAssessmentsRequest { number }
        list_treatments: ListTreatments as ListTreatmentsRequest { number }
        list_backlog: ListBacklog as ListBacklogRequest {}
        list_loans: ListLoans as ListLoansRequest { active, due_soon, overdue, status }
        get_loan: GetLoan as GetLoanRequest { id }
        check_loan: CheckLoan as CheckLoanRequest { borrower, borrower_kind, from, to, numbers }
        list_places: ListPlaces as ListPlacesRequest {}
        list_contents: ListContents as ListContentsRequest { place }
        locate_object: LocateObject as LocateObjectRequest { number, on }
        list_stocktakes: ListStocktakes as ListStocktakesRequest {}
        get_stocktake: GetStocktake as GetStocktakeRequest { id }
        list_deaccessions: ListDeaccessions as ListDeaccessionsRequest {}
        list_unseen: ListUnseen as ListUnseenRequest { place }
        list_uses: ListUses as ListUsesRequest { active, overdue }
        get_use: GetUse as GetUseRequest { id }
        list_deposits: ListDeposits as ListDepositsRequest { active, overdue }
        get_deposit: GetDeposit as GetDepositRequest { id }
        list_valuations: ListValuations as ListValuationsRequest { number }
        list_former_places: ListFormerPlaces as ListFormerPlacesRequest {}
        list_merges: ListMerges as ListMergesRequest {}
    }
    functions {
        export_calendar(v1::ExportCalendarRequest) -> Replies<v1::FilePart> as ExportCalendarStream;
    }
}

requests! {
    ExportCalendar as ExportCalendarRequest with scope {}
}

rows! {
    WorkRow {
        number, title, priority, why, grade, completeness, assessed_on, next_check, assignee,
        treatment, promised_to, damage, damaged_on, waiting_since,
    }
    BacklogRow { day, urgent, repair }
    LoanRow {
        id, status, borrower, from, to, dates, object_count, overdue, days_left, inward, history,
        details, objects, attachments, extension_to,
    }
    LoanDetails {
        borrower_kind, purpose, insurance_value, currency, courier, display_conditions,
        requested_by, approved_by, agreement, decision, authority, document, dispatched,
        condition_at_dispatch, insurance_totals, without_insurance_value,
    }
    LoanItem {
        number, title, returned, condition_at_return, condition_at_dispatch, damaged, insurance,
        accessioned, damaged_parts,
    }
    LoanCheck { ok, problems, warnings }
    PlaceRow { place }
    Whereabouts {
        number, on, location, since, handler, loan, exhibition, lost, standing, kind, whereabouts,
    }
    StocktakeRow { id, place, stage, opened, taken_by, signed_by, found, misplaced, missing }
    StrayRow { number, title, location, seen_at }
    DeaccessionRow { number, title, disposal, grounds, proposed_by, reversal }
    UnseenRow { number, title, location, last_seen, whereabouts }
    SlipRow {
        id, series, status, party, purpose, opened, due, overdue, object_count, note, recorded_by,
        approved_by, objects,
    }
    SlipItemRow { number, title, status, ended }
    ValuationRow { position, number, on, amount, currency, purpose, valuer, note }
    Amount { amount, currency }
    FormerPlaceRow { place, became, retired }
    MergeRow { number, title, into, into_title, reason, proposed_by }
}

pages! {
    WorkPage of WorkRow
    AssessmentPage of AssessmentRow
    TreatmentPage of TreatmentRow
    BacklogPage of BacklogRow
    LoanPage of LoanRow
    PlacePage of PlaceRow
    StocktakePage of StocktakeRow
    DeaccessionPage of DeaccessionRow
    UnseenPage of UnseenRow
    SlipPage of SlipRow
    ValuationPage of ValuationRow
    FormerPlacePage of FormerPlaceRow
    MergePage of MergeRow
}

async fn export_calendar(
    call: Call,
    message: v1::ExportCalendarRequest,
) -> Result<Replies<v1::FilePart>> {
    let (request, scope) = ExportCalendar::from_message(message);
    let download = call
        .run_blocking(move |registrar, caller| registrar.export_calendar(caller, &request, &scope))
        .await?;
    Ok(send_file(call, download))
}
